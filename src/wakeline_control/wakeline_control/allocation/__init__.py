"""From the forces that the loops ask for to a command for each actuator."""
