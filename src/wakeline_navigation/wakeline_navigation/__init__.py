"""Where the vehicle is: the gate on each sample, the state filter, and satellite and IMU input."""
