"""Which of the steering rules of the COLREGs applies, for power-driven vessels in sight."""

from cmath import phase
from math import radians

from wakeline_core.traffic import Rule
from wakeline_following.traffic.target import STILL

_ABAFT = radians(112.5)
"""Rule 13(b): an overtaking vessel comes up from more than 22.5° abaft the beam."""
_DOUBT = radians(10)

TO_STARBOARD = (Rule.HEAD_ON, Rule.GIVE_WAY, Rule.STAND_ON)
"""Under these the boat does not turn to port: rules 14(a), 15 and 17(c)."""


def rule_for(offset: complex, own: complex, other: complex) -> str:
    """`offset` is from the boat to the target. The others are their velocities over ground."""
    if abs(other) <= STILL:
        return Rule.OBSTACLE
    if abs(own) < 1e-3 or not offset:
        return Rule.KEEP_CLEAR
    bearing, aspect = phase(offset / own), phase(-offset / other)  # Positive to port.
    if abs(bearing) > _ABAFT + (_DOUBT if bearing < 0 else 0.0) and abs(other) > abs(own):
        return Rule.OVERTAKEN
    # Near the edge of the sector, passing astern of a ship to starboard satisfies both rules.
    if abs(aspect) > _ABAFT + (_DOUBT if aspect > 0 else 0.0):
        return Rule.OVERTAKING
    # Rule 14(c) says to assume a meeting when in doubt, so 17° stands for the usual 6° to 12°.
    if abs(phase(-other / own)) < radians(17) and abs(bearing) < radians(45):
        return Rule.HEAD_ON
    # By the way that it crosses: a slow ship on the port bow may still be heading to port.
    return Rule.GIVE_WAY if (other / own).imag > 0 else Rule.STAND_ON


def forbidden_side(rule: str, velocity: complex) -> complex:
    """The direction from the target in which the boat must not pass it; zero for none."""
    bow = velocity / abs(velocity) if velocity else 0j
    return {Rule.HEAD_ON: -1j * bow, Rule.GIVE_WAY: bow}.get(rule, 0j)
