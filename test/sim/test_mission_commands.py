"""`wakeline check` and `wakeline convert`, as a user types them."""

import json
from math import pi
from pathlib import Path
from xml.etree import ElementTree

import pytest

from wakeline_tools.cli import main

ROUTE = """QGC WPL 110
0 1 0 16 0 0 0 0 0 9.9999 0 1
1 0 3 16 0 0 0 0 0 10 0 1
2 0 3 178 1 0.8 -1 0 0 0 0 1
3 0 3 16 5 0 0 0 0 10.0002 0 1
4 0 3 20 0 0 0 0 0 0 0 1
5 0 3 5003 90 0 0 0 0 10 0 1
"""
HOSTILE = "=1+1 <script>x</script> [bold]$\\\\bad{$ \\e[2J"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("route.txt").write_text(ROUTE)


def test_check_gives_the_lawnmower_s_figures(wakeline):
    facts = json.loads(wakeline("check lawnmower --json"))
    assert facts["drawn_length_m"] == pytest.approx(80 + 20 * pi, abs=1e-3)
    assert facts["duration_s"] == pytest.approx(286, abs=3)
    assert (facts["tightest_turn_m"], facts["start"], facts["warnings"]) == (10, None, [])
    assert "2 min 2" in wakeline("check lawnmower --speed 1")


def test_check_tells_of_the_start_the_holds_and_what_was_assumed(wakeline):
    facts = json.loads(wakeline("check route.txt --json"))
    assert (facts["start"], facts["hold_s"], facts["can_start"]) == ({"lat": 0, "lon": 10}, 5, True)
    text = wakeline("check route.txt --plot route.png")
    assert "the route keeps to it" in text and "warning: route.txt:2: row 0 is the home" in text
    assert Path("route.png").read_bytes().startswith(b"\x89PNG")


def test_a_route_across_its_fence_is_read_with_a_warning_and_refused_at_the_start(wakeline):
    Path("route.txt").write_text(ROUTE.replace("5003 90", "5003 15"))
    assert "will refuse to start it" in wakeline("check route.txt")
    assert "route.txt:5: leg 1," in wakeline("sim route.txt", status=2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "bad.yaml: the file is empty"),
        ("format_version: 1\nsection: []", "bad.yaml:2: unknown key 'section'"),
        ("format_version: 1\nsections: [line: {length: NaN}]", "bad.yaml:2: length must be a fin"),
        (
            "format_version: 1\nsections:\n- circle: {radius: -1, direction: clockwise}",
            "bad.yaml:3: radius must be above 0",
        ),
        ("sections: [line: {length: 1}]", "bad.yaml:1: a mission file needs 'format_version'"),
    ],
)
@pytest.mark.parametrize("command", ["check", "convert", "sim"])
def test_a_bad_mission_gives_status_2_with_the_place_and_the_cause(
    wakeline, command, text, message
):
    Path("bad.yaml").write_text(text)
    assert message in wakeline(f"{command} bad.yaml", status=2)


def test_a_broken_vehicle_file_gives_status_2(wakeline):
    Path("boat.yaml").write_text("format_version: 1\nhul: {}")
    assert "boat.yaml:2: unknown key 'hul'" in wakeline("check line --vehicle boat.yaml", status=2)


def test_a_mission_converted_to_yaml_checks_the_same(wakeline):
    wakeline("convert route.txt route.yaml")
    before, after = (json.loads(wakeline(f"check route.{end} --json")) for end in ("txt", "yaml"))
    assert after | {"format": "", "warnings": []} == before | {"format": "", "warnings": []}


@pytest.mark.parametrize("extension", ["geojson", "gpx", "kml", "plan"])
def test_a_local_mission_is_put_on_a_chart_by_an_origin(wakeline, extension):
    assert "--origin LAT,LON" in wakeline(f"convert survey out.{extension}", status=2)
    wakeline(f"convert survey out.{extension} --origin -33.9,151.2")
    before = json.loads(wakeline("check survey --origin -33.9,151.2 --json"))
    after = json.loads(wakeline(f"check out.{extension} --json"))
    assert after["drawn_length_m"] == pytest.approx(before["drawn_length_m"], abs=0.02)
    assert after["start"] == pytest.approx(before["start"], abs=1e-8)
    assert after["fence_zones"] == (0 if extension == "gpx" else 2)


@pytest.mark.parametrize("mission", ["route.txt", "patrol --origin 0,10", "tour --origin 0,10"])
def test_a_mission_written_as_a_plan_is_run_the_same(wakeline, mission):
    Path("out.plan").write_text(wakeline(f"convert {mission} --to plan"))
    before, after = (json.loads(wakeline(f"check {each} --json")) for each in (mission, "out.plan"))
    for key in ("hold_s", "ending", "fence_zones", "top_speed_m_s"):
        assert after[key] == before[key]
    assert after["length_m"] == pytest.approx(before["length_m"], rel=0.01)


@pytest.mark.parametrize("extension", ["plan", "kml"])
def test_a_survey_is_written_with_lines_that_go_round_its_fence(wakeline, extension):
    Path("lake.yaml").write_text(
        "format_version: 1\nsections: [survey: {polygon: [[0, 0], [60, 0], [60, 40], [0, 40]], "
        "spacing: 6}]\nfence: [keep_out: {centre: [30, 20], radius: 8}]"
    )
    wakeline(f"convert lake.yaml out.{extension} --origin 45,9 --vehicle otter")
    facts = json.loads(wakeline(f"check out.{extension} --json --set mission.corner_tolerance=0"))
    assert (facts["fence_zones"], facts["can_start"]) == (1, True)


def test_a_plan_has_what_qgroundcontrol_requires(wakeline):
    plan = json.loads(wakeline("convert route.txt --to plan"))
    assert (plan["fileType"], plan["version"], plan["mission"]["vehicleType"]) == ("Plan", 1, 11)
    assert plan["mission"]["plannedHomePosition"] == [0, 9.9999, 0]
    assert [(item["command"], item["params"]) for item in plan["mission"]["items"]] == [
        (178, [1, 0.8, -1, 0, 0, 0, 0]),
        (16, [0, 0, 0, None, 0, 10, 0]),
        (16, [5, 0, 0, None, 0, 10.0002, 0]),
        (20, [0] * 7),
    ]
    circle = {"version": 1, "inclusion": True, "circle": {"center": [0, 10], "radius": 90}}
    assert plan["geoFence"] == {"version": 2, "polygons": [], "circles": [circle]}


@pytest.mark.parametrize("kind", ["yaml", "geojson", "gpx", "kml"])
def test_convert_writes_a_name_as_it_is_spelt(wakeline, kind):
    Path("m.yaml").write_text(
        "format_version: 1\nname: Léman\nwaypoints: [[0, 0], [9, 0]]", "utf-8"
    )
    assert "Léman" in wakeline(f"convert m.yaml --to {kind} --origin 1,1")


def test_one_option_gives_the_grid_of_the_lines_and_of_the_site_s_fence(wakeline):
    Path("line.csv").write_text("easting,northing\n500000,5000000\n500020,5000000")
    Path("site.wkt").write_text(
        "POLYGON ((499990 4999990, 500050 4999990, 499990 5000030, 499990 4999990))"
    )
    assert "--crs EPSG:" in wakeline("check line.csv", status=2)
    files = "line.csv --fence site.wkt --crs EPSG:32632"
    assert "1 zone; the route keeps to it" in wakeline(f"check {files}")
    wakeline(f"sim {files} --out run --no-report")
    assert json.loads(Path("run/summary.json").read_text())["completed"]


def test_convert_says_what_a_format_cannot_keep(tmp_path, capsys):
    mission = tmp_path / "tight.yaml"
    mission.write_text(
        "format_version: 1\nspeed: 1\ncorner_tolerance: 0.5\nwaypoints: [[0, 0], [9, 0], [9, 9]]\n"
    )
    assert main(["convert", str(mission), "--to", "gpx", "--origin", "0,10"]) == 0
    assert "leaves out speeds, corner tolerances;" in capsys.readouterr().err


def test_convert_replaces_a_file_only_when_forced(wakeline):
    assert "--force" in wakeline("convert line route.txt --to yaml", status=2)
    assert Path("route.txt").read_text() == ROUTE
    wakeline("convert line route.txt --to yaml --force")
    assert Path("route.txt").read_text() == wakeline("convert line")


def test_a_run_s_track_becomes_geojson_and_gpx(wakeline):
    wakeline("sim route.txt --out run --no-report")
    (feature,) = json.loads(wakeline("convert run"))["features"]
    line = feature["geometry"]["coordinates"]
    assert len(line) == len(Path("run/track.csv").read_text().splitlines()) - 1
    assert max(line) == pytest.approx([10.0002, 0], abs=1e-5)
    assert line[-1] == pytest.approx([9.9999, 0], abs=1e-5)
    root = ElementTree.fromstring(wakeline("convert run/track.csv --to gpx"))
    points = root.findall("{*}trk/{*}trkseg/{*}trkpt")
    assert [[float(point.get(key)) for key in ("lon", "lat")] for point in points] == line
    assert points[25].findtext("{*}time") == "1970-01-01T00:00:02.500Z"


def test_a_name_from_a_file_stays_plain_text_everywhere(wakeline):
    Path("m.yaml").write_text(f'format_version: 1\nname: "{HOSTILE}"\nwaypoints: [[0, 0], [3, 0]]')
    for printed in wakeline("check m.yaml --plot m.svg"), wakeline("sim m.yaml --out run"):
        assert printed.startswith("1+1 <script>x</script> [bold]$") and "\x1b" not in printed
    page = Path("run/report.html").read_text()
    assert "&lt;script&gt;x" in page and "<script>x" not in page
    assert not any("1+1" in file.read_text() for file in Path("run").glob("*.csv"))
    root = ElementTree.fromstring(wakeline("convert run --to gpx --origin 1,1"))
    assert root.findtext("{*}trk/{*}name").startswith("1+1 <script>x</script>")
