"""Wind, waves and currents. docs/weather.md gives their equations and sources."""
