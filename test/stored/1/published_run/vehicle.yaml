# The paper's ideal vehicle. It has no hull and no thrusters, and obeys its references at once.
format_version: 1
name: kinematic
model: kinematic
limits: {speed: 2.0, sway_speed: 2.0, yaw_rate: 2.0, acceleration: 2.0}
