# Missions for `make test-nav2`.
#
# `map` is a file of this project, or of nav2_bringup after "nav2:". `rows` draws one instead, in squares of 20 cm.
# `pose` is the robot's at the start, and `confirmed_after` how long each event that is marked `confirm` takes.
# `pace` is the speed and overhead that the node has learnt there, in place of the usual ones.
# `parameters` are the node's, with __ for a dot, and `controller_server` Nav2's. `plan_on: global costmap` plans on that.
# A row of `meanwhile` is [cue, action, values...]. The cue is the mission's time, a quoted time since the last row, or
# [x, y, distance] for when the robot is that near. The action is `obstacles` with unmapped discs (x, y, radius), `life`
# with a lifecycle transition for the controller server, or one of the node's services.

pillars:
  map: nav2:maps/tb3_sandbox.yaml
  pose: [-2, -0.5, 1.57]
  pace: {mppi: [0.256, 1.2], rpp: [0.308, 0.0]}
  task: |
    return_to_start: true
    events:
      a: {at: [0.55, -0.55, 0], duration: 1}
      b: {at: [-0.55, 0.55], duration: 1, after: a}
      c: {at: [1.65, 0.55, -1.57], duration: 1, after: b}
      d: {at: [0.55, -1.7], duration: 1, after: c}
      e: {at: [-1.6, 1.4], duration: 1, after: d}

hairpins:
  rows: &hairpins |
    ################################
    #..............................#
    #..............................#
    #..............................#
    #..............................#
    #..............................#
    #.....##########################
    #..............................#
    #..............................#
    #..............................#
    #..............................#
    #..............................#
    ##########################.....#
    #..............................#
    #..............................#
    #..............................#
    #..............................#
    #..............................#
    ################################
  pose: [0.8, 0.7, 3.14]
  pace: &in_the_hairpins {mppi: [0.365, 3.8], rpp: [0.377, 0.6]}
  task: &there_and_back |
    return_to_start: true
    events:
      far: {at: [5.6, 3.1, 3.14], duration: 2}

hairpins_on_the_costmap:
  rows: *hairpins
  pose: [0.8, 0.7, 0]
  pace: *in_the_hairpins
  plan_on: global costmap
  parameters: {map_is_costmap: true}
  task: *there_and_back

doors:
  rows: &doors |
    ####################################
    #..........#...........#...........#
    #..........#...........#...........#
    #..........#...........#...........#
    #..........#.......................#
    #..........#.......................#
    #..........#.......................#
    #..........#.......................#
    #..........#...........#...........#
    #..........#...........#...........#
    ###....#########....#########....###
    #..................................#
    #..................................#
    #..................................#
    #..................................#
    #..................................#
    #..................................#
    ####################################
  pose: [3.6, 0.8, 0]
  pace: {mppi: [0.374, 1.5], rpp: [0.428, 0.0]}
  task: |
    regions:
      mat: {rect: [3.0, 1.4, 4.2, 1.9]}
    events:
      left:   {at: [1.7, 2.9, 0], duration: 1}
      middle: {at: [2.9, 2.9], duration: 1, after: left}
      turn:   {at: [2.9, 2.9, -1.57], duration: 1, after: middle}
      right:  {at: [6.5, 2.9], duration: 1, after: turn}
      back:   {at: [0.7, 0.7], duration: 1, after: right}
      wipe:   {at: [6.5, 0.7], duration: 5min, when: mat}

shut_door:
  rows: *doors
  pose: [1.0, 0.8, 0]
  task: |
    events: {middle: {at: [3.3, 2.8], duration: 1}}
  meanwhile:
    - [0, obstacles, 3.6, 1.5, 0.3]

passer_by:
  rows: *doors
  pose: [3.6, 0.8, 3.14]
  task: |
    events: {left: {at: [1.2, 2.8], duration: 1}}
  meanwhile:
    - [0, obstacles, 1.0, 1.7, 0.25]
    - [[1.4, 0.9, 0.8], obstacles, 1.0, 1.7, 0.25]
    - ["12", obstacles]

someone_at_a_later_place:
  map: nav2:maps/depot.yaml
  pose: [-2, 0, 0]
  plan_on: global costmap
  parameters: {map_is_costmap: true}
  task: |
    events:
      first:  {at: [3, 0], duration: 1}
      second: {at: [0, 1.5], duration: 1, after: first}
  meanwhile:
    - [1, obstacles, 0, 1.5, 0.25]
    - [[3, 0, 0.5], obstacles]

behind_but_in_time:
  map: nav2:maps/depot.yaml
  pose: [-5, 0, 3.14]
  parameters: {robot__speed: 0.35, robot__leg_overhead: 0.0}
  task: |
    events: {far: {at: [5, 0], deadline: 29.5}}

operator:
  map: nav2:maps/depot.yaml
  pose: [-3, 0, 0]
  task: |
    events: {far: {at: [4, 0], duration: 1}}
  meanwhile:
    - [3, pause]
    - ["2", resume]
    - ["3", life, 4]
    - ["6", life, 3]

one_way_aisles:
  map: examples/maps/warehouse.yaml
  pose: [1.5, 1.2, 0]
  pace: {rpp: [0.516, 0.7]}
  parameters: {graph_file: examples/maps/warehouse.geojson}
  task: |
    graph: warehouse.geojson
    return_to_start: true
    events:
      pick: {at: [15.25, 4.3, 1.57], duration: 1}

one_way_aisles_with_an_obstacle:
  map: examples/maps/warehouse.yaml
  pose: [5, 4.3, 0]
  parameters: {graph_file: examples/maps/warehouse.geojson}
  plan_on: global costmap
  task: |
    graph: warehouse.geojson
    events:
      pick: {at: [15.25, 7.4]}
  meanwhile:
    - [0, obstacles, 5.0, 6.2, 0.3]
