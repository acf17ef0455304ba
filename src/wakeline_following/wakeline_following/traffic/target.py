"""One target, carried from one report to the next by a constant-velocity Kalman filter.

Errors are taken to be the same east and north, so one 2 × 2 covariance serves both axes.
"""

from cmath import phase, rect
from copy import copy
from math import hypot, sqrt

from wakeline_core.ais import KNOT
from wakeline_core.files import plain
from wakeline_core.geometry import clamp
from wakeline_core.traffic import Kind, Lying, Sighting

STILL = 0.2
"""m/s. A slower target is an obstacle, and its course means nothing."""
_SELDOM = 180.0
"""Seconds between the reports of what is slow or made fast."""
_USUAL_SIZE = {Kind.CLASS_A: (30.0, 8.0), Kind.CLASS_B: (12.0, 4.0)}
"""Length and beam, until a ship has told its own, which may take six minutes."""
_UNKNOWN_SPEED = 2.0
"""m/s: the deviation of the velocity of a new target whose sensor gives none."""
_SURPRISE = 3.5
"""A report that is more deviations than this from the estimate shows a manoeuvre."""


class Target:
    def __init__(self, seen: Sighting, time: float) -> None:
        self.id, self.name = seen.id, plain(seen.id)
        self.length = self.beam = self.told_length = 0.0
        self._rest, self._wandered = seen.place, 0.0
        """Where it came to lie, and how far from there it has been since."""
        self._describe(seen)
        seen = self._as_believed(seen)
        self.time, self._place, self.velocity = time, seen.place, seen.velocity or 0j
        self._pp, self._vv = _variances(seen)
        self._pv = 0.0

    @property
    def moving(self) -> bool:
        return abs(self.velocity) > STILL

    @property
    def heading(self) -> float | None:
        """Its course stands in for a heading that is not reported. None if it has neither."""
        if self._heading is None and abs(self.velocity) > 2 * STILL:
            return phase(self.velocity)
        return self._heading

    @property
    def velocity_deviation(self) -> float:
        return sqrt(self._vv)

    @property
    def interval(self) -> float:
        """Seconds between its reports at most, by ITU-R M.1371. Zero if it is no transponder."""
        if self.kind == Kind.CLASS_A:
            return _SELDOM if self._lying and abs(self.velocity) <= 3 * KNOT else 10.0
        if self.kind == Kind.CLASS_B:
            return _SELDOM if abs(self.velocity) <= 2 * KNOT else 30.0
        return _SELDOM if self.kind else 0.0

    @property
    def radius(self) -> float:
        return hypot(self.length, self.beam) / 2

    @property
    def _scope(self) -> float:
        """Metres from the bow to the anchor. AIS does not tell: this is a generous usual scope."""
        return clamp(1.5 * self.length, 20.0, 200.0)

    @property
    def may_have_stopped(self) -> bool:
        """Whether it reports so seldom that a swing at anchor looks like a passage."""
        return self.moving and self.interval == _SELDOM

    @property
    def swing(self) -> tuple[complex, float] | None:
        """The centre, from its middle, and the radius of the water that it can swing over."""
        if self.moving or not (self._lying == Lying.ANCHORED or self._wandered):
            return None
        half, scope = self.radius, self._scope
        if self._lying != Lying.ANCHORED:
            return 0j, half + self._wandered
        if self._heading is None:
            return 0j, half + 2 * scope
        return rect(self.length / 2 + scope, self._heading), 2 * half + scope

    def stopped(self) -> "Target":
        """Itself, if it has lain still since its last report."""
        there = copy(self)
        there.velocity, there._heading = 0j, self.heading
        return there

    def as_sighting(self, time: float) -> Sighting:
        """A report that would bring a still one back."""
        left = self.lifetime and max(self.time + self.lifetime - time, 1.0)
        hull = self._heading, self.length, self.beam, self.name, self.deviation(self.time)
        return Sighting(
            self.id, self.place(time), 0j, *hull, 0.0, 0.0, left, self.kind, self._lying
        )

    def place(self, time: float) -> complex:
        """The creep of a still target is mostly noise, and is carried on for only a minute."""
        since = time - self.time
        return self._place + self.velocity * (since if self.moving else min(since, 60.0))

    def gap(self, point: complex, time: float) -> float:
        """From a point to its hull. Without a heading, the hull may lie any way."""
        apart, heading = point - self.place(time), self.heading
        if heading is None:
            return max(abs(apart) - self.radius, 0.0)
        apart *= rect(1.0, -heading)
        beyond = abs(apart.real) - self.length / 2, abs(apart.imag) - self.beam / 2
        return hypot(max(beyond[0], 0.0), max(beyond[1], 0.0))

    def deviation(self, time: float) -> float:
        """A still target swings about its mooring, so its error does not go on growing."""
        settled = not self.moving and self.velocity_deviation < STILL
        return sqrt(self._covariance(0.0 if settled else time - self.time)[0])

    def update(self, seen: Sighting, time: float) -> None:
        place, (pp, pv, vv) = self.place(time), self._covariance(time - self.time)
        miss = abs(seen.place - place)
        if seen.deviation > 5 * self.deviation(time) and miss < _SURPRISE * seen.deviation:
            return  # So vague a report adds nothing, if it agrees.
        self._describe(seen)
        seen = self._as_believed(seen)
        velocity, (of_place, of_velocity) = self.velocity, _variances(seen)
        swerve = 0.0 if seen.velocity is None else abs(seen.velocity - velocity)
        if miss**2 > _SURPRISE**2 * (pp + of_place) or (
            swerve**2 > _SURPRISE**2 * (vv + of_velocity)
        ):
            if seen.velocity is None:
                swerve = min(miss / max(time - self.time, 1.0), _UNKNOWN_SPEED)
                pv += miss * swerve / 2
            else:
                pv = 0.0
            pp, vv = pp + miss**2, vv + swerve**2

        total, error = pp + of_place, seen.place - place
        place, velocity = place + pp / total * error, velocity + pv / total * error
        pp, pv, vv = pp * of_place / total, pv * of_place / total, vv - pv**2 / total
        if seen.velocity is not None:
            total, error = vv + of_velocity, seen.velocity - velocity
            place, velocity = place + pv / total * error, velocity + vv / total * error
            pp, pv, vv = pp - pv**2 / total, pv * of_velocity / total, vv * of_velocity / total
        if self.kind and seen.velocity == 0:  # What has stopped is not left to coast on.
            velocity = 0j
        self.time, self._place, self.velocity = time, place, velocity
        self._pp, self._pv, self._vv = max(pp, 0.0), pv, max(vv, 0.0)

    def _as_believed(self, seen: Sighting) -> Sighting:
        """A ship that is made fast goes nowhere, unless its reports show that it does."""
        if not (seen.kind or seen.lying):
            return seen
        strayed = abs(seen.place - self._rest) - _SURPRISE * seen.deviation
        tethered = strayed <= 2 * (self.length + self._scope)
        speed = abs(seen.velocity or 0j)
        if seen.lying and tethered:
            still = speed <= KNOT  # It is only moving about its anchor or its lines.
        else:
            still = seen.velocity is not None and speed <= STILL
        if still and tethered:
            self._wandered = max(self._wandered, strayed)
        elif still or not seen.lying:
            self._rest, self._wandered = seen.place, 0.0
        return seen._replace(velocity=0j) if still else seen

    def _describe(self, seen: Sighting) -> None:
        self._heading, self.lifetime = seen.heading, seen.lifetime
        self.kind, self._lying = seen.kind, seen.lying
        self.told_length = seen.length or self.told_length
        length, beam = _USUAL_SIZE.get(seen.kind, (0.0, 0.0))
        self.length, self.beam = self.told_length or length, seen.beam or self.beam or beam
        self.name = plain(seen.name) or self.name

    def _covariance(self, t: float) -> tuple[float, float, float]:
        """Of place, of place with velocity, and of velocity, `t` seconds after the last report."""
        wander = 1e-4  # m²/s³: how a ship that holds its course still changes its velocity.
        return (
            max(self._pp + 2 * t * self._pv + t**2 * self._vv + wander * t**3 / 3, 0.0),
            self._pv + t * self._vv + wander * t**2 / 2,
            self._vv + wander * t,
        )


def _variances(seen: Sighting) -> tuple[float, float]:
    """Of place and of velocity. No report is taken to be exact."""
    of_velocity = _UNKNOWN_SPEED if seen.velocity is None else seen.velocity_deviation
    return max(seen.deviation, 0.05) ** 2, max(of_velocity, 0.005) ** 2
