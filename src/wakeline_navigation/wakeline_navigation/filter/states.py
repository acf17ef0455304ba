"""The filter's states and measurements by name, and what is assumed of them at the start."""

import numpy as np
from numpy.typing import NDArray

# The slow motion. Surge and sway are through the water.
EAST, NORTH, HEADING, SURGE, SWAY, YAW_RATE = range(6)
CURRENT_EAST, CURRENT_NORTH = range(6, 8)
# Disturbances, as the acceleration that each would give the hull in surge or in yaw.
FORCE_EAST, FORCE_NORTH, GUST_EAST, GUST_NORTH, MOMENT, GUST_MOMENT = range(8, 14)
# The compass reads heading + COMPASS + COMPASS_SINE sin(heading) + COMPASS_COSINE cos(heading).
COMPASS, COMPASS_SINE, COMPASS_COSINE = range(14, 17)
# How far ahead the antenna is, and the angle from the track to the reported velocity.
ANTENNA, VELOCITY_SKEW = range(17, 19)
# The share by which each term of the hull's equations exceeds the vehicle file's. IMBALANCE is the
# yaw moment of unequal thrusters, as a share of the thrust at the outermost one's arm.
THRUST, SURGE_DRAG, SWAY_DRAG, TURNING, YAW_DRAG, MUNK, IMBALANCE = range(19, 26)
# The motion to and fro in waves, as the sensors last saw it. Each axis has four states: two
# integrals of the displacement, the displacement that is named here, and its rate.
WAVES = 26
WAVE_EAST, WAVE_NORTH, WAVE_HEADING = WAVES + 2, WAVES + 6, WAVES + 10
STATES = WAVES + 12

FIX_EAST, FIX_NORTH, SPEED_EAST, SPEED_NORTH, BEARING, GYRO, LOG_SURGE, LOG_SWAY = range(8)
MEASUREMENTS = 8

FIRST_WAVE_FREQUENCY = 2.5
"""rad/s: the chop of sheltered water."""
FIRST_WAVE_MOTION, FIRST_WAVE_YAW = 0.03, 0.01
"""m and rad. To assume waves costs little in a calm, but to assume a calm misleads in waves."""

_FIRST_DEVIATIONS = {
    (EAST, NORTH, HEADING, YAW_RATE, CURRENT_EAST, CURRENT_NORTH): 1.0,
    (SURGE, SWAY): 0.003,  # A vehicle without thrust is adrift.
    (FORCE_EAST, FORCE_NORTH, MOMENT): 0.001,
    (GUST_EAST, GUST_NORTH, GUST_MOMENT): 0.003,
    (COMPASS,): 0.04,  # Boats' logs show 3° to 5° RMS in all.
    (COMPASS_SINE, COMPASS_COSINE): 0.03,
    (ANTENNA,): 0.05,
    (VELOCITY_SKEW,): 0.02,
    (THRUST, SURGE_DRAG, SWAY_DRAG, TURNING, YAW_DRAG, MUNK): 0.25,
    (IMBALANCE,): 0.07,
}
FIRST_VARIANCE = np.zeros(STATES)
for _states, _deviation in _FIRST_DEVIATIONS.items():
    FIRST_VARIANCE[list(_states)] = _deviation**2
FIRST_VARIANCE[WAVES:] = np.outer(
    np.square([FIRST_WAVE_MOTION, FIRST_WAVE_MOTION, FIRST_WAVE_YAW]),
    FIRST_WAVE_FREQUENCY ** np.array([-4, -2, 0, 2]),
).ravel()

WEATHER_VARIANCE = np.zeros(STATES)
"""What is added when waves are found."""
for _states, _deviation in {
    (HEADING,): 0.05,
    (SURGE, SWAY, CURRENT_EAST, CURRENT_NORTH): 0.1,
    (FORCE_EAST, FORCE_NORTH, MOMENT): 0.15,
    (GUST_EAST, GUST_NORTH, GUST_MOMENT): 0.05,
}.items():
    WEATHER_VARIANCE[list(_states)] = _deviation**2

_BOUNDS = {
    (SURGE, SWAY, YAW_RATE, CURRENT_EAST, CURRENT_NORTH): (-50.0, 50.0),
    (COMPASS, COMPASS_SINE, COMPASS_COSINE, VELOCITY_SKEW): (-0.25, 0.25),
    (ANTENNA,): (-0.15, 0.15),
    (THRUST, TURNING): (-0.6, 1.5),
    (SURGE_DRAG, SWAY_DRAG, YAW_DRAG): (-0.75, 3.0),
    (MUNK,): (-2.0, 2.0),
    (IMBALANCE,): (-0.4, 0.4),
}
"""Anything further out is a fault, which the filter must not explain away."""
LOWEST, HIGHEST = np.full(STATES, -np.inf), np.full(STATES, np.inf)
for _states, _bounds in _BOUNDS.items():
    LOWEST[list(_states)], HIGHEST[list(_states)] = _bounds


def places(columns: dict[int, tuple[int, ...]]) -> NDArray[np.intp]:
    """Where the entries of a Jacobian lie in its flat array, given the columns of each row."""
    return np.array([row * STATES + column for row in columns for column in columns[row]])
