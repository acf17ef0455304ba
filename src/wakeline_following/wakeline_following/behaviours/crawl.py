"""Keeping the bow steady at a crawl.

The angle needed to correct an error in a given time grows as the speed falls. At a tenth of a
metre a second, a receiver's wander of a few decimetres has a method point almost abeam. So at such
speeds the bow is kept within a narrow cone about the heading that makes good the path, whichever
method steers.
"""

from cmath import rect
from dataclasses import replace
from math import copysign, pi, radians

from wakeline_core.geometry import clamp, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.behaviours.stopping import cruising_speed
from wakeline_following.compensation import through_water
from wakeline_following.helm import Helm
from wakeline_following.method import Track

_CRAWL = 2.5
"""Planned speeds below this many times the steerage speed."""
_CONE = radians(14)
"""To each side, up to half that speed. Above that it widens in proportion."""
_AVERAGING = 8.0
"""Seconds."""


class Crawl:
    def __init__(self, helm: Helm) -> None:
        self._helm, self._vehicle = helm, helm.vehicle
        self._set, self._age = 0j, 0.0
        """The current and the leeway together. They come from velocities, which do not wander."""

    def steady(self, state: VehicleState, track: Track, asked: Reference, dt: float) -> Reference:
        vehicle, options = self._vehicle, self._helm.options
        progress, point, _, cross = track.closest
        slowest, radius = _CRAWL * vehicle.steerage_speed, options.arrival_radius
        if track.speed >= slowest or cruising_speed(track, progress, radius) >= slowest:
            self._age = 0.0
            return asked
        if not vehicle.can_pivot:  # Its steerage speed is no crawl.
            return asked
        if self._helm.method.steers_sideways or vehicle.ideal or not options.compensate:
            return asked
        now = complex(state.current_east, state.current_north) + rect(
            state.sway, state.heading + pi / 2
        )
        self._age += dt
        self._set += (now - self._set) * (dt / min(self._age, _AVERAGING) if self._age else 1.0)

        flow = replace(state, current_east=self._set.real, current_north=self._set.imag)
        middle, surge = through_water(vehicle, flow, point.angle, track.speed)
        if (
            surge > 2 * track.speed
        ):  # Stemming a current, it corrects with little change of heading.
            return asked
        time = 2 * (vehicle.turn_lag + vehicle.dead_time)
        cone = _CONE * max(2 * track.speed / slowest, 1.0)
        cone += pi * clamp(2 * abs(cross) / radius - 1, 0.0, 1.0) ** 2  # Beyond any wander.
        cone += 2 * abs(wrap(track.path.at(progress + time * track.speed).angle - point.angle))
        bend = track.speed * point.curvature
        off = wrap(state.heading - middle)
        least, most = ((edge - off) / time + bend for edge in (-cone, cone))
        rate = clamp(asked.yaw_rate, least, most)
        if asked.heading is None:
            return replace(asked, yaw_rate=rate)
        if abs(aim := wrap(asked.heading - middle)) > cone:
            return Reference(surge, bend, middle + copysign(cone, aim))
        # A method that takes wander for a push would also speed up to stem it.
        ahead = asked.ahead if abs(off) <= cone else None  # The regulator knows of no cone.
        return Reference(min(asked.surge, surge), rate, asked.heading, asked.sway, ahead=ahead)
