"""What every kind of log is read into: named columns, each sampled at its own times."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

LONGEST_USED = 3600.0
"""Seconds under way that a fit takes from each log."""


class Series(NamedTuple):
    time: Array
    """Seconds. Empty in a table whose times are one of its columns."""
    values: Array


class Pick(NamedTuple):
    """Where a log keeps a channel, and in what form."""

    column: str
    unit: str = ""
    sign: float = 1.0


class Table(NamedTuple):
    place: str
    names: Sequence[str]
    column: Callable[[str], Series]
    """Reads one of `names`. Most of a log's columns are never asked for."""
    usual: Mapping[str, Pick]
    """Where this kind of log keeps each channel, unless the user says otherwise."""
    notes: Sequence[str] = ()
    simulated: bool = False


def spelt_plainly(column: str) -> str:
    """RCOU_C1 will do for RCOU.C1."""
    return column.lower().replace(".", "_")


def series_of(pairs: ArrayLike) -> Series:
    """From times and values in turn, flat or in pairs."""
    time, values = np.array(pairs, dtype=float).reshape(-1, 2).T
    return Series(time, values)
