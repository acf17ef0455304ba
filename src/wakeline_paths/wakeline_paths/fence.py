"""Geofences: areas that the vehicle must keep in, or out of."""

from collections.abc import Sequence
from typing import NamedTuple


class Zone(NamedTuple):
    """A polygon or, with a radius, a circle about a single point."""

    keep_in: bool
    points: Sequence[tuple[float, float]]
    radius: float = 0.0
