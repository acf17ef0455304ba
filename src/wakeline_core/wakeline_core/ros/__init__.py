"""What every node shares. Importing anything here needs ROS 2; the rest of the package does not."""
