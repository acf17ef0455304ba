"""How the states move from one tick to the next: by `hull.py`, with disturbances and errors."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from wakeline_core.authority import hard_over
from wakeline_core.hull import Axis, Hull, Mismatch
from wakeline_core.linear import Array
from wakeline_core.signals import GUST_TIME
from wakeline_core.symbolic import HULL_FIGURES, Linearised, figures_of, function_of, hull_of
from wakeline_core.vehicle import Vehicle
from wakeline_navigation.filter.states import AT, STATES, WAVES, States
from wakeline_navigation.filter.thrusters import Thrusters

_HEAD_ON = 0.5
"""The force of wind and waves from ahead, as a share of that from abeam: hulls are long."""
_EFFECTS = slice(AT.current_east), slice(AT.thrust, WAVES)
"""The part of the Jacobian that has the slopes of the motion by the errors of the hull's terms."""
_EFFECT_COUNT = AT.current_east * (WAVES - AT.thrust)
_ANY_HULL = Hull(*[Axis(1.0, 1.0, 1.0)] * 3)
"""For the ideal vehicle, whose own has no mass to divide by."""
MODEL_FIGURES = HULL_FIGURES + 4


class Motion:
    """Where the thrust is unknown, it is taken to be whatever keeps the speed and the yaw rate."""

    def __init__(self, vehicle: Vehicle) -> None:
        arm = max((abs(unit.wrench.yaw) for unit in vehicle.thrusters), default=0.0)
        if vehicle.servos:  # Steering that is a little off centre turns the boat in the same way.
            cruise = 0.4 * vehicle.limits.speed
            arm = max(arm, hard_over(vehicle, cruise).yaw / vehicle.hull.surge.drag(cruise))
        flags = not vehicle.ideal, not vehicle.fully_actuated
        hull = _ANY_HULL if vehicle.ideal else vehicle.hull
        self.figures = np.array([*figures_of(hull), arm, vehicle.side_force, *flags])
        """Those of its `Model`."""
        self._step, self._thrusters = Linearised(_stepping(), self.figures), Thrusters(vehicle)
        self.reset()

    def reset(self) -> None:
        self._effects = [0.0] * _EFFECT_COUNT
        self.smoothing = 0.0
        """Seconds over which the terms are averaged before their factors are learnt from them.
        In waves the thrust answers the very noise that it would be compared with."""
        self.thrust = 0.0
        """Ahead, in the last step."""
        self.acceleration: Sequence[float] = (0.0, 0.0, 0.0)
        """East, north and yaw, in the last step."""

    def advance(
        self, x: list[float], commands: Sequence[float], dt: float, waves: Sequence[float]
    ) -> tuple[list[float], Array]:
        """The states after `dt`, and the Jacobian. No `commands` means that they are not known.

        `waves` is what `Waves.transition` gives.
        """
        wrench = self._thrusters.step(commands, dt, x[AT.surge]) if commands else (0.0, 0.0, 0.0)
        teaching = not commands or any(commands)  # Else other hands may be driving.
        kept = self.smoothing / (dt + self.smoothing)
        given = [*x, *self._effects, teaching, kept, dt, bool(commands), *wrench, *waves]
        moved, slopes = self._step.at(given)
        self.thrust, self.acceleration = wrench[0], moved[STATES : STATES + 3]
        self._effects = moved[STATES + 3 :]
        return moved[:STATES], slopes


@cache
def _stepping() -> ca.Function:
    def step(given: Any, model: Any) -> list[Any]:
        x, before, rest = ca.vertsplit(given, [0, STATES, STATES + _EFFECT_COUNT, given.numel()])
        teaching, kept, *figures = ca.vertsplit(rest)
        moved = ca.vertcat(*Model.of(model).stepped(ca.vertsplit(x), figures))
        slopes = ca.jacobian(moved[:STATES], x)
        effects = slopes[_EFFECTS]
        effects = teaching * (effects + kept * (before.reshape(effects.shape) - effects))
        slopes[_EFFECTS] = effects
        return [ca.densify(ca.vertcat(moved, ca.vec(effects))), slopes]

    return function_of(step, STATES + _EFFECT_COUNT + 7 + 32, MODEL_FIGURES)


class Model(NamedTuple):
    """All that the equations take from the vehicle, in symbols."""

    hull: Hull
    arm: Any
    """At which unequal thrusters turn the hull, m."""
    side_force: Any
    has_hull: Any
    """Zero for the ideal vehicle, whose motion no force changes."""
    slips: Any
    """Zero for a vehicle that holds its sway."""

    @classmethod
    def of(cls, figures: Any) -> "Model":
        return cls(hull_of(figures[:HULL_FIGURES]), *ca.vertsplit(figures[HULL_FIGURES:]))

    def mismatch(self, x: States) -> Mismatch:
        munk_size = abs(self.hull.munk) + 0.1 * self.hull.surge.inertia
        return Mismatch(1 + x.surge_drag, 1 + x.sway_drag, 1 + x.yaw_drag, x.munk * munk_size)

    def steady_moment(self, x: States, thrust: Any) -> Any:
        return x.moment * self.hull.yaw.inertia + x.imbalance * self.arm * thrust

    def stepped(self, states: list[Any], given: list[Any]) -> list[Any]:
        """The next states, and then the acceleration."""
        x, (dt, known, *wrench), waves = States(*states[:WAVES]), given[:5], given[5:]
        velocity = ca.vertcat(x.surge, x.sway, x.yaw_rate)
        heading = x.heading + x.yaw_rate * dt / 2
        turn = ca.blockcat([[heading.cos(), -heading.sin()], [heading.sin(), heading.cos()]])
        load = turn.T @ ca.vertcat(x.force_east + x.gust_east, x.force_north + x.gust_north)

        # The midpoint rule, with the drag taken implicitly so that no hull is too stiff.
        free = ca.SX.sym("velocity", 3)
        rates = self._rates(x, free, wrench, load, known)
        half_step = dt * rates / (2 - dt * ca.diag(ca.jacobian(rates, free)))
        first = ca.substitute(half_step, free, velocity)
        change = dt * ca.substitute(rates, free, velocity + first)
        middle = velocity + change / 2

        flow, gained = turn @ middle[:2], turn @ change[:2] / dt
        fade = ca.exp(-dt / GUST_TIME)
        moved = x._replace(
            east=x.east + (flow[0] + x.current_east) * dt,
            north=x.north + (flow[1] + x.current_north) * dt,
            heading=x.heading + middle[2] * dt,
            surge=x.surge + change[0],
            sway=x.sway + change[1],
            yaw_rate=x.yaw_rate + change[2],
            gust_east=fade * x.gust_east,
            gust_north=fade * x.gust_north,
            gust_moment=fade * x.gust_moment,
        )
        level, yaw = (ca.reshape(ca.vertcat(*waves[i : i + 16]), 4, 4).T for i in (0, 16))
        swung = ca.diagcat(level, level, yaw) @ ca.vertcat(*states[WAVES:])
        acceleration = gained[0] - middle[2] * flow[1], gained[1] + middle[2] * flow[0]
        return [*moved, swung, *acceleration, change[2] / dt]

    def _rates(self, x: States, velocity: Any, wrench: list[Any], load: Any, known: Any) -> Any:
        surge, sway, yaw = hull = self.hull
        X, Y, N = wrench
        pushes = (
            (1 + x.thrust) * X + surge.inertia * _HEAD_ON * load[0],
            (1 + x.thrust) * Y + surge.inertia * load[1],
            (1 + x.turning) * N + self.steady_moment(x, X) + yaw.inertia * x.gust_moment,
        )
        u, v, r = ca.vertsplit(velocity)
        du, dv, dr = hull.accelerations(u, v, r, pushes, self.mismatch(x))
        # Steering that holds the yaw rate pushes the stern aside.
        held = hull.accelerations(u, v, r, (0.0, 0.0, 0.0))[2]
        slipping = dv - self.side_force * held * yaw.inertia / sway.inertia
        unknown = ca.vertcat(0, self.slips * slipping, 0)
        return self.has_hull * (known * ca.vertcat(du, dv, dr) + (1 - known) * unknown)
