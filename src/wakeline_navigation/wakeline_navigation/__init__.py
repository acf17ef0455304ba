"""Where the vehicle is: the gate that checks each sample, and satellite and IMU input."""
