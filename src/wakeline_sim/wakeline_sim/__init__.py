"""The built-in simulator: vessel, thrusters, sensors and faults. No controller imports it."""
