# The 4.9 m WAM-V catamaran of the Virtual RobotX competition, with two steerable outboards.
# Figures from osrf/vrx, whose model has no added mass. Estimates are marked.
format_version: 1
name: wamv

hull:  # 180 kg and 446 kg m², with two engines of 15.5 kg; the centre of mass is taken as unmoved
  surge: {inertia: 211.0, linear_drag: 100.0, quadratic_drag: 150.0}
  sway: {inertia: 211.0, linear_drag: 100.0, quadratic_drag: 100.0}
  yaw: {inertia: 653.0, linear_drag: 800.0, quadratic_drag: 800.0}

windage: {length: 4.9, beam: 2.4, front_area: 1.0, side_area: 2.0}  # estimates

thrusters:
  max_force: 2354.0
  exponent: 2  # an estimate; the model takes newtons
  delay: 0.1   # an estimate; the model has none
  lag: 0.2     # likewise
  steering: {max_angle_deg: 180, rate_deg_s: 90, lag: 0.2}  # the rate and the lag are estimates
  layout:
    - {position: [-2.37, 1.03]}
    - {position: [-2.37, -1.03]}

limits: {speed: 3.0, sway_speed: 0.8, yaw_rate: 0.6, acceleration: 0.8}  # far within its power
