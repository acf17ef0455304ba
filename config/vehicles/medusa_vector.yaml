# The over-actuated Medusa of IST Lisbon: four horizontal thrusters at 45 degrees.
# Figures from dsor-isr/farol_gazebo (hull) and dsor-isr/farol (thrusters). Both give it the
# under-actuated hull's figures. Its two vertical thrusters play no part at the surface.
format_version: 1
name: medusa_vector

hull:
  surge: {inertia: 48.5, linear_drag: 0.2, quadratic_drag: 25.0}
  sway: {inertia: 58.5, linear_drag: 55.1, quadratic_drag: 101.3}
  yaw: {inertia: 4.64, linear_drag: 4.14, quadratic_drag: 6.23}

windage: {length: 1.035, beam: 0.35, front_area: 0.04, side_area: 0.15}  # estimates

thrusters:
  max_force: 36.0
  exponent: 2
  delay: 0.346
  lag: 0.1387
  layout:  # angle_deg is the direction of thrust, from the bow towards port
    - {position: [-0.306, 0.062], angle_deg: 45}
    - {position: [-0.306, -0.062], angle_deg: -45}
    - {position: [0.300, 0.197], angle_deg: -45}
    - {position: [0.300, -0.197], angle_deg: 45}

body:  # for Gazebo; points are [forward, port, up]. docs/gazebo.md marks the estimates
  mass: 28.5
  volume: 0.0287309
  centre_of_gravity: -0.08
  heave: {inertia: 98.5, linear_drag: 4.1879, quadratic_drag: 40.9649}
  roll: {inertia: 1.3, linear_drag: 3.0, quadratic_drag: 0.5}
  pitch: {inertia: 7.5, linear_drag: 8.0, quadratic_drag: 3.0}
  thruster_diameter: 0.093
  floats:
    - {position: [0, 0, 0.15], length: 1.035, diameter: 0.15, nose: 0.13, tail: 0.185, colour: red}
    - {position: [0, 0, -0.15], length: 1.035, diameter: 0.15, nose: 0.13, tail: 0.185, colour: red}
  vertical_thrusters: [[-0.087, 0.12, 0], [-0.087, -0.12, 0]]
  rods:
    - {from: [-0.27, 0, 0.2], to: [-0.27, 0, 0.56], diameter: 0.03, colour: black}  # mast
    - {from: [-0.27, 0, 0.56], to: [-0.27, 0, 0.585], diameter: 0.06, colour: white}
    - {from: [0.36, 0, -0.1], to: [0.36, 0, 0.1], diameter: 0.025}  # the frame between the tubes
    - {from: [0.07, 0, -0.1], to: [0.07, 0, 0.1], diameter: 0.025}
    - {from: [-0.22, 0, -0.1], to: [-0.22, 0, 0.1], diameter: 0.025}
    - {from: [-0.22, 0, 0], to: [0.36, 0, 0], diameter: 0.025}
    - {from: [0.36, 0.14, 0], to: [0.36, -0.14, 0], diameter: 0.02}  # thrusters' crossbars
    - {from: [-0.087, 0.12, 0.07], to: [-0.087, -0.12, 0.07], diameter: 0.02}
    - {from: [-0.24, 0.13, 0], to: [-0.24, -0.13, 0], diameter: 0.02}
