"""Checks that the vehicle answers: heading against track, and motion against thrust."""
