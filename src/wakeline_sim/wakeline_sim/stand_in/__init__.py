"""A stand-in for ArduPilot's Rover firmware on a simulated boat, for rehearsal. Internal.

It is written from ArduPilot's documents and a reading of its source, and is not ArduPilot.
"""
