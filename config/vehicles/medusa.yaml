# The under-actuated Medusa of IST Lisbon: two stern thrusters.
# Figures from dsor-isr/farol_gazebo (hull) and dsor-isr/farol (thrusters).
format_version: 1
name: medusa

hull:  # inertia includes added mass; drag = (linear + quadratic * |speed|) * speed
  surge: {inertia: 48.5, linear_drag: 0.2, quadratic_drag: 25.0}
  sway: {inertia: 58.5, linear_drag: 55.1, quadratic_drag: 101.3}
  yaw: {inertia: 4.64, linear_drag: 4.14, quadratic_drag: 6.23}

thrusters:
  max_force: 36.0  # N
  exponent: 2      # force goes as the command squared
  delay: 0.346     # s
  lag: 0.1387      # s, time constant of the shaft's speed
  layout:          # position is [forward, port] in metres
    - {position: [-0.25, 0.15]}
    - {position: [-0.25, -0.15]}
