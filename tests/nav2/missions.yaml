# Missions for `make test-nav2`.
#
# `map` is a file of this project, or of nav2_bringup after "nav2:". `rows` draws one instead, in squares of 20 cm, and
# `free` cuts rectangles (left, bottom, right, top) out of a solid one.
# `pose` is the robot's at the start, and `confirmed_after` how long each event that is marked `confirm` takes.
# `footprint` is the length and width of a robot that is not round.
# With `amcl`, Nav2's AMCL localises the robot, whose odometry errs; `odometry_noise` multiplies those errors. Such a
# mission runs with all three controllers. The others must keep to their plans' times, and run with MPPI and pure pursuit.
# `pace` is the speed and overhead that the node has learnt there, in place of the usual ones.
# `parameters` are the node's, with __ for a dot, and `controller_server` Nav2's. `plan_on: global costmap` plans on that.
# `filters` starts Nav2's `keepout` or `speed` filter, with a `mask` file or with `rects`, whose fifth number is the value.
# `clock_rate` runs everything on simulated time, at that rate.
# A row of `meanwhile` is [cue, action, values...]. The cue is the mission's time, a quoted time since the last row, or
# [x, y, distance] for when the robot is that near. The action is one of the node's services, or one of these:
#   obstacles    sets the unmapped discs (x, y, radius)
#   life         sends the controller server a lifecycle transition
#   initialpose  gives AMCL a pose (x, y, yaw), or the true one
#   kidnap       carries the robot to a pose
#   scans        turns the laser off (0) or on (1)
#   freeze       stops simulated time for these real seconds

pillars: &among_pillars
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

doors: &through_doors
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

pillars_with_amcl: {<<: *among_pillars, amcl: true}

doors_with_amcl: {<<: *through_doors, amcl: true}

u_turn_through_a_door:
  amcl: true
  free: [[0.5, 0.5, 5, 2], [0.5, 2.15, 5, 3.6], [3.4, 2, 4.3, 2.15]]
  pose: [1.2, 1.4, 0]
  clock_rate: 1
  task: |
    events: {behind_the_wall: {at: [1.0, 2.9, 1.57], duration: 1}}
  meanwhile:
    - [3, freeze, 6]

wrong_pose_in_a_pause:
  amcl: true
  free: [[0.5, 0.5, 8, 5]]
  pose: [1.2, 1.3, 0]
  task: |
    regions: {spill: {rect: [3, 3, 5, 4]}}
    events:
      far:  {at: [7, 1.3], duration: 1}
      wash: {at: [1.2, 4], duration: 5min, when: spill}
  meanwhile:
    - [4, pause]
    - ["2", initialpose, 4, 3.5, 0]
    - ["2", initialpose]
    - ["2", resume]

beside_a_keepout_zone:
  amcl: true
  free: [[0.5, 0.5, 7, 5]]
  filters: {keepout: {rects: [[3, 0.5, 4, 3]]}}
  pose: [1.2, 1.5, 0]
  task: |
    events:
      near: {at: [2.8, 1.5, 1.57], duration: 1}
      far:  {at: [4.2, 1.5], duration: 1, after: near}

long_robot_at_a_station:
  amcl: true
  free: [[0.5, 0.5, 7, 4]]
  footprint: [0.9, 0.5]
  pose: [1.5, 2, 0]
  task: |
    events:
      station: {at: [3.5, 3.6, 3.14], duration: 1}
      back:    {at: [6, 1.5], duration: 1, after: station}
