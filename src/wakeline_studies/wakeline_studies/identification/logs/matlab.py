"""MATLAB files of vectors, such as those into which ArduPilot's logs are often turned.

A vector GROUP_FIELD is the column GROUP.FIELD, with the times in GROUP_timestamp. Vectors without
such a companion are the columns of one table.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.io import loadmat

from wakeline_core.errors import InputError
from wakeline_studies.identification.logs.ardupilot import usual_in_bin
from wakeline_studies.identification.logs.channels import UNITS, kind_of
from wakeline_studies.identification.logs.table import Array, Pick, Series, Table


def read_matlab(path: str) -> Table:
    try:
        vectors = dict(_vectors(loadmat(path, simplify_cells=True)))
    except Exception as error:  # SciPy raises a dozen kinds for a damaged file.
        raise InputError(f"{path}: cannot be read ({error}); save it as version 7") from None
    columns = {}
    for name, values in vectors.items():
        group, _, field = name.partition("_")
        time = vectors.get(f"{group}_timestamp")
        if time is None or len(time) != len(values):
            columns[name] = Series(np.zeros(0), values)
        elif field != "timestamp":
            columns[f"{group}.{field}"] = Series(time, values)
    usual = {name: Pick(name) for name in columns if kind_of(name) in UNITS}
    return Table(path, list(columns), columns.__getitem__, usual | usual_in_bin(list(columns)))


def _vectors(content: Mapping[str, Any]) -> Iterator[tuple[str, Array]]:
    for name, value in content.items():
        if isinstance(value, dict):
            yield from _vectors(value)
        elif isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "iuf":
            yield name, value.astype(float)
