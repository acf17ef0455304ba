"""The state filter: an extended Kalman filter that tunes itself. See docs/navigation.md."""
