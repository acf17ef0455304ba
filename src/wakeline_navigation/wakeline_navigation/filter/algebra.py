"""The filter's small sums, as CasADi functions: each takes the place of many calls to NumPy."""

from dataclasses import fields
from functools import cache
from typing import Any

import casadi as ca

from wakeline_core.signals import Estimates
from wakeline_core.symbolic import function_of
from wakeline_navigation.filter import states as s
from wakeline_navigation.filter.motion import MODEL_FIGURES, Model
from wakeline_navigation.filter.sensing import compass_error

_READINGS = len(s.ROW)


@cache
def weighing() -> ca.Function:
    """From the innovations and the readings' variances, and the covariance of what was expected.

    It gives the normalised innovation squared, the weight of the innovations, and their product.
    """

    def weigh(given: Any, doubt: Any) -> list[Any]:
        errors, scatter = ca.vertsplit(given, _READINGS)
        spread = ca.triu2symm(ca.triu(doubt.reshape((_READINGS, _READINGS)))) + ca.diag(scatter)
        weight = ca.triu2symm(ca.triu(ca.ldl_solve(ca.SX.eye(_READINGS), *ca.ldl(spread, False))))
        weighted = weight @ errors
        return [ca.dot(errors, weighted), weight, weighted]

    return function_of(weigh, 2 * _READINGS, _READINGS**2)


@cache
def bounding() -> ca.Function:
    """The states plus a change, within their bounds. NaN stays NaN, so that it can be caught."""

    def bound(x: Any, change: Any) -> list[Any]:
        x += change
        for i, (least, most) in enumerate(zip(s.LOWEST, s.HIGHEST, strict=True)):
            if most < ca.inf:
                x[i] = ca.if_else(x[i] < least, least, ca.if_else(x[i] > most, most, x[i]))
        return [x]

    return function_of(bound, s.STATES, s.STATES)


@cache
def estimating() -> ca.Function:
    """The fields of `Estimates` that come first, from the states and the thrust ahead."""

    def estimate(given: Any, figures: Any) -> list[Any]:
        model = Model.of(figures)
        x, mass = s.States(*ca.vertsplit(given[: s.WAVES])), model.hull.surge.inertia
        real = model.mismatch(x)
        known = {
            "surge": x.surge,
            "sway": x.sway,
            "current_east": x.current_east,
            "current_north": x.current_north,
            "force_east": mass * x.force_east,
            "force_north": mass * x.force_north,
            "gust_east": mass * x.gust_east,
            "gust_north": mass * x.gust_north,
            "moment": model.steady_moment(x, given[s.STATES]),
            "gust_moment": model.hull.yaw.inertia * x.gust_moment,
            "turning_scale": 1 + x.turning,
            "yaw_drag_scale": real.yaw_drag,
            "sway_drag_scale": real.sway_drag,
            "extra_munk": real.munk,
            "compass_error": compass_error(x),
        }
        return [ca.vertcat(*(known[field.name] for field in fields(Estimates)[: len(known)]))]

    return function_of(estimate, s.STATES + 1, MODEL_FIGURES)


@cache
def doubting() -> ca.Function:
    """The fields of `Uncertainty`, from a further variance of the position and the covariance."""

    def doubt(further: Any, covariance: Any) -> list[Any]:
        of = s.States(*ca.vertsplit(ca.fmax(covariance[:: s.STATES + 1], 0))[: s.WAVES])
        position, current = ca.fmax(of.east, of.north), ca.fmax(of.current_east, of.current_north)
        variances = position + further, of.heading, ca.fmax(of.surge, of.sway), of.yaw_rate, current
        return [ca.sqrt(ca.vertcat(*variances))]

    return function_of(doubt, 1, s.STATES**2)
