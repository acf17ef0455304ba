"""The firmware's parameters for each boat and its weather."""

import re
from math import atan2, hypot, tau
from pathlib import Path

from wakeline_core.files import CONFIG, read
from wakeline_core.geometry import to_compass
from wakeline_core.mavlink.rover import GRAVITY
from wakeline_sim.options import SimOptions
from wakeline_sim.stand_in.parameters import BLUEBOAT, parse_parameter

_MOTORBOAT = {
    **{"FRAME_CLASS": 2, "FS_THR_ENABLE": 0, "WP_RADIUS": 3, "WP_PIVOT_ANGLE": 0},
    **{"ATC_SPEED_P": 0.1, "CRUISE_SPEED": 5, "CRUISE_THROTTLE": 30},
    "SIM_RATE_HZ": 200,  # A sixth of the usual, which a boat does not need.
}
OWN_BOATS = {"motorboat": {**_MOTORBOAT, "ATC_STR_RAT_FF": 0.75}, "motorboat-skid": _MOTORBOAT}
"""SITL's own, with a rudder and with two motors, tuned as in ArduPilot's `default_params`.

The second differs from that in making no pivots and in having the first one's cruise throttle.
Otherwise AUTO stops it in a corner, where it cannot turn.
"""

DELIVERED: dict[str, float] = {
    **BLUEBOAT,
    **{"INS_GYRO_FILTER": 4, "MOT_STR_THR_MIX": 0.6},
    **{"WP_RADIUS": 1, "WP_PIVOT_ANGLE": 45, "WP_PIVOT_RATE": 15, "TURN_RADIUS": 0.1},
    **{"FS_ACTION": 6, "FS_EKF_ACTION": 0, "FS_THR_ENABLE": 0, "FENCE_ACTION": 5},
    **{"MIS_DONE_BEHAVE": 1, "RTL_SPEED": 1, "SPEED_MAX": 3},
}
"""What Blue Robotics gives a BlueBoat with Rover 4.7, where that bears on how it moves."""

_OF_BEHAVIOUR = re.compile(
    r"(ATC|WP|PSC|CRUISE|FS|LOIT|FENCE|AVOID|TURN|MIS|RTL|SRTL|GUID|STICK|SPEED|SR\d|MAV\d)_"
    r"|MOT_(?!PWM)|BATT_(LOW|CRT|FS|CAPACITY)|INS_GYRO_FILTER|FRAME_CLASS"
)


def vehicle_file(boat: str) -> str:
    """What describes a boat to Wakeline, for `--vehicle`."""
    return str((CONFIG / "sitl" / f"{boat}.yaml").resolve()) if boat in OWN_BOATS else boat


def read_parameters(path: str | Path) -> dict[str, float]:
    """From a ground station's file. Those of hardware are left out, since SITL has its own."""
    values = {}
    for number, line in enumerate(read(path).text().splitlines(), 1):
        fields = line.partition("#")[0].replace(",", " ").split()
        if len(fields) == 5:  # QGroundControl adds the system, the component and the type.
            fields = fields[2:4]
        if fields:
            name, value = parse_parameter("=".join(fields), f"{path}:{number}")
            if _OF_BEHAVIOUR.match(name):
                values[name] = value
    return values


def fittings(skid: bool) -> dict[str, float]:
    """The outputs, and sensors that need no calibration."""
    values: dict[str, float] = {"LOG_BACKEND_TYPE": 0, "BATT_MONITOR": 4}
    values |= {"ARMING_CHECK": 0, "ARMING_SKIPCHK": -1}  # Each release has one of these names.
    values |= {"MODE_CH": 0, "INS_GYR_CAL": 0}
    for output, function in zip((1, 3), (73, 74) if skid else (26, 70), strict=True):
        ends = {"FUNCTION": function, "MIN": 1000, "TRIM": 1500, "MAX": 2000}
        values |= {f"SERVO{output}_{name}": value for name, value in ends.items()}
    return values


def weather(options: SimOptions) -> dict[str, float]:
    """For SITL's own boats. The waves only roll and pitch them, and no wind pushes them."""
    east, north, period = options.current_east, options.current_north, options.wave_period
    speed = GRAVITY * period / tau
    return {
        "SIM_TIDE_SPEED": hypot(east, north),
        "SIM_TIDE_DIR": to_compass(atan2(-north, -east)),
        "SIM_WAVE_ENABLE": float(options.wave_height > 0),
        "SIM_WAVE_AMP": options.wave_height,
        "SIM_WAVE_LENGTH": speed * period,
        "SIM_WAVE_SPEED": speed,
        "SIM_WAVE_DIR": to_compass(options.downwind),
    }
