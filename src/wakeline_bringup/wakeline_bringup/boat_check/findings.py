"""Judging what a sensor has sent. Nothing here needs ROS."""

from cmath import rect
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf, isfinite
from typing import NamedTuple

from wakeline_core.geometry import to_compass, wrap
from wakeline_core.signals import Odometry

OK, WARN, FAIL = "ok", "warn", "FAIL"
Finding = tuple[str, str]
"""A level, and what was found with its remedy."""


class Arrival(NamedTuple):
    time: float
    """By this computer's wall clock."""
    stamp: float


def judge_timing(
    arrivals: Sequence[Arrival], slowest: float, level: str = FAIL, enough: float = inf
) -> Iterator[Finding]:
    """`level` is that of a stream that is too slow. One with `enough` Hz is only warned of."""
    enough = min(enough, slowest)
    if len(arrivals) < 2:
        count = "only one" if arrivals else "no"
        yield level, f"{count} message came; it must send at {enough:g} Hz or more"
        return
    first, last = arrivals[0], arrivals[-1]
    rate = (len(arrivals) - 1) / max(last.time - first.time, 1e-3)
    gap = max(b.time - a.time for a, b in pairwise(arrivals))
    if rate < 0.9 * enough:
        yield level, f"{rate:.1f} Hz is too slow; set the driver to {slowest:g} Hz or more"
    elif rate < 0.9 * slowest:
        yield WARN, f"{rate:.1f} Hz is too slow for the best accuracy, which needs {slowest:g} Hz"
    elif rate > 220:
        yield WARN, f"{rate:.0f} Hz costs processor time for nothing; 10 to 200 Hz is enough"
    elif gap > 0.5:  # The default of navigation.timeout.
        yield WARN, f"{rate:.1f} Hz, but with a gap of {gap:.1f} s; check the link and the load"
    else:
        yield OK, f"{rate:.1f} Hz"
    if not last.stamp:
        yield WARN, "the messages have no stamp, so their time of arrival is used"
    elif any(b.stamp < a.stamp for a, b in pairwise(arrivals)) or last.stamp == first.stamp:
        yield level, "the stamps do not advance; stamp each message with the time of its sample"
    elif abs((pace := (last.stamp - first.stamp) / max(last.time - first.time, 1e-3)) - 1) > 0.4:
        yield level, f"the stamps run at {pace:.1f} times real time; use the wall clock"
    elif abs(last.time - last.stamp) > 1:
        yield WARN, f"the stamps are {last.stamp - last.time:+.1f} s from this computer's clock"


def judge_handedness(frame: str) -> Iterator[Finding]:
    if {"ned", "frd"} & {*frame.lower().replace("/", "_").split("_")}:
        yield FAIL, f"the frame {frame!r} has z down; give east-north-up and forward-left-up"


def judge_frames(frame: str, child: str) -> Iterator[Finding]:
    if upside_down := [*judge_handedness(frame), *judge_handedness(child)]:
        yield upside_down[0]
    elif child and child == frame:
        yield FAIL, f"the twist is in the frame {child!r}; give it in the body frame, base_link"
    elif not (frame and child):
        yield WARN, "a frame has no name; the pose must be east-north-up, the twist forward-left-up"
    elif frame.lstrip("/") != "map":
        remedy = "make sure that x is east and y north, and that its origin stays put"
        yield WARN, f"the frame is {frame!r}, which Wakeline takes for its own; {remedy}"
    else:
        yield OK, f"frames {frame} and {child}"


def judge_motion(times: Sequence[float], samples: Sequence[Odometry]) -> Iterator[Finding]:
    """Whether the twist agrees with how the pose has changed. That needs the boat to move."""
    if not all(isfinite(sum(sample)) for sample in samples):
        yield FAIL, "a pose or twist is not finite, or its quaternion is no rotation"
        return
    first, last = samples[0], samples[-1]
    where = f"{last.east:.1f} m east, {last.north:.1f} m north"
    yield OK, f"{where}, heading {to_compass(last.heading):.0f}°; compare that with a compass"
    steps = [(b - a, sample) for (a, b), sample in zip(pairwise(times), samples, strict=False)]
    moved = complex(last.east - first.east, last.north - first.north)
    unturned = sum(dt * complex(s.surge, s.sway) for dt, s in steps)
    reckoned = sum(dt * complex(s.surge, s.sway) * rect(1, s.heading) for dt, s in steps)
    if (size := max(abs(moved), abs(reckoned))) < 1:
        yield WARN, "the boat lay still, so the twist was not tried; check again while it moves"
    elif abs(reckoned - moved) < 0.4 * size:
        yield OK, "the twist agrees with the track"
    elif abs(unturned - moved) < 0.4 * size:
        yield FAIL, "the twist is in the world's frame; give it in the body frame"
    else:
        remedy = "the yaw must run anticlockwise from east, and the twist be over ground"
        yield FAIL, f"the pose moved {abs(moved):.1f} m, not as the twist and heading say; {remedy}"
    turned = sum(wrap(b.heading - a.heading) for a, b in pairwise(samples))
    by_rate = sum(dt * sample.yaw_rate for dt, sample in steps)
    if abs(turned - by_rate) > max(0.3, 0.5 * abs(turned)):
        yield FAIL, "the yaw rate disagrees with the heading; give rad/s, positive to port"
