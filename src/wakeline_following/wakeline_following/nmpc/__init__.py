"""What Methods 5 and 7 share: their optimal control problems, and the solvers. Internal."""
