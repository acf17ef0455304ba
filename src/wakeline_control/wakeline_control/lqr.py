"""The design of the yaw regulator: linear-quadratic, with a preview of what will push the hull.

Its input is the change of the yaw moment at each tick. So thruster activity is what costs, a steady
moment is free, and no integrator is needed.
"""

from math import ceil
from typing import NamedTuple

import numpy as np

from wakeline_core.linear import Array, exponential, riccati

MOTION = 5
"""The states that precede the commands on their way: y, θ, v, r and the moment that acts."""
_OFF, _ANGLE, _SWAY, _RATE, _MOMENT, _COMMAND, _ON_ANGLE, _ON_SWAY, _ON_RATE = range(9)


class Model(NamedTuple):
    """The motion across the path, linear about one speed.

        ẏ = speed θ + v,   θ̇ = r,   v̇ = v_v v + v_r r,   ṙ = N + r_v v + r_r r

    θ is the heading less the direction through the water that keeps to the path. N is the moment
    over the inertia, and follows its command after `delay` and `lag`.
    """

    speed: float
    v_v: float
    v_r: float
    r_v: float
    r_r: float
    delay: float
    lag: float
    period: float
    effort: float
    """Metres of error that cost as much as one unit of N's rate of change."""
    damping: float
    """Metres of error that cost as much as 1 m/s across the path."""
    side: float = 0.0
    """What each unit of N adds to v̇: a rudder turns the boat by pushing its stern out."""


class Gains(NamedTuple):
    """The command changes by -(feedback · state + Σ preview · pushes)."""

    feedback: Array
    preview: Array
    """A row each for pushes on θ̇, v̇ and ṙ, and a column for each stretch."""


def design(model: Model, times: Array) -> Gains:
    """`times` cut the future into stretches, in each of which a push is taken as steady."""
    dt, step = model.period, _discrete(model)
    a, b = _with_commands(step, model.delay / dt)
    cost, price = np.zeros_like(a), (model.effort / dt) ** 2
    cost[_OFF, _OFF] = 1.0
    drift = model.damping * np.array([model.speed, 1.0])
    cost[_ANGLE:_RATE, _ANGLE:_RATE] = np.outer(drift, drift)
    to_go = riccati(a, b, cost, price)
    weight = b / (price + b @ to_go @ b)
    feedback = weight @ to_go @ a
    closed = a - np.outer(b, feedback)

    # A push k steps ahead asks for weight (closedᵀ)ᵏ to_go. The last stands for all later ones.
    steps, rows, power = ceil(times[-1] / dt), weight[None, :], closed.T
    while len(rows) < steps:
        rows, power = np.vstack([rows, rows @ power]), power @ power
    ever = np.linalg.solve(np.eye(len(a)) - closed, weight)
    so_far = np.vstack([0 * weight, rows.cumsum(axis=0), ever]) @ to_go[:, :MOTION]
    so_far = so_far @ step[:, _ON_ANGLE:]
    edges, ticks = [*times[:-1] / dt, np.inf], np.arange(len(so_far))
    return Gains(feedback, np.diff([np.interp(edges, ticks, each) for each in so_far.T]))


def _discrete(model: Model) -> Array:
    """One period of the motion, from its states, the command as it arrives, and the pushes."""
    rates = np.zeros((_ON_RATE + 1, _ON_RATE + 1))
    rates[_OFF, [_ANGLE, _SWAY]] = model.speed, 1.0
    rates[_ANGLE, [_RATE, _ON_ANGLE]] = 1.0
    rates[_SWAY, [_SWAY, _RATE, _ON_SWAY]] = model.v_v, model.v_r, 1.0
    rates[_SWAY, _MOMENT] = model.side
    rates[_RATE, [_SWAY, _RATE, _MOMENT, _ON_RATE]] = model.r_v, model.r_r, 1.0, 1.0
    rates[_MOMENT, [_MOMENT, _COMMAND]] = -1 / model.lag, 1 / model.lag
    return exponential(rates * model.period)[:MOTION]


def _with_commands(step: Array, periods: float) -> tuple[Array, Array]:
    """Add the commands that are `periods` on their way as states, the newest first."""
    whole, part = int(periods), periods % 1
    size = MOTION + whole + 1
    arriving = np.zeros(whole + 2)
    arriving[whole:] = 1 - part, part
    a, b = np.zeros((size, size)), np.zeros(size)
    a[:MOTION, :MOTION] = step[:, :MOTION]
    a[:MOTION, MOTION:] = np.outer(step[:, _COMMAND], arriving[1:])
    a[MOTION + 1 :, MOTION:-1] = np.eye(whole)
    b[:MOTION], b[MOTION] = step[:, _COMMAND] * arriving[0], 1.0
    a[:, MOTION] += b
    return a, b
