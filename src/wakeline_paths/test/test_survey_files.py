"""The files that surveyors have: grids, lines, polygons with holes, and recorded tracks."""

import json
import random
import zipfile
from io import BytesIO
from itertools import pairwise
from math import cos, dist, log, pi, radians, sin, tan

import pytest
import shapefile
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import CRS
from shapely.geometry import LineString, Point, Polygon

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.geodesy import LocalFrame
from wakeline_paths.formats.areas import zones_of
from wakeline_paths.geometry.fence import Fence
from wakeline_paths.loading import load_mission, read_mission
from wakeline_paths.planning.planner import Planning
from wakeline_paths.site import load_site

# UTM zone 32 has 9° E at 500,000 m, and scales it by 0.9996. 45° N is 4,984,944.378 m up it.
UTM, E0, N0, ORIGIN = "EPSG:32632", 500_000.0, 0.9996 * 4_984_944.378, (45.0, 9.0)
LINES = [[(0, 0), (60, 0)], [(60, 10), (0, 10)]]
SHORE = [(0, 0), (0, 40), (60, 40), (60, 0), (0, 0)]
ISLAND = [(22, 12), (38, 12), (38, 28), (22, 28), (22, 12)]
POND = [(100, 0), (100, 20), (120, 20), (120, 0), (100, 0)]
seeded = settings(derandomize=True, max_examples=30, deadline=None, database=None)


def read(content, name="file", **options):
    content = content.encode() if isinstance(content, str) else content
    return read_mission(Source(name, content), Planning(**options))


def points(mission):
    return [mission.steps[0].shape.start[:2], *(step.shape.end[:2] for step in mission.steps)]


def ends(mission):
    return [(round(east), round(north)) for east, north in points(mission)]


def told(mission, words):
    return any(words in warning for warning in mission.warnings)


def refused(content, message, **options):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def grid(corners):
    return [(E0 + 0.9996 * east, N0 + 0.9996 * north) for east, north in corners]


def degrees(corners):
    """Longitude first. At 45° a degree is 78,846.8 m east and 111,131.8 m north."""
    return [(9 + east / 78_846.8, 45 + north / 111_131.8) for east, north in corners]


def listed(corners, between=" ", joint=", "):
    return joint.join(f"{x:.9f}{between}{y:.9f}" for x, y in corners)


def zipped(files):
    with zipfile.ZipFile(content := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def layer(name, kind, shapes, crs=UTM, fence=""):
    files = {end: BytesIO() for end in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files) as writer:
        writer.field("FENCE", "C")
        for parts in shapes:
            getattr(writer, kind)([[list(at) for at in grid(part)] for part in parts])
            writer.record(fence)
    prj = {f"{name}.prj": CRS(crs).to_wkt("WKT1_ESRI").encode()} if crs else {}
    return {f"{name}.{end}": file.getvalue() for end, file in files.items()} | prj


def hypack(lines):
    records = (
        f"LIN {len(line)}\nPTS {listed(grid(line), joint=chr(10) + 'PTS ')}\nLNN {number}\nEOL\n"
        for number, line in enumerate(lines, start=1)
    )
    return f"LNS {len(lines)}\n{''.join(records)}"


def geojson(kind, coordinates, **more):
    return json.dumps({"type": kind, "coordinates": coordinates, **more})


def rows(header, lines, place=grid):
    return "\n".join([header, *(listed(place(line), ",", ",") for line in lines)])


NAMED = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
WKT_LINES = [f"LINESTRING ({listed(grid(line))})" for line in LINES]
WITH_A_SYSTEM = {
    "shapefile": zipped(layer("Lines/Day 1", "line", [[line] for line in LINES])),
    "ewkt": "\n".join(f"SRID=32632;{line}" for line in WKT_LINES),
    "geojson": geojson("MultiLineString", [*map(grid, LINES)], crs=NAMED),
    "title": rows("Lines in EPSG:32632\nx1,y1,x2,y2", LINES),
    "degrees": rows("StartLon,StartLat,EndLon,EndLat", LINES, degrees),
    "fused": rows("lon1,lat1,lon2,lat2", LINES, degrees),
    "wkt degrees": f"MULTILINESTRING (({'), ('.join(listed(degrees(x)) for x in LINES)}))",
}
WITHOUT = {
    "hypack": hypack(LINES),
    "shapefile": zipped(layer("a", "line", [LINES], crs="")),
    "shp alone": layer("a", "line", [LINES])["a.shp"],
    "wkt column": "WKT,name\n" + "".join(f'"{line}",a\n' for line in WKT_LINES),
    "geojson": geojson("MultiLineString", [*map(grid, LINES)]),
    "table": rows("Start Easting (m),Start Northing (m),End Easting (m),End Northing (m)", LINES),
}


def assert_is_the_two_lines(mission):
    assert mission.origin == pytest.approx(ORIGIN, abs=1e-7)
    for found, wanted in zip(points(mission), [*LINES[0], *LINES[1]], strict=True):
        assert dist(found, wanted) < 0.002
    assert [step.line and step.line.key for step in mission.steps] == [1, None, 2]


@pytest.mark.parametrize("kind", WITH_A_SYSTEM)
def test_lines_are_placed_by_their_file_s_own_system(kind):
    assert_is_the_two_lines(read(WITH_A_SYSTEM[kind]))


@pytest.mark.parametrize("kind", WITHOUT)
def test_a_file_on_a_grid_that_it_does_not_name_asks_for_the_code(kind):
    refused(WITHOUT[kind], "names no system.*--crs EPSG:")
    assert_is_the_two_lines(read(WITHOUT[kind], crs="32632"))
    assert points(read(WITHOUT[kind], crs="local"))[0] == pytest.approx((E0, N0))


def test_a_file_s_own_system_overrules_the_option_with_a_warning():
    mission = read(WITH_A_SYSTEM["shapefile"], crs="EPSG:32629")
    assert_is_the_two_lines(mission)
    assert told(mission, "own system") and not told(read(WITH_A_SYSTEM["ewkt"], crs=UTM), "own")


MERCATOR = 6378137 * radians(9), 6378137 * log(tan(pi / 4 + radians(45) / 2))


@pytest.mark.parametrize(
    ("text", "crs", "origin"),
    [
        ("x,y\n{},{}".format(*MERCATOR), "epsg:3857", ORIGIN),
        (f"N,E\n{1e7 - N0},{E0}", "EPSG:32732", (-45, 9)),
        (f"east (km),north (km)\n500,{N0 / 1000}", UTM, ORIGIN),
        (f"Easting (EPSG:32632),Northing (EPSG:32632)\n{E0},{N0}", "", ORIGIN),
        ("X,Y,id\n9.0001,45.0001,1", "EPSG:4326", (45.0001, 9.0001)),
        # Long Island's grid is in US survey feet, with 40° 10' N, 74° W at 984,250 and 0.
        ("east (ft),north (ft)\n984250,0", "EPSG:2263", (40 + 1 / 6, -74)),
        # Its axes are listed northing first.
        (f"easting,northing\n500000,{N0}", "EPSG:3044", ORIGIN),
    ],
)
def test_a_table_in_any_system(text, crs, origin):
    assert read(text, crs=crs).origin == pytest.approx(origin, abs=1e-5 if "2263" in crs else 1e-7)


def test_an_old_datum_is_shifted_with_a_warning():
    """Greenwich's Airy transit circle is at 51.477811° N, 0.001475° W on WGS-84."""
    mission = read("easting,northing\n538882.88,177321.61", crs="EPSG:27700")
    assert dist(LocalFrame(51.477811, -0.001475).to_local(*mission.origin), (0, 0)) < 15
    assert told(mission, "the shift from OSGB")


@pytest.mark.parametrize(
    ("text", "crs", "message"),
    [
        (f"x,y\n{N0},{E0}", UTM, "far outside that system's area.*easting comes first"),
        ("x,y\n30,0\n60,0", UTM, "too near 0, 0"),
        (f"x,y\n{E0},{N0}", "EPSG:99999", "no known system"),
        (f"x,y\n{E0},{N0}", "+proj=utm +zone=32", "no known system"),
        (f"x,y\n{E0},{N0}", "EPSG:5703", "no known system"),
        (f"x,y\n{E0},{N0}", "EPSG:4326", "not on the Earth"),
        (f"x (ft),y (ft)\n{E0},{N0}", UTM, "unit is not that of"),
        ("X,Y\n9.0001,45.0001", "", "look like degrees.*--crs EPSG:4326"),
        ("lat1,lon1,lat2,lon2\n45,9,,", "", "file:2: a coordinate of this line is missing"),
        ("lat deg,lat min,lon deg,lon min\n45,,9,1", "", "file:2: a part of lat is missing"),
        ("lat,lon\n4506.0,906.0\nn/a,906.1", "", "file:3: .* is not a latitude"),
        ('x,y\n"500,000",5000000', UTM, "could be thousands or decimals"),
        (f"lat,lon\n{N0},{E0}", "", "not on the Earth; give their map grid"),
        ("lat,lon\n45.1,9.1\n4506.0,906.0", "", "file:3: .*not on the Earth"),
        ("lat,lon\n4575.0,906.0", "", "not on the Earth"),
        (hypack(LINES).replace("LNS 2", "LNS 3"), UTM, "2 whole line"),
        (hypack(LINES).replace("LIN 2", "LIN 3", 1), UTM, "file:2: .*3 points, but has 2"),
        (hypack(LINES).replace("LNN 1", "ARC 1 2 3"), UTM, "file:5: a curved segment"),
        ("LINESTRING (0 0, 9 0", "", "not closed"),
        ("LINESTRING (0,5 0,5, 9,5 0,5)", "", "decimals with a point"),
        ("CIRCULARSTRING (0 0, 5 5, 9 0)", "", "curved.*Segmentize"),
        ("LINESTRING (0 0, 9 0)\nLINESTRNG (9 9, 0 9)", "", "file:2: .*no known geometry"),
        (WITHOUT["shp alone"][:-9], UTM, "cut short"),
    ],
)
def test_what_could_be_misplaced_is_refused(text, crs, message):
    refused(text, message, crs=crs)


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n-4630.000,-00636.000",
        "lat,lon\n4630.000S,00636.000W",
        "lat;NS;lon;EW\n4630;S;636,0;W",
        "lat_deg,lat_min,lon_deg,lon_min\n-46,30,-6,36",
        "Latitude,,,Longitude,,\n46,30.0,S,6,36.0,W",
        "lat d,lat m,lat s,NS,lon d,lon m,lon s,EW\n46,29,59.99999,S,6,36,0,W",
        "lon min,lon deg,lat min,lat deg\n36,-6,30,-46",
        "lon,min,lat,min\nW6,36,S46,30",
    ],
)
def test_degrees_and_minutes_in_one_number_or_in_several_columns(text):
    assert read(text).origin == pytest.approx((-46.5, -6.6))


def test_lines_that_all_point_one_way_are_run_back_and_forth_unless_told_not_to():
    text = hypack([LINES[0], LINES[1][::-1]])
    assert_is_the_two_lines(mission := read(text, crs=UTM))
    assert told(mission, "1 line(s) are run from their nearer end")
    assert ends(read(text, crs=UTM, swap_lines=False)) == [(0, 0), (60, 0), (0, 10), (60, 10)]


def test_a_line_that_is_turned_round_keeps_its_speed_and_its_hold_after_it():
    mission = read("x1,y1,x2,y2,speed,hold\n0,0,60,0,1,\n0,10,60,10,2,30")
    assert ends(mission)[-1] == (0, 10)
    assert [(step.speed, step.hold) for step in mission.steps] == [(1, 0), (2, 0), (2, 30)]


@pytest.mark.parametrize(("name", "crs"), [("a.L84", ""), ("a.l84", UTM), ("a.lnw", "")])
def test_hypack_lines_in_degrees_have_the_latitude_first(name, crs):
    points = "".join(f"PTS {lat:.9f} {lon:.9f}\n" for lon, lat in degrees(LINES[0]))
    mission = read(f"LNS 1\nLIN 2\n{points}EOL", name, crs=crs)
    assert (mission.origin, ends(mission)) == (ORIGIN, LINES[0])


def test_a_shapefile_is_read_with_the_parts_beside_it(tmp_path):
    for name, content in layer("lines", "line", [LINES]).items():
        (tmp_path / name.replace(".prj", ".PRJ")).write_bytes(content)
    mission = load_mission(str(tmp_path / "lines.shp"))
    assert_is_the_two_lines(mission)
    assert_is_the_two_lines(read(mission.source.content))  # As a vehicle, or a log, gets it.


def test_a_zip_may_hold_the_lines_and_their_fence():
    rock = layer("rock", "poly", [[POND]], fence="Keep out")
    mission = read(zipped(layer("lines", "line", [LINES]) | rock))
    assert_is_the_two_lines(mission)
    assert Fence(mission.fence).breach(110, 10) and not Fence(mission.fence).breach(90, 10)


RTZ = """<route xmlns="http://www.cirm.org/RTZ/1/2"><routeInfo routeName="Fjord"/><waypoints>
<defaultWaypoint radius="0.3"><leg portsideXTD="0.1"/></defaultWaypoint>{}</waypoints><schedules>
<schedule><calculated><scheduleElement waypointId="2" speed="9"/></calculated><manual>
<scheduleElement waypointId="2" speed="2" stay="PT1M30S"/></manual></schedule></schedules>
</route>"""
BENT = [(0, 0), (60, 0), (60, 40)]


@pytest.mark.parametrize("packed", [False, True])
def test_rtz_keeps_its_schedule_s_speeds_and_stays(packed):
    text = RTZ.format(
        "".join(
            f'<waypoint id="{number}"><position lat="{lat}" lon="{lon}"/></waypoint>'
            for number, (lon, lat) in enumerate(degrees(BENT), start=1)
        )
    )
    mission = read(zipped({"route.rtz": text}) if packed else text)
    assert (mission.name, mission.origin, ends(mission)) == ("Fjord", ORIGIN, BENT)
    assert [(s.speed, s.hold) for s in mission.steps] == [(3704 / 3600, 90), (3704 / 3600, 0)]
    assert told(mission, "turn radii") and told(mission, "cross-track limits")


@pytest.mark.parametrize(
    ("entry", "place", "origin"),
    [
        ("- latitude: {y}\n  longitude: {x}\n  yaw: 1.5", degrees, ORIGIN),
        ("  waypoint{n}:\n    pose: [{x}, {y}, 0]\n    orientation: [1, 0, 0, 0]", list, None),
        ("- pose: {{position: {{x: {x}, y: {y}, z: 0}}, orientation: {{w: 1}}}}", list, None),
    ],
)
def test_nav2_s_waypoints(entry, place, origin):
    entries = (entry.format(n=n + 9, x=x, y=y) for n, (x, y) in enumerate(place(BENT)))
    mission = read("\n".join(["waypoints:", *entries]), "points.yaml")
    assert (mission.origin, ends(mission)) == (origin, BENT) and told(mission, "headings are ign")


def planner(corners):
    lines = listed([at[::-1] for at in degrees(corners)], joint="\n")
    return f"#saved by Mission Planner 1.3.80\n{lines}\n"


def kml(*polygons, name=""):
    def ring(side, corners):
        coordinates = f"<coordinates>{listed(degrees(corners), ',', ' ')}</coordinates>"
        return f"<{side}BoundaryIs><LinearRing>{coordinates}</LinearRing></{side}BoundaryIs>"

    marks = (
        f"<Placemark><name>{name}</name><Polygon>{ring('outer', shore)}"
        f"{''.join(ring('inner', hole) for hole in holes)}</Polygon></Placemark>"
        for shore, *holes in polygons
    )
    return f"<kml><Document>{''.join(marks)}</Document></kml>"


LAKES = [[SHORE, ISLAND], [POND]]
WKT_LAKES = ", ".join(f"(({'), ('.join(listed(grid(r)) for r in lake)}))" for lake in LAKES)
TWO_LAKES = {
    "geojson": geojson("MultiPolygon", [[*map(degrees, lake)] for lake in LAKES]),
    "kml": kml(*LAKES),
    "kmz": zipped({"doc.kml": kml(*LAKES)}),
    "wkt": f"SRID=32632;MULTIPOLYGON ({WKT_LAKES})",
    "one shape": zipped(layer("lakes", "poly", [[SHORE, POND, ISLAND]])),
    "two shapes": zipped(layer("lakes", "poly", LAKES)),
}


@pytest.fixture
def site(tmp_path):
    def load(content, crs=""):
        file = tmp_path / "site"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_site(str(file), crs)

    return load


def allows(site, *places):
    fence, frame = Fence(site.zones), LocalFrame(*site.origin)
    return [not fence.breach(*frame.to_local(lat, lon)) for lon, lat in degrees(places)]


@pytest.mark.parametrize("kind", TWO_LAKES)
def test_every_polygon_is_surveyed_and_no_hole_is(kind):
    mission = read(TWO_LAKES[kind], survey_spacing=6)
    frame = LocalFrame(*ORIGIN)
    own = LocalFrame(*mission.origin)
    path = LineString([frame.to_local(*own.to_geographic(*at)) for at in points(mission)])
    assert not path.intersects(Polygon(ISLAND).buffer(-0.01))
    for water in Polygon(SHORE, [ISLAND]), Polygon(POND):
        assert water.difference(path.buffer(3.01)).area < 0.05 * water.area


def test_the_polygon_that_is_chosen_keeps_an_island_that_is_a_polygon_of_its_own():
    mission = read(kml([POND], [ISLAND], [SHORE]), survey_spacing=6, route=3)
    [area] = mission.steps[0].survey.survey.areas
    assert Polygon(*area).area == pytest.approx(60 * 40 - 16 * 16, rel=1e-3)


@seeded
@given(st.floats(0.1, 2), st.integers(0, 3))
def test_a_small_loop_at_any_corner_of_an_outline_is_left_out(size, corner):
    looped = [(0, -size), (0, 40), (60, 40), (60, 0), (-size, 0)]
    mission = read(kml([looped[corner:] + looped[:corner]]), survey_spacing=6)
    [area] = mission.steps[0].survey.survey.areas
    assert Polygon(*area).area == pytest.approx(2400, rel=1e-3) and told(mission, "small loop")


@pytest.mark.parametrize(
    ("outline", "corner"),
    [
        ([(0, 0), (0, 40), (60, 40), (60, -12), (70, 0)], 5),
        (
            [(0, 0), (0, 400), (600, 400), (600, 0), (290, 0), (330, 30), (270, 30), (305, -1)],
            "[58]",
        ),
    ],
)
def test_a_wide_loop_is_refused_at_its_place_as_it_may_be_land(outline, corner):
    refused(kml([outline]), f"crosses itself, near its corner {corner};", survey_spacing=6)


@pytest.mark.parametrize("content", [*TWO_LAKES.values(), kml([ISLAND], [SHORE], [POND])])
def test_a_site_s_fence_is_the_water_of_all_its_polygons(site, content):
    wet, dry = [(1, 1), (21, 20), (110, 10)], [(23, 20), (61, 10), (99, 10), (110, 21), (-30, 0)]
    assert allows(site(content), *wet, *dry) == [True] * 3 + [False] * 5


@pytest.mark.parametrize(
    "content",
    [
        planner(SHORE),
        planner([(30, 20), *SHORE]),
        hypack([SHORE]),
        f"easting,northing\n{listed(grid(SHORE[:-1]), ',', chr(10))}",
        geojson("LineString", degrees(SHORE)),
    ],
)
def test_a_site_s_fence_may_be_any_outline(site, content):
    found = site(content, UTM)
    assert [len(zone.points) for zone in found.zones] == [4]
    assert allows(found, (1, 1), (59, 39), (61, 20), (30, -1)) == [True, True, False, False]


def test_an_open_line_is_no_fence(site):
    with pytest.raises(InputError, match="no fence in it"):
        site(geojson("LineString", degrees(BENT)))


def test_land_with_a_lake_in_it_may_be_kept_out_of(site):
    found = site(kml([SHORE, ISLAND], name="Keep out: quay"))
    assert allows(found, (30, 20), (-1, 0), (10, 20), (30, 35)) == [True, True, False, False]


def test_mission_planner_s_polygon_is_an_area_and_its_fence_is_no_route():
    refused(planner(SHORE), "an area, not a route")
    refused(planner([(30, 20), *SHORE]), "a fence of 1 zone.*--fence", survey_spacing=6)
    mission = read(planner(SHORE), survey_spacing=6)
    assert mission.drawn_length == pytest.approx(7 * 60 + 6 * 6, rel=0.15)


@seeded
@given(st.integers(0, 10**6), st.booleans())
def test_zones_allow_just_what_their_polygons_do(seed, keep_in):
    chance = random.Random(seed)

    def blob(east, north, size):
        reaches = (size * chance.uniform(0.7, 1) for _ in range(7))
        return [(east + r * cos(0.9 * i), north + r * sin(0.9 * i)) for i, r in enumerate(reaches)]

    centres = [(chance.uniform(0, 90), chance.uniform(0, 90)) for _ in range(chance.randint(1, 4))]
    polygons = [[blob(x, y, 30), blob(x - 7, y, 6), blob(x + 7, y, 6)] for x, y in centres]
    fence, shapes = Fence(zones_of(keep_in, polygons, "")), [Polygon(p[0], p[1:]) for p in polygons]
    for at in [(chance.uniform(-40, 130), chance.uniform(-40, 130)) for _ in range(100)]:
        inside = any(shape.contains(Point(at)) for shape in shapes)
        assert bool(fence.breach(*at)) == (inside != keep_in)


def walked(corners, step=1.0, noise=0.0, seed=0):
    chance, line = random.Random(seed), LineString(corners)
    spots = (line.interpolate(step * i) for i in range(int(line.length / step) + 1))
    return [(at.x + chance.gauss(0, noise), at.y + chance.gauss(0, noise)) for at in spots]


def as_table(track):
    return f"east,north\n{listed(track, ',', chr(10))}"


@seeded
@given(st.integers(0, 10**6), st.sampled_from([0.5, 1.0, 3.0]))
def test_a_smoothed_track_passes_every_point_within_the_tolerance(seed, tolerance):
    track = walked([(0, 0), (40, 0), (40, 30), (0, 5)], noise=0.5, seed=seed)
    mission = read(as_table(track), track_tolerance=tolerance)
    path = LineString(points(mission))
    assert max(path.distance(Point(at)) for at in track) <= tolerance + 1e-6
    assert told(mission, f"within {tolerance:g} m of every point")


def test_a_jittering_track_is_smoothed_unasked_and_keeps_its_runs_to_and_fro():
    track = walked([(0, 0), (50, 0), (10, 0), (90, 0)], noise=0.5)
    mission = read(as_table(track))
    assert len(mission.steps) < 12 and told(mission, "recorded track of 171 points is smoothed")
    assert sum(dist(*leg) for leg in pairwise(points(mission))) == pytest.approx(170, abs=8)
    assert len(read(as_table(track), track_tolerance=0).steps) == 170


def test_a_dense_line_that_was_drawn_is_left_alone():
    lanes = walked([(0, 0), (30, 0), (30, 2), (0, 2), (0, 4), (30, 4)])
    wave = [(x / 2, 3 * sin(x / 4)) for x in range(100)]
    for line in (lanes, wave):
        assert len(read(as_table(line)).steps) == len(line) - 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lat,lon\n46.5,6.6\n46.5004,6.6\n46.5004,-6.6006", "file:4: this point is 1,012"),
        ("lat,lon\n-46.5,6.6\n46.5004,6.6\n46.5,6.6006", "file: the first point is 10,3"),
        ("x,y\n0,0\n30,0\n30,3000\n0,30\n0,60", "file:4: this point is 3.0 km from the rest"),
        ("format_version: 1\nwaypoints: [[46.5, 6.6], [46.5004, 6.6]]", "look like degrees"),
        (f"format_version: 1\nwaypoints: [[{E0}, {N0}], [{E0 + 9}, {N0}]]", "look like UTM"),
    ],
)
def test_a_likely_slip_is_warned_of(text, words):
    assert told(read(text), words)


def test_the_rounding_error_at_the_end_of_a_line_is_not_taken_for_degrees():
    assert not read("format_version: 1\nsections: [line: {to: [0, 40]}]").warnings


def test_a_long_route_of_even_legs_has_no_stray_point():
    assert not read(as_table([(0, 0), (2000, 0), (2000, 900), (7000, 900)])).warnings


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a", b"SQLite format 3\0" + bytes(99), "GeoPackage.*ogr2ogr -f KML out.kml"),
        ("a", "  0\r\nSECTION\r\n  2\r\nHEADER\r\n", "DXF drawing.*-s_srs"),
        ("a", zipped({"xl/workbook.xml": ""}), "Excel workbook; save it as CSV"),
        ("a", "$GPGGA,1200,4630.0,N,00636.0,E,1,08,0.9,5,M,,,,*47\n", "NMEA.*gpsbabel -i nmea"),
        ("a", '<?xml version="1.0"?>\n<a xmlns:gml="http://www.opengis.net/gml"/>', "GML"),
        ("a", "#saved by Mission Planner 1.3\nRALLY\t45\t9\t0\t0\t0\t0\n", "rally points"),
        ("a.poly", "lake\n1\n  9.0 45.0\n  9.1 45.0\n  9.1 45.1\nEND\nEND\n", "Osmosis"),
        ("lake.dbf", b"\3\0\0", "part of a shapefile; give the .shp"),
        ("a", b"\x1f\x8b\x08\0", "unpack it"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_a_way_out(name, content, message):
    refused(content, message, name=name)
