# For `wakeline onboard --vehicle wamv --gains`, on the WAM-V of VRX. docs/vrx.md has the commands.
format_version: 1
gains:
  output:  # in the order of the vehicle file: port, then starboard
    force_topics: /wamv/thrusters/left/thrust,/wamv/thrusters/right/thrust
    angle_topics: /wamv/thrusters/left/pos,/wamv/thrusters/right/pos
  gnss:
    antenna_forward: -0.85
    antenna_up: 1.3
    smoothing: 0.1  # VRX gives no velocity, but its fixes have no noise, so it can be found quickly
  navigation:
    trust_stamps: true  # Gazebo's time, which seldom keeps pace with the clock
