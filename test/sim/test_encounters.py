"""A short campaign of encounters, and that its judge finds what a boat does wrong."""

import ast
import json
from pathlib import Path

import numpy as np
import pytest

from checkouts import ROOT
from stored_cases import stored
from wakeline_studies.encounters import judge
from wakeline_studies.encounters.cases import random_encounter, read_situations
from wakeline_studies.encounters.running import case_of, verdict
from wakeline_tools.cli import main

IMAZU = ROOT.parent / "shared" / "traffic" / "imazu.csv"
needs_imazu = pytest.mark.skipif(not IMAZU.exists(), reason="needs ../shared/traffic/imazu.csv")
HEAD_ON, FROM_STARBOARD = judge.Ship(0, 360, 180, 1.5), judge.Ship(180, 180, 270, 1.5)
FROM_PORT = judge.Ship(-180, 180, 90, 1.5)


def findings(ship, *corners):
    """Of a boat that goes straight from one (time, east, north) to the next."""
    times, east, north = zip((0, 0, 0), *corners, strict=True)
    time = np.arange(0, times[-1] + 0.01, 0.5)
    boat = judge.Track(time, np.interp(time, times, east), np.interp(time, times, north))
    return "; ".join(judge.judge(boat, [ship], 360, 1.5, 15).findings)


@pytest.mark.parametrize(
    ("ship", "corners", "found"),
    [
        (HEAD_ON, [(120, 20, 180), (240, 0, 360)], ""),
        (HEAD_ON, [(120, 12, 180), (240, 0, 360)], "too close"),
        (HEAD_ON, [(120, -20, 180), (240, 0, 360)], "wrong side"),
        (HEAD_ON, [(120, 20, 180), (400, 0, 360)], "too slow"),
        (HEAD_ON, [(120, 20, 180), (240, 0, 340)], "not completed"),
        (FROM_STARBOARD, [(150, 0, 180), (270, 0, 360)], ""),
        (FROM_STARBOARD, [(90, 0, 180), (210, 0, 360)], "wrong side: it crossed ahead"),
        (FROM_PORT, [(90, 0, 135), (120, 0, 135), (270, 0, 360)], ""),
        (FROM_PORT, [(10, 0, 5), (90, 0, 125), (120, 0, 125), (277, 0, 360)], ""),
        (FROM_PORT, [(10, 0, 5), (40, 0, 50), (50, 0, 50), (257, 0, 360)], "did not stand on"),
        (FROM_PORT, [(40, 0, 0), (280, 0, 360)], "did not stand on"),
        (FROM_PORT, [(150, 0, 180), (270, 0, 360)], "did not stand on"),
        (FROM_PORT, [(90, 0, 135), (120, -40, 150), (270, 0, 360)], "wrong side: it went to port"),
    ],
)
def test_the_judge_tells_right_from_wrong(ship, corners, found):
    said = findings(ship, *corners)
    assert said.startswith(found) and bool(said) == bool(found)


def test_the_judge_shares_no_code_with_the_product():
    tree = ast.parse(Path(judge.__file__).read_text(encoding="utf-8"))
    imports = [n for n in ast.walk(tree) if isinstance(n, ast.Import | ast.ImportFrom)]
    assert imports and not any("wakeline" in ast.unparse(each) for each in imports)


def test_every_random_ship_would_come_too_close():
    time = np.linspace(0, 24, 2000)
    encounters = [*map(random_encounter, range(40))]
    assert {len(each.ships) for each in encounters} == {1, 2, 3, 4}
    for ship in (ship for each in encounters for ship in each.ships):
        assert abs(ship.velocity) <= 2
        assert abs(ship.place + (ship.velocity - 1j) * time).min() < 0.91


def test_a_dnv_situation_is_turned_and_scaled_to_the_boats_line(tmp_path):
    def ship(knots, *places):
        points = [
            {"position": {"lat": lat, "lon": lon}, "leg": {"sog": knots}} for lat, lon in places
        ]
        return {"waypoints": points}

    own, other = ship(10, (0, 0), (0, 0.1)), ship(5, (-0.025, 0.05), (0.025, 0.05))
    (tmp_path / "a.json").write_text(json.dumps({"ownShip": own, "targetShips": [other]}))
    [(place, velocity)] = read_situations(str(tmp_path))[0].ships
    assert (place, velocity) == (pytest.approx(6 + 12j, abs=0.05), pytest.approx(-0.5, abs=0.01))


def test_a_file_that_holds_no_situations_is_refused(tmp_path, capsys):
    (file := tmp_path / "a.json").write_text('{"title": "HO"}')
    assert main(["encounters", str(file)]) == 2
    assert "it has no 'ownShip'" in capsys.readouterr().err


@pytest.mark.slow
@needs_imazu
@pytest.mark.parametrize("vehicle", ["otter", "rudder_boat"])
def test_the_imazu_problems_with_one_ship_and_the_last_with_three(vehicle):
    cases = read_situations(str(IMAZU))
    verdicts = [verdict(case_of(case, vehicle)) for case in (*cases[:4], cases[-1])]
    assert len(cases) == 22
    situations = ["head-on", "give way", "overtaking", "stand on", "several ships"]
    assert [v.remarks for v in verdicts] == [[each] for each in situations]
    assert [v.findings for v in verdicts] == [[]] * 5


@pytest.mark.slow
def test_random_encounters_by_ais_on_an_ordinary_day(capsys):
    options = "--runs 2 --vehicle rudder_boat --ais --weather ordinary --jobs 1"
    assert main(["encounters", *options.split()]) == 0
    assert "2 of 2 encounters passed" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("case", stored("encounters"))
def test_a_boat_does_not_go_round_to_port_in_the_hard_cases(case):
    assert verdict(case).findings == []


@pytest.mark.slow
def test_without_avoidance_the_campaign_fails(capsys):
    assert main(["encounters", "--runs", "1", "--set", "avoidance.enabled=false"]) == 1
    assert "too close" in capsys.readouterr().out
