"""Running Gazebo 11 (Classic): its installation, server, world and plugin."""
