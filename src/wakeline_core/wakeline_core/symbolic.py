"""CasADi's functions, called quickly enough for a control tick."""

from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import astuple, fields
from functools import partial
from struct import Struct
from threading import Lock
from typing import Any

import casadi as ca
import numpy as np

from wakeline_core.compiler import library_of
from wakeline_core.hull import Axis, Hull
from wakeline_core.linear import Array

BUILDING = Lock()
"""CasADi's symbols are not safe to make in two threads at once."""
HULL_FIGURES = 3 * len(fields(Axis))
_COMPILED: dict[ca.Function, ca.Function] = {}


def function_of(equations: Callable[..., Sequence[Any]], *sizes: int) -> ca.Function:
    """`equations` takes a column of symbols for each size, and gives a list of results."""
    with BUILDING:
        given = [ca.SX.sym("given", size) for size in sizes]
        return ca.Function("equations", given, ca.cse(list(equations(*given))))


def figures_of(hull: Hull) -> list[float]:
    """A function that takes these, and not one hull's constants, is compiled once for all hulls."""
    return [figure for axis in hull for figure in astuple(axis)]


def hull_of(figures: ca.SX) -> Hull:
    """The same hull, in symbols."""
    return Hull(*(Axis(*ca.vertsplit(axis)) for axis in ca.vertsplit_n(figures, 3)))


def quickest(function: ca.Function, wait: bool = False) -> ca.Function:
    """Its machine code once there is some, and else the function itself."""
    if function not in _COMPILED:
        with BUILDING:
            key = ca.__version__ + function.serialize()
        if library := library_of(partial(_in_c, function), key, wait):
            with BUILDING, suppress(RuntimeError):  # Some disks let no code run from them.
                _COMPILED[function] = ca.external(function.name(), str(library))
    return _COMPILED.get(function, function)


def _in_c(function: ca.Function) -> str:
    with BUILDING:
        generator = ca.CodeGenerator("source.c")
        generator.add(function)
        return str(generator.dump())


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
        self._buffer, self._evaluate = quickest(function).buffer()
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

    def __init__(self, function: ca.Function, *arrays: Array) -> None:
        self._call, self._shape = Buffered(function, *arrays), function.size_out(1)
        with BUILDING:
            self._places = np.ravel_multi_index(function.sparsity_out(1).get_triplet(), self._shape)

    def at(self, numbers: Sequence[float]) -> tuple[list[float], Array]:
        values, slopes = self._call.at(numbers), np.zeros(self._shape)
        slopes.put(self._places, self._call.results[1])
        return values, slopes
