"""Files as editors, spreadsheets and accidents leave them: the same result, or a clear refusal."""

import json
import os
import random
import re
import zipfile
from io import BytesIO
from math import isfinite

import pytest
import shapefile

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.vehicle_file import load_vehicle, read_vehicle
from wakeline_paths.formats.mission_writer import mission_yaml
from wakeline_paths.loading import read_mission
from wakeline_paths.planning.planner import Planning, plan

MEDUSA = load_vehicle("medusa")
ITEMS = [
    (16, 0, 0, 0, 0, 38.7, -9.1, 0),
    (178, 1, 0.75, -1, 0, 0, 0, 0),
    (16, 2.5, 0, 0, 0, 38.7001, -9.1002, 0),
    (18, 1, 0, 6, 0, 38.7004, -9.1002, 0),
    (16, 0, 0, 0, 0, 38.7003, -9.0998, 0),
    (177, 3, 2, 0, 0, 0, 0, 0),
    (20, 0, 0, 0, 0, 0, 0, 0),
]
RING = [[38.69, -9.11], [38.71, -9.11], [38.7, -9.08]]
SAMPLES = {
    "yaml": """format_version: 1
name: São João
origin: {lat: 38.7, lon: -9.1}
speed: {progress: [[0, 0.5], [50, 0.8]]}
sections:
  - waypoints: [[0, 0], {east: 20.5, north: 0, hold: 3}, {lat: 38.7001, lon: -9.0998}]
  - repeat: {times: 2, sections: [arc: {radius: 4.5, angle_deg: 100, direction: clockwise}]}
  - spline: {through: [[40, -20]], heading: tangent+10}
  - survey: {polygon: [[0, 20], [30, 20], [15, 30], [30, 50], [0, 50]], spacing: 8}
  - repeat: {times: forever, sections: [waypoints: [[0, 60], [9, 60], [9, 69]]]}
fence:
  - keep_out: {centre: [90, 90], radius: 2}
""",
    "plan": json.dumps(
        {
            "fileType": "Plan",
            "mission": {
                "plannedHomePosition": [38.7, -9.1, 0],
                "items": [
                    {"doJumpId": i, "frame": 3, "command": command, "params": params}
                    for i, (command, *params) in enumerate(ITEMS)
                ],
            },
            "geoFence": {"polygons": [{"inclusion": True, "polygon": RING}]},
        },
        indent=1,
    ),
    "wpl": "QGC WPL 110\n"
    + "".join("\t".join(map(str, (i, 0, 3, *item, 1))) + "\n" for i, item in enumerate(ITEMS)),
    "gpx": """<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1"><rte><name>São João</name>
<rtept lat="38.7" lon="-9.1"/>
<rtept lat="38.7002" lon="-9.1003"><ele>2</ele></rtept>
</rte></gpx>""",
    "kml": """<?xml version="1.0" encoding="UTF-8"?>
<kml><Document><name>São João</name><Placemark><LineString><coordinates>
-9.1,38.7,0 -9.1003,38.7002,0
-9.1,38.7004,0
</coordinates></LineString></Placemark></Document></kml>""",
    "geojson": """{"type": "FeatureCollection", "name": "São João", "features": [
{"type": "Feature",
 "geometry": {"type": "LineString", "coordinates": [[-9.1, 38.7], [-9.2, 38.8]]}},
{"type": "Feature", "properties": {"fence": "keep_out", "radius": 5},
 "geometry": {"type": "Point", "coordinates": [-9.3, 38.7]}}]}""",
    "degrees": "name\tlat\tlon\tspeed (kn)\nSão\t38.7\t-9.1\t1.5\nJoão\t38° 42.1' N\t-9.1003\t1\n",
    "metres": "east\tnorth\thold\n0\t0\t0\n20.5\t-3.25\t1.5\n20.5\t30\t0\n",
    "grid": "EPSG:32629\nx1\ty1\tx2\ty2\n491920.5\t4290812.3\t491920.5\t4290862.3\n",
    "nmea": "lat\tNS\tlon\tEW\n3842.001\tN\t00906.25\tW\n3842.03\tN\t00906.2\tW\n",
    "minutes": "lat deg\tlat min\tlon deg\tlon min\n38\t42.01\t-9\t6.2\n38\t42.1\t-9\t6.2\n",
    "hypack": """# EPSG:32629
LNS\t2
LIN\t2
PTS\t491920.5\t4290812.3
PTS\t491920.5\t4290862.3
LNN\tSão João
EOL
LIN\t1
PTS\t491930.5\t4290862.3
EOL
""",
    "polygon": "#saved by Mission Planner 1.3.80\n"
    "38.7\t-9.1\n38.7002\t-9.1\n38.7002\t-9.1003\n38.7\t-9.1\n",
    "wkt": """SRID=4326;LINESTRING Z (-9.1 38.7 0, -9.1003 38.7002 0)
keep_in;POLYGON ((-9.11 38.69, -9.11 38.71, -9.08 38.7, -9.11 38.69),
  (-9.105 38.7, -9.106 38.7, -9.106 38.701, -9.105 38.7))
""",
    "rtz": """<?xml version="1.0" encoding="UTF-8"?>
<route version="1.2"><routeInfo routeName="São João"/><waypoints>
<waypoint id="1" radius="0.1"><position lat="38.7" lon="-9.1"/></waypoint>
<waypoint id="2"><position lat="38.7002" lon="-9.1003"/></waypoint>
</waypoints><schedules><schedule><manual>
<scheduleElement waypointId="2" speed="1.5" stay="PT20S"/>
</manual></schedule></schedules></route>""",
    "nav2": """waypoints:
- {latitude: 38.7, longitude: -9.1, yaw: 0.5}
- {latitude: 38.7002, longitude: -9.1003, yaw: 0.5}
""",
    "poses": """waypoints:
  waypoint0: {pose: [0, 1.5, 0], orientation: [1, 0, 0, 0]}
  waypoint1: {pose: {position: {x: 20.5, y: 3, z: 0}}}
""",
    "medusa": """3
491952.3\t4290847.7\t29S
FORMATION\t1\t0\t2
LINE\t0\t0\t30.5\t0\t0.4\t-1
ARC\t30.5\t0\t30.5\t10\t30.5\t20\t0.3\t1\t10\t-1
POINT\t0\t20\t1.5\t-1\t90\t5\t-1
""",
}
TABULAR = ("wpl", "degrees", "metres", "medusa", "grid", "nmea", "minutes", "hypack", "polygon")


ANY_POLYGON = Planning(survey_spacing=10)


def meaning(content):
    content = content if isinstance(content, bytes) else content.encode()
    mission = read_mission(Source("file", content), ANY_POLYGON)
    steps = [(step.shape.numbers, step.speed, step.hold) for step in mission.steps]
    return steps, mission.origin, mission.fence, mission.loop_start


def zipped(content):
    with zipfile.ZipFile(archive := BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr(zipfile.ZipInfo("doc.kml"), content, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


@pytest.mark.parametrize("kind", SAMPLES)
def test_encoding_line_ends_letter_case_and_empty_rows_change_nothing(kind):
    text = SAMPLES[kind]
    encodings = ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    saved = [text.replace("\n", "\r\n").encode(encoding) for encoding in encodings]
    upper = text.upper().replace("TRUE", "true") if kind == "plan" else text.upper()
    for variant in (*saved, upper, text.lower(), "\n" + text.replace("\n", "\n\n")):
        assert meaning(variant) == meaning(text)


@pytest.mark.parametrize("kind", TABULAR)
def test_a_spreadsheet_s_separators_decimal_commas_and_title_change_nothing(kind):
    text = SAMPLES[kind]
    european = text.replace("\t", ";").replace(".", ",")
    padded = european.replace("\n", ";;\n;;;\n")
    for variant in (text.replace("\t", ","), european, padded, "Harbour run, day 2\n" + text):
        assert meaning(variant) == meaning(text)


ENTITIES = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
NESTED = "repeat: {times: 9999, sections: [" * 3 + "%s" + "]}" * 3
CIRCLES = "circle: {radius: 99, laps: 2000, direction: clockwise}"
PAST_A_LIMIT = {
    "size": (lambda: b" " * (files.LARGEST_FILE + 1), "larger than the limit"),
    "archive": (lambda: zipped(b" " * (files.LARGEST_FILE + 1)), "expands past 64 MB"),
    "entities": (lambda: f'<!DOCTYPE a [<!ENTITY e0 "a">{ENTITIES}]><gpx>&e12;</gpx>', "entities"),
    "xml_nesting": (lambda: "<kml>" + "<Folder>" * 100_000, "40 levels"),
    "json_nesting": (lambda: '{"a":' * 100_000, "40 levels"),
    "json_shallower": (lambda: "[" * 50 + "]" * 50, "40 levels"),
    "lines": (lambda: "x,y\n0,0\n" + "\n" * 1_000_001, "1,000,000 lines"),
    "rows": (lambda: "x,y\n" + "0,0\n" * 250_001, "250,000 waypoints"),
    "items": (lambda: SAMPLES["wpl"] * 32_000, "250,000 waypoints"),
    "track": (lambda: "<gpx><trk>" + "<trkpt/>" * 250_001, "250,000 waypoints"),
    "line": (lambda: json.dumps({"type": "LineString", "coordinates": [1] * 250_001}), "250,000"),
    "values": (lambda: "format_version: 1\nwaypoints: [" + "1," * 3_000_001, "3,000,000 values"),
    "curves": (lambda: f"format_version: 1\nsections: [{NESTED % CIRCLES}]", "points of curve"),
    "repeats": (
        lambda: f"format_version: 1\nsections: [{NESTED % 'waypoints: [[1, 1]]'}]",
        "250,000 waypoints",
    ),
    "survey": (lambda: SAMPLES["polygon"].replace("-9.1003", "9.1003"), "limit of 100 km"),
    "jumps": (lambda: SAMPLES["wpl"].replace("177\t3\t2", "177\t2\t1e9"), "repeats unrolled"),
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_a_file_past_a_limit_is_refused_with_that_limit(limit):
    make, message = PAST_A_LIMIT[limit]
    with pytest.raises(InputError, match=message):
        meaning(make())


WORDS = (
    *("", "0", "-1", "1", "2", "17", "18", "177", "90", "180", "0.001", "1e-9", "1e-320", "1e9"),
    *("1e308", "nan", "-inf", "null", "true", "forever", "[]", "{}", "[[]]", '"', '"a"', "\0"),
    *("\x1b[2J", "&a", "*a", "<a>", ",", ";", "\n", "²", "٣", "\\ud800", "9" * 5000),
)


def mutated(content, chance):
    parts = re.split(rb"([-+.\w]+)", content)
    for _ in range(chance.choice((1, 1, 2, 4))):
        i, j = (chance.randrange(len(parts)) for _ in range(2))
        way = chance.randrange(10)
        if way < 6:
            numbers = [k for k, part in enumerate(parts) if part[-1:].isdigit()] or [i]
            parts[chance.choice(numbers) if way < 4 else i] = chance.choice(WORDS).encode()
        elif way < 8:
            parts[i] = parts[j] if way == 6 else chance.randbytes(2)
        else:
            parts[i : i + 12] = [b""] if way == 8 else parts[i : i + 12] * 2
    return b"".join(parts)


def shp():
    with shapefile.Writer(shp=(main := BytesIO()), shx=BytesIO(), dbf=BytesIO()) as writer:
        writer.field("name", "C")
        writer.line([[[-9.1, 38.7], [-9.1003, 38.7002]], [[-9.1, 38.7004], [-9.1, 38.7005]]])
        writer.record("a")
    return main.getvalue()


def with_bytes_changed(content, chance):
    changed = bytearray(content)
    for _ in range(chance.choice((1, 2, 8))):
        changed[chance.randrange(len(changed))] = chance.choice((0, 1, 5, 127, 128, 255))
    return bytes(changed)


@pytest.mark.parametrize("kind", [*SAMPLES, "kmz", "shp", "vehicle"])
def test_a_damaged_file_is_read_into_something_finite_or_refused_by_name(kind):
    """Set WAKELINE_FUZZ to a larger number of mutants for a longer search."""
    others = {"kmz": zipped(SAMPLES["kml"]), "shp": shp(), "vehicle": MEDUSA.source.content}
    damaged = with_bytes_changed if kind == "shp" else mutated
    clean, refusals = others.get(kind) or SAMPLES[kind].encode(), 0
    for seed in range(count := int(os.environ.get("WAKELINE_FUZZ", "150"))):
        source = Source("mutant", damaged(clean, random.Random(seed)))
        try:
            if kind == "vehicle":
                route = plan(
                    read_mission(Source("", SAMPLES["metres"].encode())), read_vehicle(source)
                )
            else:
                route = plan(mission := read_mission(source, ANY_POLYGON), MEDUSA)
                mission_yaml(mission)
        except InputError as error:
            assert re.fullmatch("mutant.{10,600}", str(error)) and str(error).isprintable(), source
            refusals += 1
        except Exception as error:
            pytest.fail(f"{error!r} on {source.content!r}")
        else:
            assert isfinite(route.length + route.duration() + sum(route.start)), source
    assert 0 < refusals < count + (kind == "kmz")  # An archive has a checksum.
