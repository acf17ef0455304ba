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


def function_of(equations: Callable[..., Sequence[Any]], *sizes: int) -> ca.Function:
    """`equations` takes a column of symbols for each size, and gives a list of results."""
    with BUILDING:
        given = [ca.SX.sym("given", size) for size in sizes]
        return ca.Function("equations", given, ca.cse(list(equations(*given))))


class Buffered:
    """A function, called in place. An ordinary call spends most of its time converting arguments.

    A call gives the numbers of the first argument. Any others are read from `arrays`.
    """

    def __init__(self, function: ca.Function, *arrays: Array) -> None:
        self._made_of = function, *arrays
        self._numbers = array("d", [0.0] * function.nnz_in(0))
        self.results = [np.zeros(function.nnz_out(i)) for i in range(function.n_out())]
        """The entries of each that can be other than zero. Every call overwrites them."""
        self._pack = Struct(f"{len(self._numbers)}d").pack_into
        self._buffer, self._evaluate = function.buffer()
        self._buffer.set_arg(0, memoryview(self._numbers))
        for i, argument in enumerate(arrays, start=1):
            self._buffer.set_arg(i, argument.data)
        for i, result in enumerate(self.results):
            self._buffer.set_res(i, result.data)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Buffered, self._made_of

    def at(self, numbers: Sequence[float]) -> list[float]:
        """The first result."""
        self._pack(self._numbers, 0, *numbers)
        self._evaluate()
        first: list[float] = self.results[0].tolist()
        return first


class Linearised:
    """A function whose results are a column of values and a sparse matrix of slopes."""

    def __init__(self, function: ca.Function) -> None:
        self._call, self._shape = Buffered(function), function.size_out(1)
        with BUILDING:
            self._places = np.ravel_multi_index(function.sparsity_out(1).get_triplet(), self._shape)

    def at(self, numbers: Sequence[float]) -> tuple[list[float], Array]:
        values, slopes = self._call.at(numbers), np.zeros(self._shape)
        slopes.put(self._places, self._call.results[1])
        return values, slopes
