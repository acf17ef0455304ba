"""Numbers that ArduPilot's Rover firmware gives a meaning to."""

from pymavlink.dialects.v20 import ardupilotmega as mav

MANUAL, HOLD, LOITER, RTL, GUIDED = 0, 4, 5, 11, 15
ACRO, STEERING, SIMPLE, SMART_RTL = 1, 3, 7, 12
BY_HAND = (MANUAL, ACRO, STEERING, SIMPLE)
"""The modes in which the sticks drive the boat. No failsafe selects one."""
DISARM = -1
"""Stands for a mode, where a failsafe disarms instead."""
ACTIONS = {
    1: (RTL, HOLD),
    2: (HOLD,),
    3: (SMART_RTL, RTL, HOLD),
    4: (SMART_RTL, HOLD),
    5: (DISARM,),
    6: (LOITER, HOLD),
}
"""The modes that a failsafe tries in turn, by the value of FS_ACTION and its like."""
MOTOR_STOP, ARM_OR_STOP = 31, 165
"""The values of RCn_OPTION for a switch that stops the motors when high, and when low."""
DO_AUX_FUNCTION = 218
"""The command that works such a function without a switch."""
CHANNELS = range(1, 17)
"""Of inputs and of outputs."""
SKID_FUNCTIONS = (73, 74)
MOTOR_FUNCTIONS = (70, *SKID_FUNCTIONS, 33, 34, 35, 36)
"""The values of SERVOn_FUNCTION for a throttle, a left and a right one, and motors 1 to 4."""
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
