# A 2 m catamaran like Maritime Robotics' Otter: 55 kg, with 25 kg of payload.
# Derived from T. I. Fossen's model of it (otter.py in cybergalactic/PythonVehicleSimulator), with
# the terms that couple the axes through the centre of gravity left out. Estimates are marked.
format_version: 1
name: otter

hull:
  surge: {inertia: 85.5, linear_drag: 77.6, quadratic_drag: 0.0}
  sway: {inertia: 162.5, linear_drag: 162.5, quadratic_drag: 230.0}  # quadratic: an estimate
  yaw: {inertia: 41.4, linear_drag: 41.4, quadratic_drag: 414.0}

windage: {length: 2.0, beam: 1.08, front_area: 0.4, side_area: 0.7}  # estimates

thrusters:
  max_force: 119.7
  max_reverse_force: 66.7
  exponent: 2
  delay: 0.1  # an estimate; the model has none
  lag: 0.3    # an estimate, slower than the model's 0.1
  layout:     # the distance aft is an estimate, and has no effect on the motion
    - {position: [-0.9, 0.395]}
    - {position: [-0.9, -0.395]}
