# A light, fast catamaran: 1.2 m, 15 kg, two small electric thrusters, 3 m/s flat out.
# It is no particular boat. Every figure is an estimate for one of this size.
format_version: 1
name: catamaran

hull:
  surge: {inertia: 16.5, linear_drag: 3.0, quadratic_drag: 8.0}
  sway: {inertia: 26.0, linear_drag: 22.0, quadratic_drag: 65.0}
  yaw: {inertia: 3.2, linear_drag: 3.0, quadratic_drag: 4.5}

windage: {length: 1.2, beam: 0.8, front_area: 0.15, side_area: 0.25}  # estimates

thrusters:
  max_force: 40.0
  max_reverse_force: 28.0
  exponent: 2
  delay: 0.08
  lag: 0.12
  layout:
    - {position: [-0.5, 0.33]}
    - {position: [-0.5, -0.33]}
