"""Files as the field's programs write them, and missions that `check` must not pass."""

import json
import re
from pathlib import Path

import pytest

from stored_cases import CASES
from wakeline_core import ais
from wakeline_recorder.report import plots
from wakeline_sim.traffic.recording import timed_sentences

PONDS = "two_ponds.geojson --set mission.survey_spacing=8"
SENTENCE = "!AIVDM,1,1,,A,139>Ji@P0r0fPEHO5@P:S8Mp0000,0*5F"


@pytest.fixture(autouse=True)
def among_the_cases(monkeypatch):
    monkeypatch.chdir(CASES)


@pytest.fixture
def check(wakeline):
    return lambda line: json.loads(wakeline(f"check {line} --json"))


@pytest.fixture
def written(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("file", "start", "length"),
    [
        ("lines.L84", (43.071, -70.711), 120),
        ("cockpit.cmp", (54.32, 10.15), 150),
        ("second_world.geojson", (54.32, 10.15), 150),
        ("grid_as_latlon.csv --crs EPSG:25833", (52.33, 13.0), 100),
    ],
)
def test_a_route_starts_where_it_was_drawn_and_is_as_long(check, file, start, length):
    facts = check(file)
    assert facts["can_start"] and facts["drawn_length_m"] == pytest.approx(length, abs=0.05)
    assert tuple(facts["start"].values()) == pytest.approx(start, abs=0.005)


def test_cockpit_s_speeds_and_holds_are_kept(check, written):
    assert check("cockpit.cmp")["top_speed_m_s"] == 1.2
    mission = json.loads(Path("cockpit.cmp").read_text())
    mission["waypoints"][0]["commands"] = [
        {"command": "MAV_CMD_NAV_WAYPOINT", "param1": 20},
        {"command": "MAV_CMD_DO_CHANGE_SPEED", "param1": 1, "param2": 0.7},
        {"command": "MAV_CMD_IMAGE_START_CAPTURE"},
    ]
    facts = check(written("a.cmp", json.dumps(mission)))
    assert facts["hold_s"] == 20 and facts["duration_s"] == pytest.approx(20 + 150 / 0.7, rel=0.03)
    assert "'IMAGE_START_CAPTURE' is ignored" in facts["warnings"][0]


def test_an_outline_that_was_driven_loses_only_its_loop(check):
    facts = check("driven_outline.geojson --set mission.survey_spacing=5")
    assert facts["area_m2"] == pytest.approx(4789, abs=1)
    assert "point 7: the outline crosses itself" in facts["warnings"][0]


def test_two_ponds_are_not_joined_over_land_even_once_converted(wakeline, check, written):
    for mission in PONDS, written("ponds.yaml", wakeline(f"convert {PONDS}")):
        assert re.search(
            r"30 m of what may be land.*mission.route", wakeline(f"check {mission}", 2)
        )
    assert check(f"{PONDS} --set mission.route=2")["area_m2"] == pytest.approx(1600, abs=1)


def test_two_areas_are_joined_where_there_is_said_to_be_water(check, written):
    corners = "54.319,10.149\n54.319,10.153\n54.322,10.153\n54.322,10.149"
    lake = written("lake.csv", f"lat,lon\n{corners}")
    for water in f"--fence {lake}", "--set mission.survey_turns=outside":
        facts = check(f"{PONDS} {water}")
        assert facts["can_start"] and facts["coverage"] > 0.98


@pytest.mark.parametrize(
    ("origin", "slip"),
    [
        ("38.766,-9.093", "latitude and longitude look swapped"),
        ("-9.09,-38.77", "the sign of the longitude"),
        ("9.09,38.77", "the sign of the latitude"),
    ],
)
def test_a_slip_that_puts_a_mission_far_from_the_origin_is_named(wakeline, origin, slip):
    assert slip in wakeline(f"check swapped.csv --origin {origin}", 2)


def test_a_mission_far_from_the_origin_is_not_passed(wakeline, check, written):
    local = written("local.csv", "east,north\n3000,0\n3050,0")
    for mission in "swapped.csv --origin -9.12,38.766", local:
        assert "will refuse to start it from the origin" in wakeline(f"check {mission}")
        assert not check(mission)["can_start"]
        assert check(f"{mission} --set mission.max_start_distance=3100")["can_start"]
    stray = written("stray.csv", "east,north\n0,0\n50,0\n50,200000")
    assert "but it leads 200 km from the origin" in wakeline(f"check {stray}")


def test_a_chart_frames_the_path_and_only_a_fence_that_is_near():
    def view(radius):
        fence = [{"keep_in": True, "points": [(50, 0)], "radius": radius}]
        figure, axes = plots.new_chart([[(0, 0), (100, 0)]], fence)
        figure.draw_without_rendering()
        assert "keep in" in axes.get_legend_handles_labels()[1]
        return axes.get_xlim()[1] - axes.get_xlim()[0]

    assert 100 < view(5000) < 130 and view(80) > 160


def test_a_date_that_is_1024_weeks_early_is_put_right(wakeline):
    assert re.search(r"date +2025-06-16 .*1,024 weeks early", wakeline("nmea rollover.nmea"))


@pytest.mark.skipif(not ais.has_pyais(), reason="needs pyais")
def test_the_ships_in_a_log_are_counted(wakeline):
    assert "26 reports of 1 ship;" in wakeline("nmea stamped.log")


def times(text):
    return [time for time, _ in timed_sentences("a.log", text)]


@pytest.mark.parametrize(
    "form",
    [
        ("2025-06-15 23:59:55 {}", "2025-06-16 00:00:05 {}"),
        ("[2025-06-15T15:06:40.250+02:00]\t{}", "[2025-06-15T15:06:50.250+02:00]\t{}"),
        ('6/15/2025 12:59:55 PM,"{}"', '6/15/2025 1:00:05 PM,"{}"'),
        ("20250615150655 {}", "20250615150705 {}"),
        ("1750000000500;N;{}", "1750000010500;N;{}"),
        ("{},r003669945,1750000000", "{},r003669945,1750000010"),
    ],
)
def test_an_ais_log_may_have_a_time_beside_each_sentence(form):
    assert times("\n".join(line.format(SENTENCE) for line in form)) == [0, 10]


def test_time_goes_on_when_a_log_s_clock_steps_back(capsys):
    assert times(Path("clock_back.log").read_text()) == [10 * count for count in range(32)]
    assert "a.log:7: the clock steps back by 1,790 s" in capsys.readouterr().err


def test_a_late_line_or_a_second_clock_does_not_move_a_log_s_time():
    late = (f"12:0{minute}:00 {SENTENCE}" for minute in (1, 2, 0, 3))
    assert times("\n".join(late)) == [0, 60, 60, 120]
    two = (f"$GPGGA,12000{n},\n$IIZDA,14000{n},\n{SENTENCE}" for n in range(3))
    assert times("\n".join(two)) == [0, 1, 2]
