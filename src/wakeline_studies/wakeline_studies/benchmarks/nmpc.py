"""Methods 5 and 7 against IPOPT, do-mpc and acados, on the same problem in closed loop."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from math import cos, sin
from statistics import median, quantiles
from time import thread_time
from typing import Any, NamedTuple
from warnings import catch_warnings, simplefilter

from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_core.geometry import wrap
from wakeline_core.signals import VehicleState
from wakeline_core.terminal import say
from wakeline_following.method import MethodError, Track
from wakeline_following.methods.nmpc_body import NmpcBody
from wakeline_following.methods.nmpc_path import NmpcPath
from wakeline_following.nmpc.predictive import Predictive
from wakeline_following.nmpc.problem import Instance, Solver
from wakeline_sim.options import PERIOD
from wakeline_studies.benchmarks._plumbing import show_table

_STEPS = 400
_START = (23.0, -2.0, 0.3)
"""Off the lemniscate's tightest turn, and 70° from its direction, so that the bounds act."""
_ROUNDS = 5
"""Every solver has a turn in each, so that a ratio comes with its range."""
_LEAST_SECONDS = 0.2
"""A fast solver repeats its run until its turn has lasted this long."""
_COLUMNS = {
    "Method": "{method}",
    "Solver": "{solver}",
    "Median (ms)": "{median_ms:.3f}",
    "p99 (ms)": "{p99_ms:.3f}",
    "× realtime": "{time_ratio:.1f}",
    "Range": "{time_ratio_range[0]:.1f} to {time_ratio_range[1]:.1f}",
    "Cost": "{cost_ratio:.4f}",
    "Variation of r": "{variation_ratio:.2f}",
}
_METHODS: dict[str, type[Predictive[Any]]] = {"nmpc_path": NmpcPath, "nmpc_body": NmpcBody}


class Trial(NamedTuple):
    seconds: list[float]
    """Of each whole step: path preview, solver and prediction. It is processor time, since a busy
    computer would interrupt the long steps more than the short ones, and flatter the ratios."""
    cost: float
    """The problem's running cost, summed along the closed loop."""
    variation: float
    """Total variation of the yaw rate. Chatter multiplies it."""


def measure() -> dict[str, Any]:
    scenario = Scenario.make("lemniscate", settings={"follower.method": "nmpc_path"})
    return {name: _measure(scenario, name) for name in _METHODS}


def show(result: dict[str, Any]) -> None:
    rows = (
        {"method": name, "solver": solver, **figures}
        for name, method in result.items()
        for solver, figures in method["solvers"].items()
    )
    show_table(_COLUMNS, rows)
    print(f"Times are processor time. The ratio is the median, with its range, of {_ROUNDS} runs.")
    print("Cost and variation are in closed loop, as multiples of converged IPOPT's.")


def closed_loop(
    method: Predictive[Any], scenario: Scenario, steps: int, start: Sequence[float] = _START
) -> Trial:
    """Steer the paper's ideal vehicle along the scenario's path, from off it."""
    import casadi as ca

    path, speed = scenario.route.legs[0].path, scenario.route.speed_at(0.0, 0.0)
    problem, (east, north, heading) = method.problem, start
    seconds, visited, progress = [], [], 0.0
    for step in range(steps):
        closest = path.closest(east, north, progress, 1.0)
        state, progress = VehicleState(east, north, heading, speed), closest.progress
        track = Track(path, closest, speed, lambda _: speed, lambda *_: 0.0)
        if step == 0:
            method.reset(state, track)
        began = thread_time()
        asked = method.steer(state, track, PERIOD)
        seconds.append(thread_time() - began)
        u, r = asked.surge, asked.yaw_rate

        error = path.error(method.point or 0.0, east, north)
        posed = method.pose(error, wrap(heading - error.point.angle), speed, ())
        inputs = (r, method.point_speed, u)[: problem.inputs]
        visited.append((posed.state, inputs, error.point.curvature, posed.constants))
        east += PERIOD * u * cos(heading + r * PERIOD / 2)
        north += PERIOD * u * sin(heading + r * PERIOD / 2)
        heading += PERIOD * r

    x, v, kappa, c = (ca.SX.sym("x", size) for size in (3, problem.inputs, 1, problem.constants))
    _, _, residuals = problem.stage(x, v, kappa, c, PERIOD)
    running = ca.Function("cost", [x, v, kappa, c], [ca.sumsqr(residuals)])
    columns = (ca.DM(list(column)).T for column in zip(*visited, strict=True))
    cost = PERIOD * sum(running(*columns).nonzeros())
    rates = [inputs[0] for _, inputs, _, _ in visited]
    return Trial(seconds, cost, sum(abs(b - a) for a, b in pairwise(rates)))


def _measure(scenario: Scenario, name: str) -> dict[str, Any]:
    from wakeline_following.nmpc.ipopt import Ipopt
    from wakeline_following.nmpc.realtime import RealTime
    from wakeline_studies.benchmarks._nmpc_peers import Acados, DoMpc, TunedIpopt

    kind, vehicle, route = _METHODS[name], scenario.vehicle, scenario.route
    gains: Any = kind.gains_type.configured(name, vehicle, {})
    error = route.legs[0].path.error(0.0, *_START[:2])
    like: Instance = kind(gains, vehicle).pose(
        error, 0.0, route.speed_at(0.0, 0.0), [0.0] * gains.stages
    )
    try:  # So that the default is timed as it is from its second run on.
        RealTime(kind.problem, gains.stages, compiled=True)
    except InputError:
        say(f"{name}: realtime is interpreted, since nothing could be compiled")
    own: dict[str, Callable[[], Solver]] = {
        "realtime": partial(RealTime, kind.problem, gains.stages),
        "own_ipopt": partial(Ipopt, kind.problem, gains.stages),
    }
    peers: dict[str, Callable[[], Solver]] = {
        "acados": partial(Acados, kind.problem, like),
        "tuned_ipopt": partial(TunedIpopt, kind.problem, like),
        "do_mpc": partial(DoMpc, kind.problem, like),
        "ipopt": partial(Ipopt, kind.problem, gains.stages, as_published=True),
    }
    methods, left_out = {}, {}
    for solver, build in (own | peers).items():
        try:
            with catch_warnings():
                simplefilter("ignore")  # do-mpc warns of features it lacks, and CasADi of do-mpc.
                methods[solver] = kind(gains, vehicle, build())
                closed_loop(methods[solver], scenario, 3)  # See that it works.
        except (ImportError, OSError, InputError, MethodError) as problem:
            if solver in ("realtime", "ipopt"):
                raise
            methods.pop(solver, None)
            left_out[solver] = str(problem)
            say(f"{name}: {solver} is left out: {problem}")
    rounds = [
        {solver: _turn(method, scenario) for solver, method in methods.items()}
        for _ in range(_ROUNDS)
    ]
    solvers = {solver: _figures(solver, rounds) for solver in methods}
    return {
        **solvers["realtime"],
        "peers": {peer: solvers[peer]["median_ms"] for peer in peers if peer in solvers},
        "solvers": solvers,
        "left_out": left_out,
    }


def _turn(method: Predictive[Any], scenario: Scenario) -> Trial:
    with catch_warnings():
        simplefilter("ignore")
        trial = closed_loop(method, scenario, _STEPS)
        while sum(trial.seconds) < _LEAST_SECONDS:
            trial.seconds.extend(closed_loop(method, scenario, _STEPS).seconds)
    return trial


def _figures(solver: str, rounds: Sequence[dict[str, Trial]]) -> dict[str, Any]:
    seconds = [step for trials in rounds for step in trials[solver].seconds]
    ratios = [
        median(trials[solver].seconds) / median(trials["realtime"].seconds) for trials in rounds
    ]
    trial, converged = rounds[0][solver], rounds[0]["ipopt"]
    return {
        "median_ms": round(1e3 * median(seconds), 4),
        "p99_ms": round(1e3 * quantiles(seconds, n=100, method="inclusive")[-1], 4),
        "time_ratio": round(median(ratios), 2),
        "time_ratio_range": [round(min(ratios), 2), round(max(ratios), 2)],
        "cost_ratio": round(trial.cost / converged.cost, 5),
        "variation_ratio": round(trial.variation / converged.variation, 3),
    }
