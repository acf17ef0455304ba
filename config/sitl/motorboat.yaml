# SITL's own `motorboat`, as Wakeline must be told of it. It weighs 2 kg, never slips, and turns at
# once: at 1.18 rad/s for each m/s, with the rudder hard over (ArduPilot's SIM_Sailboat.cpp).
# The figures of sway, yaw and the rudder are chosen to give that.
format_version: 1
name: motorboat

hull:
  surge: {inertia: 2.0, linear_drag: 0, quadratic_drag: 0.5}
  sway: {inertia: 2.0, linear_drag: 200.0, quadratic_drag: 0}
  yaw: {inertia: 0.1, linear_drag: 0.01, quadratic_drag: 0, speed_drag: 1.85}
  munk: 0

limits: {speed: 5.0, turning_radius: 2.0, acceleration: 1.0}

thrusters:
  max_force: 50.0
  max_reverse_force: 50.0
  exponent: 1
  delay: 0
  lag: 0.02
  layout:
    - {position: [-0.5, 0]}

rudders:
  - position: [-0.5, 0]
    area: 0.005
    lift_slope: 2.8
    stall_deg: 35
    wash: 0
    max_angle_deg: 35
    rate_deg_s: 1000
    lag: 0.02
