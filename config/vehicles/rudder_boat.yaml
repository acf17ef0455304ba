# A survey launch: a monohull of 1.5 m and 20 kg, with one propeller and a rudder in its wash.
# It is no particular boat. Every figure is an estimate for one of this size.
format_version: 1
name: rudder_boat

hull:  # with the rudder amidships
  surge: {inertia: 22.0, linear_drag: 2.0, quadratic_drag: 7.0}
  sway: {inertia: 36.0, linear_drag: 12.0, quadratic_drag: 70.0, speed_drag: 35.0}
  yaw: {inertia: 4.5, linear_drag: 1.0, quadratic_drag: 5.0, speed_drag: 9.0}
  munk: 0.5

windage: {length: 1.5, beam: 0.45, front_area: 0.1, side_area: 0.3}

thrusters:
  max_force: 60.0
  max_reverse_force: 35.0
  exponent: 2
  delay: 0.05
  lag: 0.2
  layout:
    - {position: [-0.6, 0]}

rudders:
  - position: [-0.7, 0]
    area: 0.005     # m²
    lift_slope: 2.8  # per radian
    stall_deg: 30
    wash: 0.35
    max_angle_deg: 35
    rate_deg_s: 120
    lag: 0.1
