"""What a ship's class, status and size say of it, beyond its reports.

The intervals between reports are those of ITU-R M.1371.
"""

from wakeline_core.ais import KNOT
from wakeline_core.geometry import clamp
from wakeline_core.traffic import Kind

USUAL_SIZE = {Kind.CLASS_A: (30.0, 8.0), Kind.CLASS_B: (12.0, 4.0)}
"""Length and beam, until a ship has told its own, which may take six minutes."""
SWINGING = 1.0 * KNOT
"""Up to this speed, a ship that is made fast is only moving about its anchor or its lines."""
SELDOM = 180.0
"""Seconds between the reports of what is slow or made fast."""
MISSED_REPORTS = 6
"""So many in a row may be lost. A real log has gaps of three."""


def interval(kind: str, lying: str, speed: float) -> float:
    """Seconds between a transponder's reports, at most. Zero for any other sensor."""
    if kind == Kind.CLASS_A:
        return SELDOM if lying and speed <= 3 * KNOT else 10.0
    if kind == Kind.CLASS_B:
        return SELDOM if speed <= 2 * KNOT else 30.0
    return SELDOM if kind else 0.0


def scope(length: float) -> float:
    """Metres from the bow to the anchor. AIS does not tell: this is a generous usual scope."""
    return clamp(1.5 * length, 20.0, 200.0)
