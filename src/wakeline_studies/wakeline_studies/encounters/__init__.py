"""Encounters with other ships, many at a time, judged from the true tracks. Internal."""
