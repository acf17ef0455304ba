"""Gazebo 11 as the plant of a simulation: models, the plugin that moves them, and the bridge."""
