"""Line events and switches, judged by where the simulated boat truly was."""

from math import dist

import numpy as np
import pytest

from following import drawn
from other_ships import among_fixture  # noqa: F401
from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.geodesy import LocalFrame
from wakeline_core.signals import Status
from wakeline_core.vehicle_file import load_vehicle
from wakeline_paths.equipment import Switchboard
from wakeline_paths.formats.mission_writer import mission_yaml
from wakeline_paths.formats.plan_writer import qgc_plan
from wakeline_paths.loading import read_mission
from wakeline_paths.planning.planner import plan
from wakeline_recorder.run_log import read_run

HERE = LocalFrame(47.5, 8.7)
LANES = "survey: {polygon: [[0, 0], [40, 0], [40, 18], [0, 18]], spacing: 6, turns: %s}"


def events_of(scenario, folder, key):
    assert simulate(scenario, folder).summary["completed"]
    return [event for event in read_run(folder, ()).events if key in event]


def place(event):
    return event["east"], event["north"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "weather", [{}, {"sim.current_north": 0.2, "sim.start_east": -20}], ids=str
)
@pytest.mark.parametrize(
    ("vehicle", "turns"), [("catamaran", "inside"), ("rudder_boat", "outside")]
)
def test_each_line_starts_and_ends_once_within_a_metre_of_its_ends(
    tmp_path, vehicle, turns, weather
):
    scenario = Scenario.make(drawn(LANES % turns, speed=1.5), vehicle, weather)
    route, events = scenario.route, events_of(scenario, tmp_path, "line")
    ends = [(n.number, at == n.begin, route.at(at)[:2]) for n in route.lines for at in n[3:]]
    assert [(event["line"], event["started"]) for event in events] == [end[:2] for end in ends]
    assert max(dist(place(event), end[2]) for event, end in zip(events, ends, strict=True)) < 1


@pytest.mark.slow
def test_a_way_round_a_buoy_is_off_the_line(among, tmp_path):
    line = drawn("waypoints: [[0, 0], {east: 0, north: 150, line: 1}]", speed=1.5)
    events = events_of(among(line, [(0, 75, 0, 0)]), tmp_path, "line")
    assert [event["started"] for event in events] == [True, False, True, False]
    assert events[1]["north"] < 60 and events[2]["north"] > 90
    track = read_run(tmp_path).track
    assert np.abs(track["east"][track["line"] == 1]).max() < 1.2


def wpl(*items):
    """From commands with their first four parameters, and from points."""
    rows = ["QGC WPL 110"]
    for index, item in enumerate([(0, 0), *items]):
        at = HERE.to_geographic(*item) if len(item) == 2 else (0, 0)
        command = (16,) if len(item) == 2 else item
        rows.append(" ".join(map(str, (index, 0, 3, *(*command, 0, 0, 0, 0)[:5], *at, 0, 1))))
    return read_mission(Source("plan.waypoints", "\n".join(rows).encode()))


SAMPLING = (
    *((181, 1, 1, 0), (0, 0), (181, 0, 1, 0), (20, 0), (184, 10, 1700, 3, 2), (20, 20)),
    *((183, 9, 1900, 0), (93, 6, 0, 0), (183, 9, 1100, 0), (0, 20), (181, 0, 0, 0)),
)


@pytest.mark.slow
@pytest.mark.parametrize("vehicle", ["catamaran", "rudder_boat"])
def test_a_plans_relays_and_servos_are_set_at_their_waypoints_and_times(tmp_path, vehicle):
    mission = wpl(*SAMPLING)
    assert not any("ignored" in warning for warning in mission.warnings)
    scenario = Scenario.make(mission, vehicle, {"sim.start_east": -15, "mission.speed": 1.5})
    events = events_of(scenario, tmp_path, "switch")
    assert [event["switch"] for event in events] == [
        {"relay": 1, "to": 1},
        {"relay": 0, "to": 1},
        {"servo": 10, "to": 1700, "cycles": 3, "period": 2},
        {"servo": 9, "to": 1900},
        {"servo": 9, "to": 1100, "after": 6},
        {"relay": 0, "to": 0},
    ]
    expected = {0: (-15, 0), 1: (0, 0), 2: (20, 0), 3: (20, 20), 5: (0, 20)}
    assert all(dist(place(events[index]), at) < 2 for index, at in expected.items())
    assert events[4]["t"] - events[3]["t"] == pytest.approx(6, abs=0.25)


def route_of(mission):
    return plan(mission, load_vehicle("catamaran"))


@pytest.mark.parametrize("items", [SAMPLING, (*SAMPLING, (177, 4, -1, 0))], ids=["once", "endless"])
def test_switches_outlast_being_written_as_yaml_and_as_a_plan(items):
    mission = wpl(*items)
    for name, text in ("m.yaml", mission_yaml(mission)), ("m.plan", qgc_plan(mission, HERE)):
        again, before = route_of(read_mission(Source(name, text.encode()))), route_of(mission)
        assert in_three_laps(again)[:14] == in_three_laps(before)[:14]
        for old, new in zip(before.switches, again.switches, strict=False):
            # A lap may begin a waypoint later, and then another corner is rounded.
            assert (
                new[:-1] == old[:-1]
                and dist(again.at(new.progress)[:2], before.at(old.progress)[:2]) < 2
            )


def given_along(route, progresses):
    board = Switchboard()
    statuses = (Status("following", "", "", route.leg_at(at), at) for at in progresses)
    return [switch[:3] for status in statuses for switch in board.step(route, status, 0.1)]


def in_three_laps(route):
    begins = [0] if route.loop_start is None else [0, route.loop_start, route.loop_start]
    return given_along(route, [at for b in begins for at in np.arange(b, route.length, 0.15)])


def test_a_mission_that_is_taken_up_further_along_first_sets_each_output_as_it_should_be():
    route = route_of(wpl(*SAMPLING))
    settings = [("relay", 1, 1), ("relay", 0, 1), ("servo", 9, 1100)]
    assert given_along(route, [route.length - 10]) == settings


def test_an_endless_plan_switches_in_every_lap():
    route = route_of(
        wpl((0, 0), (181, 0, 1, 0), (30, 0), (181, 0, 0, 0), (15, 20), (177, 1, -1, 0))
    )
    assert [to for *_, to in in_three_laps(route)] == [1, 0] * 3


@pytest.mark.parametrize("item", [(181, 0, 7, 0), (183, 0, 1500, 0), (184, 9, 1500, 2, 0)])
def test_an_order_that_no_autopilot_could_obey_is_refused_by_its_place(item):
    with pytest.raises(InputError, match=r"plan\.waypoints:4"):
        wpl((0, 0), item, (20, 0))


@pytest.fixture
def rehearsal():
    pytest.importorskip("pymavlink")
    from wakeline_studies.benchmarks._rehearsal import Rehearsal

    with Rehearsal("lawnmower", {"mavlink.line_relay": 2, "mavlink.line_servo": 9}) as run:
        run.prepare()
        yield run


def test_the_autopilot_marks_a_line_only_while_the_follower_runs_it(rehearsal):
    off, on = {"relay 2": 0, "servo 9": 1100}, {"relay 2": 1, "servo 9": 1900}
    assert rehearsal.stand_in.outputs == off
    rehearsal.follower.start()
    rehearsal.link.switches.on_a_line = True
    rehearsal.run_for(0.5)
    assert rehearsal.stand_in.outputs == on
    rehearsal.follower.emergency_stop()
    rehearsal.run_for(0.5)
    assert rehearsal.stand_in.outputs == off


def test_a_refused_switch_is_told_and_holds_up_no_other(rehearsal):
    from rehearsing import troubles

    for switch in route_of(wpl((183, 1, 1900, 0), (181, 0, 1, 0), (0, 0), (9, 0))).switches:
        rehearsal.link.switches.order(switch, rehearsal.time)
    rehearsal.run_for(0.5)
    assert rehearsal.stand_in.outputs["relay 0"] == 1
    assert "servo 1; check SERVO1_FUNCTION" in troubles(rehearsal)["switches"]
