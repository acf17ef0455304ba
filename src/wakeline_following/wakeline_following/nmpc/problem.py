"""The form of the two optimal control problems, and what a solver of them must do.

The state is (s1, y1, ψ_e). The inputs are r, u_P and, where the method chooses it, u. The path
enters only as its mean curvature over each stage, so one solver serves every path.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from casadi import vertcat, vertsplit

Symbols = Sequence[Any]
"""Scalar CasADi expressions."""


class Problem(NamedTuple):
    """Minimise ∫ |errors|² + |efforts|² dt, plus a multiple of |errors|² at the horizon's end."""

    inputs: int
    constants: int
    """How many numbers the functions below take as their last argument. The first is U."""
    errors: Callable[[Symbols, Symbols], Symbols]
    """The state's error, before weights: from the state and the constants."""
    weights: Callable[[Symbols], Symbols]
    """The square root of each error's weight, from the constants."""
    efforts: Callable[[Symbols, Symbols, Any, Symbols], Symbols]
    """The weighted input terms: from the state, the inputs, the curvature and the constants."""

    def motion(self, state: Symbols, inputs: Symbols, kappa: Any, constants: Symbols) -> Symbols:
        """ṡ1, ẏ1 and ψ̇_e."""
        s1, y1, psi_e = state
        r, u_p, u = (*inputs, constants[0])[:3]
        return (
            u * psi_e.cos() - u_p * (1 - kappa * y1),
            u * psi_e.sin() - kappa * u_p * s1,
            r - kappa * u_p,
        )

    def state_residuals(self, state: Symbols, constants: Symbols) -> list[Any]:
        pairs = zip(self.weights(constants), self.errors(state, constants), strict=True)
        return [weight * error for weight, error in pairs]

    def residuals(self, state: Symbols, inputs: Symbols, kappa: Any, constants: Symbols) -> Symbols:
        """The terms whose squares add up to the running cost."""
        efforts = self.efforts(state, inputs, kappa, constants)
        return [*self.state_residuals(state, constants), *efforts]

    def stage(self, x: Any, u: Any, kappa: Any, c: Any, h: Any) -> tuple[Any, Any, Any]:
        """One stage by the midpoint rule: the state at its middle, at its end, and the residuals.

        Arguments and results are CasADi columns.
        """
        rest = vertsplit(u), kappa, vertsplit(c)
        middle = x + h / 2 * vertcat(*self.motion(vertsplit(x), *rest))
        following = x + h * vertcat(*self.motion(vertsplit(middle), *rest))
        return middle, following, vertcat(*self.residuals(vertsplit(middle), *rest))


class Instance(NamedTuple):
    """The numbers of one step's problem."""

    state: Sequence[float]
    constants: Sequence[float]
    curvatures: Sequence[float]
    lower: Sequence[float]
    upper: Sequence[float]
    stage_time: float
    terminal_cost: float
    terminal_set: float = 0.0
    """The bound on |errors| at the horizon's end; 0 for none."""
    half_space: Sequence[float] = ()
    """(a, ..., b), to hold the first inputs to a · inputs ≤ b."""


class Solver(Protocol):
    def solve(
        self, instance: Instance, guess: Sequence[float], cold: bool, deadline: float
    ) -> Sequence[float]:
        """The inputs of every stage, in one row, starting from a guess of them.

        `cold` says that the guess is not the last solution. Raises MethodError on failure. A
        solver that can be stopped gives what it has once `perf_counter()` passes `deadline`.
        """
