"""The filter's states and readings by name, and what is assumed of them at the start."""

from math import inf
from typing import Any, NamedTuple

import numpy as np


class States(NamedTuple):
    """Numbers or symbols. The waves' states follow these."""

    # The slow motion. Surge and sway are through the water.
    east: Any
    north: Any
    heading: Any
    surge: Any
    sway: Any
    yaw_rate: Any
    current_east: Any
    current_north: Any
    # Disturbances, as the acceleration that each would give the hull in surge or in yaw.
    force_east: Any
    force_north: Any
    gust_east: Any
    gust_north: Any
    moment: Any
    gust_moment: Any
    # The compass's error is a constant, and a sine and a cosine of the heading.
    compass: Any
    compass_sine: Any
    compass_cosine: Any
    # How far ahead the antenna is, and the angle from the track to the reported velocity.
    antenna: Any
    velocity_skew: Any
    # The share by which each term of the hull's equations exceeds the vehicle file's.
    thrust: Any
    surge_drag: Any
    sway_drag: Any
    turning: Any
    yaw_drag: Any
    munk: Any
    # The yaw moment of unequal thrusters, as a share of the thrust at the outermost one's arm.
    imbalance: Any


class Readings(NamedTuple):
    fix_east: Any
    fix_north: Any
    speed_east: Any
    speed_north: Any
    bearing: Any
    gyro: Any
    log_surge: Any
    log_sway: Any


AT, ROW = States(*range(len(States._fields))), Readings(*range(len(Readings._fields)))
"""The index of each."""

# The motion to and fro in waves, as the sensors last saw it. Each axis has four states: two
# integrals of the displacement, the displacement that is named here, and its rate.
WAVES = len(AT)
WAVE_EAST, WAVE_NORTH, WAVE_HEADING = WAVES + 2, WAVES + 6, WAVES + 10
STATES = WAVES + 12

FIRST_WAVE_FREQUENCY = 2.5
"""rad/s: the chop of sheltered water."""
FIRST_WAVE_MOTION, FIRST_WAVE_YAW = 0.03, 0.01
"""m and rad. To assume waves costs little in a calm, but to assume a calm misleads in waves."""


class _Prior(NamedTuple):
    first: float
    """The standard deviation at the start."""
    weather: float = 0.0
    """What is added when waves are found."""
    least: float = -inf
    most: float = inf
    """Anything further out is a fault, which the filter must not explain away."""


def _priors() -> States:
    place = _Prior(1.0, 0.15)  # Far more than the antenna, which would else take a fix's error.
    water = _Prior(0.003, 0.1, -50, 50)  # A vehicle without thrust is adrift.
    current, load, gust = _Prior(1.0, 0.1, -50, 50), _Prior(0.001, 0.15), _Prior(0.003, 0.05)
    # Boats' logs show 3° to 5° RMS of compass error in all. In a calm that passes harmlessly
    # for a current until a turn shows it, and to doubt it would only blur the position.
    swing = _Prior(0.005, 0.03, -0.15, 0.15)
    thrust, drag = _Prior(0.25, 0, -0.6, 1.5), _Prior(0.25, 0, -0.75, 3.0)
    return States(
        east=place,
        north=place,
        heading=_Prior(1.0, 0.05),
        surge=water,
        sway=water,
        yaw_rate=_Prior(1.0, 0, -50, 50),
        current_east=current,
        current_north=current,
        force_east=load,
        force_north=load,
        gust_east=gust,
        gust_north=gust,
        moment=load,
        gust_moment=gust,
        compass=_Prior(0.012, 0.04, -0.25, 0.25),
        compass_sine=swing,
        compass_cosine=swing,
        antenna=_Prior(0.005, 0.05, -0.15, 0.15),
        velocity_skew=_Prior(0.002, 0.02, -0.25, 0.25),
        thrust=thrust,
        surge_drag=drag,
        sway_drag=drag._replace(first=0.5),  # The figure that a file most often only guesses.
        turning=thrust,
        yaw_drag=drag,
        munk=_Prior(0.25, 0, -2.0, 2.0),
        imbalance=_Prior(0.07, 0, -0.4, 0.4),
    )


# Less than is assumed, since the first samples, at rest, are the best that a calm shows of the
# current. If there are waves, the current is doubted again.
_waves = [
    _Prior(size / 4 * FIRST_WAVE_FREQUENCY**order)
    for size in (FIRST_WAVE_MOTION, FIRST_WAVE_MOTION, FIRST_WAVE_YAW)
    for order in (-2, -1, 0, 1)
]
_first, _weather, LOWEST, HIGHEST = np.array([*_priors(), *_waves]).T.copy()
FIRST_VARIANCE, WEATHER_VARIANCE = _first**2, _weather**2
RECALLED_VARIANCE = WEATHER_VARIANCE / 4
"""What is added to an earlier estimate that is taken up again. Its motion is known roughly."""
RECALLED_VARIANCE[: AT.current_east] = 0.3**2
