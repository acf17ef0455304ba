"""The default solver: one iteration per control step, from the last step's solution."""

from collections.abc import Sequence
from functools import cache
from math import isfinite

import casadi as ca

from wakeline_core.errors import InputError
from wakeline_core.files import cache_home
from wakeline_core.symbolic import BUILDING, Buffered, quickest
from wakeline_following.method import MethodError
from wakeline_following.nmpc.problem import Instance, Problem
from wakeline_following.nmpc.riccati import iteration

_COLD_ITERATIONS = 10
_STEPS = (1.0, 0.3, 0.1, 0.0)
"""Shares of the Newton step to try, until one does not raise the cost. The last keeps the guess."""


class RealTime:
    def __init__(self, problem: Problem, stages: int, compiled: bool = False) -> None:
        """`compiled` waits for the compiler. Otherwise its code is used once it is there."""
        function = _iteration(problem, stages)
        if compiled and quickest(function, wait=True) is function:
            raise InputError(
                "the solver 'compiled' needs a working C compiler, and a folder of your own at "
                f"{cache_home()}; install gcc, set CC, or use the solver 'realtime'"
            )
        self._iterate = Buffered(function)

    def solve(
        self, instance: Instance, guess: Sequence[float], cold: bool, deadline: float
    ) -> Sequence[float]:
        state, constants, curvatures, lower, upper, stage_time, terminal_cost, _, _ = instance
        numbers = (*state, *constants, *curvatures, *lower, *upper, stage_time, terminal_cost)
        for _ in range(_COLD_ITERATIONS if cold else 1):
            for step in _STEPS:
                before, after, *plan = self._iterate.at((*numbers, step, *guess))
                if isfinite(before) and after <= 1.001 * before + 1e-12:
                    break
            else:
                raise MethodError("the cost is not finite")
            guess = plan
        return guess


@cache
def _iteration(problem: Problem, stages: int) -> ca.Function:
    with BUILDING:
        return iteration(problem, stages)
