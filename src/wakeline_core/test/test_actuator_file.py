import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.vehicle_file import read_vehicle

HULL = """format_version: 1
hull:
  surge: {inertia: 16, linear_drag: 3, quadratic_drag: 8, speed_drag: 2}
  sway: {inertia: 26, linear_drag: 22, quadratic_drag: 65, speed_drag: 30}
  yaw: {inertia: 3, linear_drag: 3, quadratic_drag: 4, speed_drag: 5}
  munk: 0.25
"""
TWINS = "layout: [{position: [-0.5, 0.3]}, {position: [-0.5, -0.3]}]"
CURVE = "dead_band: 0.1, curve: [[1, 40], [0.5, 12], [-0.5, -8], [-0.9, -28]]"


def boat(thrusters, rest=""):
    return read_vehicle(Source("boat.yaml", f"{HULL}thrusters: {{{thrusters}}}\n{rest}".encode()))


def test_the_optional_hull_figures_are_read():
    hull = boat(f"max_force: 40, {TWINS}").hull
    assert hull.munk == 0.25 * (16 - 26)
    assert hull.surge.drag(2.0) == (3 + 8 * 2 + 2 * 2) * 2
    assert hull.yaw.drag(0.5, 2.0) == (3 + 4 * 0.5 + 5 * 2) * 0.5


@pytest.mark.parametrize(
    ("form", "forces"),
    [
        (CURVE, {0.05: 0, -0.1: 0, 0.3: 6, 0.75: 26, 1: 40, -0.7: -18, -1: -28}),
        ("max_force: 40, dead_band: 0.2", {0.2: 0, 0.6: 10, 1: 40, -0.6: -10}),
        ("curve: [[0.5, 10], [1, 40]]", {0.25: 5, -1: 0}),
    ],
)
def test_a_command_gives_the_force_on_its_curve(form, forces):
    unit = boat(f"{form}, {TWINS}").thrusters[0]
    assert {command: unit.force(command) for command in forces} == pytest.approx(forces)


@pytest.mark.parametrize("form", [CURVE, "max_force: 40, max_reverse_force: 28, dead_band: 0.2"])
@given(st.floats(-60, 60))
def test_the_command_for_a_force_gives_that_force_or_the_most_there_is(form, force):
    unit = boat(f"{form}, {TWINS}").thrusters[0]
    assert unit.force(unit.command(force)) == pytest.approx(min(max(force, -28), 40), abs=1e-9)
    assert unit.command(0.0) == 0


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ("curve: [[1100, -28], [1900, 40]]", "runs from -1 to 1"),
        ("curve: [[-1, 28], [1, 40]]", "astern as negative"),
        ("curve: [[0.5, 20], [1, 15]]", "falls from 20 to 15"),
        ("curve: [[1, 20], [1, 25]]", "given twice"),
        ("curve: [[-1, -20]]", "no force ahead"),
        ("curve: [[0.05, 1], [1, 40]], dead_band: 0.1", "dead band"),
        ("curve: [[1, 40]], max_force: 30", "remove 'max_force'"),
        ("curve: [1, 40]", r"\[command, force\]"),
    ],
)
def test_a_bad_curve_is_refused_with_its_line_and_cause(form, cause):
    with pytest.raises(InputError, match=f"boat.yaml:7: .*{cause}"):
        boat(f"{form}, {TWINS}")


SINGLE = "max_force: 40, layout: [{position: [-0.5, 0]}]"


def test_a_rudder_lies_in_the_wash_of_the_thruster_ahead_of_it_and_of_no_other():
    places = ("[-0.6, -0.3]", "[-0.6, 0]", "[0.6, 0.3]")
    blades = ", ".join(f"{{position: {place}, area: 0.01}}" for place in places)
    rudders = boat(f"max_force: 40, {TWINS}", f"rudders: [{blades}]").rudders
    assert [(rudder.behind, rudder.wash) for rudder in rudders] == [(1, 0.5), (None, 0), (None, 0)]


def test_a_larger_rudder_turns_tighter_and_the_file_may_give_the_radius_itself():
    def radius(area, more=""):
        blade = f"rudders: [{{position: [-0.6, 0], area: {area}}}]\n"
        return boat(SINGLE, blade + more).turning_radius

    assert radius(0.02) < radius(0.005) < 10
    assert radius(0.02, "limits: {turning_radius: 7}") == 7


@pytest.mark.parametrize(
    ("thrusters", "rest", "cause"),
    [
        (SINGLE, "", "add 'rudders'"),
        (SINGLE, "rudders: [{position: [-0.6, 0]}]", "needs 'area'"),
        (SINGLE, "rudders: [{position: [0, -0.6], area: 0.01}]", "level with the centre"),
        (SINGLE, "rudders: [{position: [-0.6, 0], area: 0.01, behind: 1}]", "at most 0"),
        (SINGLE, "rudders: [{position: [-0.6, 1], area: 0.01, wash: 1}]", "'behind'"),
        (SINGLE, "rudders: [{position: [-0.02, 0], area: 1e-5}]", "too weak"),
        (SINGLE, "rudders: [{position: [-0.6, 0], area: 0.01, max_angle_deg: 0.6}]", "least 2"),
        (f"{SINGLE}, steering: {{rate_deg_s: 30}}", "", "needs 'max_angle_deg'"),
        (f"{SINGLE}, steering: {{max_angle_deg: 30}}", "limits: {turning_radius: 0}", "above 0"),
        (f"{SINGLE}, steering: {{max_angle_deg: 30}}", "limits: {sway_speed: 1}", "sideways"),
    ],
)
def test_steering_that_cannot_work_is_refused_with_the_cause(thrusters, rest, cause):
    with pytest.raises(InputError, match=f"boat.yaml:[78]: .*{cause}"):
        boat(thrusters, rest)
