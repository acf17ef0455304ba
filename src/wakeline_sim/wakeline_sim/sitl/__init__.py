"""ArduPilot's own simulator, SITL, where it is installed: the real firmware on a simulated boat."""
