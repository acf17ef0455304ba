"""What an input says of itself, for `ctl check` and the nodes' output."""

from enum import IntEnum
from typing import NamedTuple


class Level(IntEnum):
    """As in diagnostic_msgs."""

    OK, WARN, FAIL = range(3)


class Finding(NamedTuple):
    level: Level
    subject: str
    text: str
