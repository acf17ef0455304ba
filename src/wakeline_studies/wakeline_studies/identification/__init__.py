"""Fitting a vehicle file to the log of a run."""
