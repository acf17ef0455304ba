# A navigation sample as it came. Velocities are over ground, in the body frame.
float64 east
float64 north
float64 heading
float64 surge
float64 sway
float64 yaw_rate
