# The under-actuated Medusa of IST Lisbon: two stern thrusters.
# Figures from dsor-isr/farol_gazebo (hull) and dsor-isr/farol (thrusters).
format_version: 1
name: medusa

hull:  # inertia includes added mass; drag = (linear + quadratic * |speed|) * speed
  surge: {inertia: 48.5, linear_drag: 0.2, quadratic_drag: 25.0}
  sway: {inertia: 58.5, linear_drag: 55.1, quadratic_drag: 101.3}
  yaw: {inertia: 4.64, linear_drag: 4.14, quadratic_drag: 6.23}

windage: {length: 1.035, beam: 0.35, front_area: 0.04, side_area: 0.15}  # estimates

thrusters:
  max_force: 36.0  # N
  exponent: 2      # force goes as the command squared
  delay: 0.346     # s
  lag: 0.1387      # s, time constant of the shaft's speed
  layout:          # position is [forward, port] in metres
    - {position: [-0.25, 0.15]}
    - {position: [-0.25, -0.15]}

body:  # for Gazebo; points are [forward, port, up]. docs/gazebo.md marks the estimates
  mass: 28.5
  volume: 0.0287309
  centre_of_gravity: -0.08
  heave: {inertia: 98.5, linear_drag: 4.1879, quadratic_drag: 40.9649}
  roll: {inertia: 1.3, linear_drag: 3.0, quadratic_drag: 0.5}
  pitch: {inertia: 7.5, linear_drag: 8.0, quadratic_drag: 3.0}
  thruster_diameter: 0.093
  floats:
    - {position: [0, 0, 0.15], length: 1.035, diameter: 0.15, nose: 0.13, tail: 0.185, colour: yellow}
    - {position: [0, 0, -0.15], length: 1.035, diameter: 0.15, nose: 0.13, tail: 0.185, colour: yellow}
  rods:
    - {from: [-0.27, 0, 0.2], to: [-0.27, 0, 0.56], diameter: 0.03, colour: black}  # mast
    - {from: [-0.27, 0, 0.56], to: [-0.27, 0, 0.585], diameter: 0.06, colour: white}
    - {from: [0.36, 0, -0.1], to: [0.36, 0, 0.1], diameter: 0.025}  # the frame between the tubes
    - {from: [0.07, 0, -0.1], to: [0.07, 0, 0.1], diameter: 0.025}
    - {from: [-0.22, 0, -0.1], to: [-0.22, 0, 0.1], diameter: 0.025}
    - {from: [-0.22, 0, 0], to: [0.36, 0, 0], diameter: 0.025}
    - {from: [-0.18, 0.15, 0], to: [-0.18, -0.15, 0], diameter: 0.02}  # thrusters' crossbar
