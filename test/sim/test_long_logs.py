"""`convert` and `identify` on a day's log, in the memory of a small computer."""

import json
import subprocess
import sys
from itertools import cycle, islice

import pytest

from wakeline_core.vehicle_file import load_vehicle
from wakeline_studies.identification.logs.reading import read_logs
from wakeline_studies.identification.record import records_of
from wakeline_tools.cli import main

pytestmark = pytest.mark.slow

ROWS = 8 * 36_000
# The kernel's count for a child starts from its parent's size, so the child reads its own.
MEASURED = r"""
import re, sys
from wakeline_tools.cli import main
assert main(sys.argv[1:]) == 0
print(re.search(r"VmHWM:\s*(\d+)", open("/proc/self/status").read())[1])
"""


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    """The mission `manoeuvre`, over and over."""
    run = tmp_path_factory.mktemp("day") / "run"
    line = f"sim manoeuvre --vehicle catamaran --set mission.origin=54,10 --no-report --out {run}"
    assert main(line.split()) == 0
    header, *rows = (run / "track.csv").read_text().splitlines(keepends=True)
    tiled = enumerate(islice(cycle(row.partition(",")[2] for row in rows), ROWS))
    with (run / "track.csv").open("w") as track:
        track.write(header)
        track.writelines(f"{count / 10:.3f},{rest}" for count, rest in tiled)
    return run


def megabytes(*arguments):
    command = [sys.executable, "-c", MEASURED, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return int(done.stdout.split()[-1]) / 1024


def test_eight_hours_are_converted_whole_in_under_200_mb(day):
    assert megabytes("convert", day, day / "track.geojson") < 200
    (feature,) = json.loads((day / "track.geojson").read_text())["features"]
    assert len(feature["geometry"]["coordinates"]) == len(feature["properties"]["t"]) == ROWS


def test_eight_hours_give_the_boat_s_hull_in_under_200_mb(day):
    assert megabytes("identify", day) < 200
    fitted, true = (load_vehicle(str(each)).hull for each in (day / "identified.yaml", "catamaran"))
    assert fitted.surge.inertia == pytest.approx(true.surge.inertia, rel=0.1)


def test_a_span_may_lie_late_in_a_long_log(day):
    boat = load_vehicle("catamaran")
    (record,) = records_of(read_logs([str(day)], boat, {}, ["20000,21000"]), boat)
    assert record.time[[0, -1]] == pytest.approx([20_000, 21_000], abs=0.2)
