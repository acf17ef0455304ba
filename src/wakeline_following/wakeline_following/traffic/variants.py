"""The ways in which a boat could take some corners, in close quarters."""

from cmath import phase, rect
from collections.abc import Iterator
from itertools import product
from math import inf, radians

from wakeline_following.traffic.manoeuvre import Boat, Manoeuvre, Way


def variants(boat: Boat, plan: Manoeuvre, corners: list[complex]) -> Iterator[Way]:
    """Turns of several radii, from its present course or after a turn on the spot.

    None is tighter than it can make at the plan's speed, since it may not slow down in time.
    """
    vehicle, here = boat.vehicle, boat.place
    radius = max(vehicle.turning_radius, plan.speed / vehicle.limits.yaw_rate, 1.0)
    plan = plan._replace(narrow=radius)
    if not plan.direction and abs(corners[-1] - here) < 1.0:  # Keeping station does the rest.
        yield Way(boat, plan._replace(corners=(here,)))
        return
    # A corner that is next to the boat could be made only by a loop.
    beyond = (*(at for at in corners[:-1] if abs(at - here) > 2 * radius), corners[-1])
    squared = _squared([here, *beyond], 2.5 * radius)[1:]
    if not vehicle.fully_actuated or boat.speed > plan.speed / 2:
        for route, wider in product(dict.fromkeys((beyond, squared)), (1.0, 1.5, 2.2)):
            yield Way(boat, plan._replace(corners=route, narrow=wider * radius))
    if not vehicle.can_pivot:
        for bearing in 0, 30, -30, 70, -70, 120, -120:  # Of a first corner, for room to turn.
            lead = here + rect(3 * radius, boat.course + radians(bearing))
            yield Way(boat, plan._replace(corners=(lead, *squared), narrow=1.3 * radius))
        return
    for route in dict.fromkeys((tuple(corners), beyond)):
        facing = boat._replace(course=phase(route[0] - here), speed=0.0)
        turned = plan._replace(corners=route, pivot=facing.course - boat.course)
        yield Way(facing, turned)
        for sharpest in radians(60), radians(20):
            yield Way(facing, turned._replace(direction=0j, sharpest=sharpest))


def _squared(corners: list[complex], shortest: float) -> tuple[complex, ...]:
    """With one corner in place of two that are too near together to turn at each."""
    for i in range(1, len(corners) - 2):
        before, one, other, after = corners[i - 1 : i + 3]
        if abs(other - one) < shortest:
            into, out = one - before, after - other
            skew = (into * out.conjugate()).imag
            meet = one + into * ((other - one) * out.conjugate()).imag / skew if skew else inf
            merged = meet if abs(meet - one) < shortest else (one + other) / 2
            return _squared([*corners[:i], merged, *corners[i + 2 :]], shortest)
    return tuple(corners)
