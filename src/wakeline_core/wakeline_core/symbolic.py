"""CasADi's functions, called quickly enough for a control tick."""

from array import array
from collections.abc import Callable, Sequence
from struct import Struct
from threading import Lock
from typing import Any

import casadi as ca
import numpy as np

from wakeline_core.linear import Array

BUILDING = Lock()
"""CasADi's symbols are not safe to make in two threads at once."""


class Buffered:
    """A function of one vector. An ordinary call spends most of its time converting arguments."""

    def __init__(self, function: ca.Function) -> None:
        self._function = function
        self._arguments = array("d", [0.0] * function.nnz_in(0))
        self._results = np.zeros(function.nnz_out(0))
        self._pack = Struct(f"{len(self._arguments)}d").pack_into
        self._buffer, self._evaluate = function.buffer()
        self._buffer.set_arg(0, memoryview(self._arguments))
        self._buffer.set_res(0, self._results.data)

    def __reduce__(self) -> tuple[type, tuple[ca.Function]]:
        return Buffered, (self._function,)

    def __call__(self, *numbers: float) -> Array:
        """The next call overwrites the result."""
        self._pack(self._arguments, 0, *numbers)
        self._evaluate()
        return self._results


class Differentiated:
    """Equations, with their Jacobian by the states."""

    def __init__(
        self, equations: Callable[[list[Any], list[Any]], Sequence[Any]], states: int, given: int
    ) -> None:
        """`equations` takes so many states, and so many figures that are given."""
        with BUILDING:
            x, figures = ca.SX.sym("x", states), ca.SX.sym("given", given)
            values = ca.densify(ca.vertcat(*equations(ca.vertsplit(x), ca.vertsplit(figures))))
            slopes = ca.jacobian(values, x)
            results = ca.cse(ca.vertcat(values, *slopes.nonzeros()))
            self._call = Buffered(ca.Function("equations", [ca.vertcat(x, figures)], [results]))
            rows, columns = slopes.sparsity().get_triplet()
        self._shape = slopes.shape
        self._places = np.ravel_multi_index((rows, columns), self._shape)

    def __call__(self, *states_and_figures: float) -> tuple[list[float], Array]:
        results, jacobian = self._call(*states_and_figures), np.zeros(self._shape)
        jacobian.put(self._places, results[len(jacobian) :])
        return results[: len(jacobian)].tolist(), jacobian
