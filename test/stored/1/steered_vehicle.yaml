format_version: 1
name: steered
hull:
  surge: {inertia: 40, linear_drag: 3, quadratic_drag: 9}
  sway: {inertia: 70, linear_drag: 15, quadratic_drag: 90, speed_drag: 40}
  yaw: {inertia: 12, linear_drag: 2, quadratic_drag: 9, speed_drag: 14}
  munk: 0.4
windage: {length: 1.8, beam: 0.6, front_area: 0.15, side_area: 0.45}
thrusters:
  delay: 0.05
  lag: 0.2
  layout:
    - position: [-0.7, 0]
      dead_band: 0.1
      curve: [[-1, -30], [-0.5, -10], [0.5, 20], [1, 70]]
    - position: [0.6, 0]
      max_force: 20
      steering: {max_angle_deg: 90, rate_deg_s: 45, delay: 0.15, lag: 0.25}
rudders:
  - {position: [-0.85, 0], area: 0.008, lift_slope: 2.5, stall_deg: 25, behind: 0, wash: 0.4,
     max_angle_deg: 30, rate_deg_s: 90}
limits: {turning_radius: 4}
