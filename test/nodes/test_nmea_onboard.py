"""A boat whose only navigation is NMEA 0183, under `wakeline onboard` and `ctl check`."""

import socket
import subprocess
import time
from cmath import phase, rect
from math import degrees, radians

import numpy as np
import pytest

pytest.importorskip("wakeline_msgs.msg")

from real_boat import Boat
from real_nodes import wait_for
from talkers import SerialCable, UdpCable, free_port, gga, rmc, sentence
from wakeline_bringup import graph
from wakeline_bringup.onboard import Onboard
from wakeline_core.geodesy import LocalFrame
from wakeline_core.ros import topics
from wakeline_core.ros.quaternions import heading_of
from wakeline_onboard.nmea.options import NmeaOptions
from wakeline_recorder.report.job_report import Job
from wakeline_recorder.run_log import read_run
from wakeline_tools.cli import main

SITE = LocalFrame(-33.85, 151.25)
KNOT = 1852 / 3600


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--nmea COM3", "is no address"),
        ("--set nmea.ignore=HDM", "no effect without instruments"),
        ("--nmea gpsd --set nmea.variation_deg=west", "east positive"),
    ],
)
def test_bad_input_is_refused_before_anything_starts(options, said, monkeypatch, capsys):
    monkeypatch.setattr(Onboard, "claim", lambda *_, **__: pytest.fail("it was not refused"))
    assert main(["onboard", "--vehicle", "medusa", *options.split()]) == 2
    assert said in capsys.readouterr().err


def test_beside_an_autopilot_the_instruments_never_navigate():
    boat = Onboard("catamaran", {"nmea.ignore": "DBT"}, nmea=["gpsd"], mavlink="udpin:127.0.0.1:9")
    ignored = NmeaOptions(boat.graph().parameters["nmea.ignore"]).ignored
    assert ignored == {"DBT", "position", "course", "heading", "rate_of_turn"}


def test_the_node_offers_only_what_the_instruments_give_in_ros_frames(lab):
    cable = UdpCable(lab.folder)
    kinds = topics.FIX, topics.IMU, topics.FIX_QUALITY, topics.TIME_REFERENCE, topics.DEPTH
    heard = [*map(lab.listen, (*kinds, topics.VELOCITY))]
    lab.start(graph.Graph("/medusa", [graph.alone("nmea")], {"nmea_sources": cable.address}))
    others = b"".join(map(sentence, ("HEROT,600,A", "HEHDT,30,T", "SDDPT,7.25,0")))

    def talk():
        now = time.time()
        cable.send(others + gga(now, *SITE, quality=5) + rmc(now, *SITE, 1 / KNOT, 180, "010126"))
        return all(heard) and heard[2][-1].data == "rtk_float"

    wait_for(talk, "every topic")
    fix, imu, _, utc, depth, velocity = (each[-1] for each in heard)
    assert (fix.latitude, fix.longitude, fix.altitude) == pytest.approx((*SITE, 52))
    assert heading_of(imu.orientation) == pytest.approx(radians(60))
    assert imu.angular_velocity.z == pytest.approx(radians(-10))
    assert (velocity.twist.linear.x, velocity.twist.linear.y) == pytest.approx((0, -1), abs=1e-3)
    assert depth.range == 7.25 and 0 <= utc.time_ref.sec - 1_767_225_600 < 86_400
    assert not lab.node.count_publishers("/medusa/water_velocity")
    cable.unplug()


class Receiver:
    """Tells the simulator's truth as a receiver and a magnetic compass would, over a bad cable."""

    def __init__(self, lab):
        self.cable, self.plugged, self.track = SerialCable(lab.folder), True, []
        lab.node.create_subscription(topics.TRUTH.type, topics.TRUTH.name, self._tell, 10)

    def _tell(self, true):
        self.track.append(true)
        now, at = (
            true.stamp.sec + true.stamp.nanosec / 1e9,
            SITE.to_geographic(true.east, true.north),
        )
        velocity = complex(true.surge, true.sway) * rect(1, true.heading)
        data = sentence(f"HCHDG,{(90 - degrees(true.heading) - 12.5) % 360:.2f},,,12.5,E")
        data += sentence(f"TIROT,{-60 * degrees(true.yaw_rate):.1f},A")
        if len(self.track) % 2:
            day = time.strftime("%d%m%y", time.gmtime(now))
            course = (90 - degrees(phase(velocity))) % 360
            data += gga(now, *at) + rmc(now, *at, abs(velocity) / KNOT, course, day)
            data += gga(now, at[0] + 1e-4, at[1], quality=1, talker="AI")
        if len(self.track) % 10 == 0:
            data += sentence(f"SDDPT,{5 + true.east / 10:.2f},0")
        if len(self.track) % 17 == 0:
            data = data.replace(b"5", b"6", 1) + b"$GPGGA,12"
        if self.plugged:
            self.cable.send(data)


@pytest.mark.slow
def test_a_boat_follows_on_nmea_alone_and_reckons_while_its_cable_is_out(lab):
    (lab.folder / "short.csv").write_text("east,north\n0,0\n20,0\n")
    receiver = Receiver(lab)
    options = ["--nmea", receiver.cable.address, "--origin", "{},{}".format(*SITE), "--speed", "1"]
    options += "--remap", "odom=/nmea_odom", "--remap", "water_velocity=/nmea_log"
    plant = {"sim.start_north": 1.0, "sim.start_heading_deg": 90.0}
    boat = Boat(lab, "short.csv", *options, vehicle="catamaran", plant=plant)
    boat.ready()

    def checked():
        said = subprocess.run(["wakeline", "ctl", "check"], capture_output=True, text=True).stdout
        print(said)
        assert "stamps do not advance" not in said
        return "rtk_fixed, 14 satellites, from GPGGA" in said and "true, from HCHDG" in said

    wait_for(checked, "the check to tell of the instruments")
    boat.start()
    boat.status_when(lambda status: status.progress > 5, "progress")
    receiver.plugged = False
    receiver.cable.unplug()
    boat.status_when(lambda status: status.fault == "dead_reckoning", "the loss")
    wait_for(
        lambda: any(w in lab.printed() for w in ("has gone", "plug it in")),
        "the cable to be missed",
    )
    receiver.cable.plug()
    receiver.plugged = True
    boat.status_when(lambda status: status.state == "done", "the end")
    assert max(abs(true.north) for true in receiver.track if 14 < true.east < 19) < 0.15

    folder = next((lab.folder / "runs").iterdir())
    log = wait_for(lambda: (run := read_run(folder)).summary["completed"] and run, "the log")
    assert log.summary["rehearsal"]
    track = log.track
    sounded = np.isfinite(track["depth"]) & (track["state"] == "following")
    assert sounded.sum() > 10 and "rtk_fixed" in track["fix_quality"][sounded]
    times, easts = np.array(
        [(t.stamp.sec + t.stamp.nanosec / 1e9, t.east) for t in receiver.track]
    ).T
    places = zip(track["lat"][sounded], track["lon"][sounded], strict=True)
    logged = np.array([SITE.to_local(*place)[0] for place in places])
    assert np.median(np.abs(logged - np.interp(track["utc"][sounded], times, easts))) < 0.25
    assert np.median(np.abs(track["depth"][sounded] - (5 + logged / 10))) < 0.05


@pytest.mark.slow
def test_a_sounder_beside_the_stand_in_autopilot_is_logged_and_the_report_says_simulated(lab):
    pytest.importorskip("pymavlink")
    sounder, port = UdpCable(lab.folder), free_port(socket.SOCK_DGRAM)
    lab.popen("wakeline", "standin", f"udpout:127.0.0.1:{port}", "--origin=-33.85,151.25")
    links = "--mavlink", f"udpin:127.0.0.1:{port}", "--nmea", sounder.address
    lab.popen("wakeline", "onboard", "--vehicle", "catamaran", "--memory", "memory", *links)

    def logged():
        sounder.send(sentence("SDDBT,,f,6.5,M,,F") + gga(time.time(), 10, 10, quality=1))
        summary = next(lab.folder.glob("runs/*/summary.json"), None)
        if not (summary and summary.with_name("track.csv").read_text().count("\n") > 1):
            return None
        run = read_run(summary.parent)
        whole = {"lat", "depth", "battery", "fix_quality"} <= run.track.keys()
        return whole and run.summary.get("rehearsal") and (run, summary.parent)

    run, folder = wait_for(logged, "a log with every column")
    assert (run.track["lat"][-1], run.track["lon"][-1]) == pytest.approx(SITE, abs=1e-5)
    assert np.nanmax(run.track["depth"]) == 6.5 and "single" not in run.track["fix_quality"]
    assert "simulated in a rehearsal" in Job([run]).write(folder).read_text()
    sounder.unplug()
