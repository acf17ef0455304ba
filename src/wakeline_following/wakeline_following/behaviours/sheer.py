"""Sheering off from the fence: the last manoeuvre that still keeps the boat in its water.

Whatever is steering may go on for as long as one such manoeuvre is left. Each brings the boat round
to creep away in some direction, stemming the wind and current.
"""

from cmath import phase, rect
from collections.abc import Iterator
from math import copysign, exp, inf, pi, radians, tau
from typing import NamedTuple

from wakeline_core.authority import useful_moment
from wakeline_core.geometry import clamp, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.berth import roughness
from wakeline_following.behaviours.pivot import ALIGNED, ASKEW
from wakeline_following.behaviours.station import holds_astern, surge_along
from wakeline_following.vectors import velocity_of

_STEP = 0.4
"""Seconds, of a forecast."""
_SWING_RATE = 0.8
"""Of the vehicle's turn rate: the rest is for the wind, and for errors in its file."""


class Sheer(NamedTuple):
    away: complex
    """The direction to creep off in, over ground, as a unit vector."""
    side: float = 0.0
    """1 turns to port and -1 to starboard, even the long way round. 0 goes stern first."""

    def is_blind(self, vehicle: Vehicle) -> bool:
        """Whether it backs away with a rudder, and so leaves its heading to the weather."""
        return not (self.side or vehicle.can_pivot)

    def steer(self, vehicle: Vehicle, state: VehicleState) -> Reference:
        water, turn = self._orders(vehicle, state.heading, state.current)
        if abs(turn) < ASKEW:
            return Reference(water.real, 0.0, state.heading + turn, water.imag)
        return Reference(water.real, copysign(vehicle.limits.yaw_rate, turn), sway=water.imag)

    def forecast(self, vehicle: Vehicle, state: VehicleState, delay: float) -> list[complex]:
        """Its track from where the boat is, if it is begun after `delay` seconds."""
        moment, swing = useful_moment(vehicle), _SWING_RATE * (1 - roughness(state) / 3)
        # One that cannot stop must see further, or it would take a corner for a way out.
        patience = vehicle.settling_time * (1 if vehicle.can_pivot or not self.side else 2)
        known, hull, limits = state.estimates, vehicle.hull, vehicle.limits
        heading, rate, ground = state.heading, state.yaw_rate, velocity_of(state) + state.current
        stream = state.current - rect(known.leeway(hull, heading), heading + pi / 2)
        surge_lag, sway_lag, turn_lag = (
            1 - exp(-_STEP / max(lag, 1e-3)) for lag in _lags(vehicle, state)
        )
        track, settled = [0j, ground * delay], 0.0
        heading, quickest = heading + rate * delay, 1.5 * limits.acceleration * _STEP
        for _ in range(round(_longest(vehicle) / _STEP)):
            bow = rect(1.0, heading)
            drift = stream + 1j * bow * known.leeway(hull, heading)
            water, turn = self._orders(vehicle, heading, drift)
            now = (ground - drift) / bow
            surge = clamp((water.real - now.real) * surge_lag, -quickest, quickest)
            change = complex(surge, (water.imag - now.imag) * sway_lag) * bow
            fastest = swing * limits.yaw_rate
            if not vehicle.can_pivot:
                fastest = min(max(now.real, 0.0) / vehicle.turning_radius, fastest)
            elif moment < inf:
                fastest = min(hull.yaw.speed_under(swing * moment, now.real), fastest)
            rate += (clamp(turn, -fastest, fastest) - rate) * turn_lag
            track.append(track[-1] + (ground + change / 2) * _STEP)
            heading, ground = heading + rate * _STEP, ground + change
            settled += _STEP * (abs(turn) < ALIGNED)
            if settled > patience:
                break
        return track

    def _orders(self, vehicle: Vehicle, heading: float, drift: complex) -> tuple[complex, float]:
        """The surge and sway to ask for, and the turn that is left to make."""
        limits, bow = vehicle.limits, rect(1.0, heading)
        wanted = 2 * vehicle.steerage_speed * self.away - drift
        turn = wrap(phase(wanted if self.side else -wanted) - heading)
        if self.side * turn < -radians(60):  # Any less is overshoot.
            turn += self.side * tau
        if vehicle.can_pivot:
            surge = surge_along(1j * self.away, wanted, heading)
        elif self.side:  # A rudder turns in the same circle at any speed, so haste saves drift.
            surge = max(abs(wanted), limits.speed * clamp(2 * abs(turn), 0.4, 0.7))
        else:
            surge, turn = -vehicle.astern_speed, 0.0
        sway = clamp((wanted / bow).imag, -limits.sway_speed, limits.sway_speed)
        return complex(clamp(surge, -vehicle.astern_speed, limits.speed), sway), turn


def sheers(vehicle: Vehicle, state: VehicleState) -> Iterator[Sheer]:
    """All that are worth a forecast."""
    for away in (rect(1.0, state.heading + tau * i / 8) for i in range(8)):
        wanted = 2 * vehicle.steerage_speed * away - state.current
        turn = wrap(phase(wanted) - state.heading)
        yield Sheer(away, copysign(1.0, turn))
        if abs(turn) > pi / 2:
            yield Sheer(away, -copysign(1.0, turn))
            if vehicle.can_pivot and holds_astern(vehicle, abs(state.current)):
                yield Sheer(away)
    if vehicle.can_reverse and not vehicle.can_pivot:
        yield Sheer(-rect(1.0, state.heading))


def reach(vehicle: Vehicle, state: VehicleState) -> float:
    """Metres within which the best of them keeps the boat, and with some to spare."""
    speed = abs(velocity_of(state) + state.current) + abs(state.current)
    return 2 * vehicle.turning_radius + speed * _longest(vehicle) / 2


def _longest(vehicle: Vehicle) -> float:
    return 2 * pi / vehicle.limits.yaw_rate + 3 * vehicle.settling_time


def _lags(vehicle: Vehicle, state: VehicleState) -> tuple[float, float, float]:
    """Seconds by which surge, sway and the rate of turn trail what is asked."""
    hull, speed = vehicle.hull, max(abs(state.surge), vehicle.steerage_speed)
    slip = vehicle.slip_lag(speed, vehicle.limits.yaw_rate / 2)
    sway = vehicle.loop_lag(hull.sway, 0.0) if vehicle.fully_actuated else slip
    return vehicle.loop_lag(hull.surge, speed), sway, vehicle.turn_lag
