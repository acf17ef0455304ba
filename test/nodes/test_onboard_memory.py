"""The onboard memory: what a release left in it opens whole, and no mishap clears a stop."""

import json
import shutil
from dataclasses import dataclass, replace
from math import pi
from pathlib import Path

import pytest

pytest.importorskip("wakeline_msgs.msg")

from rcl_interfaces.srv import GetParameters
from std_msgs.msg import Bool

from real_boat import Boat
from real_nodes import wait_for
from wakeline_bringup import graph
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.memory import Unreadable
from wakeline_core.ros import topics
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import load_vehicle
from wakeline_paths import stored_route
from wakeline_paths.loading import load_mission
from wakeline_paths.messages import route_message, route_of
from wakeline_paths.planning.planner import plan
from wakeline_paths.route import Patch
from wakeline_paths.survey import Area

STORED = Path(__file__).parents[1] / "stored"
VEHICLE_FILE = str(STORED / "1" / "vehicle.yaml")
VEHICLE = load_vehicle(VEHICLE_FILE)
# What the sample's launch was doing: 30 m, a hold, a quarter circle of 5 m and 10 m more.
ROUTE_ID, LAUNCH_ID, BOOKMARK = 620561610, "launch-a83d0814702c5319", 13.965
ORIGIN = 38.76580000169148, -9.092799774411501
VERSIONS = pytest.mark.parametrize("version", ["1", "2"])


def sample(version):
    return (STORED / version / "memory" / "route").read_bytes()


@VERSIONS
def test_a_stored_route_opens_whole(version):
    launch_id, route = stored_route.decode(sample(version), VEHICLE, "")
    assert (launch_id, route.id, route.name) == (LAUNCH_ID, ROUTE_ID, "harbour")
    assert [(each.kind, each.hold) for each in route.sections] == [
        ("line", 10),
        ("arc", 0),
        ("line", 0),
    ]
    assert [*route.sections[1].numbers] == pytest.approx([30, 0, 0, 5, pi / 2])
    assert max(route.plan_speed) == 1.2
    assert [(zone.keep_in, zone.radius, zone.east[0]) for zone in route.fence] == [
        (True, 0, -9),
        (False, 2, 10),
    ]
    assert bytes(route.source).endswith(b"keep_out: {centre: [10, 10], radius: 2}\n")


@VERSIONS
def test_a_stored_route_outlasts_a_new_field_of_vehicle_but_not_another_vehicle(version):
    @dataclass(frozen=True)
    class Later(Vehicle):
        mast_height: float = 2.0

    later = Later(**{name: getattr(VEHICLE, name) for name in Vehicle.__dataclass_fields__})
    assert stored_route.decode(sample(version), later, "").route.id == ROUTE_ID
    slower = replace(VEHICLE, thruster_lag=0.5, source=Source("slower.yaml", b"lag: 0.5"))
    for vehicle, origin in ((slower, ""), (VEHICLE, "38.7,-9.1")):
        with pytest.raises(Unreadable, match="another vehicle or origin"):
            stored_route.decode(sample(version), vehicle, origin)


def test_a_stored_route_keeps_its_area_its_switches_and_its_job():
    rerun = plan(load_mission(str(STORED / "2" / "gaps.yaml")), VEHICLE)
    square, islet = [(0, 0), (9, 0), (9, 9), (0, 9)], [(4, 4), (5, 4), (5, 5)]
    route = replace(rerun, patches=[Patch(Area(square, (islet,)), 2.0), Patch(Area(islet), 1.0)])
    kept = stored_route.encode(stored_route.Stored("launch", route_message(route, 1)), VEHICLE, "")
    back = route_of(stored_route.decode(kept, VEHICLE, "").route)
    assert (back.patches, back.switches, back.job) == (route.patches, route.switches, route.job)


def test_a_stored_route_outlasts_a_change_of_the_message():
    head, data = sample("2").split(b"\n", 1)
    older = head.replace(b'"max_start_distance"', b'"since_removed"') + b"\n" + data
    route = stored_route.decode(older, VEHICLE, "").route
    assert (route.max_start_distance, len(route.fence)) == (0, 2)


@pytest.mark.parametrize("mission", ["lemniscate", "patrol", "survey", "tour"])
def test_a_route_comes_back_as_it_went(mission):
    route = route_message(Scenario.make(mission, "medusa").route, 7)
    stored = stored_route.Stored("launch", route)
    assert stored_route.decode(stored_route.encode(stored, VEHICLE, ""), VEHICLE, "") == stored


@VERSIONS
def test_a_route_that_is_cut_short_is_refused(version):
    whole = sample(version)
    for length in range(0, whole.index(b"radius: 2}"), 7):
        with pytest.raises(Unreadable, match="damaged"):
            stored_route.decode(whole[:length], VEHICLE, "")


@pytest.mark.parametrize("named_again", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_first_releases_memory_gives_back_the_stop_the_bookmark_the_route_and_the_origin(
    lab, named_again
):
    """A unit that starts the boat names its mission at every launch."""
    shutil.copytree(STORED / "1" / "memory", lab.folder / "memory")
    source = stored_route.decode(sample("1"), VEHICLE, "").route.source
    (lab.folder / "harbour.yaml").write_bytes(source)
    options = ("harbour.yaml", "--speed", "0.9") if named_again else ()
    origins, plant = lab.listen(topics.ORIGIN), {"sim.raw_sensors": True}
    boat = Boat(lab, *options, "--navigation", "gnss", vehicle=VEHICLE_FILE, plant=plant)
    status = boat.status_when(lambda s: s.route_id and not s.vehicle.fault, "the old mission")
    assert (status.state, status.route_id) == ("emergency_stop", ROUTE_ID)
    assert status.length == pytest.approx(30 + 5 * pi / 2 + 10)
    origin = wait_for(lambda: origins, "the origin")[0]
    assert (origin.latitude, origin.longitude) == ORIGIN
    with pytest.raises(InputError, match="latched"):
        boat.remote.command("resume")
    boat.remote.command("clear_emergency_stop")
    boat.remote.command("resume")
    status = boat.status_when(lambda s: s.state == "following", "following")
    assert status.progress == pytest.approx(BOOKMARK, abs=0.5)


def start(lab, *nodes, **parameters):
    parameters = {"vehicle": VEHICLE_FILE, "memory": str(lab.folder / "memory"), **parameters}
    return lab.start(graph.Graph("/medusa", graph.laid_out(nodes, "shared"), parameters))


@VERSIONS
def test_stored_changes_and_a_stored_origin_open_whole(lab, version):
    shutil.copytree(STORED / version / "memory", lab.folder / "memory")
    origins, remote = lab.listen(topics.ORIGIN), lab.remote()
    start(lab, "follower", "speed_loop", "navigation_filter", launch_id=LAUNCH_ID)
    for node, key, value in (("follower", "failsafe.patience", 12), ("speed_loop", "speed.kp", 31)):
        asked = GetParameters.Request(names=[key])
        [found] = remote.call(f"{node}/get_parameters", GetParameters, asked).values
        assert found.double_value == value
    assert remote.status().method == "ilos"
    origin = wait_for(lambda: origins, "the origin")[0]
    assert (origin.latitude, origin.longitude) == ORIGIN


def test_damaged_memory_latches_the_stop_and_moves_no_origin(lab):
    memory = shutil.copytree(STORED / "1" / "memory", lab.folder / "memory")
    for file in memory.iterdir():
        file.write_bytes(file.read_bytes()[:9])
    boat = Boat(lab, "--navigation", "gnss", vehicle=VEHICLE_FILE, plant={"sim.raw_sensors": True})
    wait_for(lambda: "the remembered origin is lost" in lab.printed(), "the complaint")
    status = boat.status_when(lambda s: True, "a status")
    assert (status.state, bool(status.vehicle.fault)) == ("emergency_stop", True)
    assert "follower.json is damaged" in lab.printed()
    assert "the last mission is not taken up" in lab.printed()


@pytest.mark.parametrize("stored", [True, False])
def test_a_stop_outlasts_a_restart_although_the_disk_refuses_writes(lab, stored):
    memory = lab.folder / "memory"
    (memory / "follower.json.part").mkdir(parents=True)
    (memory / "follower.json").write_text(json.dumps({"latched": stored, "bookmarks": {}}) + "\n")
    statuses, remote = lab.listen(topics.STATUS), lab.remote()
    processes = start(lab, "follower")
    assert (wait_for(lambda: statuses)[0].state == "emergency_stop") == stored
    remote.command("emergency_stop")
    wait_for(lambda: "trying again" in lab.printed(), "the refusal")
    processes.stop()
    wait_for(lambda: not lab.node.count_publishers("status"), "the follower's end")
    statuses.clear()
    start(lab, "follower")
    assert wait_for(lambda: statuses[1:])[0].state == "emergency_stop"


def test_a_stop_is_heard_from_every_kind_of_publisher(lab):
    def publisher(latched, best_effort):
        topic = topics.EMERGENCY_STOP._replace(latched=latched)
        return lab.publisher(topic, best_effort=best_effort)

    early, statuses, remote = publisher(True, False), lab.listen(topics.STATUS), lab.remote()
    early.publish(Bool(data=True))
    start(lab, "follower")
    wait_for(lambda: statuses and statuses[-1].state == "emergency_stop", "the latched stop")

    for kind in ((False, False), (False, True), (True, True)):
        remote.command("clear_emergency_stop")
        wait_for(lambda: statuses[-1].state != "emergency_stop", "the clearing")
        button = publisher(*kind)
        wait_for(lambda b=button: b.get_subscription_count(), "the follower's subscription")
        wait_for(
            lambda b=button: b.publish(Bool(data=True)) or statuses[-1].state == "emergency_stop",
            f"a stop that is latched, best effort: {kind}",
        )
        seen = len(statuses)
        wait_for(lambda n=seen: len(statuses) > n + 2, "the last repeats to be heard")
    assert "incompatible" not in lab.printed()


def test_version_2_keeps_the_stop_the_bookmark_and_home(lab):
    shutil.copytree(STORED / "2" / "memory", lab.folder / "memory")
    remote = lab.remote()
    start(lab, "follower", "paths", launch_id="another launch")
    wait_for(lambda: remote.status().route_id == ROUTE_ID, "the stored route")
    status = remote.status()
    assert (status.state, [*status.home]) == ("emergency_stop", [0, 0])
    assert status.progress == pytest.approx(BOOKMARK)
