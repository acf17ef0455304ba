"""Gains for a vehicle, searched for and checked in simulation."""
