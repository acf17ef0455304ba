"""Real instruments' logs from ../shared, and gpsd as a source and as a second opinion."""

import json
import os
import shutil
import socket
import subprocess
import threading
from cmath import rect
from collections import defaultdict
from contextlib import ExitStack, closing
from datetime import datetime
from math import radians

import pytest

from checkouts import ROOT
from talkers import SerialCable, free_port, gga, rmc, sentence
from waiting import wait_for
from wakeline_onboard.nmea.address import parse_address
from wakeline_onboard.nmea.instruments import Instruments
from wakeline_onboard.nmea.listening import replay
from wakeline_onboard.nmea.options import NmeaOptions
from wakeline_onboard.nmea.ports import Port
from wakeline_onboard.nmea.readings import Course, Depth, Heading, Position, WaterSpeed
from wakeline_tools.cli import main

LOGS = ROOT.parent / "shared" / "logs" / "nmea"
GPSD = shutil.which("gpsd") or shutil.which("gpsd", path="/usr/sbin")
# Counted with grep: the different times of GGA, RMC and GLL, and the sentences of the rest.
# The first DBT counts too, because no DPT has been heard by then.
COUNTS = {
    "gofree-merrimac.log": {Position: 142, Heading: 1375, Depth: 143, WaterSpeed: 142},
    "nais400-merrimac.log": {Position: 16, Heading: 0, Depth: 0},
    "rtk_at_sea.txt": {Position: 2652, Heading: 2651, Depth: 0},
}

needs_logs = pytest.mark.skipif(not LOGS.exists(), reason=f"needs {LOGS}")
needs_gpsd = pytest.mark.skipif(not GPSD, reason="needs gpsd; run .ci/gpsd")


def by_kind(samples):
    found = defaultdict(list)
    for _, reading in samples:
        found[type(reading)].append(reading)
    return found


@needs_logs
@pytest.mark.parametrize("name", COUNTS)
def test_a_real_log_gives_each_measurement_once(name):
    instruments = Instruments(NmeaOptions())
    found = by_kind(replay(instruments, LOGS / name))
    assert {kind: len(found[kind]) for kind in COUNTS[name]} == COUNTS[name]
    assert instruments.sources[name].counts["damaged"] == 0


def test_the_command_says_what_a_file_holds_and_what_it_lacks(tmp_path, capsys):
    (file := tmp_path / "a.log").write_bytes(gga(1) + sentence("SDDPT,3.5,0"))
    assert main(["nmea", str(file)]) == 0
    said = capsys.readouterr().out
    assert "38.7500000,-9.1000000, rtk_fixed" in said and "3.50 m below" in said
    assert "turn on THS, HDT" in said
    file.write_bytes(b"lat,lon\n")
    assert main(["nmea", str(file)]) == 1
    assert main(["nmea", str(tmp_path / "gone"), "--seconds", "0.01"]) == 1


def through_gpsd(data, folder, ignore=""):
    """Our samples of what gpsd passes on, and its own reports of the same bytes."""
    cable, port = SerialCable(folder), free_port()
    instruments = Instruments(NmeaOptions(ignore=ignore))
    samples, passed_on, reports = [], bytearray(), []

    def hear(source, data):
        passed_on.extend(data)
        samples.extend(instruments.hear(source, data, 0.0))

    def mark(text):
        said = sentence(f"GPTXT,01,01,02,{text}")
        wait_for(lambda: cable.send(said) and said in passed_on, f"gpsd to pass on {text}")

    with ExitStack() as stack:
        stack.callback(cable.unplug)
        # It gives up root's rights. On a pseudo-terminal, it leaves the computer's clock alone.
        os.fchmod(cable.far, 0o666)
        command = [GPSD, "-N", "-n", "-b", "-S", str(port), os.ttyname(cable.far)]
        env = {**os.environ, "GPSD_SHM_KEY": hex(0x574C0000 + port)}
        gpsd = stack.enter_context(subprocess.Popen(command, env=env))
        stack.callback(gpsd.terminate)
        stack.enter_context(closing(Port(parse_address(f"gpsd:127.0.0.1:{port}"), hear)))
        mark("first")
        client = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
        client.sendall(b'?WATCH={"enable":true,"json":true};\n')
        lines = stack.enter_context(client.makefile())
        reader = threading.Thread(target=lambda: reports.extend(map(json.loads, lines)))
        reader.start()
        stack.callback(reader.join)
        stack.callback(gpsd.terminate)
        wait_for(lambda: any(report["class"] == "WATCH" for report in reports), "gpsd's answer")
        lines_to_send = data.splitlines(keepends=True)
        for first in range(0, len(lines_to_send), 40):  # gpsd drops a client that falls behind.
            block = b"".join(lines_to_send[first : first + 40]).rstrip() + b"\r\n"
            assert cable.send(block) == len(block)
            mark(first)
    return by_kind(samples + instruments.hear("", b"", 1.0)), reports


def assert_agreement(ours, reports, count):
    theirs = {}
    for report in reports:
        if report["class"] == "TPV" and "lat" in report and "time" in report:
            at = datetime.fromisoformat(report["time"].replace("Z", "+00:00")).timestamp()
            theirs.setdefault(round(at % 86_400, 2), {}).update(report)
    fixes = {round(fix.time_of_day, 2): fix for fix in ours[Position]}
    assert len(fixes) == count and len(theirs.keys() & fixes.keys()) >= count - 1
    worst = max(
        abs(complex(fixes[at].lat - report["lat"], fixes[at].lon - report["lon"]))
        for at, report in theirs.items()
    )
    assert worst < 1e-9  # gpsd writes nine decimals: 0.1 mm.
    courses = {round(c.time_of_day, 2): c.velocity for c in ours[Course] if c.time_of_day}
    return worst, theirs, courses


@needs_gpsd
def test_gpsd_is_a_source_and_agrees_in_the_south_west_and_on_the_course(tmp_path):
    track = [(3600 + n, -33.9 - n / 1e4, -70.6 - n / 1e4) for n in range(12)]
    data = b"".join(gga(*at) + rmc(*at, knots=3, course=25 * n) for n, at in enumerate(track))
    _, theirs, courses = assert_agreement(*through_gpsd(data, tmp_path), 12)
    for at, report in theirs.items():
        velocity = rect(report["speed"], radians(90 - report["track"]))
        assert courses[at] == pytest.approx(velocity, abs=1e-3)


@needs_logs
@needs_gpsd
@pytest.mark.slow
@pytest.mark.parametrize("name", COUNTS)
def test_a_real_log_through_gpsd_agrees_with_gpsds_own_decoding(name, tmp_path):
    # This plotter moves on between the GGA and the RMC of one second, and gpsd keeps the later.
    ignore = "GGA,GLL" if name.startswith("gofree") else ""
    ours, reports = through_gpsd((LOGS / name).read_bytes(), tmp_path, ignore)
    worst, theirs, _ = assert_agreement(ours, reports, COUNTS[name][Position])
    print(f"{len(theirs)} positions agree within {worst:.1e}°")
    assert {kind: len(ours[kind]) for kind in COUNTS[name]} == COUNTS[name]
