"""Prices a way in charge, with the doubt that is left after all that the boat has seen.

On one course, a fair wind, a fair current and a slippery hull look alike, and so do a hungry
computer and hungry thrusters. Each makes the way back cost something else. So weather, hull and
battery are fitted to the logbook together, by least squares with a prior, and the fit's covariance
is carried through to the price. It is wide after one leg, and narrows with each new heading.
"""

from collections.abc import Sequence
from math import hypot, log
from typing import Any, NamedTuple

import numpy as np

from wakeline_core.vehicle import Vehicle
from wakeline_following.energy.logbook import STRIDE, Logbook, Means
from wakeline_following.energy.propulsion import (
    HOTEL_SHARE,
    USUAL_DRAG,
    Day,
    Drain,
    Propulsion,
)

_ROUGH_SWELL = 0.08
"""Metres by which waves move the hull where they begin to spoil the steering."""
_USUAL_DEAD_BAND = 0.05
"""Of a small speed controller. It matters to a boat that needs little of its power."""
_MODEL_ERROR = 0.1
"""The share by which a force or a drain may miss the model, however long it is averaged."""
_HASTE = 1.03
"""Range is flat about its best speed. Giving up this much buys a third more speed to steer by."""


class Unknowns(NamedTuple):
    """What is fitted. Those that must be positive are logarithms."""

    current_east: Any
    current_north: Any
    force_east: Any
    force_north: Any
    wind_odds: Any
    """The wind's force over the waves'."""
    drag: Any
    steepness: Any
    dead_band: Any
    unrest: Any
    drain: Any
    """By thrust, in full charges a second."""
    hotel_share: Any
    exponent: Any
    mishaps: Any
    """Turns, gusts and tests of the thrusters on the way, which nothing foretells."""


class Price(NamedTuple):
    likely: float
    """In full charges."""
    most: float
    """On the worst day that fits what has been seen."""


class Reckoner:
    def __init__(self, vehicle: Vehicle) -> None:
        self.propulsion = Propulsion(vehicle)
        self.logbook = Logbook(vehicle, self.propulsion)
        self._fitted = np.zeros(len(Unknowns._fields))
        """In the prior's standard deviations, from its mean."""
        self._axes = np.eye(len(self._fitted))
        """Each row is one standard deviation of the fit, and they are independent."""
        self._usual_drain, self._unrest, self._tried = 0.0, Day().unrest, Day().tried
        self._drain, self._spread = Drain(0.0, 0.0), self._prior()
        self.has_drain = False
        """Whether the gauge has fallen enough to tell what anything costs."""

    @property
    def known_drain(self) -> Drain | None:
        """In full charges a second."""
        return self._drain if self.has_drain else None

    def learn(self, gauge_step: float) -> None:
        """Take a step towards the best fit. The gauge moves by `gauge_step` at a time."""
        lately, ever, self._spread = self.logbook.lately, self.logbook.ever, self._prior()
        if not len(lately.seconds):
            return
        self._unrest, self._tried = self.logbook.unrest or (Day().unrest, Day().tried)
        used = float(ever.drain @ ever.seconds)
        if not self.has_drain and used > max(1.5 * gauge_step, 0.002):
            guess = self._drains(*self._meaning(self._fitted), ever) @ ever.seconds
            self._usual_drain, self.has_drain = log(used / guess), True

        count, nudge = len(self._fitted), 1e-3
        trials = self._fitted + nudge * np.eye(count + 1, count, -1)
        day, drain = self._meaning(trials.T[:, :, None])
        rows = self._motion_misfit(day, lately)
        if self.has_drain and used > 0:
            rows += self._drain_misfit(self._drains(day, drain, ever), ever, gauge_step)
        misfit = np.hstack([trials, *rows])
        slopes = (misfit[1:] - misfit[0]) / nudge
        self._axes = np.linalg.inv(np.linalg.cholesky(slopes @ slopes.T))
        step = self._axes.T @ self._axes @ slopes @ misfit[0]
        # Half steps of at most one deviation keep so curved a fit from ringing.
        self._fitted -= step / max(2.0, np.abs(step).max())
        self._drain = Drain(*map(float, self._meaning(self._fitted)[1]))

    def price(
        self, vehicle: Vehicle, way: Sequence[complex], turn: float, least: float, most: float
    ) -> Price:
        """Of straight stretches after a turn, each at its best speed over ground in that range."""
        stretches = np.array([each for each in way if each] or [1e-6], complex)
        courses, ever = (stretches / abs(stretches))[:, None], self.logbook.ever

        def charges(offsets: Any) -> Any:
            trials = (self._fitted + np.vstack([0 * self._fitted, offsets])).T
            day, drain = self._meaning(trials[:, :, None, None])
            _, by_metre = self._by_metre(vehicle, day, drain, courses, least, most)
            charge = _HASTE * by_metre.min(axis=2) @ abs(stretches)
            charge += drain.turn(vehicle, turn).ravel()
            charge *= np.exp(Unknowns(*trials).mishaps * self._spread.mishaps)
            if self.logbook.thrust_known or not len(ever.seconds):
                return charge
            # Only the product of effort and drain has been seen, and each trial must keep to it.
            due = self._drains(*self._meaning(trials[:, :, None]), ever) @ ever.seconds
            return charge * due[0] / due

        near = charges(np.vstack([self._axes, -self._axes]))
        above, below = np.split(np.log(near[1:] / near[0]), 2)
        # A beam wind from either side costs more than none, so each axis is taken its worse way.
        worse = np.where(above > below, 1.0, -1.0) * np.maximum(np.maximum(above, below), 1e-9)
        deviations = 2.2  # From the best fit to the worst day that is allowed for.
        far = charges(deviations * worse / np.linalg.norm(worse) @ self._axes)
        return Price(float(near[0]), float(max(*near, *far)))

    def best_speed(self, vehicle: Vehicle, course: complex, least: float, most: float) -> float:
        """The speed over ground that gives the best range. `course` is a unit vector."""
        speeds, by_metre = self._by_metre(
            vehicle, *self._meaning(self._fitted), course, least, most
        )
        return float(speeds[by_metre <= _HASTE * by_metre.min()].max())

    def _by_metre(
        self, vehicle: Vehicle, day: Day, drain: Drain, course: Any, least: float, most: float
    ) -> tuple[Any, Any]:
        """Speeds over ground that the boat can steer at, and the charge for a metre at each."""
        flow = day.current / course
        # A rudder that has too little flow for the gusts is hard over, and costs more than speed.
        seaway = 0.0 if vehicle.can_pivot else min(self.logbook.swell / _ROUGH_SWELL, 1.0)
        slowest = (2 + seaway) * vehicle.steerage_speed
        fastest = np.sqrt(np.maximum(vehicle.limits.speed**2 - flow.imag**2, slowest**2))
        ahead = slowest * (fastest / slowest) ** np.linspace(0.0, 1.0, num=24)
        speeds = np.clip(ahead + flow.real, least, most)
        effort = self.propulsion.effort_at(day, speeds * course)
        # What is beyond the thrusters is made good more slowly, at their full power.
        beyond = np.maximum(effort / self.propulsion.full_effort(vehicle), 1.0)
        return speeds, drain.at(effort) * beyond / speeds

    def _prior(self) -> Unknowns:
        """The prior's standard deviations. Each comment says what two of them span."""
        # The estimator's current only widens the prior. To steer by, just its sum with the force
        # has to be right, and on a long leg the two wander far apart.
        current = hypot(0.4, abs(self.logbook.current)) / 2  # Most of a knot, to begin with.
        # The waves tell how hard it blows, but not from where. More than 12 cm is gathering way.
        swell, force_of = min(self.logbook.swell, 0.12), self.propulsion.force_of
        over_flat_water, by_the_waves = 6.0, 30.0 * swell**0.5  # m/s: Beaufort 5 for 9 cm.
        force = hypot(force_of(over_flat_water) / 2, force_of(by_the_waves) / 2**0.5)
        return Unknowns(
            current,
            current,
            force,
            force,
            wind_odds=1.0,  # The wind gives from an eighth to seven eighths of the force.
            drag=0.25,  # From 0.7 to 1.8 of the file's.
            steepness=0.2,  # A fouled hull, or a bow wave.
            dead_band=_USUAL_DEAD_BAND / 2,
            unrest=0.2,  # It differs by half from one heading to another.
            drain=5.0,  # Any battery.
            hotel_share=0.8,  # From 1% to 25%.
            exponent=0.1,  # The power goes as the force to 1.2, or to 1.8.
            # From 12% in a calm to 65% on a rough day, as the force of waves: by their square.
            mishaps=0.06 + 0.19 * min(swell / _ROUGH_SWELL, 1.0) ** 2,
        )

    def _meaning(self, deviations: Any) -> tuple[Day, Drain]:
        x = Unknowns(*(deviations.T * self._spread).T)
        day = Day(
            x.current_east + 1j * x.current_north,
            x.force_east + 1j * x.force_north,
            1 / (1 + np.exp(-x.wind_odds)),
            USUAL_DRAG * np.exp(x.drag),
            x.steepness,
            _USUAL_DEAD_BAND + x.dead_band,
            self._unrest * np.exp(x.unrest),
            self._tried,
        )
        by_thrust = np.exp(self._usual_drain + x.drain)
        hotel = by_thrust * HOTEL_SHARE * np.exp(x.hotel_share)
        return day, Drain(hotel, by_thrust, np.exp(x.exponent))

    def _motion_misfit(self, day: Day, seen: Means) -> list[Any]:
        """In standard deviations: the sway, and the thrust where that is known."""
        thrust, slip = self.propulsion.balance(day, seen.heading, seen.ground, seen.thrust.imag)
        top, gusts = self.propulsion.top_speed, _brevity(seen)
        sway = ((seen.ground - day.current) / seen.heading).imag
        compass_error = 0.06  # Radians. It shows as sway.
        rows = [(slip - sway) / (compass_error * (abs(seen.ground) + 0.2 * top) * gusts)]
        if self.logbook.thrust_known:
            error = _MODEL_ERROR * (abs(seen.thrust.real) + 0.1 * self.propulsion.top_force)
            rows.append((thrust - seen.thrust.real) / (error * gusts))
        return rows

    def _drains(self, day: Day, drain: Drain, seen: Means) -> Any:
        if self.logbook.thrust_known:
            return drain.at(seen.effort)
        thrust, _ = self.propulsion.balance(day, seen.heading, seen.ground)
        return drain.at(self.propulsion.effort_for(day, thrust))

    def _drain_misfit(self, due: Any, seen: Means, gauge_step: float) -> list[Any]:
        """For each heading and speed, and for all together: a coarse gauge blurs only the first."""
        seconds = seen.seconds.sum()
        mean, rounding = seen.drain @ seen.seconds / seconds, gauge_step / 6**0.5
        error = _MODEL_ERROR * np.maximum(seen.drain, mean) * _brevity(seen)
        each = np.hypot(error, rounding * np.sqrt(1 + seen.visits) / seen.seconds)
        whole = np.hypot(_MODEL_ERROR / 2, rounding / seconds / mean)
        return [
            (due - seen.drain) / each,
            np.log(due @ seen.seconds / seconds / mean)[:, None] / whole,
        ]


def _brevity(seen: Means) -> Any:
    """How many times the model's error a mean is off, for being short: five for one stride."""
    return np.sqrt(1 + 24 * STRIDE / seen.seconds)
