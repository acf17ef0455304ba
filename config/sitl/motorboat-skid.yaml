# SITL's own `motorboat-skid`, as Wakeline must be told of it. It weighs 2 kg and never slips. Its
# motors act as a rudder would, so it cannot turn on the spot: it turns at once, at 2.4 rad/s for
# each m/s and each unit of steering (ArduPilot's SIM_Sailboat.cpp). No hull's drag does that. The
# figures of yaw are right at 1.4 m/s, and the rest is learnt under way.
format_version: 1
name: motorboat_skid

hull:
  surge: {inertia: 2.0, linear_drag: 0, quadratic_drag: 0.5}
  sway: {inertia: 2.0, linear_drag: 200.0, quadratic_drag: 0}
  yaw: {inertia: 0.1, linear_drag: 3.7, quadratic_drag: 0}
  munk: 0

limits: {speed: 5.0, turning_radius: 2.0, yaw_rate: 1.0, acceleration: 1.0}

thrusters:
  max_force: 25.0
  max_reverse_force: 25.0
  exponent: 1
  delay: 0
  lag: 0.02
  layout:
    - {position: [-0.5, 0.25]}
    - {position: [-0.5, -0.25]}
