"""What going somewhere costs in charge: the physics, what the boat has learnt, and a mission."""
