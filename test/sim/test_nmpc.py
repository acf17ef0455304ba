"""Methods 5 and 7: their problems are the paper's, and the fast solver agrees with IPOPT."""

import json
import subprocess
import sys
from functools import cache
from math import cos, hypot, inf, sin, tanh
from time import perf_counter

import casadi as ca
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import floats, tuples
from pytest import approx
from scipy.integrate import solve_ivp

from following import drawn, follow, loop_for, rms, scenario, start
from wakeline_core.errors import InputError
from wakeline_core.geometry import into_frame, wrap
from wakeline_core.signals import VehicleState
from wakeline_core.symbolic import BUILDING
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following import MethodError, Track
from wakeline_following.nmpc.bends import Bends
from wakeline_following.nmpc.ipopt import Ipopt
from wakeline_following.registry import installed_methods
from wakeline_paths.geometry.path import Path
from wakeline_paths.geometry.shapes import Arc, Line
from wakeline_studies.benchmarks.nmpc import closed_loop
from wakeline_tools.cli import main

both = pytest.mark.parametrize("name", ["nmpc_path", "nmpc_body"])
MEDUSA = load_vehicle("medusa")
CIRCLE = Path([Arc(0, 0, 0, 10, 6)])
poses = tuples(floats(-1, 1), floats(-4, 4), floats(-1.5, 1.5))


@cache
def ipopt(name):
    return Ipopt(installed_methods()[name].problem, 10)


def build(name, built=None, **gains):
    kind = installed_methods()[name]
    return kind(kind.gains_type(**gains), MEDUSA, built)


def solve(method, pose, deadline=inf):
    """The reference from a fresh start on CIRCLE."""
    state = VehicleState(*pose, 0.5)
    track = Track(CIRCLE, CIRCLE.error(0.0, *pose[:2]), 0.5, None, None, deadline)
    method.reset(state, track)
    return method.steer(state, track, 0.0)


def played_out(method, pose):
    """s1, y1 and ψ_e at the horizon's end, from the vehicle's own motion under the plan."""
    state = [*pose, method.point]
    for r, u_p, *u in np.reshape(method.plan, (-1, method.problem.inputs)):

        def rates(_, x, u=(*u, 0.5)[0], r=r, u_p=u_p):
            return u * cos(x[2]), u * sin(x[2]), r, u_p

        state = solve_ivp(rates, (0, method.gains.stage_time), state, rtol=1e-8).y[:, -1]
    _, point, s1, y1 = CIRCLE.error(state[3], *state[:2])
    return s1, y1, wrap(state[2] - point.angle)


def posed(method, pose, inputs):
    """The arguments of the problem's functions, as constant expressions."""
    instance = method.pose(CIRCLE.error(0.0, *pose[:2]), pose[2], 0.5, ())
    x, u, c = ([*map(ca.SX, part)] for part in (instance.state, inputs, instance.constants))
    return x, u, 0.1, c


def squared(terms):
    return sum(float(term) ** 2 for term in terms)


@given(pose=poses, r=floats(-0.5, 0.5), u_p=floats(0, 1))
def test_method_5_has_the_papers_cost_and_the_vehicles_motion(pose, r, u_p):
    weights = {"q_along": 1, "q_cross": 5, "q_heading": 0.1, "r_speed": 2, "r_turn": 3}
    method, (x, y, psi) = build("nmpc_path", far=0, **weights), pose
    arguments = posed(method, pose, (r, u_p))
    efforts = 2 * (0.5 * cos(psi) - u_p) ** 2 + 3 * (r - 0.1 * u_p) ** 2
    cost = squared(method.problem.residuals(*arguments))
    assert cost == approx(x**2 + 5 * y**2 + 0.1 * psi**2 + efforts)

    dt = 1e-6
    _, point, s1, y1 = CIRCLE.error(u_p * dt, x + 0.5 * cos(psi) * dt, y + 0.5 * sin(psi) * dt)
    rates = (s1 - x) / dt, (y1 - y) / dt, r - point.angle / dt
    assert [*map(float, method.problem.motion(*arguments))] == approx(rates, abs=1e-5)


@given(pose=poses, r=floats(-0.5, 0.5), u_p=floats(0, 1), u=floats(0, 1))
def test_method_7_has_the_cost_that_the_paper_writes_in_the_body_frame(pose, r, u_p, u):
    weights = {"q_position": 0.5, "r_velocity": 10, "o_speed": 3}
    method = build("nmpc_body", far=0, cut_corners=True, offset=1.2, **weights)
    ahead, port = into_frame(pose[2], *pose[:2])
    e_b = ahead + 1.2, port
    w = np.array([u, 1.2 * r]) - np.array(into_frame(pose[2], u_p, 0.0))
    cost = squared(method.problem.residuals(*posed(method, pose, (r, u_p, u))))
    assert cost == approx(0.5 * squared(e_b) + 10 * squared(w) + 3 * (u_p - 0.5) ** 2)


@given(progress=floats(0, 9), speed=floats(0.1, 2))
def test_the_previewed_curvatures_add_up_to_the_paths_turn(progress, speed):
    path = Path([Line(0, 0, 3, 5), Arc(5 * cos(3), 5 * sin(3), 3, 4, 6)])
    curvatures = Bends(path, 0.125).curvatures(progress, [speed] * 10, 0.4)
    turn = (max(progress + 4 * speed - 5, 0) - max(progress - 5, 0)) / 4
    assert sum(curvatures) * 0.4 * speed == approx(turn, abs=1e-9)


@both
@settings(max_examples=15)
@given(pose=poses)
def test_the_first_step_finds_the_optimum_of_ipopt(name, pose):
    fast, converged = build(name), build(name, ipopt(name))
    found, best = solve(fast, pose), solve(converged, pose)
    assert (found.surge, found.yaw_rate) == approx((best.surge, best.yaw_rate), abs=0.005)
    assert fast.plan == approx(converged.plan, abs=0.01)


@both
@pytest.mark.parametrize(
    ("pose", "speed", "stage_time"),
    [
        ((23, -2, 0.3), 0.5, 0.4),
        pytest.param((20, 0, -1.5), 0.5, 0.4, marks=pytest.mark.slow, id="backwards"),
        pytest.param((30, 0, 1.57), 0.5, 0.2, marks=pytest.mark.slow, id="far"),
        pytest.param((23, -2, 0.3), 1.5, 1.0, marks=pytest.mark.slow, id="long stages"),
    ],
)
def test_the_closed_loop_costs_within_one_percent_of_ipopt_without_chatter(
    name, pose, speed, stage_time
):
    course = scenario("lemniscate", name, {"mission.speed": speed})
    fast, converged = (
        closed_loop(build(name, solver, stage_time=stage_time), course, 150, pose)
        for solver in (None, ipopt(name))
    )
    assert fast.cost == approx(converged.cost, rel=0.01)
    assert fast.variation <= 1.2 * converged.variation


@both
@given(pose=tuples(floats(-50, 50), floats(-50, 50), floats(-3.14, 3.14)))
def test_the_whole_plan_keeps_to_the_bounds(name, pose):
    method = build(name, max_yaw_rate=0.1)
    assert abs(solve(method, pose).yaw_rate) <= 0.1
    r, u_p, *u = np.reshape(method.plan, (10, -1)).T
    assert np.abs(r).max() <= 0.1 and u_p.min() >= 0
    assert np.all(np.abs(np.array(u) - 0.5) <= 0.25)


@both
def test_the_prediction_is_the_track_that_the_plan_gives(name):
    method, pose = build(name), (0, 2, 0.5)
    solve(method, pose)
    *_, east, north = method.prediction
    s1, y1, _ = played_out(method, pose)
    end = method.point + 0.4 * sum(method.plan[1 :: method.problem.inputs])
    assert CIRCLE.error(end, east, north)[2:] == approx((s1, y1), abs=0.005)


def end_error(name, **gains):
    method, pose = build(name, **gains), (0, 0.8, 0)
    solve(method, pose)
    s1, y1, psi_e = played_out(method, pose)
    if name == "nmpc_path":
        return hypot(s1, y1, psi_e)
    return hypot(s1 + 0.7 * (cos(psi_e) - 1), y1 + 0.7 * sin(psi_e))


@both
def test_a_terminal_cost_and_a_terminal_set_each_shrink_the_error_at_the_horizons_end(name):
    free = end_error(name, terminal_cost=0)
    assert end_error(name, terminal_cost=100) < free / 2
    assert end_error(name, terminal_cost=0, terminal_set=0.05) == approx(0.05, abs=1e-3)
    assert free > 0.2


@pytest.mark.slow
def test_a_terminal_set_out_of_reach_leaves_line_of_sight_to_bring_it_within_reach():
    loop = loop_for("line", "nmpc_path", {"nmpc_path.terminal_set": 0.5} | start(0, 2.0, 90))
    status = loop.tick()
    assert status.fallbacks == 1 and "Infeasible" in status.reason
    fallbacks = loop.run_for(6).fallbacks
    assert loop.run_for(4).fallbacks == fallbacks
    assert abs(loop.follower.status.cross_track) < 0.5


@cache
def short_sighted(contractive):
    return build("nmpc_path", stages=2, stage_time=0.05, terminal_cost=0, contractive=contractive)


@settings(max_examples=15)
@given(pose=poses)
def test_the_contractive_constraint_lowers_the_lyapunov_function_as_fast_as_method_2(pose):
    kind = installed_methods()["lapierre"]
    law = kind(kind.gains_type.configured("lapierre", MEDUSA, {}), MEDUSA)
    k2, theta, k_delta = law.gains.k2, law.gains.theta, law.gains.k_delta

    def rate(method, dt=1e-6):
        """Of V, by moving the vehicle and the point on a little, within the bounds."""
        r = np.clip(solve(method, pose).yaw_rate, -0.5, 0.5)
        u_p, (x, y, psi), values = np.clip(method.point_speed, 0, 1.5), pose, []
        for t in (0.0, dt):
            _, point, s1, y1 = CIRCLE.error(u_p * t, x + cos(psi) * t / 2, y + sin(psi) * t / 2)
            psi_tilde = psi + r * t - point.angle + theta * tanh(k_delta * y1 * 0.5)
            values.append((s1**2 + y1**2 + psi_tilde**2 / k2) / 2)
        return (values[1] - values[0]) / dt

    assert rate(short_sighted(True)) <= rate(law) + 1e-3


@pytest.mark.slow
def test_the_contractive_constraint_converges_where_the_horizon_is_too_short_to():
    def error_after_30_s(contractive):
        gains = {"stages": 2, "stage_time": 0.05, "terminal_cost": 0, "contractive": contractive}
        changes = {f"nmpc_path.{key}": value for key, value in gains.items()}
        loop = loop_for("line", "nmpc_path", changes | start(0, 3, 90), "kinematic")
        status = loop.run_for(30)
        assert status.fallbacks == 0
        return abs(status.cross_track)

    assert error_after_30_s(True) < 0.05 < 1 < error_after_30_s(False)


@pytest.mark.slow
@both
def test_generated_c_gives_the_same_track_and_refuses_a_nan(name, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("wakeline_core.symbolic.quickest", lambda function: function)
        interpreted = follow("circle", name, start(13, 0, 40)).track
    compiled = follow("circle", name, {f"{name}.solver": "compiled"} | start(13, 0, 40)).track
    assert compiled["east"].tolist() == interpreted["east"].tolist()
    method = build(name, solver="compiled")
    instance = method.pose(CIRCLE.error(0, 0, 1), 0.0, 0.5, [np.nan] * 10)
    with pytest.raises(MethodError):
        method.solver.solve(instance, [0.1] * 10 * method.problem.inputs, True, inf)


def test_without_a_compiler_only_generated_c_is_refused(monkeypatch, tmp_path):
    monkeypatch.setenv("CC", "no-such-compiler")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    loop = loop_for("line", "los", {"nmpc_path.solver": "compiled", "nmpc_path.stages": 3})
    with pytest.raises(InputError, match=r"C compiler.*'realtime'"):
        loop.follower.set_method("nmpc_path")
    assert loop.tick().method == "los"
    loop.follower.set_method("nmpc_body")
    assert loop.run_for(1)[:3] == ("following", "", "nmpc_body")


@pytest.mark.slow
@both
def test_ipopt_can_be_selected(name):
    mission = drawn("arc: {radius: 5, angle_deg: 90, direction: clockwise}")
    assert isinstance(build(name, solver="ipopt").solver, Ipopt)
    assert rms(follow(mission, name, {f"{name}.solver": "ipopt"})) < 0.05


@both
def test_one_solver_serves_a_new_mission_of_every_kind_of_section(name):
    loop = loop_for("line", name)
    loop.run_for(1)
    with BUILDING:  # Building anything would now wait for ever.
        loop.follower.load(scenario("tour", name).route)
        while (status := loop.tick()).state != "done" and loop.time < 900:
            pass
    assert (status.state, status.fallbacks) == ("done", 0)


def test_the_last_method_steers_on_while_the_solver_is_built():
    loop = loop_for("line", "los", {"follower.real_time": True, "nmpc_path.stages": 11})
    with BUILDING:
        loop.follower.set_method("nmpc_path")
        status = loop.run_for(10)
        assert status.method == "los" and status.progress > 4
    give_up = perf_counter() + 60
    while loop.follower.helm.name == "los" and perf_counter() < give_up:
        loop.follower.helm.poll()
    assert loop.tick().method == "nmpc_path"


@both
def test_a_state_that_is_not_finite_is_refused_and_the_next_is_solved(name):
    method = build(name)
    expected = solve(method, (0, 1, 0))
    with pytest.raises(MethodError, match="not finite"):
        solve(method, (0, 1, np.nan))
    track = Track(CIRCLE, CIRCLE.error(0.0, 0, 1), 0.5, None, None)
    assert method.steer(VehicleState(0, 1, 0, 0.5), track, 0.0) == expected


@both
@pytest.mark.parametrize("trouble", ["nan", "late"])
def test_a_bad_solve_falls_back_for_that_step_alone_and_is_counted(name, trouble, monkeypatch):
    loop = loop_for("line", name, start(0, 2, 90))
    loop.run_for(3)
    method, limits = loop.follower.helm.method, MEDUSA.limits
    solve, steer = method.solver.solve, method.steer
    with monkeypatch.context() as patch:
        if trouble == "nan":
            nan = (0.0, np.nan, 0.0)
            patch.setattr(
                method.solver, "solve", lambda i, *rest: solve(i._replace(state=nan), *rest)
            )
        else:
            patch.setattr(method, "steer", lambda s, t, dt: steer(s, t._replace(deadline=0.0), dt))
        state = loop.estimator.step(*loop.simulator.sample[3:5], loop.thrust, 0.0)
        reference = loop.follower.step(state, 0.1)
    status = loop.follower.status
    assert status.fallbacks == 1 and ("not finite" if trouble == "nan" else "took") in status.reason
    assert reference.heading < 0  # line of sight, from port of the path
    assert 0 < reference.surge <= limits.speed and abs(reference.yaw_rate) <= limits.yaw_rate
    assert loop.tick().reason == ""
    status = loop.run_for(30)
    assert status.fallbacks == 1 and abs(status.cross_track) < 0.05


def test_ipopt_is_stopped_at_the_deadline():
    method = build("nmpc_path", ipopt("nmpc_path"))
    with pytest.raises(MethodError, match="took more than"):
        solve(method, (0, 3, 1), deadline=0.0)
    assert method.solver._solver.stats()["iter_count"] <= 1


def command_line(before, *arguments, after=""):
    run = "from wakeline_tools.cli import main; status = main(sys.argv[1:])"
    code = "\n".join(["import sys", before, run, after, "sys.exit(status)"])
    return subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)


@pytest.mark.slow
def test_the_benchmark_prints_the_promised_figures(monkeypatch, capsys):
    monkeypatch.setenv("CC", "no-such-compiler")
    monkeypatch.delenv("WAKELINE_PEERS", raising=False)
    monkeypatch.setattr("wakeline_studies.benchmarks.nmpc._STEPS", 40)
    monkeypatch.setattr("wakeline_studies.benchmarks.nmpc._LEAST_SECONDS", 0.0)
    monkeypatch.setattr("wakeline_studies.benchmarks.nmpc._ROUNDS", 2)
    assert main(["bench", "nmpc", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    for figures in (result["nmpc_path"], result["nmpc_body"]):
        assert 0 < figures["median_ms"] <= figures["p99_ms"] and figures["peers"]["ipopt"] > 0
        assert figures["cost_ratio"] == approx(1, abs=0.01)
        assert {*figures["solvers"], *figures["left_out"]} >= {"do_mpc", "acados"}
        tuned = figures["solvers"]["tuned_ipopt"]
        assert tuned["cost_ratio"] == approx(1, abs=0.01)
        assert tuned["time_ratio_range"][0] <= tuned["time_ratio"] <= tuned["time_ratio_range"][1]
