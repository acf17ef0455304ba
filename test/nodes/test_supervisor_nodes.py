"""Home, the battery, the hand and the site's fence on real nodes."""

import json
import os
import signal
import time
from math import nan

import numpy as np
import pytest

pytest.importorskip("wakeline_msgs.msg")

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from sensor_msgs.msg import BatteryState

from real_boat import Boat, Trace
from real_nodes import wait_for
from supervised import box
from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.ros import topics
from wakeline_recorder.run_log import read_run


def ctl(lab, *words):
    assert lab.popen("wakeline", "ctl", "--domain", lab.domain, *words).wait(90) == 0, lab.printed()


def test_the_operator_starts_a_survey_at_a_line(lab):
    mission = lab.folder / "box.yaml"
    survey = "{polygon: [[0, -8], [20, -8], [20, 4], [0, 4]], spacing: 4}"
    mission.write_text(f"format_version: 2\nspeed: 1.5\nsections: [survey: {survey}]\n")
    boat = Boat(lab, mission)
    boat.status_when(lambda s: s.last_line == 3 and not s.vehicle.fault, "the survey")
    with pytest.raises(InputError, match="no line 4"):
        boat.remote.start_at_line(4)
    ctl(lab, "start", "--line", "3")
    status = boat.status_when(lambda s: s.state == "following", "the start")
    assert status.progress > 36 and status.line in (0, 3)


def test_a_low_battery_sends_the_boat_to_a_home_that_outlasts_a_restart(lab):
    site = lab.folder / "site.yaml"
    site.write_text("format_version: 1\nfence:\n" + box(10))
    reports = lab.listen(topics.Topic("/diagnostics", DiagnosticArray))
    boat = Boat(lab, "line", "--speed", "1.5", "--fence", site, "--set", "battery.delay=0")
    boat.start()
    boat.status_when(lambda s: s.progress > 1, "headway")
    with pytest.raises(InputError, match="outside keep-in"):
        boat.remote.load(Source("far.yaml", b"format_version: 1\nwaypoints: [[0, 0], [9, 50]]"))
    ctl(lab, "set-home", "9", "-1")
    memory = lambda: [json.loads(f.read_text()) for f in lab.folder.rglob("follower.json")]  # noqa: E731
    wait_for(lambda: memory()[0]["home"] == [9, -1], "home on the disk")
    boat.signal("host", signal.SIGKILL)
    boat.status_when(lambda s: s.fault == "restarted" and s.route_id and s.home, "the restart")
    boat.remote.command("resume")

    battery = lab.publisher(topics.BATTERY)

    def low_until_home():
        battery.publish(BatteryState(percentage=0.2, voltage=nan, present=True))
        return boat.statuses and boat.statuses[-1].state == "home"

    wait_for(low_until_home, "home")
    status = boat.statuses[-1]
    assert (status.fault, [*status.home]) == ("battery_low", [9, -1])
    assert abs(complex(status.vehicle.east - 9, status.vehicle.north + 1)) < 2.5
    wait_for(
        lambda: any(
            (v.key, v.value) == ("fault", "battery_low") for v in reports[-1].status[0].values
        ),
        "the name in /diagnostics",
    )
    ctl(lab, "home")
    ctl(lab, "status")
    assert "20%" in lab.printed()


def test_the_boat_is_driven_by_hand_with_no_navigation_until_the_twists_stop(lab):
    thrust = Trace(lab, topics.THRUST)
    boat = Boat(lab, "line", plant={"sim.faults": "nav_loss@0"})
    boat.status_when(lambda s: s.state == "failsafe", "the lack of navigation")
    ahead = Twist(linear=Vector3(x=1.0))
    for topic, message in (
        (topics.TELEOP, ahead),
        (topics.TELEOP_STAMPED, TwistStamped(twist=ahead)),
    ):
        stick = lab.publisher(topic)
        wait_for(lambda s=stick, m=message: s.publish(m) or (thrust.last or 0) > 0.5, "thrust")
        assert thrust.zero_after(time.monotonic()) < 3  # With room for a busy computer.
        boat.status_when(lambda s: s.state == "failsafe", "the end of driving")


def test_nodes_find_a_wrong_compass_and_run_on_as_the_loop_does(lab):
    out = lab.folder / "run"
    options = "--vehicle", "otter", "--fault", "compass_wrong@5", "--run-on", "10", "--no-report"
    env = {**os.environ, "ROS_DOMAIN_ID": str(lab.domain)}
    assert lab.popen("wakeline", "run", "line", *options, "--out", out, env=env).wait(90) == 0
    run = read_run(out)
    settings = {"sim.faults": "compass_wrong@5", "sim.run_on": 10}
    loop = simulate(Scenario.make("line", "otter", settings))
    assert np.abs(run.track["cross_track"]).max() < 0.5
    assert run.track["east"] == pytest.approx(loop.track["east"], abs=1e-3)
