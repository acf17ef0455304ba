from math import atan2, cos, dist, pi, radians, sin, sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core.geodesy import LocalFrame, from_utm, geodesic_length, parse_origin, to_utm

A, E2 = 6378137.0, 0.00669437999014
"""WGS-84's equatorial radius and squared eccentricity."""


def chord(one, other):
    """Through the Earth, which over a few kilometres is the distance along it to 1e-7."""

    def centred(lat, lon):
        lat, lon = radians(lat), radians(lon)
        n = A / sqrt(1 - E2 * sin(lat) ** 2)
        return n * cos(lat) * cos(lon), n * cos(lat) * sin(lon), n * (1 - E2) * sin(lat)

    return dist(centred(*one), centred(*other))


@pytest.mark.parametrize(
    "middle",
    [(38.7, -6.0), (0.0, 32.5), (-16.8, 180.0), (0.0, 180.0), (78.2, 9.0)],
    ids=["zone_edge", "equator", "date_line", "both", "svalbard"],
)
def test_a_route_over_a_seam_of_the_map_is_continuous_and_true_to_length(middle):
    """robot_localization #222."""
    lat, lon = middle
    route = [(lat + i * 1e-3, (lon + i * 2e-3 + 180) % 360 - 180) for i in range(-10, 11)]
    frame = LocalFrame(*route[0])
    local = [frame.to_local(*position) for position in route]
    for i in range(20):
        assert local[i + 1][0] > local[i][0] and local[i + 1][1] > local[i][1]
        assert dist(local[i], local[i + 1]) == pytest.approx(chord(*route[i : i + 2]), rel=1e-6)
    assert geodesic_length(route) == pytest.approx(chord(route[0], route[-1]), rel=1e-5)


def test_east_and_north_are_true():
    frame = LocalFrame(0.0, 10.0)
    assert frame.to_local(0.0, 10.01) == pytest.approx((A * radians(0.01), 0), abs=1e-6)
    assert frame.to_local(-0.01, 10.0) == pytest.approx(
        (0, -A * (1 - E2) * radians(0.01)), abs=1e-3
    )


@given(st.floats(-89, 89), st.floats(-180, 180), st.floats(-1e5, 1e5), st.floats(-1e5, 1e5))
def test_there_and_back_again(lat, lon, east, north):
    frame = LocalFrame(lat, lon)
    there = frame.to_geographic(east, north)
    assert abs(there[1]) <= 180
    assert frame.to_local(*there) == pytest.approx((east, north), abs=1e-6)


def test_rotation_is_the_way_that_true_north_leans_in_the_frame():
    frame = LocalFrame(60.0, 5.0)
    (x0, y0), (x1, y1) = frame.to_local(60.1, 5.5), frame.to_local(60.1001, 5.5)
    assert frame.rotation_at(60.1, 5.5) == pytest.approx(atan2(y1 - y0, x1 - x0) - pi / 2, abs=1e-5)
    assert frame.rotation_at(60.0, 5.0) == 0


def test_utm_has_its_false_origin_on_the_central_meridian():
    assert from_utm(500_000, 0, 29, south=False) == pytest.approx((0, -9), abs=1e-9)
    assert from_utm(500_000, 10_000_000, 56, south=True) == pytest.approx((0, 153), abs=1e-9)
    assert to_utm(0.0, -9.0) == pytest.approx((500_000, 0, 29), abs=1e-6)


@pytest.mark.parametrize("text", ["", "38.7", "91,0", "0,181", "38,7,-9,1", "nan,0"])
def test_a_bad_origin_is_refused_with_an_example(text):
    with pytest.raises(ValueError, match="LAT,LON in degrees, as in"):
        parse_origin(text)
