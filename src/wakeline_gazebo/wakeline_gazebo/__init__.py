"""Gazebo Harmonic or 11 as the plant of a simulation: models, plugins and the bridge."""
