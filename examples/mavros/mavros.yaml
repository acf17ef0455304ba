# For mavros, after its own apm_config.yaml. docs/mavros.md has the commands.
/**/setpoint_velocity:
  ros__parameters:
    # Wakeline's twist is in the boat's own frame. With the default, LOCAL_NED, mavros takes it for
    # east and north, and the boat goes ahead when it is told to go astern.
    mav_frame: BODY_NED
