"""The command line, and the tools behind it that need no ROS."""
