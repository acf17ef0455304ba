"""A page catches up from wherever it left off."""

import json
from math import nan, pi

from hypothesis import given
from hypothesis import strategies as st

from wakeline_console.telemetry import Tape, Telemetry
from wakeline_core.signals import Status, VehicleState

FOLLOWING = Status("following", "", "los")


@given(st.lists(st.integers(0, 3000), max_size=6))
def test_a_reader_gets_every_item_once_however_it_falls_behind(bursts):
    tape, read, cursor, count = Tape(20_000), [], 0, 0
    for burst in [*bursts, 0, 0, 0, 0]:
        for count in range(count + 1, count + burst + 1):  # noqa: B020
            tape.add(count)
        items, cursor = tape.since(cursor)
        read += items
    assert read == [*range(1, sum(bursts) + 1)]


def test_a_full_tape_forgets_its_oldest():
    tape = Tape(3)
    for item in "abcde":
        tape.add(item)
    assert tape.since(0) == (["c", "d", "e"], 5)


def test_the_trail_skips_small_moves_and_breaks_where_navigation_was_lost():
    telemetry = Telemetry()
    lost = VehicleState(nan, nan, fault="no fix")
    for boat in (VehicleState(0), VehicleState(0.1), VehicleState(1), lost, lost, VehicleState(9)):
        telemetry.hear_status(0.0, boat, FOLLOWING)
    assert telemetry.news({})["trail"] == [(0, 0), (1, 0), None, (9, 0)]


def test_numbers_that_are_not_finite_do_not_break_the_page():
    telemetry = Telemetry()
    telemetry.hear_thrust([nan, 1.0])
    telemetry.hear_status(0.0, VehicleState(heading=nan), FOLLOWING._replace(cross_track=nan))
    status = json.loads(json.dumps(telemetry.news({}), allow_nan=False))["status"]
    assert status["boat"] is status["cross_track"] is None and status["thrust"] == [None, 1]


def test_speed_is_over_the_ground():
    telemetry = Telemetry()
    northwards = VehicleState(heading=pi / 2, surge=0.4, current_east=0.3)
    telemetry.hear_status(0.0, northwards, FOLLOWING)
    assert telemetry.news({})["status"]["ground_speed"] == 0.5


def test_cursors_from_before_a_restart_are_void():
    before, after = Telemetry(), Telemetry()
    for telemetry in (before, after):
        telemetry.hear_status(0.0, VehicleState(), FOLLOWING)
    cursors = before.news({})["cursors"]
    assert not before.news(cursors)["trail"] and after.news(cursors)["trail"]


def test_a_reason_that_only_counts_makes_one_event():
    telemetry = Telemetry()
    for reason in ("10 s left", "9 s left", "paused by the operator"):
        telemetry.hear_status(0.0, VehicleState(), FOLLOWING._replace(reason=reason))
    assert [event[2] for event in telemetry.news({})["events"]] == [
        "10 s left",
        "paused by the operator",
    ]
