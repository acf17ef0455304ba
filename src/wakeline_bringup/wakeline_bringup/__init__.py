"""Putting the stages together: what to run, and which nodes run it."""
