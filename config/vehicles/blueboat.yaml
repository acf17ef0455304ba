# Blue Robotics' BlueBoat: a catamaran of 1.2 m, with two thrusters.
# Fitted by `wakeline identify` to the step tests 218 to 234 among the logs that jankristia has
# published in BlueBoatSystemIdentification (GitHub, commit fd6d9f3). docs/results.md has the
# command. The forces and their lever are those logs' own. They are a third above the maker's, so
# the inertias and drags are probably high by as much, which does not change the motion.
format_version: 1
name: blueboat

hull:
  surge: {inertia: 32.3, linear_drag: 1.7, quadratic_drag: 10.8}
  # The boat hardly slips, so its linear and quadratic drag in sway are estimates.
  sway: {inertia: 67.6, linear_drag: 16.4, quadratic_drag: 97.2, speed_drag: 149.0}
  yaw: {inertia: 10.5, linear_drag: 12.2, quadratic_drag: 3.3, speed_drag: 36.0}
  munk: 0.3  # an estimate, which the logs do not contradict

windage: {length: 1.2, beam: 0.93, front_area: 0.15, side_area: 0.25}  # the areas are estimates

thrusters:
  max_force: 55.2
  max_reverse_force: 27.6
  exponent: 1
  delay: 0.05  # The fit gives 0 ± 0.09 s of delay and 0 ± 0.06 s of lag; no real thruster has none.
  lag: 0.05
  layout:      # the distance aft is an estimate, and has no effect on the motion
    - {position: [-0.5, 0.285]}
    - {position: [-0.5, -0.285]}
