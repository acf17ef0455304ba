"""The default solver: one iteration per control step, from the last step's solution."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from functools import cache
from math import isfinite
from pathlib import Path
from tempfile import TemporaryDirectory

import casadi as ca

from wakeline_core.errors import InputError
from wakeline_core.symbolic import BUILDING, Buffered
from wakeline_following.method import MethodError
from wakeline_following.nmpc.problem import Instance, Problem
from wakeline_following.nmpc.riccati import iteration

_COLD_ITERATIONS = 10
_STEPS = (1.0, 0.3, 0.1, 0.0)
"""Shares of the Newton step to try, until one does not raise the cost. The last keeps the guess."""


class RealTime:
    def __init__(self, problem: Problem, stages: int, compiled: bool = False) -> None:
        self._iterate = Buffered((_compiled if compiled else _interpreted)(problem, stages))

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
def _interpreted(problem: Problem, stages: int) -> ca.Function:
    with BUILDING:
        return iteration(problem, stages)


@cache
def _compiled(problem: Problem, stages: int) -> ca.Function:
    function = _interpreted(problem, stages)
    compiler = shlex.split(os.environ.get("CC") or "cc")
    with TemporaryDirectory(prefix="wakeline-nmpc-") as folder:
        source, library = Path(folder, "iteration.c"), Path(folder, "iteration.so")
        with BUILDING:
            generator = ca.CodeGenerator(source.name)
            generator.add(function)
            source.write_text(generator.dump())
        # Without the last flag, every fmin and fmax is a call into the C library.
        flags = ["-O1", "-fPIC", "-shared", "-fno-math-errno", "-ffinite-math-only"]
        try:
            command = [*compiler, *flags, str(source), "-o", str(library), "-lm"]
            subprocess.run(command, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise InputError(
                f"the solver 'compiled' needs a working C compiler, and '{compiler[0]}' is not "
                "one; install gcc, set CC, or use the solver 'realtime'"
            ) from error
        with BUILDING:
            return ca.external(function.name(), str(library))
