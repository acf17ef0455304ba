"""Bodies, models, worlds and drawings. None of this needs Gazebo."""

from math import atan2, cos, pi, radians, sin
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.vehicle_file import load_vehicle, read_vehicle
from wakeline_gazebo.classic.installation import find_gazebo
from wakeline_gazebo.common import drawing
from wakeline_gazebo.common.plugin_cache import GazeboMissing
from wakeline_gazebo.common.world import find_world
from wakeline_gazebo.model.body import read_body
from wakeline_gazebo.model.hydrostatics import Float, set_afloat
from wakeline_gazebo.model.writer import write_model

MEDUSA = files.find("vehicle", "medusa").text()
points = st.lists(st.tuples(*[st.floats(-500, 500)] * 2), min_size=1, max_size=20)


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def test_half_submerged_floats_have_the_textbook_waterline_and_stiffness():
    # Cylinders 2 m by 0.2 m, 1 m apart. Each cuts the surface in 0.4 m².
    floats = [Float((0, y, 0), 2.0, 0.2, 0, 0, "red") for y in (0.5, -0.5)]
    volume, weight = 2 * pi * 0.01 * 2, 1028 * 9.8
    afloat = set_afloat(floats, volume, 1028 * volume / 2, 0.0)
    assert afloat.waterline == pytest.approx(0, abs=1e-9)
    expected = (weight * 0.8, weight * 0.8 * 0.5**2, weight * 0.8 * 2**2 / 12)
    assert afloat.stiffness == pytest.approx(expected, rel=0.02)


@given(st.floats(1, 5000), st.floats(1, 3), st.floats(0.05, 3), st.floats(0.02, 3))
def test_any_vehicle_without_a_body_gets_one_that_carries_it_upright(mass, sway, gyration, port):
    drag = "linear_drag: 1, quadratic_drag: 1"
    text = f"""
        format_version: 1
        hull:
          surge: {{inertia: {mass}, {drag}}}
          sway: {{inertia: {mass * sway}, {drag}}}
          yaw: {{inertia: {mass * gyration**2}, {drag}}}
        thrusters: {{max_force: 9, layout: [{{position: [0, {port}]}}, {{position: [0, -{port}]}}]}}
    """
    body = read_body(read_vehicle(Source("boat.yaml", text.encode())))
    carried = sum(piece.displaced(body.afloat.waterline) for piece in body.afloat.slices)
    assert carried == pytest.approx(body.mass)
    assert min(body.afloat.stiffness) > 0


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("mass: 28.5", "mas: 28.5", "did you mean 'mass'"),
        ("mass: 28.5", "mass: -1", "must be above 0"),
        ("volume: 0.0287309", "volume: 0.02", "would sink"),
        ("centre_of_gravity: -0.08", "centre_of_gravity: 0.1", "would capsize"),
        ("colour: black", "colour: blak", "did you mean 'black'"),
        ("[0, 0, 0.15], length: 1.035", "[0, 0, 0.15], length: 0.2", "nose and tail take"),
        ("position: [0, 0, 0.15]", "position: [0, 0.15]", r"\[forward, port, up\]"),
        ("to: [0.07, 0, 0.1]", "to: [0.07, 0, -0.1]", "has no length"),
    ],
)
def test_a_bad_body_is_refused_at_its_line(old, new, cause):
    line = MEDUSA[: MEDUSA.index(old)].count("\n") + 1
    vehicle = read_vehicle(Source("boat.yaml", MEDUSA.replace(old, new, 1).encode()))
    with pytest.raises(InputError, match=f"boat.yaml:{line}: .*{cause}"):
        read_body(vehicle)


def test_the_kinematic_vehicle_is_refused():
    with pytest.raises(InputError, match="no hull for Gazebo"):
        read_body(load_vehicle("kinematic"))


@pytest.mark.parametrize(("name", "thrusters"), [("medusa", 2), ("medusa_vector", 6)])
def test_a_medusa_has_its_tubes_and_its_thrusters(name, thrusters, tmp_path):
    vehicle = load_vehicle(name)
    write_model(vehicle, tmp_path)
    model = ElementTree.parse(tmp_path / name / "model.sdf")
    poses = {visual.get("name"): numbers(visual, "pose") for visual in model.iter("visual")}
    assert [poses[f"float_{i}"][:3] for i in (0, 1)] == [[0, 0, 0.15], [0, 0, -0.15]]
    assert sum("thruster" in part for part in poses) == thrusters
    for i, unit in enumerate(vehicle.thrusters):
        assert poses[f"thruster_{i}"] == [unit.forward, unit.port, 0, 0, 0, unit.angle]

    lines = (tmp_path / name / "float_0.stl").read_text().splitlines()
    corners = np.array([line.split()[1:] for line in lines if line.startswith("vertex")], float)
    assert np.ptp(corners, axis=0) == pytest.approx([1.035, 0.15, 0.15])
    # Positive only if the facets face outwards. Two such tubes hold a little over 0.0287 m³.
    assert np.linalg.det(corners.reshape(-1, 3, 3)).sum() / 6 == pytest.approx(0.016, rel=0.03)


def test_the_worlds_need_no_other_file_and_the_dock_is_in_lisbon():
    worlds = {name: ElementTree.parse(find_world(name)) for name in ("open_water", "dock")}
    assert not any(world.findall(".//uri") for world in worlds.values())
    place = [numbers(worlds["dock"], f".//{key}_deg") for key in ("latitude", "longitude")]
    assert place == [[38.7658], [-9.0928]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [("<sdf><world>", "not valid XML.*line 1"), ("<sdf><model/></sdf>", "no <sdf><world>")],
)
def test_a_bad_world_file_is_refused(content, cause, tmp_path):
    (tmp_path / "my.world").write_text(content)
    with pytest.raises(InputError, match=f"my.world: .*{cause}"):
        find_world(str(tmp_path / "my.world"))


def test_a_misspelt_world_is_refused_with_the_choices():
    with pytest.raises(InputError, match="did you mean 'dock'"):
        find_world("dok")


def test_a_computer_without_gazebo_is_told_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with pytest.raises(GazeboMissing, match=r"\./wakeline setup gazebo"):
        find_gazebo()


@given(points)
def test_the_camera_sees_the_whole_path(path):
    x, y, z, _, pitch, yaw = drawing.camera_pose(path, (0.0, 0.0))
    assert yaw == pi / 2
    for east, north in [*path, (0, 0)]:
        ahead = (north - y) * cos(pitch) + z * sin(pitch)
        above = (north - y) * sin(pitch) - z * cos(pitch)
        assert abs(atan2(east - x, ahead)) < radians(30)
        assert abs(atan2(above, ahead)) < radians(17.5)


@given(points)
def test_the_drawing_runs_from_the_first_point_to_the_last(path):
    visuals = ElementTree.fromstring(drawing.path_link(path)).findall("visual")
    for visual, side, point in ((visuals[0], -1, path[0]), (visuals[-1], 1, path[-1])):
        (x, y, *_, angle), (length, width, _) = numbers(visual, "pose"), numbers(visual, ".//size")
        end = x + side * length / 2 * cos(angle), y + side * length / 2 * sin(angle)
        assert end == pytest.approx(point, abs=width)


def test_a_very_long_path_is_drawn_with_few_visuals():
    path = [(0.1 * i, 30 * sin(0.05 * i)) for i in range(10_000)]
    assert 160 <= drawing.path_link(path).count("<visual ") <= 600
