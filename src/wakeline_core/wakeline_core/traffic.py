"""Other vessels and obstacles, as they are reported and as the follower sees them. Internal.

Places and velocities are complex numbers, east + north j.
"""

from math import hypot
from typing import NamedTuple

FASTEST = 60.0
"""m/s. Nothing on the water is faster, so such a report is a fault, or an aircraft."""
LONGEST_HULL = 1100.0
"""Metres: the most that AIS can tell of, and a little."""


class Kind:
    """What sort of transponder told of a target. A sensor of the boat's own leaves it empty."""

    CLASS_A = "class_a"
    CLASS_B = "class_b"
    MARK = "mark"
    ALL = ("", CLASS_A, CLASS_B, MARK)


class Lying:
    """How a ship says that it lies. It is empty for one that is under way, or does not say."""

    ANCHORED = "anchored"
    MOORED = "moored"
    ALL = ("", ANCHORED, MOORED)


class Sighting(NamedTuple):
    """One report of a target, by any sensor."""

    id: str
    place: complex
    """Of the middle of its hull."""
    velocity: complex | None = None
    """Over ground; None where the sensor gives none."""
    heading: float | None = None
    length: float = 0.0
    beam: float = 0.0
    name: str = ""
    deviation: float = 0.0
    """Standard deviation of the place on each axis, m."""
    velocity_deviation: float = 0.0
    age: float = 0.0
    """Seconds since it was there."""
    lifetime: float = 0.0
    """Seconds for which it is believed without another report; 0 leaves that to the tracker."""
    kind: str = ""
    lying: str = ""

    @property
    def flaw(self) -> str:
        """Why it cannot be used; empty if it can."""
        if not self.id:
            return "it has no id"
        if not hypot(self.place.real, self.place.imag) < 2e7:
            return "its position is not finite, or not on the Earth"
        velocity = self.velocity or 0j
        if not hypot(velocity.real, velocity.imag) <= FASTEST:
            return f"its speed is not finite, or over {FASTEST:g} m/s"
        if not all(0 <= size <= LONGEST_HULL for size in (self.length, self.beam)):
            return f"its length and beam must be from 0 to {LONGEST_HULL:g} m"
        others = self.deviation, self.velocity_deviation, self.age, self.lifetime
        if not all(0 <= number < 1e6 for number in (*others, abs(self.heading or 0.0))):
            return "a deviation, its age or its lifetime is negative or not finite"
        if self.kind not in Kind.ALL:
            return f"its kind must be empty, or one of {', '.join(Kind.ALL[1:])}"
        if self.lying not in Lying.ALL:
            return f"its field lying must be empty, or one of {', '.join(Lying.ALL[1:])}"
        return ""


class Rule:
    """The names of what the boat owes a target."""

    HEAD_ON = "head_on"
    GIVE_WAY = "give_way"
    STAND_ON = "stand_on"
    OVERTAKING = "overtaking"
    OVERTAKEN = "overtaken"
    OBSTACLE = "obstacle"
    KEEP_CLEAR = "keep_clear"


RULES_IN_WORDS = {
    Rule.HEAD_ON: "head-on, rule 14",
    Rule.GIVE_WAY: "giving way, rules 15 and 16",
    Rule.STAND_ON: "standing on, rule 17",
    Rule.OVERTAKING: "overtaking, rule 13",
    Rule.OVERTAKEN: "being overtaken, rules 13 and 17",
    Rule.OBSTACLE: "an obstacle",
    Rule.KEEP_CLEAR: "leaving its station",
}


class Contact(NamedTuple):
    """A target as the tracker has it now. The fields are those of wakeline_msgs/Contact."""

    id: str
    name: str
    east: float
    north: float
    velocity_east: float
    velocity_north: float
    heading: float
    length: float
    beam: float
    margin: float
    """Metres that are added to the distance, for what is not known of it."""
    distance: float
    """From the boat to its hull, now."""
    closest: float
    """The least such distance that is foreseen, on the way that the boat means to go."""
    closest_in: float
    rule: str
    """One of `Rule`; empty where there is no risk of collision."""


class Picture(NamedTuple):
    """The traffic about the boat."""

    contacts: tuple[Contact, ...] = ()
    """Those that matter most come first."""
    way: tuple[float, ...] = ()
    """East, north, east, north, ...: what is left of the planned way round."""
