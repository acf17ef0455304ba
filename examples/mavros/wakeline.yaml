# For `wakeline onboard --gains`, on a boat that is steered through mavros.
format_version: 1
gains:
  output:
    autopilot: true
    twist_topic: /mavros/setpoint_velocity/cmd_vel
