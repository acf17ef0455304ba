format_version: 1
name: stored
hull:
  surge: {inertia: 20, linear_drag: 3, quadratic_drag: 8}
  sway: {inertia: 30, linear_drag: 22, quadratic_drag: 65}
  yaw: {inertia: 3, linear_drag: 3, quadratic_drag: 4.5}
thrusters:
  max_force: 40
  max_reverse_force: 28
  exponent: 2
  delay: 0.08
  lag: 0.12
  layout:
    - {position: [-0.5, 0.3]}
    - {position: [-0.5, -0.3], max_force: 35}
limits: {speed: 2}
gains:
  los.lookahead: 3
