"""Sheering off from the fence: the last manoeuvre that still keeps the boat in its water.

Whatever is steering may go on for as long as one such manoeuvre is left. Each brings the boat round
to make off slowly in some direction, stemming the wind and current.
"""

from cmath import phase, rect
from collections.abc import Iterator
from math import copysign, exp, inf, pi, radians, tau
from typing import NamedTuple

from wakeline_core.authority import useful_moment
from wakeline_core.geometry import clamp, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.pivot import ALIGNED, ASKEW, must_brake
from wakeline_following.behaviours.station import holds_astern, surge_along
from wakeline_following.vectors import velocity_of

REVIEW = 0.3
"""Seconds between forecasts."""
_STEP = 0.4
"""Seconds, of a forecast."""
_PACE = 0.3
"""Of the speed limit: how fast it makes off, over ground."""


class Sheer(NamedTuple):
    away: complex
    """The direction to make off in, over ground, as a unit vector."""
    astern: bool = False
    side: float = 0.0
    """1 turns to port and -1 to starboard, even the long way round. 0 takes the short way."""

    def steer(self, vehicle: Vehicle, state: VehicleState) -> Reference:
        water, turn = self._orders(vehicle, state.heading, state.current)
        return Reference(water.real, 0.0, state.heading + clamp(turn, -2.5, 2.5), water.imag)

    def forecast(
        self, vehicle: Vehicle, state: VehicleState, roughness: float, asked: Reference | None
    ) -> list[complex]:
        """Its track from where the boat is, if it first does what is `asked` for a moment more."""
        known, hull, limits = state.estimates, vehicle.hull, vehicle.limits
        heading, rate, ground = state.heading, state.yaw_rate, velocity_of(state) + state.current
        # In a sea, sway may be a drift that the estimator has yet to put down to the current.
        unexplained = roughness * state.sway * (not vehicle.fully_actuated)
        stream = state.current + rect(unexplained - known.leeway(hull, heading), heading + pi / 2)
        surge_lag, sway_lag, turn_lag = (
            1 - exp(-_STEP / max(lag, 1e-3)) for lag in _lags(vehicle, state)
        )
        share = 1 - roughness / 2  # Of its turning and its braking. The wind may take the rest.
        moment, quickest = useful_moment(vehicle), 1.2 * share * limits.acceleration * _STEP
        delay, left, was = vehicle.dead_time + REVIEW * bool(asked), vehicle.settling_time, ground
        if asked:  # The plan's acceleration leaves most of the thrust in reserve.
            most = 3 * limits.acceleration * delay
            ground += rect(clamp((asked.surge - state.surge) * surge_lag, -most / 3, most), heading)
            error = 0.0 if asked.heading is None else wrap(asked.heading - heading)
            rate = (rate + clamp(asked.yaw_rate + error, -limits.yaw_rate, limits.yaw_rate)) / 2
        track, heading = [0j, (was + ground) / 2 * delay], heading + rate * delay
        while left > 0 and len(track) * _STEP < _longest(vehicle):
            bow = rect(1.0, heading)
            drift = stream + 1j * bow * known.leeway(hull, heading)
            water, turn = self._orders(vehicle, heading, drift)
            now, fastest = (ground - drift) / bow, share * limits.yaw_rate
            surge = clamp((water.real - now.real) * surge_lag, -quickest, quickest)
            if not vehicle.can_pivot:
                radius = vehicle.turning_radius * (1 + roughness / 2)
                fastest = min(max(now.real, 0.0) / radius, limits.yaw_rate)
            elif moment < inf and must_brake(vehicle, now.real, water.real):
                fastest = 0.0
            elif abs(turn) > ASKEW and not vehicle.fully_actuated:
                surge = max(surge, 0.0)  # A hard turn leaves no thrust to brake with.
                if moment < inf:
                    fastest = min(hull.yaw.speed_under(share * moment, now.real), fastest)
            change = complex(surge, (water.imag - now.imag) * sway_lag) * bow
            rate += (clamp(turn, -fastest, fastest) - rate) * turn_lag
            track.append(track[-1] + (ground + change / 2) * _STEP)
            heading, ground = heading + rate * _STEP, ground + change
            left -= _STEP * (abs(turn) < ALIGNED)
        # A boat that cannot just stop there must see further, or would take a corner for a way out.
        further = 2 * roughness + (not vehicle.can_pivot and not self.astern)
        return [*track, track[-1] + ground * further * vehicle.settling_time]

    def _orders(self, vehicle: Vehicle, heading: float, drift: complex) -> tuple[complex, float]:
        """The surge and sway to ask for, and the turn that is left to make."""
        limits, wanted = vehicle.limits, _PACE * vehicle.limits.speed * self.away - drift
        turn = wrap(phase(-wanted if self.astern else wanted) - heading)
        if self.side * turn < -radians(90):  # Any less is overshoot.
            turn += self.side * tau
        if vehicle.can_pivot:
            surge = surge_along(1j * self.away, wanted, heading)
        elif self.astern:
            surge, turn = -vehicle.astern_speed, 0.0
        else:  # A rudder turns in the same circle at any speed, so haste saves drift.
            surge = max(abs(wanted), limits.speed * clamp(2 * abs(turn), _PACE, 0.7))
        sway = clamp((wanted / rect(1.0, heading)).imag, -limits.sway_speed, limits.sway_speed)
        return complex(clamp(surge, -vehicle.astern_speed, limits.speed), sway), turn


def sheers(
    vehicle: Vehicle, state: VehicleState, roughness: float, last: Sheer | None
) -> Iterator[Sheer]:
    """All that are worth a forecast, beginning with the one that served `last`."""
    backs = holds_astern(vehicle, abs(state.current) + roughness * vehicle.astern_speed / 4)
    if last and (backs or not last.astern):
        yield last
    for away in (rect(1.0, state.heading + tau * i / 8) for i in range(8)):
        turn = wrap(phase(_PACE * vehicle.limits.speed * away - state.current) - state.heading)
        yield Sheer(away)
        if abs(turn) > pi / 2 and not vehicle.can_pivot:
            yield Sheer(away, side=-copysign(1.0, turn))
        elif abs(turn) > pi / 2 and backs:
            yield Sheer(away, astern=True)
    if backs and not vehicle.can_pivot:
        yield Sheer(-rect(1.0, state.heading), astern=True)


def reach(vehicle: Vehicle, state: VehicleState) -> float:
    """Metres within which the best of them keeps the boat, and with some to spare."""
    speed = abs(velocity_of(state) + state.current) + abs(state.current)
    return 2 * vehicle.turning_radius + speed * _longest(vehicle) / 2


def _longest(vehicle: Vehicle) -> float:
    return tau / vehicle.limits.yaw_rate + 3 * vehicle.settling_time


def _lags(vehicle: Vehicle, state: VehicleState) -> tuple[float, float, float]:
    """Seconds by which surge, sway and the rate of turn trail what is asked."""
    hull, speed = vehicle.hull, max(abs(state.surge), vehicle.steerage_speed)
    slip = vehicle.slip_lag(speed, vehicle.limits.yaw_rate / 2)
    sway = vehicle.loop_lag(hull.sway, 0.0) if vehicle.fully_actuated else slip
    return vehicle.loop_lag(hull.surge, speed), sway, vehicle.turn_lag
