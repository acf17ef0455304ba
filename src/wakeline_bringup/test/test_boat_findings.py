"""What `ctl check` makes of the usual mistakes in a boat's odometry."""

from math import cos, nan, pi, sin

import pytest

from wakeline_bringup.boat_check.findings import Arrival, judge_frames, judge_motion, judge_timing
from wakeline_core.signals import Odometry

TIMES = [step / 10 for step in range(31)]
# 1 m/s on a circle of 5 m, to port, from a heading of 1.5 rad.
TURN = [
    Odometry(5 * sin(1.5 + t / 5), -5 * cos(1.5 + t / 5), 1.5 + t / 5, 1, 0, 0.2) for t in TIMES
]


def troubles(findings):
    return " | ".join(f"{level} {text}" for level, text in findings if level != "ok")


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda s: s, ""),
        (lambda s: s._replace(surge=cos(s.heading), sway=sin(s.heading)), "FAIL the twist is in"),
        (lambda s: s._replace(heading=pi / 2 - s.heading), "FAIL the pose moved 3.0 m"),
        (lambda s: s._replace(surge=0), "FAIL the pose moved 3.0 m"),
        (lambda s: s._replace(yaw_rate=-0.2), "FAIL the yaw rate"),
        (lambda s: s._replace(yaw_rate=11.5), "FAIL the yaw rate"),
        (lambda s: s._replace(heading=nan), "FAIL a pose or twist is not finite"),
        (lambda s: Odometry(1, 2, 3, 0, 0, 0), "warn the boat lay still"),
    ],
)
def test_motion(spoil, said):
    found = troubles(judge_motion(TIMES, [*map(spoil, TURN)]))
    assert found.startswith(said) and bool(found) == bool(said)


@pytest.mark.parametrize(("interval", "said"), [(1.0, "warn 1.0 Hz"), (2.0, "FAIL 0.5 Hz")])
def test_a_receiver_at_one_hertz_is_only_warned_of(interval, said):
    arrivals = [Arrival(100 + interval * i, 100 + interval * i) for i in range(4)]
    assert troubles(judge_timing(arrivals, 5, enough=1)).startswith(said)


@pytest.mark.parametrize(
    ("times", "stamp", "said"),
    [
        (TIMES, lambda t: t, ""),
        (TIMES[::2], lambda t: t, ""),
        (TIMES[::10], lambda t: t, "FAIL 1.0 Hz is too slow"),
        (TIMES[:1], lambda t: t, "FAIL only one message"),
        ([], lambda t: t, "FAIL no message"),
        (TIMES[:10] + TIMES[17:], lambda t: t, "warn 7.7 Hz, but with a gap of 0.8 s"),
        (TIMES, lambda t: 0, "warn the messages have no stamp"),
        (TIMES, lambda t: 7, "FAIL the stamps do not advance"),
        (TIMES, lambda t: 1000 * t, "FAIL the stamps run at 1000.0 times"),
        (TIMES, lambda t: t - 18, "warn the stamps are -18.0 s"),
    ],
)
def test_timing(times, stamp, said):
    found = troubles(judge_timing([Arrival(100 + t, stamp(100 + t)) for t in times], 5))
    assert found.startswith(said) and bool(found) == bool(said)


@pytest.mark.parametrize(
    ("frame", "child", "said"),
    [
        ("map", "base_link", ""),
        ("map", "boat/tuned_link", ""),
        ("odom", "base_link", "warn the frame is 'odom'"),
        ("map_ned", "base_link", "FAIL the frame 'map_ned' has z down"),
        ("map", "base_link_frd", "FAIL the frame 'base_link_frd' has z down"),
        ("map", "map", "FAIL the twist is in the frame 'map'"),
        ("map", "", "warn a frame has no name"),
    ],
)
def test_frames(frame, child, said):
    found = troubles(judge_frames(frame, child))
    assert found.startswith(said) and bool(found) == bool(said)
