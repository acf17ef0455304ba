"""What each imported format means. Positions are on the equator, where 0.001° is 111 m."""

import json
import zipfile
from io import BytesIO
from math import dist, inf, pi, radians, tau

import pytest

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.geodesy import LocalFrame, from_utm
from wakeline_paths.formats.columns import parse_degrees
from wakeline_paths.loading import read_mission
from wakeline_paths.planning.planner import Planning

EAST, NORTH = 111.3195, 110.5743
A, B, C, D = (0, 10), (0, 10.001), (0.001, 10.001), (0.001, 10)
NAMES = {(0, 0): "A", (111, 0): "B", (111, 111): "C", (0, 111): "D", (-111, 0): "H"}


def read(content, **options):
    content = json.dumps(content) if isinstance(content, dict | list) else content
    content = content.encode() if isinstance(content, str) else content
    return read_mission(Source("file", content), Planning(**options))


def ends(mission):
    points = [mission.steps[0].shape.start, *(s.shape.end for s in mission.steps if s.shape.length)]
    return [(round(point.east), round(point.north)) for point in points]


def visits(mission):
    return "".join(NAMES.get(point, "?") for point in ends(mission))


def told(mission, words):
    return any(words in warning for warning in mission.warnings)


def refused(content, message, **options):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def item(command, at=(0, 0), *params, frame=3, altitude=0):
    return [frame, command, *params, *[0] * (4 - len(params)), *at, altitude]


def go(*places):
    return [item(16, place) for place in places]


def wpl(*items):
    rows = enumerate([item(16, (0, 9.999)), *items])
    return "QGC WPL 110\n" + "".join("\t".join(map(str, [i, 0, *row, 1])) + "\n" for i, row in rows)


def plan(*items, **more):
    entries = [
        {"type": "SimpleItem", "doJumpId": i, "frame": frame, "command": command, "params": params}
        for i, (frame, command, *params) in enumerate(items, start=1)
    ]
    mission = {"items": entries, "plannedHomePosition": [0, 9.999, 0], "cruiseSpeed": 15}
    return {"fileType": "Plan", "mission": mission, **more}


@pytest.mark.parametrize("form", [wpl, plan])
class TestMavlink:
    def test_home_is_apart_and_only_destinations_are_visited(self, form):
        mission = read(form(*go(A), item(201, D), item(22), *go(B, B), item(21, C)))
        assert (visits(mission), mission.origin, mission.speed) == ("ABC", A, None)
        assert told(mission, "MAV_CMD 201")

    def test_speed_changes_from_its_item_on(self, form):
        changes = [item(178, (0, 0), *p) for p in ((1, 0.8), (1, -1), (2, 5), (1, -2))]
        mission = read(
            form(*go(A, B), changes[0], *go(C), *changes[1:3], *go(D), changes[3], *go(A))
        )
        assert [step.speed for step in mission.steps] == [None, 0.8, 0.8, None]

    def test_holds_delays_and_loiters(self, form):
        here = (0, 0)
        items = item(16, A, 4), item(19, B, 5), item(93, here, 6), item(19, here, 7), item(17, C)
        mission = read(form(*items, *go(D)))
        assert [step.hold for step in mission.steps] == [4, 18, inf]
        assert told(mission, "never comes to it")

    def test_a_jump_repeats_but_is_drawn_once(self, form):
        mission = read(form(*go(A, B, C), item(177, (0, 0), 2, 2), *go(D)))
        assert visits(mission) == "ABCBCBCD"
        assert mission.drawn_length == pytest.approx(2 * EAST + NORTH)

    def test_an_inner_loop_is_run_again_in_each_lap_of_an_outer_one(self, form):
        inner, outer = item(177, (0, 0), 2, 1), item(177, (0, 0), 1, 1)
        assert visits(read(form(*go(A, B, C), inner, *go(D), outer))) == "ABCBCD" * 2

    def test_a_forward_jump_skips_with_a_warning(self, form):
        mission = read(form(*go(A), item(177, (0, 0), 4, 1), *go(B, C)))
        assert visits(mission) == "AC" and told(mission, "never comes to it")

    def test_an_endless_jump_is_one_lap_and_its_start(self, form):
        mission = read(form(*go(A), item(16, B, 3), *go(C, D), item(177, (0, 0), 2, -1)))
        assert (visits(mission), mission.loop_start) == ("ABCDB", 1)
        assert [step.hold for step in mission.steps] == [3, 0, 0, 3]

    def test_a_delay_at_an_endless_jump_s_target_is_kept_in_every_lap(self, form):
        here = (0, 0)
        lap = item(16, B, 3), item(93, here, 5), *go(C)
        mission = read(form(*go(A), item(16, B, 1), *lap, item(177, here, 3, -1)))
        assert ([step.hold for step in mission.steps], mission.loop_start) == ([9, 0, 8], 1)
        mission = read(form(*go(A), item(93, here, 5), *go(B), item(177, here, 1, -1)))
        assert [step.hold for step in mission.steps[mission.loop_start :]] == [0, 5]

    def test_a_change_of_speed_that_is_not_obeyed_is_told(self, form):
        assert told(read(form(item(178, (0, 0), 1, 0), *go(A, B))), "a speed of 0 is ignored")
        assert told(read(form(item(178, (0, 0), 2, 1), *go(A, B))), "rate of climb")
        assert not told(read(form(item(178, (0, 0), 1, -1, -1), *go(A, B))), "ignored")

    def test_an_endless_jump_that_goes_nowhere_is_an_endless_hold(self, form):
        for target in (2, 3):
            mission = read(form(*go(A, B), item(177, (0, 0), target, -1)))
            assert (visits(mission), mission.steps[-1].hold) == ("AB", inf)

    def test_return_to_launch_goes_home_whatever_its_own_position(self, form):
        mission = read(form(*go(A, B), item(20, C)))
        assert visits(mission) == "ABH"
        assert mission.drawn_length == pytest.approx(EAST)

    def test_a_far_saved_home_is_told_and_is_not_drawn_to(self, form):
        first, second = (0, 10.006), (0, 10.007)
        mission = read(form(*go(first, second), item(20)))
        assert visits(mission) == "ABA" and mission.steps[-1].home
        assert told(mission, "779 m from the first waypoint")

    def test_a_home_that_the_mission_sets_is_returned_to(self, form):
        mission = read(form(*go(A, B), item(179, D), item(20)))
        assert visits(mission) == "ABD" and not mission.steps[-1].home

    @pytest.mark.parametrize("radius", [20, -20])
    def test_loiter_turns_circle_the_point_joining_and_leaving_on_tangents(self, form, radius):
        into, circle, out = (
            s.shape for s in read(form(*go(A), item(18, B, 2, 0, radius), *go(C))).steps
        )
        assert circle.centre == pytest.approx((EAST, 0), abs=1e-3)
        assert circle.start.curvature == pytest.approx(-1 / radius)
        assert 2 <= circle.length / (20 * tau) < 3
        for before, after in (into, circle), (circle, out):
            assert (after.start.angle - before.end.angle + pi) % tau == pytest.approx(pi)

    def test_an_endless_jump_round_a_loiter_keeps_the_circle_in_every_lap(self, form):
        mission = read(form(item(18, A, 1, 0, 10), *go(B, C), item(177, (0, 0), 1, -1)))
        lap = [step.shape for step in mission.steps[mission.loop_start :]]
        assert [shape.kind for shape in lap].count("arc") == 1
        assert dist(lap[0].start[:2], lap[-1].end[:2]) < 1e-6
        assert not told(mission, "a line closes it")

    def test_depth_is_told_and_altitude_is_not(self, form):
        assert told(read(form(*go(A), item(16, B, altitude=-3))), "depth")
        assert not told(read(form(*go(A), item(16, B, altitude=30))), "depth")

    def test_fence_items(self, form):
        zone = read(
            form(*go(A, B), *(item(5002, at, 3) for at in (B, C, D)), item(5003, A, 500))
        ).fence
        assert [(z.keep_in, len(z.points), z.radius) for z in zone] == [
            (False, 3, 0),
            (True, 1, 500),
        ]

    def test_refusals(self, form):
        refused(form(item(16, (5, 5), frame=1)), "frame 1 does not give latitude")
        refused(form(*go(A), item(177, (0, 0), 9, 1)), "target 9 is no item")
        refused(form(item(22)), "no waypoint")
        refused(form(*go((95, 10))), "not on the Earth")


def test_a_plan_s_surveys_and_fences_are_kept():
    fence = {
        "polygons": [{"inclusion": True, "polygon": [A, B, C]}],
        "circles": [{"inclusion": False, "circle": {"center": D, "radius": 7}}],
    }
    document = plan(*go(A, B, C), geoFence=fence)
    items = document["mission"]["items"]
    items[1:] = [{"complexItemType": "survey", "TransectStyleComplexItem": {"Items": items[1:]}}]
    mission = read(document)
    assert visits(mission) == "ABC"
    assert mission.fence[0].keep_in and mission.fence[0].points[1] == pytest.approx(
        (EAST, 0), abs=0.01
    )
    assert mission.fence[1] == (False, [pytest.approx((0, NORTH), abs=0.01)], 7)
    items.append({"complexItemType": "StructureScan"})
    refused(document, "item 3: this 'StructureScan' item stores no waypoints")


@pytest.mark.parametrize(
    ("kind", "cruise", "speed"), [(11, 1.5, 1.5), (10, 15, None), (1, 9, None)]
)
def test_a_plan_s_cruise_speed_is_used_if_it_was_given_for_a_boat(kind, cruise, speed):
    document = plan(*go(A, B))
    document["mission"] |= {"vehicleType": kind, "cruiseSpeed": cruise}
    mission = read(document)
    assert mission.speed == speed and told(mission, "cruise speed") == (speed is None)


def test_an_early_plan_has_its_coordinates_apart():
    items = [{"command": 16, "params": [0, 0, 0, None], "coordinate": [*at, 0]} for at in (A, B)]
    assert visits(read({"groundStation": "QGroundControl", "items": items})) == "AB"
    refused({"items": items, "complexItems": [{"type": "survey"}]}, "'survey' item stores no")


def test_half_a_position_is_refused_and_none_at_all_means_here():
    refused(plan(*go(A, (None, 10.001))), "item 2: this waypoint lacks its latitude")
    refused(wpl(*go(A, (0.001, "nan"))), "file:4: this waypoint lacks its longitude")
    assert visits(read(plan(*go(A, (None, None), B)))) == "AB"


def test_a_wpl_row_that_lost_a_cell_is_refused():
    text = wpl(*go(A, B))
    refused(text.replace("0\t10.001", "\t10.001"), "file:4: this row has 11 numbers")
    assert visits(read(text.replace("\t1\n", "\n"))) == "AB"


def points(tag, *places):
    return "".join(f'<{tag} lon="{lon}" lat="{lat}"/>' for lat, lon in places)


def test_gpx_takes_routes_or_else_tracks_or_else_waypoints():
    loose, route = points("wpt", A, D), f"<rte><name>Out</name>{points('rtept', A, B)}</rte>"
    track = f"<trk><trkseg>{points('trkpt', A, (0, 0), C)}</trkseg></trk>"
    mission = read(f"<gpx>{loose}{track}{route}</gpx>")
    assert (visits(mission), mission.name) == ("AB", "Out")
    assert told(mission, "1 track") and told(mission, "2 point")
    mission = read(f'<gpx xmlns="http://www.topografix.com/GPX/1/0">{loose}{track}<rte/></gpx>')
    assert visits(mission) == "AC" and told(mission, "0°, 0°")
    assert visits(read(f"<gpx>{loose}</gpx>")) == "AD"


def test_a_garmin_route_keeps_the_bends_of_its_legs():
    bends = f"<gpxx:RoutePointExtension>{points('gpxx:rpt', B, C)}</gpxx:RoutePointExtension>"
    first = f'<rtept lat="0" lon="10"><extensions>{bends}</extensions></rtept>'
    assert visits(read(f"<gpx><rte>{first}{points('rtept', D)}</rte></gpx>")) == "ABCD"


def test_several_lines_are_joined_with_a_warning_or_one_is_chosen():
    text = f"<gpx><rte>{points('rtept', A, B)}</rte><rte>{points('rtept', C, D)}</rte></gpx>"
    assert visits(read(text)) == "ABCD" and told(read(text), "2 lines are joined")
    assert (read(text, route=2).origin, read(text, route=2).warnings) == (C, [])
    refused(text, "past the 2 in the file", route=3)


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><Placemark>{body}</Placemark></Folder></kml>'


LINE = "<LineString><coordinates>10, 0, 0\n 10.001,0 10.001,0.001,5</coordinates></LineString>"


def test_kml_is_longitude_first_however_nested_or_spaced():
    assert visits(read(kml(f"<MultiGeometry>{LINE}</MultiGeometry>"))) == "ABC"
    track = "<gx:Track><gx:coord>10 0 0</gx:coord><gx:coord>10 0.001 -4</gx:coord></gx:Track>"
    assert visits(read(kml(track))) == "AD" and told(read(kml(track)), "depth")
    refused(kml(LINE.replace("10.001,0.001", "10,001,0,001")), "file:2: .* decimals with a point")
    refused(kml("<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>"), "only links")


def test_kml_positions_joined_by_a_comma_are_not_taken_for_one():
    line = "<LineString><coordinates>{}</coordinates></LineString>"
    refused(kml(line.format("10.001,0.001, 10.002,0.001")), "a space between positions")
    assert visits(read(kml(line.format("10.0,0,0,0.0 10.001,0,0,0")))) == "AB"


def test_a_photo_in_kml_is_no_waypoint():
    a, b, c = (f"<Point><coordinates>{lon},{lat}</coordinates></Point>" for lat, lon in (A, B, C))
    mission = read(f"<kml><PhotoOverlay>{c}</PhotoOverlay><Placemark>{a}{b}</Placemark></kml>")
    assert visits(mission) == "AB" and told(mission, "photo")


def test_kmz_is_its_main_document():
    def zipped(**documents):
        with zipfile.ZipFile(content := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in documents.items():
                archive.writestr(name.replace("_", "."), text)
        return content.getvalue()

    mission = read(zipped(extra_kml="<kml/>", doc_kml=kml(LINE)))
    assert visits(mission) == "ABC" and told(mission, "1 further KML")
    refused(zipped(sheet_xml=""), "save it as CSV")


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties or None, "geometry": geometry}


def test_geojson_is_longitude_first_as_geometry_feature_or_collection():
    line = [at[::-1] for at in (A, B, C)]
    spots = {"type": "FeatureCollection", "features": [feature("Point", at) for at in line]}
    for document in (feature("LineString", line), feature("MultiPoint", line)["geometry"], spots):
        assert visits(read(document)) == "ABC"
    assert visits(read(spots | {"crs": {"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}}))
    refused(spots | {"crs": {"properties": {"name": "EPSG:3857"}}}, "may not be degrees")


def test_a_line_is_neither_a_fence_nor_an_area_to_survey():
    ring = [at[::-1] for at in (A, B, C, A)]
    refused(feature("LineString", ring, fence="keep_in"), "a line cannot be a fence")
    assert told(read(feature("LineString", ring), survey_spacing=5), "no polygon to survey")


def test_a_polygon_is_refused_as_a_route_and_surveyed_on_request():
    area = feature("Polygon", [[at[::-1] for at in (A, B, C, D, A)]])
    refused(area, "an area, not a route.*mission.survey_spacing")
    mission = read(area, survey_spacing=40, survey_course_deg=0)
    assert ends(mission) == [(16, 0), (16, 111), (56, 111), (56, 0), (96, 0), (96, 111)]


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n0,10\n0,10.001",
        'Name,Longitude (deg),GPS Latitude [°]\na,10,0\n"b, c",10.001,0',
        "Harbour run\n\nLAT;LNG;note\n0;10\n;;\n0,000;10,001;end",
        'sep=,\nlat,lon\n"0,0","10,0"\n"0,0","10,001"',
        "# lat lon\n0 10\n0   10.001",
        "lat\tlon\n0° 00.0' N\t010° 00.00' E\nN0 0 0\tE10 00 03.6",
        "lat,NS,lon,EW\n0,N,10,E\n0,N,10.001,E",
        "lat_e7,lon_e7,x,y\n0,100000000,5,5\n0,100010000,6,6",
        f"lat (rad),lon (rad)\n0,{radians(10)}\n0,{radians(10.001)}",
        "Lat and long of the buoys\nlat,long\n0,10\n0,10.001",
        "home_lat,home_lon,lat,lon\n1,1,0,10\n1,1,0,10.001",
        "Longtitude,Latitude\n10,0\n10.001,0",
        "gpslon,gpslat\n10,0\n10.001,0",
        "lon1,lat1\n10,0\n10.001,0",
        "% lat lon alt\n0 10 5\n0 10.001 5",
        "lat,lon\n0˚00'.00N,010°00'.00E\n0°00'·00N,010°00'·06E",
        "lat,lon,name\n0,10,V\n0,10.001,W",
    ],
)
def test_a_table_of_degrees_in_its_many_spellings(text):
    mission = read(text)
    assert (visits(mission), mission.origin) == ("AB", pytest.approx(A))


@pytest.mark.parametrize(
    "text",
    [
        "east,north\n0,0\n30.48,0",
        "Y;X\n0;0\n0;30,48",
        "x (ft),y (ft)\n0,0\n100,0",
        "east_km|north_km\n0|0\n0.03048|0",
        "0,0\n30.48,0",
        "x (m) y (m) z (m)\n0 0 1\n30.48 0 1",
        "x_north,y_east\n0,0\n0,30.48",
        "x (north),y (east)\n0,0\n0,30.48",
        "east kilometres,north kilometres\n0,0\n0.03048,0",
        "name,x,y\n-,ft,ft\na,0,0\nb,100,0",
    ],
)
def test_a_table_of_local_metres(text):
    mission = read(text)
    assert (mission.origin, mission.steps[0].shape.end[:2]) == (None, pytest.approx((30.48, 0)))


@pytest.mark.parametrize(
    "text",
    [
        "NS,lat,EW,lon\nS,33.9,W,71.6",
        "lat,lon,NS,EW\n33.9,71.6,S,W",
        "lat,,lon,\n33.9,South,71.6,West",
        "lat,N/S,lon,E/W\n-33.9,S,-71.6,W",
    ],
)
def test_hemispheres_may_have_columns_of_their_own(text):
    mission = read(text)
    assert mission.origin == (-33.9, -71.6) and not told(mission, "ignored")


@pytest.mark.parametrize("heading", ["wind speed (kn)", "loiter_radius", "hold heading"])
def test_a_column_about_something_else_is_no_speed_or_hold(heading):
    mission = read(f"x,y,{heading}\n0,0,2\n9,0,2")
    assert [(s.speed, s.hold) for s in mission.steps] == [(None, 0)] and told(mission, heading)


@pytest.mark.parametrize(
    ("heading", "seconds"), [("hold_ms", 0.002), ("wait mins", 120), ("hold duration (h)", 7200)]
)
def test_a_hold_s_unit(heading, seconds):
    assert read(f"x,y,{heading}\n0,0\n9,0,2").steps[0].hold == seconds


def test_a_table_s_speeds_holds_and_what_it_leaves_out():
    mission = read("x,y,Speed (kn),hold,depth,colour\n0,0\n9,0,1,5,2,red\n,,,,,sum\n9,9")
    assert [(s.speed, s.hold) for s in mission.steps] == [(1852 / 3600, 5), (1852 / 3600, 0)]
    assert told(mission, "'colour'") and told(mission, "file:3: depth")
    assert told(mission, "file:4: this row has no position")


def test_a_plotter_s_unit_of_speed_is_found_above_its_table():
    mission = read("Speed (Kts)\t2\n\nLatitude\tLongitude\tSpeed\n0\t10\t2\n0\t10.001\t2")
    assert mission.steps[0].speed == pytest.approx(2 * 1852 / 3600)


def test_a_total_and_a_row_that_is_commented_out_are_skipped_with_a_warning():
    mission = read("name,x,y\na,0,0\n# a remark\n#2,5,5\nb,9,0\nc,9,9\nTotal,18,9")
    assert ends(mission) == [(0, 0), (9, 0), (9, 9)]
    assert [warning[:7] for warning in mission.warnings] == ["file:1:", "file:4:", "file:7:"]


def test_a_table_without_a_header_says_what_was_assumed():
    mission = read("38.7001,-9.1001\n38.7002,-9.1001")
    assert mission.origin == (38.7001, -9.1001) and told(mission, "taken as lat and lon")
    assert read("-122.3001 37.8001\n-122.3002 37.8001").origin == (37.8001, -122.3001)
    assert told(read("0,0\n30,0"), "taken as east and north in metres")
    assert read("38,7001 -9,1001\n38,7002 -9,1001").origin == (38.7001, -9.1001)


@pytest.mark.parametrize("label", ["", "S", "W", "12:0"])
def test_a_label_in_a_table_without_a_header_is_no_coordinate(label):
    assert read(f"{label}4,38.7001,-9.1001\n{label}5,38.7002,-9.1001").origin == (38.7001, -9.1001)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n38,7,-9,1", "file:2: .*decimals with a point"),
        ("lat,lon\n38.7,-9.1\n38.8,", "file:3: lon is missing"),
        ("lat,lon\n38.7,-9.1\n38.8,west", "file:3: 'west' is not a longitude"),
        ("lat,lon\n38.7 E,9.1 N", "is not a latitude"),
        ("lat,lon\n4290812,491920", "not on the Earth"),
        ("lat,lon (W)\n38.7,9.1", "the sign of"),
        ("lat_deg,lat_min,lon_deg\n38,42,9", "but longitude in 1"),
        ("X,Y\n-9.1001,38.7001\n-9.1002,38.7003", "look like degrees"),
        ("x\ty\n0\t0\n1,250\t0", "file:3: '1,250' could be thousands or decimals"),
        ("x;y\n0,5;0\n1.250;0", "could be thousands or decimals"),
        ("x (furlongs),y\n0,0\n1,1", "unit of"),
        ('x,y,note\n0,0,"open\n5,5,a\n9,9,b', "file:2: .*not closed"),
        ("1,0,0,5\n2,30,0,5", "not clear which columns"),
        ("x,y\n0,0\nnan,1", "file:3: east must be a finite number"),
        ("x,y\n0,0\n#DIV/0!,1\n5,5", "file:3: east must be a finite number"),
        (
            'My route\n{"type": "LineString",\n"coordinates": [[\n1.5, 2.5\n]]}',
            "file:2: XML or JSON",
        ),
        ("Latitude,a,Longitude,b\n38,42.1,-9,6.1", "file:2: degrees and minutes seem to be in sep"),
        ("lat,,lon,\n1.1,N,2.1,W\n1.2,N,2.1,W\n1.3,N,2.1,", "file:4: this longitude lacks its E/W"),
        ("point id x y z\n1 0 0 0\n2 9 0 0", "file:1: there are 5 headings"),
        ("x_ned,y_ned\n0,0\n9,0", "north in NED"),
        ("x_miles,y_miles\n0,0\n9,0", "unit of"),
        ("lat,lon\n38ø 42.1' N,9ø 6.1' W", "file:2: .* is not a latitude"),
        ("name,x,y\n#1,0,0\n#2,9,0", "no waypoint in it .*starts with #"),
        ("Dear diary", "no route was found"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(text, message):
    refused(text, message)


def test_degrees_and_minutes():
    assert parse_degrees("9° 07,5' W") == parse_degrees("-9:07:30") == -9.125
    assert parse_degrees("S 0 30") == parse_degrees("-0° 30'") == -0.5
    assert parse_degrees("9 75 W") is parse_degrees("-9 30 W") is None


def medusa(*records, head="3\n500000 4290000 29S"):
    return "\n".join(["#Version", head, *records])


def test_medusa_lines_arcs_and_points():
    records = "LINE 0 0 30 0 0.4 -1 7", "ARC 30 0 30 10 20 10 0.3 1.00 10", "POINT 20 0 1 -1 -1 -1"
    mission = read(medusa(*records))
    assert ends(mission) == [(0, 0), (30, 0), (20, 10), (20, 0)]
    assert [(s.speed, s.hold) for s in mission.steps] == [(0.4, 0), (0.3, 0), (None, inf)]
    assert mission.drawn_length == pytest.approx(30 + 15 * pi)
    assert mission.origin == pytest.approx((38.76, -9), abs=0.01)  # S is a band, not the south.


def test_medusa_versions_zones_and_full_circles():
    arc = "ARC 0 0 0 10 10 10 0.3 1 10"
    assert read(medusa(arc, head="2\n0 0 29S")).drawn_length == pytest.approx(15 * pi)
    assert read(medusa(arc.replace("10 10 0.3", "0 0 0.3"))).drawn_length == pytest.approx(20 * pi)
    assert read(medusa(arc, head="3\n500000 6250000 56H")).origin[0] < -33
    assert read(medusa(arc, head="5\n-33.9 151.2\n0 0")).origin == pytest.approx((-33.9, 151.2))
    local = read(medusa(arc, head="3\n491869 4290677"))
    assert local.origin is None and told(local, "the mission is local")


def test_medusa_axes_are_the_utm_grid_s():
    mission = read(medusa("LINE 0 0 100 0 0.5", head="3\n300000 6600000 32V"))
    expected = LocalFrame(*mission.origin).to_local(*from_utm(300100, 6600000, 32, False))
    assert abs(expected[1]) > 5
    assert dist(mission.steps[0].shape.end[:2], expected) < 0.05


def test_medusa_gaps_depths_and_odd_speeds_are_told():
    mission = read(medusa("LINE 0 0 10 0 0.005", "DEPTH 2 10", "LINE 10 5 0 5 0.5"))
    assert ends(mission) == [(0, 0), (10, 0), (10, 5), (0, 5)]
    assert (mission.drawn_length, mission.steps[0].speed) == (20, None)
    assert all(told(mission, words) for words in ("gap of 5 m", "file:5: depth", "cannot be m/s"))


def test_medusa_vehicles_and_formations():
    several = medusa("LINE 0 0 20 0 0.5 2", "LINE 0 0 10 0 0.5 1")
    assert ends(read(several))[1] == (10, 0) and told(read(several), "vehicles 1, 2")
    assert ends(read(several, vehicle_id=2))[1] == (20, 0)
    refused(several, "choose from 1, 2", vehicle_id=3)
    abreast = medusa("FORMATION 1 0 2 2 0 -2", "LINE 0 0 9 0 0.5", "ARC 9 0 9 10 9 20 0.5 1 10")
    assert ends(read(abreast)) == [(0, 0), (9, 0), (9, 20)]
    assert ends(read(abreast, vehicle_id=1)) == [(0, 2), (9, 2), (9, 18)]


def test_medusa_points_outside_a_formation_and_arcs_that_miss_their_end_are_told():
    assert told(read(medusa("FORMATION 1 0 2", "POINT 9 0 1 -1 -1 5"), vehicle_id=1), "no POINT")
    assert told(read(medusa("ARC 0 0 0 10 0 25 0.5 1 10")), "ends 5 m from the end given")


def test_medusa_refusals():
    refused(medusa("LINE 0 0 10 0 0.5", head="500000 4290000 29S"), "the version is missing")
    refused(medusa("LINE 0 0 10 0 0.5", "LIME 0 0 1 1 1"), "file:5: .*did you mean 'LINE'")
    refused(medusa("LINE 0 0 10"), "file:4: LINE needs x0 y0 x1 y1 speed")
    refused(medusa("ARC 0 0 0 5 5 5 0.5 0 5"), "direction of 1 or -1")
    refused(medusa("LINE 0 0 1 1 1", head="4\n0 0"), "version 4 is not read")
    refused(medusa("LINE 0 0 1 1 1", head="3\n5 5 99Z"), "is no UTM zone")
