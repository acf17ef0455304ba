"""Readers of the mission files that other programs write. `wakeline_paths.loading` picks one."""
