"""Behaviours decide where to go. The method only steers."""
