"""Marinas, mooring fields and launches beside a ship, judged from the true track. Internal."""
