"""One step of every law, worked on paper from the equations in docs/methods.md.

All share one situation, in which no term vanishes and no two figures are equal:

    the path bends to port, with κ = 0.2, and points along ψ_P = 0.5 at the reference point
    the vehicle is y1 = 1.5 to port of it and, where the point is virtual, s1 = 0.5 ahead
    it heads off the path by ψ_e, with sin ψ_e = 0.6 and cos ψ_e = 0.8
    U = 1.4

Each heading is given a whole turn too large, so that an angle left unwrapped shows.
"""

from dataclasses import replace
from math import asin, atan, atanh, cos, hypot, pi, sin, sqrt, tanh, tau

import casadi
import pytest
from pytest import approx

from wakeline_core.geometry import wrap
from wakeline_core.signals import VehicleState
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following import Track
from wakeline_following.registry import installed_methods
from wakeline_paths.geometry.path import Path
from wakeline_paths.geometry.shapes import Arc, Line

IDEAL = load_vehicle("kinematic")
BEND = Path([Arc(3, -2, 0.1, 5, 3)])
"""At progress p it points along 0.1 + 0.2 p."""
PSI_E = asin(0.6)
STEEPEST = 1.3
"""Radians: where the arcsine laws saturate."""


def build(name, vehicle=IDEAL, **gains):
    kind = installed_methods()[name]
    return kind(kind.gains_type(**gains), vehicle)


def turned(angle, x, y):
    return x * cos(angle) - y * sin(angle), x * sin(angle) + y * cos(angle)


def placed(s1=0.0, y1=1.5, psi_e=PSI_E, current=(0.0, 0.0), at=2.0):
    """The vehicle, from its errors at progress `at`. The current is along and across the path."""
    point, psi_p = BEND.at(at), 0.1 + 0.2 * at
    east, north = turned(psi_p, s1, y1)
    pose = point.east + east, point.north + north, psi_p + psi_e + tau
    return VehicleState(*pose, 0.0, 0.0, 0.0, *turned(psi_p, *current))


def asked(reference):
    return reference.surge, reference.yaw_rate, reference.heading, reference.sway


def step(method, state, dt=0.0, speed=1.4, closest=2.0, first=True, heading_at=None):
    error = BEND.error(closest, state.east, state.north)
    track = Track(BEND, error, speed, lambda progress: 0.6 * progress, heading_at)
    if first:
        method.reset(state, track)
    return method.steer(state, track, dt)


def off_path(reference):
    """The heading asked for, less ψ_P, by a law that sets only U and a heading."""
    assert (reference.surge, reference.yaw_rate, reference.sway) == (1.4, 0, 0)
    return wrap(reference.heading - 0.5)


# Methods 1 and 2. This k_δ makes tanh(k_δ y1 U) = 0.5, so δ = -0.45 and ψ̃ = ψ_e + 0.45.
K_DELTA = atanh(0.5) / (1.5 * 1.4)
LYAPUNOV = {"k1": 0.7, "k2": 0.3, "theta": 0.9, "k_delta": K_DELTA, "tuned_speed": 0}
DELTA_SLOPE = -0.9 * K_DELTA * 1.4 * (1 - 0.5**2)
"""dδ/dy1."""
FEEDBACK = -0.7 * (PSI_E + 0.45) - 0.3 * 1.5 * 1.4 * (0.6 - sin(-0.45)) / (PSI_E + 0.45)
"""-k1 ψ̃ - k2 y1 U (sin ψ_e - sin δ)/ψ̃."""


@pytest.mark.parametrize(
    "gains",
    [
        {},
        {"tuned_speed": 3},
        # At twice the tuned speed, k2 and k_δ count for a quarter.
        {"tuned_speed": 0.7, "k2": 4 * 0.3, "k_delta": 4 * K_DELTA},
    ],
)
def test_samson(gains):
    # u_P = 1.4 · 0.8/(1 - 0.2 · 1.5) = 1.6, and ẏ1 = 1.4 · 0.6 = 0.84.
    r = 0.2 * 1.6 + DELTA_SLOPE * 0.84 + FEEDBACK
    assert r == approx(-1.24936, abs=1e-5)
    assert asked(step(build("samson", **LYAPUNOV | gains), placed())) == approx((1.4, r, None, 0))


def test_samson_at_the_approach_angle_where_its_quotient_is_zero_over_zero():
    # Far to port of a line, δ = -θ, δ̇ = 0 and the quotient's limit is cos δ.
    line, state = Path([Line(0, 0, 0, 10)]), VehicleState(0, 100, -0.9)
    track = Track(line, line.error(0, 0, 100), 1.4, None, None)
    r = build("samson", **LYAPUNOV).steer(state, track, 0.0).yaw_rate
    assert r == approx(-0.3 * 100 * 1.4 * cos(0.9))


@pytest.mark.parametrize(
    ("name", "gains"),
    [
        ("samson", {"k1": 1e-12, "k2": 1e-12, "theta": 1e-12}),
        ("vector_field", {"approach_angle": 1e-12, "turn_rate": 1e-12}),
    ],
)
def test_at_the_centre_of_a_bend_the_closest_point_moves_at_ten_times_the_vehicles_pace(
    name, gains
):
    # Only κ u_P is left, with 1 - κ y1 held at 0.1.
    assert step(build(name, **gains), placed(y1=5)).yaw_rate == approx(0.2 * 1.4 * 0.8 / 0.1)


def test_lapierre():
    # u_P = 1.4 · 0.8 + 0.4 · 0.5 = 1.32, and ẏ1 = 0.84 - 0.2 · 1.32 · 0.5 = 0.708.
    method, r = build("lapierre", k3=0.4, **LYAPUNOV), 0.2 * 1.32 + DELTA_SLOPE * 0.708 + FEEDBACK
    assert asked(step(method, placed(s1=0.5))) == approx((1.4, r, None, 0))
    # A quarter of a second later the point has moved 0.33, wherever the closest one is.
    assert step(method, placed(s1=0.5, at=2.33), 0.25, first=False).yaw_rate == approx(r)
    assert method.point == approx(2.33)


# Δ = 2.8, given outright or as two seconds of travel.
LOOKAHEADS = pytest.mark.parametrize(
    "lookahead",
    [{"lookahead": 2.8, "lookahead_time": 0.5}, {"lookahead": 0.5, "lookahead_time": 2}],
)
SIGHTED = pytest.mark.parametrize(("name", "s1"), [("los", 0), ("breivik", 0.5)])


@SIGHTED
@LOOKAHEADS
def test_line_of_sight(name, s1, lookahead):
    assert off_path(step(build(name, **lookahead), placed(s1))) == approx(-atan(1.5 / 2.8))


@SIGHTED
def test_line_of_sight_in_its_arcsine_form(name, s1):
    # -(k1 y1 + c_y)/U = -(0.3 · 1.5 + 0.25)/1.4 = -1/2. The current along the path has no part.
    method = build(name, form="arcsine", k1=0.3)
    assert off_path(step(method, placed(s1, current=(0.1, 0.25)))) == approx(-pi / 6)
    assert off_path(step(method, placed(s1, y1=-9))) == approx(STEEPEST)
    assert off_path(step(method, placed(s1, y1=4.9))) == approx(-STEEPEST)


def test_breivik_moves_its_point_as_lapierre_does():
    method = build("breivik", k3=0.4, lookahead=2.8, lookahead_time=0)
    step(method, placed(s1=0.5))
    reference = step(method, placed(s1=0.5, at=2.33), 0.25, first=False)
    assert method.point == approx(2.33)
    assert off_path(reference) == approx(0.2 * 0.33 - atan(1.5 / 2.8))


@LOOKAHEADS
def test_ilos(lookahead):
    # σ y_i gains σ Δ y1 dt/((y1 + σ y_i)² + Δ²) at each step, where σ Δ y1 dt = 0.63.
    once = 0.63 / (1.5**2 + 2.8**2)
    twice = once + 0.63 / ((1.5 + once) ** 2 + 2.8**2)
    method = build("ilos", sigma=0.6, **lookahead)
    assert off_path(step(method, placed(), 0.25)) == approx(-atan((1.5 + once) / 2.8))
    assert off_path(step(method, placed(), 0.25, first=False)) == approx(-atan((1.5 + twice) / 2.8))
    # It integrates only within 2Δ = 5.6 of the path.
    assert off_path(step(method, placed(y1=-5.7), 0.25)) == approx(atan(5.7 / 2.8))
    assert off_path(step(method, placed(y1=-5.5), 0.25)) > atan(5.55 / 2.8)


def test_maurya():
    # k1 y1 = 0.45, and k2 ∫y1 dt gains 0.08 · 1.5 · 0.25 = 0.03 at each step.
    method = build("maurya", k1=0.3, k2=0.08)
    assert off_path(step(method, placed(), 0.25)) == approx(-asin(0.45 / 1.4))
    assert off_path(step(method, placed(), 0.25, first=False)) == approx(-asin(0.48 / 1.4))
    # Saturated, it stops integrating, and so is left with 0.06.
    assert off_path(step(method, placed(y1=-9), 0.25, first=False)) == approx(STEEPEST)
    assert off_path(step(method, placed(y1=4.9), 0.25, first=False)) == approx(-STEEPEST)
    assert off_path(step(method, placed(y1=0), first=False)) == approx(-asin(0.06 / 1.4))


def test_maurya_unwinds_an_integral_that_saturates_it():
    # 25 s at y1 = 1.5 gives 3.0. Then 37.5 s at y1 = -0.9 takes 2.7 off.
    method = build("maurya", k1=0.3, k2=0.08)
    step(method, placed(), 25)
    assert off_path(step(method, placed(y1=-0.9), 37.5, first=False)) == approx(-STEEPEST)
    assert off_path(step(method, placed(y1=0), first=False)) == approx(-asin(0.3 / 1.4))


@LOOKAHEADS
def test_alos(lookahead):
    # γ = 0.7 · 1.4/2.8² = 0.125, and β̂ gains γ Δ y1 dt/√(Δ² + y1²) at each step.
    crab, sight = 0.125 * 2.8 * 1.5 * 0.25 / sqrt(2.8**2 + 1.5**2), atan(1.5 / 2.8)
    method = build("alos", adaptation=0.7, max_crab=0.2, **lookahead)
    assert off_path(step(method, placed(), 0.25)) == approx(-crab - sight)
    assert off_path(step(method, placed(), 0.25, first=False)) == approx(-2 * crab - sight)
    assert off_path(step(method, placed(), 99)) == approx(-0.2 - sight)
    assert off_path(step(method, placed(y1=-1.5), 99)) == approx(0.2 + sight)
    # It learns only within Δ of the path.
    assert off_path(step(method, placed(y1=-2.9), 99)) == approx(atan(2.9 / 2.8))


@LOOKAHEADS
@pytest.mark.parametrize(("boundary", "side"), [(2.5, 1), (0.3, 1), (0.3, -1)])
def test_vector_field(lookahead, boundary, side):
    # With χ∞ = 0.4π, χ_d = -0.8 atan(y1/Δ) and χ̇_d = -0.8 Δ ẏ1/(Δ² + y1²), where ẏ1 = ±0.84.
    field, field_rate = -0.8 * atan(1.5 / 2.8), -0.8 * 2.8 * 0.84 / (2.8**2 + 1.5**2)
    u_p = 1.4 * 0.8 / (1 - 0.2 * 1.5 * side)
    r = 0.2 * u_p + side * (field_rate - 0.45 * min((PSI_E - field) / boundary, 1))
    gains = {"approach_angle": 0.4 * pi, "turn_rate": 0.45, "boundary": boundary}
    state = placed(y1=1.5 * side, psi_e=PSI_E * side)
    assert asked(step(build("vector_field", **gains, **lookahead), state)) == approx(
        (1.4, r, None, 0)
    )


# Method 6. In the body frame the vehicle is (0.8 s1 + 0.6 y1, 0.8 y1 - 0.6 s1) = (1.3, 0.9) from
# the point, the tangent is (0.8, -0.6), and this current is (0.1, -0.25).
CURRENT = 0.8 * 0.1 + 0.6 * 0.25, 0.6 * 0.1 - 0.8 * 0.25
BODY_FRAME = {"kx": 0.3, "ky": 0.7, "k_gamma": 2.5, "max_correction": 0}
PRINTED = BODY_FRAME | {"offset": 0.9, "side_offset": 0.4, "offset_time": 0, "cut_corners": True}


@pytest.mark.parametrize(
    ("bound", "correction"), [(0, (0.66, 0.35)), (0.5, (0.5 * tanh(1.32), 0.5 * tanh(0.7)))]
)
def test_aguiar(bound, correction):
    # ε = (-0.9, 0.4), so e_B = (2.2, 0.5) and K e_B = (0.66, 0.35). The point starts 0.9 ahead.
    method = build("aguiar", **PRINTED | {"max_correction": bound})
    u, r, heading, sway = asked(step(method, placed(0.5, current=CURRENT), closest=1.1))
    wanted = 0.8 * 1.4 - correction[0] - 0.1, -0.6 * 1.4 - correction[1] + 0.25
    assert (u + 0.4 * r, 0.9 * r, heading, sway) == approx((*wanted, None, 0))  # D (u, r)


def test_aguiar_accelerates_its_point():
    # e_Bᵀ R p′ = 2.2 · 0.8 - 0.5 · 0.6 = 1.46, so a tenth of a second adds 0.146.
    method = build("aguiar", **PRINTED)
    step(method, placed(0.5), 0.1, closest=1.1)
    assert method.point_speed == approx(1.546)
    # U falls by 0.3, which the point takes up at once, and k_γ acts on the 0.146.
    step(method, placed(0.5, at=2.1546), 0.1, speed=1.1, first=False)
    assert method.point_speed == approx(1.246 + 0.1 * (1.46 - 2.5 * 0.146))
    step(method, placed(0.5), 0.0, speed=1.1, first=False)
    assert method.point_speed == approx(1.3555)


def test_aguiar_keeps_the_vehicle_itself_on_the_path():
    # The offset is L = 1.4 · 0.75 = 1.05, and the target q = p_d + L p′ moves along p′ + L κ n,
    # which is (1, 0.21) in the path's frame and (0.926, -0.432) in the body's. From q the vehicle
    # is (-0.55, 1.5), or (0.46, 1.53), so e_B = (1.51, 1.53).
    method = build("aguiar", offset=0.9, offset_time=0.75, **BODY_FRAME)
    u, r, *_ = asked(step(method, placed(0.5), 0.1))
    assert (u, 1.05 * r) == approx((0.926 * 1.4 - 0.3 * 1.51, -0.432 * 1.4 - 0.7 * 1.53))
    assert method.point_speed == approx(1.4 + 0.1 * (1.51 * 0.926 - 1.53 * 0.432))


@pytest.mark.parametrize("name", ["aguiar", "fully_actuated"])
def test_on_a_trajectory_the_point_keeps_the_planned_speed(name):
    method = build(name, trajectory=True)
    step(method, placed(0.5), 0.1, heading_at=lambda *_: 0.0)
    assert method.point_speed == approx(0.6 * 2)


def test_fully_actuated():
    # ε = 0, so K e_B = (0.39, 0.63), and e_Bᵀ R p′ = s1. The heading asked for turns by 0.1 a metre
    # and 0.05 a second: 0.19 rad/s.
    method, state = build("fully_actuated", **BODY_FRAME), placed(0.5, current=CURRENT)
    reference = step(
        method, state, 0.1, heading_at=lambda at, t: 0.1 * at + 0.05 * t + tau * (t > 0)
    )
    assert asked(reference) == approx((0.8 * 1.4 - 0.39 - 0.1, 0.19, 0.2, -0.6 * 1.4 - 0.63 + 0.25))
    assert method.point_speed == approx(1.4 + 0.1 * 0.5)


def test_fully_actuated_answers_for_the_moment_when_its_loops_will_have():
    # By then the hull has turned from ψ_e - 0.1 lag to ψ_e, and the path by κ U lag. The heading
    # asked for is 0.1 t², which then turns at 0.2 lag.
    vehicle = load_vehicle("medusa_vector")
    vehicle = replace(vehicle, limits=replace(vehicle.limits, sway_speed=2.0, yaw_rate=2.0))
    lag = vehicle.turn_lag
    state = replace(placed(0.5, psi_e=PSI_E - 0.1 * lag), yaw_rate=0.1)
    method, ahead = build("fully_actuated", vehicle, **BODY_FRAME), 0.2 * 1.4 * lag - PSI_E
    reference = step(method, state, heading_at=lambda _, t: 0.1 * t**2)
    assert asked(reference) == approx(
        (1.4 * cos(ahead) - 0.39, 0.2 * lag, 0, 1.4 * sin(ahead) - 0.63)
    )


@pytest.mark.parametrize("side", [1, -1])
def test_fully_actuated_within_its_limits(side):
    # Sway may take 0.9 of its limit of 0.5, and a current of 0.15 helps: 0.6 in all, so the speed
    # is 0.6/0.6. The turn is held to half of the limit of 2.
    vehicle = replace(IDEAL, limits=replace(IDEAL.limits, sway_speed=0.5))
    state = placed(0, 0, PSI_E * side, current=turned(PSI_E * side, 0, -0.15 * side))
    method = build("fully_actuated", vehicle, **BODY_FRAME)
    reference = step(method, state, heading_at=lambda _, t: 3 * t * side)
    assert asked(reference) == approx((0.8, side, 0, -0.45 * side))


@pytest.mark.parametrize(
    ("asked", "facing", "given"),
    [
        (1.2, 0, pi / 6),
        (-1.2, 0, -pi / 6),
        (0.4, 0, 0.4),
        (1.75, 0, pi / 6),
        (1.79, 0, 5 * pi / 6),
        (1.4, pi, 5 * pi / 6),
        (1.7, 1.2, 5 * pi / 6),
    ],
)
def test_fully_actuated_gives_up_the_heading_that_it_must_in_a_strong_current(asked, facing, given):
    # Half the sway limit, 0.25, over ground and against 0.6 is a flow of 0.85. Sway may take 0.85
    # of its limit of 0.5, so bow or stern stays within asin(1/2) of the flow. It changes ends only
    # once cos(asked) + 0.2 cos(facing) is negative: from dead ahead, at 1.772.
    vehicle = replace(IDEAL, limits=replace(IDEAL.limits, sway_speed=0.5))
    method, state = build("fully_actuated", vehicle), placed(0, 0, facing, current=(-0.6, 0))
    heading = step(method, state, heading_at=lambda *_: 0.5 + asked + tau).heading
    assert wrap(heading - 0.5) == approx(given)


def test_fully_actuated_gives_up_a_little_heading_as_soon_as_sway_cannot_stem_the_flow():
    vehicle = replace(IDEAL, limits=replace(IDEAL.limits, sway_speed=0.5))
    method, state = build("fully_actuated", vehicle), placed(0, 0, 0, current=(-0.2, 0))
    assert step(method, state, heading_at=lambda *_: 2.0).heading == approx(
        0.5 + asin(0.425 / 0.45)
    )


def posed(name, inputs, **gains):
    """The problem's numbers, the rates of (s1, y1, ψ_e), and the running cost."""
    method, state = build(name, max_yaw_rate=0.45, **gains), placed(0.5)
    instance = method.pose(BEND.error(2.0, state.east, state.north), PSI_E, 1.4, ())
    x, u, c = ([*map(casadi.SX, part)] for part in (instance.state, inputs, instance.constants))
    rates = [*map(float, method.problem.motion(x, u, 0.2, c))]
    return instance, rates, sum(float(term) ** 2 for term in method.problem.residuals(x, u, 0.2, c))


@pytest.mark.parametrize(
    ("easing", "on_position", "on_speed"),
    [
        ({"far": 0, "tuned_speed": 0}, 1, 1),
        ({"far": 0, "tuned_speed": 3}, 1, 1),
        # At twice the tuned speed a metre counts as half of one. That halves the distance of √2.5,
        # which then costs 1/√(1 + 0.625/far²) of its square.
        ({"far": 0.5, "tuned_speed": 0.7}, 0.25 / sqrt(3.5), 0.25),
    ],
)
def test_nmpc_path(easing, on_position, on_speed):
    # With r = 0.35 and u_P = 1.2: U cos ψ_e - u_P = -0.08, and r - κ u_P = 0.11.
    weights = {"q_along": 2, "q_cross": 3, "q_heading": 5, "r_speed": 7, "r_turn": 11}
    instance, rates, cost = posed("nmpc_path", (0.35, 1.2), **weights, **easing)
    assert rates == approx([1.12 - 1.2 * 0.7, 0.84 - 0.2 * 1.2 * 0.5, 0.11])
    position, slip = on_position * (2 * 0.5**2 + 3 * 1.5**2), on_speed * 7 * 0.08**2
    assert cost == approx(position + 5 * PSI_E**2 + slip + 11 * 0.11**2)
    assert [*instance.lower, *instance.upper] == approx([-0.45, 0, 0.45, 3 * 1.4])


@pytest.mark.parametrize(
    ("gains", "e_b", "tangent", "on_position"),
    [
        ({"cut_corners": True, "far": 0}, (1.3 + 1.05, 0.9), (0.8, -0.6), 1),
        # As for `aguiar` above. The vehicle is √2.5 from the point.
        ({"far": 0.5}, (1.51, 1.53), (0.926, -0.432), 1 / sqrt(1 + 2.5 / 0.25)),
    ],
)
def test_nmpc_body(gains, e_b, tangent, on_position):
    # With r = 0.35, u_P = 1.2 and u = 1.7, w = (u, 1.05 r) - u_P R p′, all in the body frame.
    weights = {"q_position": 2, "r_velocity": 3, "o_speed": 5, "speed_range": 0.25}
    offset = {"offset": 0.9, "offset_time": 0.75}
    instance, rates, cost = posed("nmpc_body", (0.35, 1.2, 1.7), **weights, **offset, **gains)
    assert rates == approx([1.7 * 0.8 - 1.2 * 0.7, 1.7 * 0.6 - 0.2 * 1.2 * 0.5, 0.11])
    w = hypot(1.7 - 1.2 * tangent[0], 1.05 * 0.35 - 1.2 * tangent[1])
    assert cost == approx(on_position * 2 * hypot(*e_b) ** 2 + 3 * w**2 + 5 * (1.2 - 1.4) ** 2)
    assert [*instance.lower, *instance.upper] == approx([-0.45, 0, 1.05, 0.45, 3 * 1.4, 1.75])


def test_nmpc_body_starts_its_point_as_aguiar_does_and_keeps_to_the_top_speed():
    error = BEND.error(2.0, 0, 0)
    for cut_corners, start in ((True, 3.05), (False, 2.0)):
        method = build("nmpc_body", offset_time=0.75, cut_corners=cut_corners)
        assert method.start_point(placed(), Track(BEND, error, 1.4, None, None)) == approx(start)
    assert [method.pose(error, 0, speed, ()).upper[2] for speed in (1.4, 2.5)] == [2.0, 2.5]


def preview_on(path, state):
    kind = installed_methods()["preview"]
    method = kind(kind.gains_type.configured("preview", IDEAL, {}), IDEAL)
    track = Track(path, path.error(5.0, state.east, state.north), 1.4, lambda _: 1.4, None)
    method.reset(state, track)
    return method.gains, method.steer(state, track, 0.0)


def test_preview_turns_with_the_path():
    _, reference = preview_on(BEND, replace(placed(0, 0, 0, at=5), surge=1.4, yaw_rate=0.28))
    assert asked(reference) == approx((1.4, 0.2 * 1.4, 1.1, 0), abs=1e-3)


def test_preview_stems_a_current():
    # (1.4, 0) over ground in (0.2, 0.5) is (1.2, -0.5) through the water.
    state = VehicleState(5, 0, -atan(0.5 / 1.2), 1.3, 0, 0, 0.2, 0.5)
    _, reference = preview_on(Path([Line(0, 0, 0, 50)]), state)
    assert asked(reference) == approx((1.3, 0, state.heading, 0), abs=1e-3)


def test_preview_closes_a_small_error_in_its_closing_time():
    gains, reference = preview_on(Path([Line(0, 0, 0, 50)]), VehicleState(5, 0.05, 0, 1.4))
    assert 1.4 * sin(reference.heading) == approx(-0.05 / gains.closing_time, rel=0.01)
