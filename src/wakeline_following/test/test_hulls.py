"""The outlines of still targets, and the way between them, against Shapely's geometry."""

from math import pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.affinity import rotate, translate
from shapely.geometry import LineString, Point, box

from wakeline_core.traffic import Sighting
from wakeline_following.traffic.hulls import Hulls, Size
from wakeline_following.traffic.roadmap import Roadmap, along
from wakeline_following.traffic.target import Target

places = st.builds(complex, st.floats(-60, 60), st.floats(-60, 60))
ships = st.tuples(places, st.floats(-pi, pi), st.floats(1, 80), st.floats(1, 15))


def hulls_of(rows, deviation=0.0):
    sightings = (Sighting("a", at, 0j, *rest, deviation=deviation) for at, *rest in rows)
    return Hulls([Target(seen, 0) for seen in sightings], 0)


def shape(at, heading, length, beam):
    upright = box(-length / 2, -beam / 2, length / 2, beam / 2)
    return translate(rotate(upright, heading, use_radians=True), at.real, at.imag)


@given(st.lists(ships, min_size=1, max_size=4), places)
def test_the_gap_is_the_distance_to_the_nearest_rectangle(rows, at):
    expected = min(shape(*row).distance(Point(at.real, at.imag)) for row in rows)
    assert max(hulls_of(rows).gap(at)[0], 0) == pytest.approx(expected, abs=1e-6)


@given(ships, places)
def test_doubt_never_shuts_the_boat_in(row, at):
    hulls = hulls_of([row], deviation=3)
    assert hulls.with_doubt(at, Size(2, 1, 2.5), 7.5).gap(at)[0] >= 0


@given(st.floats(2, 14), st.floats(2, 14))
def test_the_way_through_a_wall_takes_the_wider_of_two_gaps(north, south):
    walls = [(0j, pi / 2, 20, 2), ((30 + north) * 1j, pi / 2, 40, 2)]
    walls.append((-(30 + south) * 1j, pi / 2, 40, 2))
    edges = [np.append(each, each[0]) for each in hulls_of(walls).outlines(np.arange(3))]
    bounds = along(np.array([-40 - 40j, 40 - 40j, 40 + 40j, -40 + 40j, -40 - 40j]), 2.0)
    roadmap = Roadmap(np.concatenate([along(each, 1.0) for each in edges]), bounds, 2.0, 2.0)
    corners = roadmap.ways_from(-20 + 0j, lambda _, room: 1 + (15 / room) ** 4).to(20 + 0j, 15)
    if max(north, south) < 3.8:
        assert corners is None
    elif max(north, south) > 4.1:
        way = LineString([(at.real, at.imag) for at in [-20 + 0j, *corners]])
        assert min(shape(*wall).distance(way) for wall in walls) > 0.38 * max(north, south)
