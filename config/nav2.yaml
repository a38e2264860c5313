# For driving Nav2's default robot. It goes on top of params.yaml, which explains each parameter.
/**:
  ros__parameters:
    robot:
      speed: 0.35               # the average that the robot really makes, not its top speed of 0.5
      radius: 0.35              # its 0.22, and room for the controller to follow in
      region_margin: 0.4        # controllers cut corners
    mission:
      drive: true
