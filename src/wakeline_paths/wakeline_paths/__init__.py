"""Missions: from a file, through shapes and a speed plan, to a route that can be followed."""
