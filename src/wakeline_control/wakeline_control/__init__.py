"""The inner loops, from a reference to forces, and the allocator, from forces to thrusters."""
