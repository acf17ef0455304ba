"""Carries targets from one report to the next, each with a constant-velocity Kalman filter.

Errors are taken to be the same east and north, so one 2 × 2 covariance serves both axes.
"""

from cmath import phase
from math import inf, sqrt

from wakeline_core.files import plain
from wakeline_core.traffic import Sighting

MOST_TARGETS = 1000
STILL = 0.2
"""m/s. A slower target is an obstacle, and its course means nothing."""
_WANDER = 1e-4
"""m²/s³: how a ship that holds its course still changes its velocity."""
_UNKNOWN_SPEED = 2.0
"""m/s: the deviation of the velocity of a new target whose sensor gives none."""
_SURPRISE = 3.5
"""A report that is more deviations than this from the estimate shows a manoeuvre."""
_LEAST_DEVIATION, _LEAST_VELOCITY_DEVIATION = 0.05, 0.005
_SAME_INSTANT = 1e-3
_ECHO_RADIUS, _ECHO_LATENCY, _ECHO_SPEED = 2.0, 2.0, 0.5
"""An echo is within these metres, and these seconds of motion, and matches within these m/s."""


class Target:
    def __init__(self, seen: Sighting, time: float) -> None:
        self.id, self.name = seen.id, plain(seen.id)
        self.time, self._place, self.velocity = time, seen.place, seen.velocity or 0j
        self._pp, self._vv = _variances(seen)
        self._pv = 0.0
        self.length = self.beam = 0.0
        self.echo = False
        """Whether the last report was of the boat itself."""
        self.distinct = False
        """Whether it has ever been so far from the boat that it can be no echo."""
        self._describe(seen)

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

    def place(self, time: float) -> complex:
        return self._place + self.velocity * (time - self.time)

    def deviation(self, time: float) -> float:
        """A still target swings about its mooring, so its error does not go on growing."""
        settled = not self.moving and self.velocity_deviation < STILL
        return sqrt(self._covariance(0.0 if settled else time - self.time)[0])

    def update(self, seen: Sighting, time: float) -> None:
        place, (pp, pv, vv) = self.place(time), self._covariance(time - self.time)
        velocity, (of_place, of_velocity) = self.velocity, _variances(seen)
        miss = abs(seen.place - place)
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
        self.time, self._place, self.velocity = time, place, velocity
        self._pp, self._pv, self._vv = max(pp, 0.0), pv, max(vv, 0.0)
        self._describe(seen)

    def _describe(self, seen: Sighting) -> None:
        self._heading, self.lifetime = seen.heading, seen.lifetime
        self.length, self.beam = seen.length or self.length, seen.beam or self.beam
        self.name = plain(seen.name) or self.name

    def _covariance(self, t: float) -> tuple[float, float, float]:
        """Of place, of place with velocity, and of velocity, `t` seconds after the last report."""
        return (
            max(self._pp + 2 * t * self._pv + t**2 * self._vv + _WANDER * t**3 / 3, 0.0),
            self._pv + t * self._vv + _WANDER * t**2 / 2,
            self._vv + _WANDER * t,
        )


def _variances(seen: Sighting) -> tuple[float, float]:
    of_velocity = _UNKNOWN_SPEED if seen.velocity is None else seen.velocity_deviation
    return (
        max(seen.deviation, _LEAST_DEVIATION) ** 2,
        max(of_velocity, _LEAST_VELOCITY_DEVIATION) ** 2,
    )


class Tracker:
    def __init__(self) -> None:
        self.time = 0.0
        """Its own clock, which the owner moves on."""
        self._targets: dict[str, Target] = {}

    def __bool__(self) -> bool:
        return bool(self._targets)

    def hear(self, seen: Sighting, boat: tuple[complex, complex] | None) -> None:
        """`boat` is the own place and velocity, if they are known. A flawed report is dropped."""
        if seen.flaw:
            return
        time, target = self.time - seen.age, self._targets.get(seen.id)
        if target is None:
            target = self._targets[seen.id] = Target(seen, time)
        elif time > target.time + _SAME_INSTANT:
            target.update(seen, time)
        else:  # It is a repeat, or was overtaken by a later one.
            return
        if boat and not target.distinct:
            unlikeness = _unlikeness(seen, *boat)
            target.echo, target.distinct = unlikeness <= 1, unlikeness > 2
        if len(self._targets) > MOST_TARGETS:
            here = boat[0] if boat else 0j
            furthest = max(self._targets.values(), key=lambda t: abs(t.place(self.time) - here))
            del self._targets[furthest.id]

    def targets(self, memory: float = inf, own_id: str = "") -> list[Target]:
        """Those that are believed in. One that has been silent for too long is forgotten."""
        self._targets = {
            key: target
            for key, target in self._targets.items()
            if self.time - target.time <= (target.lifetime or memory)
        }
        return [t for t in self._targets.values() if not t.echo and t.id != own_id]


def _unlikeness(seen: Sighting, here: complex, velocity: complex) -> float:
    """How far a report is from the boat's own motion, in what is allowed of an echo."""
    allowed = _ECHO_RADIUS + 3 * seen.deviation + abs(velocity) * (_ECHO_LATENCY + seen.age / 2)
    apart = abs(seen.place - (here - velocity * seen.age)) / allowed
    allowed = _ECHO_SPEED + 3 * seen.velocity_deviation + abs(velocity) / 3
    swerve = 0.0 if seen.velocity is None else abs(seen.velocity - velocity) / allowed
    return max(apart, min(swerve, 2.0))  # In a turn, a late report has another velocity.
