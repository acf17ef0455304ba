"""Carrying targets between reports, and which rule applies to them."""

from cmath import rect
from math import inf, nan, pi, radians
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core.traffic import Sighting
from wakeline_following.traffic.hazards import Hazards, discs_of
from wakeline_following.traffic.rules import rule_for
from wakeline_following.traffic.target import Target
from wakeline_following.traffic.tracker import MOST_TARGETS, Tracker

FAR = 5000 + 0j, 0j
velocities = st.builds(rect, st.floats(0, 10), st.floats(-pi, pi))
places = st.builds(complex, st.floats(-200, 200), st.floats(-200, 200))


def heard(reports, boat=lambda time: FAR):
    tracker = Tracker(2.0)
    for tracker.time, seen in reports:
        tracker.hear(seen, boat(tracker.time))
    return tracker


@given(velocities, st.lists(st.floats(6, 54), min_size=4, max_size=8), st.booleans())
def test_a_steady_ship_is_carried_on_with_or_without_its_velocity(velocity, gaps, told):
    times = np.cumsum(gaps).tolist()
    tracker = heard((t, Sighting("a", velocity * t, velocity if told else None)) for t in times)
    [target], later = tracker.targets(FAR), times[-1] + 54
    assert abs(target.place(later) - velocity * later) < 1


def test_the_true_place_is_mostly_within_the_doubt_which_grows_between_reports():
    chance, inside = Random(0), 0

    def error(deviation):
        return complex(chance.gauss(0, deviation), chance.gauss(0, deviation))

    for _ in range(100):
        reports = [(t, 2 * t + error(3), 2 + error(0.07)) for t in range(0, 60, 10)]
        sightings = (
            (t, Sighting("a", p, v, deviation=3, velocity_deviation=0.07)) for t, p, v in reports
        )
        [target] = heard(sightings).targets(FAR)
        inside += abs(target.place(104) - 208) < 2 * target.deviation(104)
    assert inside >= 86  # 1 - exp(-2), in two dimensions.
    assert target.deviation(50) < 3 < target.deviation(104)


def test_one_report_shows_a_turn():
    noise = {"deviation": 3, "velocity_deviation": 0.07}
    reports = [(t, Sighting("a", 2 * t + 0j, 2 + 0j, **noise)) for t in range(0, 100, 10)]
    [target] = heard([*reports, (100, Sighting("a", 180 + 20j, 2j, **noise))]).targets(FAR)
    assert abs(target.velocity - 2j) < 0.1 and abs(target.place(100) - (180 + 20j)) < 2


def test_a_late_report_is_moved_on_and_one_that_was_overtaken_is_dropped():
    late, stale = Sighting("a", 0j, 2 + 0j, age=10), Sighting("a", 99j, 0j, age=30)
    [target] = heard([(20, late), (21, stale)]).targets(FAR)
    assert target.place(21) == pytest.approx(22)


def kept_after(seconds, reports, boat=FAR):
    tracker = heard(reports)
    tracker.time = seconds
    return tracker.targets(boat, memory=180)


def test_a_sensors_own_lifetime_is_obeyed():
    reports = [(0, Sighting("a", 0j, 0j, lifetime=400))]
    assert [len(kept_after(t, reports)) for t in (399, 401)] == [1, 0]


@pytest.mark.parametrize("kind", ["", "class_a", "class_b", "mark"])
def test_what_was_reported_once_and_lies_still_is_never_forgotten(kind):
    [target] = kept_after(86_400, [(0, Sighting("a", 0j, 0.05 + 0j, kind=kind))])
    assert abs(target.place(86_400)) <= 3


def test_a_still_target_is_gone_once_its_sensor_has_missed_it_from_within_range():
    tracker = heard((t, Sighting("a", 0j, 0j)) for t in range(5))
    for tracker.time, boat, count in ((900, 6000, 1), (1000, 4000, 1), (1100, 4000, 0)):
        assert len(tracker.targets((boat + 0j, 0j), memory=180)) == count


@pytest.mark.parametrize(
    ("kind", "speed", "memory"), [("", 3, 180), ("class_a", 3, 180), ("class_b", 1.1, 180)]
)
def test_a_silent_ship_is_kept_for_as_long_as_it_is_closing(kind, speed, memory):
    leaving, coming = ([(0, Sighting("a", 0j, way * speed + 0j, kind=kind))] for way in (-1, 1))
    assert [len(kept_after(memory + late, leaving)) for late in (-1, 1)] == [1, 0]
    assert len(kept_after(1500, coming)) == 1


def test_a_slow_class_b_ship_may_have_gone_on_or_stopped_and_in_the_end_is_taken_to_have_stopped():
    reports = [(0, Sighting("a", 0j, -0.5 + 0j, deviation=3, kind="class_b"))]
    assert [target.place(600) for target in kept_after(600, reports)] == [-300, 0]
    assert [target.place(2000) for target in kept_after(2000, reports)] == [0]


def test_a_ship_at_anchor_swings_but_one_that_says_so_and_sails_off_is_followed():
    def anchored(place, speed):
        return Sighting(
            "a", place, speed + 0j, 0.0, 20, 6, "", 3, 0.07, 0, 0, "class_a", "anchored"
        )

    [target] = kept_after(170, [(0, anchored(0j, 0.36))])
    [centre], radius = discs_of(target, 15)
    assert target.place(170) == 0 and abs(-10 + 3j - centre) < radius > 40
    leaving = [(t, anchored(0.45 * t + 0j, 0.45)) for t in range(0, 600, 180)]
    assert kept_after(540, leaving)[0].velocity == pytest.approx(0.45, abs=0.05)


def test_a_boat_with_no_status_is_given_the_room_that_it_has_been_seen_to_swing_over():
    swinging = [(180 * i, 25j * (i % 2)) for i in range(4)]
    reports = [(t, Sighting("a", at, 0j, None, 10, 4, "", 3, kind="class_b")) for t, at in swinging]
    assert discs_of(kept_after(600, reports)[0], 15)[1] > 5 + 12


@pytest.mark.parametrize(
    ("seen", "boat"),
    [
        (Sighting("at rest too", 1 + 0j, 0j, deviation=3), (0j, 0j)),
        (Sighting("no velocity", 7 + 0j, deviation=1), (0j, 1.5 + 0j)),
        (Sighting("too large", 3j, 1.5 + 0j, None, 24, 6, deviation=3), (0j, 1.5 + 0j)),
    ],
)
def test_what_has_not_shown_that_it_is_the_boat_is_no_echo(seen, boat):
    assert len(heard([(0, seen)], lambda _: boat).targets(boat)) == 1


def test_a_long_range_report_does_not_blur_a_ship_that_is_known_well():
    near = Sighting("a", 0j, 0j, 1.0, deviation=3, kind="class_a")
    vague = Sighting("a", 80j, 0j, deviation=55, kind="class_a")
    [target] = kept_after(60, [(0, near), (50, vague)])
    assert (target.place(60), target.heading) == (0, 1.0)


def test_the_boats_echo_is_dropped_but_not_a_ship_that_comes_alongside():
    reports = [(t, Sighting("echo", 1.5 * t - 2 + 1j, 1.5 + 0j)) for t in range(0, 50, 10)]
    reports += [(t, Sighting("ship", 1.5 * t + 1j * (41 - t), 1.5 - 1j)) for t in range(0, 50, 10)]
    reports += [(40, Sighting("244000001", 500j))]
    tracker = heard(sorted(reports, key=lambda r: r[0]), lambda t: (1.5 * t + 0j, 1.5 + 0j))
    assert [target.id for target in tracker.targets(FAR, own_id="244000001")] == ["ship"]


@given(st.floats(), st.floats(), st.floats(), st.floats())
def test_no_report_makes_an_estimate_that_is_not_finite(east, speed, size, deviation):
    wild = Sighting("a", complex(east, 0), complex(0, speed), None, size, deviation=deviation)
    [target] = heard([(0, Sighting("a", 1j, 1j)), (1, wild)]).targets(FAR)
    assert np.isfinite([target.place(9), target.deviation(9), target.length]).all()


@pytest.mark.parametrize("flaw", [{"id": ""}, {"place": complex(nan, 0)}, {"heading": inf}])
def test_a_flawed_report_makes_no_target(flaw):
    assert heard([(0, Sighting("a", 0j)._replace(**flaw))]).targets(FAR) == []


def test_past_the_limit_the_furthest_target_makes_room():
    reports = [(0, Sighting(str(i), 100j + 10j * i)) for i in range(MOST_TARGETS + 1)]
    kept = {target.id for target in heard(reports[::-1], lambda _: (0j, 0j)).targets(FAR)}
    assert kept == set(map(str, range(MOST_TARGETS)))


@given(st.floats(0, 400), st.floats(0, 60), st.none() | st.floats(-pi, pi), st.floats(-0.5, 0.5))
def test_the_discs_cover_the_hull(length, beam, heading, along):
    centres, radius = discs_of(Target(Sighting("a", 0j, 0j, heading, length, beam), 0), 15)
    edge = complex(along * length, beam / 2) * rect(1, 1.0 if heading is None else heading)
    assert min(abs(edge - centre) for centre in centres) <= radius + 1e-9


@given(places, velocities.filter(lambda v: abs(v) > 0.3), places)
def test_the_closest_approach_is_that_of_a_fine_search(place, velocity, end):
    hazards = Hazards([Target(Sighting("a", place, velocity), 0)], 0, 0j, 15)
    time = np.linspace(0, 60, 20_001)
    found = hazards.passing(np.array([[0.0, 60.0]]), np.array([[0j, end]])).gap.item()
    assert found == pytest.approx(abs(end * time / 60 - place - velocity * time).min(), abs=0.03)


@pytest.mark.parametrize(
    ("course_deg", "speed", "rule"),
    [
        (180, 1, "head_on"),
        (188, 2, "head_on"),
        (270, 1, "give_way"),
        (215, 2, "give_way"),
        (90, 1, "stand_on"),
        (20, 1, "stand_on"),
        (10, 0.5, "overtaking"),
        (350, 2, "overtaken"),
        (90, 0, "obstacle"),
    ],
)
@pytest.mark.parametrize("turned", [1, rect(1, 2.0)])
def test_the_rule_for_a_ship_on_a_collision_course(course_deg, speed, rule, turned):
    own, other = 1j * turned, rect(speed, radians(90 - course_deg)) * turned
    assert rule_for(100 * (own - other), own, other) == rule
