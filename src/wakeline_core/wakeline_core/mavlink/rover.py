"""Numbers that ArduPilot's Rover firmware gives a meaning to."""

from pymavlink.dialects.v20 import ardupilotmega as mav

MANUAL, HOLD, LOITER, RTL, GUIDED = 0, 4, 5, 11, 15
SPEED_AND_TURN_RATE = 1511
"""The mask of a position target that has only a velocity in the plane and a yaw rate."""
GROUND_STATION = 255
"""The system whose heartbeat the autopilot's failsafe watches."""
STAND_IN = b"stand-in"
"""What the stand-in gives in AUTOPILOT_VERSION, where ArduPilot gives its commit."""
GRAVITY = 9.80665


def mode_name(mode: int) -> str:
    known = mav.enums["ROVER_MODE"].get(mode)
    return str(known.name).removeprefix("ROVER_MODE_") if known else f"mode {mode}"
