"""The onboard nodes in real time, told of traffic as a boat's sensors would tell them."""

import json
import signal
import socket

import pytest

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")
pytest.importorskip("pyais")

from ais_sentences import description, position
from real_boat import Boat
from real_nodes import wait_for
from talkers import free_port
from wakeline_core.ros import topics, traffic
from wakeline_msgs import msg

METRES_A_DEGREE = 111_319.5
"""Of longitude, on the equator."""


@pytest.mark.slow
def test_the_boat_turns_to_starboard_for_a_ship_on_ais_and_tracks_a_buoy_from_the_topic(lab):
    address = "127.0.0.1", free_port(socket.SOCK_DGRAM)
    options = f"line --speed 1.5 --origin 0,10 --navigation odom --nmea udp:127.0.0.1:{address[1]}"
    boat = Boat(lab, *options.split(), vehicle="otter")
    pictures, fixes = lab.listen(traffic.TRAFFIC), lab.listen(topics.ODOM)
    radar = lab.node.create_publisher(msg.Targets, traffic.TARGETS.name, 10)
    buoy = msg.Target(id="buoy", east=0.0, north=80.0, has_velocity=True)
    ferry = position(0, 10 + 90 / METRES_A_DEGREE, knots=2, course=270)

    def both_are_tracked():
        radar.publish(msg.Targets(targets=[buoy]))
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
            sender.sendto(b"\r\n".join([*description("FERRY", 4, 4, 1, 1), ferry, b""]), address)
        return pictures and len(pictures[-1].contacts) == 2

    boat.ready()
    wait_for(both_are_tracked, "both targets")
    boat.start()
    boat.status_when(lambda status: "FERRY: head-on" in status.reason, "a way round")
    wait_for(lambda: fixes[-1].pose.pose.position.y < -2, "a turn to starboard")
    assert {each.name: each.rule for each in pictures[-1].contacts} == {
        "FERRY": "head_on",
        "buoy": "",
    }
    assert min(pictures[-1].way[1::2]) < -15


@pytest.mark.slow
def test_a_buoy_that_is_no_longer_reported_outlasts_a_kill_and_is_passed_slowly(lab):
    boat = Boat(lab, "line", "--speed", "1.5", vehicle="catamaran")
    pictures, fixes = lab.listen(traffic.TRAFFIC), lab.listen(topics.ODOM)
    radar = lab.node.create_publisher(msg.Targets, traffic.TARGETS.name, 10)
    buoy = msg.Target(id="buoy", east=7.0, north=0.0, has_velocity=True)

    def is_stored():
        radar.publish(msg.Targets(targets=[buoy]))
        return any("buoy" in file.read_text() for file in lab.folder.rglob("targets.json"))

    boat.ready()
    wait_for(is_stored, "the buoy in the memory")
    killed = boat.pid("host")
    boat.signal("host", signal.SIGKILL)
    wait_for(lambda: boat.pid("host") not in (None, killed), "the restart")
    pictures.clear()
    wait_for(lambda: pictures and pictures[-1].contacts, "the buoy again")
    boat.ready()
    boat.start()
    boat.status_when(lambda status: "widest gap" in status.reason, "the warning")
    wait_for(lambda: abs(fixes[-1].pose.pose.position.y) > 5, "a way past it")
    places = (complex(fix.pose.pose.position.x, fix.pose.pose.position.y) for fix in fixes[:])
    assert min(abs(at - 7) for at in places) > 4


@pytest.mark.slow
def test_a_run_on_nodes_that_touches_a_ship_is_not_completed(lab):
    (lab.folder / "ships.csv").write_text("east,north,course_deg,speed,name\n10,0,0,0,Buoy")
    options = "--traffic ships.csv --set avoidance.enabled=false --no-report --out out"
    assert lab.popen("wakeline", "run", "line", *options.split()).wait() == 1
    summary = json.loads((lab.folder / "out" / "summary.json").read_text())
    assert (summary["completed"], summary["fault"]) == (False, "collision")
    assert "touched Buoy" in lab.printed()
