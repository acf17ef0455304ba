"""Where a fully actuated vehicle is to point while it follows a path."""

from bisect import bisect_right
from math import atan2, hypot, radians
from typing import NamedTuple

from wakeline_core.document import parse_number
from wakeline_core.geometry import from_compass
from wakeline_paths.geometry.profile import Profile
from wakeline_paths.geometry.shapes import PathPoint


class HeadingRule(NamedTuple):
    """A mode and its numbers. Angles are radians, anticlockwise.

    tangent: the offset from the path's direction.
    fixed: the heading.
    face: east and north of the point to face.
    progress, time: all the positions of a profile, then all its headings, unwrapped.
    """

    mode: str = "tangent"
    numbers: tuple[float, ...] = (0.0,)

    def at(self, point: PathPoint, progress: float, time: float) -> float:
        mode, numbers = self
        if mode == "tangent":
            return point.angle + numbers[0]
        if mode == "fixed":
            return numbers[0]
        if mode == "face":
            east, north = numbers[0] - point.east, numbers[1] - point.north
            return atan2(north, east) if hypot(east, north) > 1e-6 else point.angle
        half, at = len(numbers) // 2, progress if mode == "progress" else time
        # Only the points on either side are copied, so a long profile costs no more.
        high = min(bisect_right(numbers, at, 0, half) + 1, half)
        low = max(high - 2, 0)
        return Profile(numbers[low:high], numbers[half + low : half + high]).at(at)


def parse_heading(text: str) -> HeadingRule:
    """Read `DEG`, `tangent`, `tangent+DEG`, `face:EAST,NORTH`, or `time:S=DEG,S=DEG,...`.

    `progress:M=DEG,...` is like `time`. Raises ValueError with the cause.
    """
    words = text.lower().replace(" ", "")
    mode, _, rest = words.partition(":")
    try:
        if words.startswith("tangent"):
            return HeadingRule("tangent", (-radians(parse_number(words[7:] or "0")),))
        if mode == "face":
            east, north = map(parse_number, rest.split(","))
            return HeadingRule("face", (east, north))
        if mode in ("time", "progress"):
            pairs = [tuple(map(parse_number, pair.split("="))) for pair in rest.split(",")]
            return heading_profile(mode, pairs)
        return HeadingRule("fixed", (from_compass(parse_number(words)),))
    except ValueError:
        raise ValueError(
            "must be compass degrees, tangent+DEG, face:EAST,NORTH, or time: or progress: "
            f"followed by rising AT=DEG pairs, not {text[:60]!r}"
        ) from None


def heading_profile(over: str, pairs: list[tuple[float, ...]]) -> HeadingRule:
    """A rule from (position, compass degrees) pairs. From 0 to 720 is two whole turns."""
    positions, headings = zip(*pairs, strict=True)
    if list(positions) != sorted(set(positions)):
        raise ValueError("must have its points in rising order")
    return HeadingRule(over, (*positions, *(radians(90 - heading) for heading in headings)))
