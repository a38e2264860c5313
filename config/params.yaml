# Every parameter of planner_node, with its default and its description. Lengths are metres, times seconds.
# Those marked * are read only at start; the others may be set at any time, and hold from the next solve or mission.
/**:
  ros__parameters:
    robot:                      # wherever a task's own `robot` is silent
      speed: 1.0                # metres a second
      leg_overhead: 0.0         # added to every leg that moves, for turning, speeding up and stopping
      radius: 0.0               # routes keep this far from obstacles
      moves: 8                  # 8, or 4 for no diagonal moves
      allow_unknown: false      # whether unknown cells are free
      tolerance: 0.25           # how far a point that is blocked or cut off may be moved
      region_margin: 0.0        # the distance to keep from regions that the plan avoids
      keepout_margin: 0.0       # the distance to keep from keepout zones
      footprint: "[]"           # the corners of a robot that is not round, as in Nav2; it turns only where they have room

    solver: auto                # auto, search, decomposed or milp
    objective: quickest         # quickest, or safest: the plan that tolerates the greatest slowdown
    least_late: false           # publish the least late plan of an infeasible task; it is driven only with when_late: continue
    time_limit: 30.0            # for a task's first plan; the best so far is then published
    threads: 0                  # for each solve; 0 for all cores
    memory_limit: 1024          # MiB, for each solve

    use_sim_time: false         # * follow /clock
    map_frame: map              # used until a map's header names its frame
    base_frame: base_link       # the robot's frame in tf
    transform_timeout: 2.0      # the robot halts while a transform from map to base is older than this
    occupied_threshold: 65      # a map's cell is occupied from this value up
    map_is_costmap: false       # block at 99, and inflate only the lethal cells
    map_subscribe_transient_local: true   # * false for a map whose publisher is volatile

    task_file: ""               # * a task to load at start
    graph_file: ""              # * a Nav2 route graph, for every task that is on one
    keepout_file: ""            # * a keepout mask as a Nav2 map file; one on a topic replaces it
    speed_mask_file: ""         # * a speed mask as a Nav2 map file; one on a topic replaces it
    speed_mask:                 # Nav2's filter info replaces these
      base: 100.0               # a speed mask's limit is base + multiplier * value
      multiplier: -1.0          # see base
      absolute: false           # the limit is in metres a second, not percent

    mission:
      drive: false              # send goals to the controller, or only watch the robot; a change pauses the mission
      autostart: false          # start each task as soon as it is planned, without a call to ~/start
      when_late: stop           # when a bound can no longer be met: stop, or continue with the least lateness
      top_speed: 0.0            # a bound is given up only if it is out of reach at this speed; 0 for twice robot.speed
      state_file: ""            # where the mission is saved; a restart resumes it
      picture_file: ""          # where each mission is drawn as it was driven, as SVG, when it ends
      replan_time_limit: 5.0    # for each plan during a mission
      replan_delay: 10.0        # falling this far behind is worth a new plan, if the task has time bounds
      retries: 2                # of a failed goal, before a way round is looked for
      patience: 30.0            # how long to wait for the map to clear, or to keep trying a goal that fails
      progress_timeout: 15.0    # a goal fails once the robot has got no further along it for this long; 0 for never
      recoveries: true          # back up and spin after failed goals, if Nav2's behaviour server is running
      goal_tolerance: 0.25      # as in Nav2's goal checker; a robot that stalls this near to a place only has to turn
      clearance: 0.35           # the room that goals keep beyond robot.radius and region_margin where they can; up to 2
      off_route: 1.0            # this far from its path, the robot gets a new plan
      overshoot: 0.4            # how far to drive into a region that must be entered; more than the goal tolerance
      arrival_radius: 0.3       # without `drive`: the robot has arrived once it is this near
      allow_rotated_map: false  # drive on a map whose origin has a yaw, which Nav2's costmaps ignore

    controller:
      action: follow_path       # * Nav2's FollowPath action
      clear_costmap_service: local_costmap/clear_entirely_local_costmap   # * called after an abort; "" for none
      back_up_action: backup    # * the behaviour server's BackUp action
      spin_action: spin         # * the behaviour server's Spin action
      controller_id: ""         # may be empty if Nav2 has loaded only one controller
      goal_checker_id: ""       # may be empty if Nav2 has loaded only one goal checker
      progress_checker_id: ""   # may be empty if Nav2 has loaded only one progress checker
      timeout: 5.0              # a controller that is silent this long has failed

    clicks:
      enabled: false            # make a task of what is clicked on ~/clicked_point and ~/clicked_pose
      file: ~/clicked_task.yaml # where ~/save_clicks writes it; a name that is taken gets a number
