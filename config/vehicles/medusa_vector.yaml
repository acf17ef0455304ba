# The over-actuated Medusa of IST Lisbon: four horizontal thrusters at 45 degrees.
# Figures from dsor-isr/farol_gazebo (hull) and dsor-isr/farol (thrusters). Both give it the
# under-actuated hull's figures. Its two vertical thrusters play no part at the surface.
format_version: 1
name: medusa_vector

hull:
  surge: {inertia: 48.5, linear_drag: 0.2, quadratic_drag: 25.0}
  sway: {inertia: 58.5, linear_drag: 55.1, quadratic_drag: 101.3}
  yaw: {inertia: 4.64, linear_drag: 4.14, quadratic_drag: 6.23}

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
