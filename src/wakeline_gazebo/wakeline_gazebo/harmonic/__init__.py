"""Running Gazebo Harmonic (gz-sim 8): its installation, server, world and plugin."""
