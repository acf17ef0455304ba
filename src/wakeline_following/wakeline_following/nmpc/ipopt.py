"""The converged solver: IPOPT on multiple shooting, with four Runge-Kutta steps to a stage.

It is the paper's own transcription. It alone takes the terminal set and the contractive constraint.
"""

from collections.abc import Sequence
from math import inf
from time import perf_counter
from typing import Any

import casadi as ca

from wakeline_core.symbolic import BUILDING
from wakeline_following.method import MethodError
from wakeline_following.nmpc.problem import Instance, Problem

_SUBSTEPS = 4
_QUIET = {"print_time": False, "ipopt.print_level": 0, "ipopt.sb": "yes"}


class Ipopt:
    def __init__(self, problem: Problem, stages: int, as_published: bool = False) -> None:
        """`as_published` keeps to the authors' settings, for the benchmark."""
        self._stages, self._inputs = stages, problem.inputs
        with BUILDING:
            program = _transcribe(problem, stages, constrained=not as_published)
            self._clock = _Clock()
            tuned = {
                "expand": True,
                "iteration_callback": self._clock,
                "show_eval_warnings": False,
                "ipopt.max_iter": 200,
                "ipopt.mu_init": 1e-3,
            }
            options = _QUIET if as_published else _QUIET | tuned
            self._solver = ca.nlpsol("nmpc", "ipopt", program, options)
        self._extra = 0 if as_published else 2
        self._states: list[float] = []

    def solve(
        self, instance: Instance, guess: Sequence[float], cold: bool, deadline: float
    ) -> Sequence[float]:
        state, constants, curvatures, lower, upper, h, terminal, radius, half_space = instance
        stages, self._clock.deadline = self._stages, deadline
        if cold or not self._states:
            self._states = [*state] * (stages + 1)
        *normal, most = half_space or (*[0.0] * self._inputs, inf)
        gaps = [0.0] * 3 * stages
        solution = self._solver(
            x0=[*state, *self._states[3:], *guess],
            p=[*constants, *curvatures, h, terminal, *normal],
            lbx=[*state, *[-inf] * 3 * stages, *[*lower] * stages],
            ubx=[*state, *[inf] * 3 * stages, *[*upper] * stages],
            lbg=gaps + [-inf] * self._extra,
            ubg=gaps + [radius**2 or inf, most][: self._extra],
        )
        stats = self._solver.stats()
        if not stats["success"] and perf_counter() <= deadline:
            raise MethodError(f"IPOPT ended with {stats['return_status']}")
        values: list[float] = solution["x"].nonzeros()
        self._states = values[: 3 * (stages + 1)]
        return values[3 * (stages + 1) :]


class _Clock(ca.Callback):
    """Stops IPOPT at the deadline. CasADi calls it at each iteration."""

    def __init__(self) -> None:
        super().__init__()
        self.deadline = inf
        self.construct("clock", {})

    def get_n_in(self) -> int:
        return int(ca.nlpsol_n_out())

    def get_sparsity_in(self, _: int) -> ca.Sparsity:
        return ca.Sparsity(0, 0)

    def eval(self, _: Any) -> list[int]:
        return [int(perf_counter() > self.deadline)]


def _transcribe(problem: Problem, stages: int, constrained: bool) -> dict[str, ca.MX]:
    sizes = {"x": 3, "u": problem.inputs, "kappa": 1, "c": problem.constants}
    x, u, kappa, c = (ca.SX.sym(name, size) for name, size in sizes.items())
    parts = ca.vertsplit(x), ca.vertsplit(u), kappa, ca.vertsplit(c)
    cost = ca.sumsqr(ca.vertcat(*problem.residuals(*parts)))
    rates = ca.Function("rates", [x, u, kappa, c], [ca.vertcat(*problem.motion(*parts)), cost])
    ends = problem.state_residuals(parts[0], parts[3]), problem.errors(parts[0], parts[3])
    finish = ca.Function("finish", [x, c], [ca.sumsqr(ca.vertcat(*end)) for end in ends])

    x, u, kappa, c = (ca.MX.sym(name, size) for name, size in sizes.items())
    h, state, cost = ca.MX.sym("h"), x, 0
    for _ in range(_SUBSTEPS):
        dt = h / _SUBSTEPS
        k1, l1 = rates(state, u, kappa, c)
        k2, l2 = rates(state + dt / 2 * k1, u, kappa, c)
        k3, l3 = rates(state + dt / 2 * k2, u, kappa, c)
        k4, l4 = rates(state + dt * k3, u, kappa, c)
        state = state + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        cost = cost + dt / 6 * (l1 + 2 * l2 + 2 * l3 + l4)
    advance = ca.Function("advance", [x, u, kappa, c, h], [state, cost])

    states = [ca.MX.sym(f"x{k}", 3) for k in range(stages + 1)]
    plan = [ca.MX.sym(f"u{k}", problem.inputs) for k in range(stages)]
    curvatures, terminal = ca.MX.sym("curvatures", stages), ca.MX.sym("terminal")
    normal = ca.MX.sym("normal", problem.inputs)
    end_cost, end_error = finish(states[-1], c)
    total, constraints = terminal * end_cost, []
    for k in range(stages):
        state, cost = advance(states[k], plan[k], curvatures[k], c, h)
        total += cost
        constraints.append(state - states[k + 1])
    if constrained:
        constraints += [end_error, ca.dot(normal, plan[0])]
    return {
        "x": ca.vertcat(*states, *plan),
        "p": ca.vertcat(c, curvatures, h, terminal, normal),
        "f": total,
        "g": ca.vertcat(*constraints),
    }
