"""How good a satellite fix is, in the same words whatever the receiver speaks."""

from enum import Enum


class FixQuality(Enum):
    """From the worst to the best. A value is the text on the topic `fix_quality`, and in a log."""

    NONE = "none"
    """Also a position that was reckoned, typed in or simulated by the receiver."""
    SINGLE = "single"
    DIFFERENTIAL = "differential"
    RTK_FLOAT = "rtk_float"
    RTK_FIXED = "rtk_fixed"
