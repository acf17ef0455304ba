from itertools import pairwise
from math import dist, inf, pi

import pytest

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.geometry import wrap
from wakeline_paths.formats.mission_writer import mission_yaml
from wakeline_paths.loading import load_mission, read_mission

SHAPES = [
    "line: {length: 10}",
    "arc: {radius: 5, angle_deg: 400, direction: clockwise}",
    "circle: {radius: 4, direction: anticlockwise}",
    "lemniscate: {half_width: 9, direction: clockwise}",
    "sinusoid: {length: 25, amplitude: 2, wavelength: 20}",
]
EVERYTHING = """
name: "Baía: 1"
origin: {lat: 38.7, lon: -9.1}
speed: {time: [[0, 0.3], [60, 0.9]]}
corner_tolerance: 1
heading: tangent+30
sections:
  - waypoints: [{east: 1, north: 2, hold: 4}, [20, 2], {lat: 38.7002, lon: -9.0997, speed: 0.7}]
  - spline: {through: [[40, 40], [60, 30]], heading: {face: [50, 20]}}
  - line: {length: 9, heading: {progress: [[0, 0], [100, 720]]}, corner_tolerance: 0}
  - repeat:
      times: forever
      heading: 45
      sections: [{circle: {radius: 5, direction: clockwise}}]
fence:
  - keep_in: {polygon: [[-9, -9], [99, -9], [99, 99], [-9, 99]]}
  - keep_out: {centre: [10, 60], radius: 3}
"""


def read(text):
    return read_mission(Source("m.yaml", f"format_version: 1\n{text}".encode()))


def sections(*lines):
    return read("sections:\n" + "".join(f"  - {line}\n" for line in lines))


def ends(mission):
    return [(round(s.shape.end.east, 3), round(s.shape.end.north, 3)) for s in mission.steps]


@pytest.mark.parametrize(
    ("name", "length", "start", "end"),
    [
        ("lawnmower", 80 + 20 * pi, (0, 0), (40, -40)),
        ("lemniscate", 104.882, (20, 0), (20, 0)),
        ("circle", 20 * pi, (10, 0), (10, 0)),
        ("line", 100, (0, 0), (100, 0)),
    ],
)
def test_the_built_in_missions_are_the_paper_s(name, length, start, end):
    mission = load_mission(name)
    assert mission.drawn_length == pytest.approx(length, abs=1e-3)
    assert (mission.steps[0].shape.start[:2], ends(mission)[-1]) == (pytest.approx(start), end)


@pytest.mark.parametrize("first", SHAPES)
def test_shapes_join_smoothly_in_any_order(first):
    for second in [*SHAPES, "spline: {through: [[100, 50]]}"]:
        before, after = (step.shape for step in sections(first, second).steps)
        assert dist(before.end[:2], after.start[:2]) < 1e-9
        assert abs(wrap(before.end.angle - after.start.angle)) < 1e-9


def test_repeats_nest_and_count_once_in_the_drawn_length():
    side = "[{line: {length: 10}}, {arc: {radius: 2, angle_deg: 90, direction: clockwise}}]"
    mission = sections(f"repeat: {{times: 3, sections: [repeat: {{times: 4, sections: {side}}}]}}")
    assert len(mission.steps) == 24
    assert ends(mission)[-1] == (0, 0)
    assert mission.drawn_length == pytest.approx(10 + pi)


def test_settings_pass_inwards_until_overridden():
    inner = "[{line: {length: 5}}, {line: {length: 5, speed: 0.2, hold: forever}}]"
    mission = sections("line: {length: 1}", f"repeat: {{times: 1, speed: 0.9, sections: {inner}}}")
    assert [(step.speed, step.hold) for step in mission.steps] == [(None, 0), (0.9, 0), (0.2, inf)]


def test_waypoints_start_at_the_first_and_keep_visits_but_not_doubles():
    mission = read("waypoints: [[5, 5], [9, 5], {east: 9, north: 5, hold: 3}, [5, 5], [9, 5]]")
    assert ends(mission) == [(9, 5), (5, 5), (9, 5)]
    assert [step.hold for step in mission.steps] == [3, 0, 0]
    assert mission.drawn_length == 12


def test_degrees_without_an_origin_make_the_first_point_the_origin():
    mission = read("waypoints: [{lat: 0, lon: 10}, {lat: 0, lon: 10.001}]")
    assert mission.origin == (0, 10)
    assert ends(mission) == [(111.319, 0)]  # A thousandth of a degree of the equator.


@pytest.mark.parametrize("before", ["", "start: [-30, 0]\n", "start: [0, 0]\n"])
def test_an_endless_patrol_goes_round_its_own_waypoints_only(before):
    patrol = "{times: forever, sections: [waypoints: [[0, 0], [10, 0], [10, 10]]]}"
    mission = read(f"{before}sections: [repeat: {patrol}]")
    assert ends(mission)[mission.loop_start :] == [(10, 0), (10, 10), (0, 0)]


@pytest.mark.parametrize("closing", ["", ", [0, 0]"])
def test_a_hold_at_the_first_waypoint_of_a_patrol_is_kept_in_every_lap(closing):
    points = f"[{{east: 0, north: 0, hold: 7}}, [10, 0], [10, 10]{closing}]"
    mission = sections(f"repeat: {{times: forever, sections: [waypoints: {points}]}}")
    assert ([step.hold for step in mission.steps], mission.loop_start) == ([7, 0, 0, 7], 1)


def test_what_cannot_be_done_or_reached_is_told():
    mission = sections("line: {length: 5, depth: 2, hold: forever}", "line: {length: 5}")
    assert len(mission.steps) == 1
    assert "m.yaml:3: depth" in mission.warnings[0] and "m.yaml:4: dropped" in mission.warnings[1]


@pytest.mark.parametrize("name", [*files.built_in("mission"), None])
def test_a_written_mission_reads_back_the_same(name):
    mission = load_mission(name) if name else read(EVERYTHING)
    again = read_mission(Source("again.yaml", mission_yaml(mission).encode()))
    assert again.drawn_length == pytest.approx(mission.drawn_length, abs=0.01)
    for key in ("name", "speed", "speed_over_time", "origin", "corner_tolerance", "loop_start"):
        assert getattr(again, key) == getattr(mission, key)
    for one, other in zip(again.fence, mission.fence, strict=True):
        assert one == other
    for one, other in zip(again.steps, mission.steps, strict=True):
        assert one.shape.end[:2] == pytest.approx(other.shape.end[:2], abs=0.002)
        assert (one.speed, one.hold, *one[5:]) == (other.speed, other.hold, *other[5:])
        assert (one.heading and one.heading.numbers) == pytest.approx(
            other.heading and other.heading.numbers
        )
    assert all(dist(a.shape.end[:2], b.shape.start[:2]) < 1e-9 for a, b in pairwise(again.steps))


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("arc: {raduis: 5, angle_deg: 9, direction: clockwise}", "did you mean 'radius'"),
        ("cirle: {radius: 5}", "did you mean 'circle'"),
        ("circle: {radius: -5, direction: clockwise}", "radius must be above 0, not -5"),
        ("circle: {radius: 2,5, direction: clockwise}", "write decimals with a point"),
        ("circle: {radius: 5, direction: left}", "choose from anticlockwise"),
        ("circle: {radius: 5}", "circle needs 'direction'"),
        ("line: {length: .nan}", "length must be a finite number"),
        ("line: {length: 1e999}", "length must be a finite number"),
        ("line: {length: 5, speed: 0}", "speed must be at least 0.01"),
        ("line: {length: 5, to: [1, 1]}", "either 'length'"),
        ("line: {to: [0, 0]}", "ends where it starts"),
        ("line: {length: 5, heading: north}", "heading must be compass degrees"),
        ("spline: {through: [[10, 0], [2, 0]]}", r"doubles back on itself near \(1\d"),
        ("spline: {through: [[-10, 0]], course_deg: 90}", "doubles back"),
        ("waypoints: [[1, 2, 3]]", r"written as \[east, north\]"),
        ("waypoints: [[1,5], [2,5, 3]]", r"written as \[east, north\]"),
        ("waypoints: [[0, 0], {lat: 1, lon: 1}]", "add 'origin"),
        ("waypoints: [{lat: 0, lon: 0}]", "missing position"),
        ("waypoints: [{lat: 95, lon: 0}]", "lat must be at most 90"),
        ("survey: {polygon: [[0, 0], [9, 9], [9, 0], [0, 9]], spacing: 1}", "crosses itself"),
        ("survey: {polygon: [[0, 0], [99, 0], [0, 99]], spacing: 0.001}", "widen the spacing"),
        ("repeat: {times: 1.5, sections: [line: {length: 1}]}", "whole number"),
    ],
)
def test_a_bad_section_is_refused_with_its_line_and_the_cause(section, message):
    with pytest.raises(InputError, match=f"m.yaml:3: .*{message}"):
        sections(section)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: a", ":1: a mission needs either 'sections' or 'waypoints'"),
        ("sektions: []", ":2: unknown key 'sektions' .did you mean 'sections'"),
        ("waypoints: [[1, 1]]\nspeed: {time: [[5, 1], [2, 1]]}", ":3: time must rise"),
        ("waypoints: [[1, 1]]\nfence: [keep_in: {centre: [0, 0]}]", ":3: keep_in needs 'radius'"),
    ],
)
def test_a_bad_mission_is_refused_with_its_line_and_the_cause(text, message):
    with pytest.raises(InputError, match=f"m.yaml{message}"):
        read(text)
