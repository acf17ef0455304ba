"""Checks that the vehicle answers its thrusters and servos, and finds which has failed."""
