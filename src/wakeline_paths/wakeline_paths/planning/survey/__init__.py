"""Laying a survey's lines for a vehicle, and joining them into a tour."""
