# For the demo, whose simulated robot keeps a clock that runs faster than life.
/**:
  ros__parameters:
    use_sim_time: true
    transform_timeout: 60.0
    mission:
      when_late: continue
    controller:
      timeout: 60.0
