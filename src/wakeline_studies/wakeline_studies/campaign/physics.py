"""What a hull can do in its weather with the parts that are left, from the figures of its file."""

from collections.abc import Sequence
from math import cos, sin

import numpy as np

from wakeline_core.windage import windage_of
from wakeline_sim.faults import Fault
from wakeline_studies.campaign.record import Series, Setting

_SPEEDS = np.linspace(-6.0, 6.0, 1201)
_AIR, _WATER, _GRAVITY = 1.225, 1025.0, 9.81
_GUST = 1.25
"""The wind in a usual gust, over its mean."""
_REFLECTED = 0.05
"""The share of the waves' momentum that a small hull turns back."""
_USABLE = 0.8
"""The share of its thrust that drives a boat. The rest steers it."""
_HOTEL_LOAD = 0.02
"""As a share of the power at full thrust."""


def push(setting: Setting, faults: Sequence[Fault] = ()) -> float:
    """Newtons ahead on a course of its own choice, while these faults stand; 0 if it cannot steer.

    A thruster or a servo that is reversed or swapped has lost nothing: its command can be changed.
    """
    from scipy.optimize import linprog

    vehicle, kinds = setting.vehicle, {fault.kind: fault for fault in faults}
    fouled = {fault.size() for fault in faults if fault.kind == "thruster_fouled"}
    left = [unit for number, unit in enumerate(vehicle.thrusters) if number not in fouled]
    jammed = kinds.get("steering_jammed")
    if vehicle.servos and not (jammed or "steering_dead" in kinds):
        return _USABLE * sum(unit.max_force for unit in left)
    if len(left) < 2:
        return 0.0
    stuck_at = jammed.size() if jammed else 0.0
    angles = [u.angle + (stuck_at * u.steering.max_angle if u.steering else 0.0) for u in left]
    ahead, aside = np.cos(angles), np.sin(angles)
    moments = [u.forward * sin(a) - u.port * cos(a) for u, a in zip(left, angles, strict=True)]
    bounds = [(-unit.max_reverse_force, unit.max_force) for unit in left]
    # The most ahead that leaves no moment, and pushes no more sideways than ahead.
    best = linprog(-ahead, [aside - ahead, -aside - ahead], [0, 0], [moments], [0], bounds)
    return _USABLE * max(-float(best.fun), 0.0)


def top_speed(setting: Setting, force: float) -> float:
    """Through the water, into the wind and the waves."""
    return min(float(np.interp(force, _resistance(setting), _SPEEDS)), setting.vehicle.limits.speed)


def leeway(setting: Setting) -> float:
    """The speed at which it is blown through the water without thrust, as it lies worst."""
    return max(-float(np.interp(0.0, _resistance(setting, way), _SPEEDS)) for way in (False, True))


def charge_for(setting: Setting, distance: float, current: float, force: float) -> float:
    """The least that takes it so far against the weather, with half a minute for turning."""
    possible = (current < _SPEEDS) & (top_speed(setting, force) >= _SPEEDS)
    full = sum(unit.max_force for unit in setting.vehicle.thrusters)
    power = _HOTEL_LOAD + (_resistance(setting)[possible] / _USABLE / full) ** 1.5
    seconds = distance / (_SPEEDS[possible] - current) + 30
    return float(np.min(power * seconds, initial=1e9)) / setting.endurance


def _resistance(setting: Setting, beam_on: bool = False) -> Series:
    """Newtons at each of the speeds, which are towards the weather."""
    hull, size = setting.vehicle.hull, windage_of(setting.vehicle)
    axis, width = (hull.sway, size.length) if beam_on else (hull.surge, size.beam)
    area = size.side_drag * size.side_area if beam_on else size.front_drag * size.front_area
    wind = _SPEEDS + _GUST * setting.wind_speed
    water = (axis.linear_drag + axis.quadratic_drag * abs(_SPEEDS)) * _SPEEDS
    waves = _REFLECTED * _WATER * _GRAVITY * setting.wave_height**2 / 16 * width
    total: Series = water + _AIR / 2 * area * wind * abs(wind) + waves
    return total
