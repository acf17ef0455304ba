"""Shapes, paths, profiles and fences. Nothing here knows of a vehicle or of a file."""
