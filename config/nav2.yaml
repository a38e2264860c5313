# For driving Nav2's default robot. It goes on top of params.yaml, which explains each parameter.
/**:
  ros__parameters:
    robot:
      # Fitted to timed legs with Nav2's default controller, MPPI. docs/nav2.md has those for pure pursuit.
      speed: 0.467
      leg_overhead: 3.5
      radius: 0.35              # its 0.22, and room for the controller to follow in
      region_margin: 0.4        # controllers cut corners
      keepout_margin: 0.35      # as the radius, since controllers keep the whole robot out of a zone
    mission:
      drive: true
      top_speed: 0.5
    controller:
      progress_checker_id: progress_checker
