"""The cost of `wakeline sim`, logging included, against a bare Runge-Kutta loop of the vessel."""

from collections.abc import Callable
from functools import partial
from math import cos, sin
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.hull import Hull
from wakeline_core.terminal import print_table


def _bare_loop(hull: Hull, seconds: float) -> float:
    """Plain Python on floats, at 50 Hz: no thrusters, sensors, control or log."""
    (m_u, d_u, q_u), (m_v, d_v, q_v), (m_r, d_r, q_r) = (
        (axis.inertia, axis.linear_drag, axis.quadratic_drag) for axis in hull
    )

    def rates(x: list[float]) -> tuple[float, ...]:
        _, _, psi, u, v, r = x
        return (
            u * cos(psi) - v * sin(psi),
            u * sin(psi) + v * cos(psi),
            r,
            (6.0 + m_v * v * r - (d_u + q_u * abs(u)) * u) / m_u,
            (-m_u * u * r - (d_v + q_v * abs(v)) * v) / m_v,
            (0.1 + (m_u - m_v) * u * v - (d_r + q_r * abs(r)) * r) / m_r,
        )

    x, h = [0.0] * 6, 1 / 50
    for _ in range(round(seconds / h)):
        k1 = rates(x)
        k2 = rates([a + h / 2 * k for a, k in zip(x, k1)])  # noqa: B905
        k3 = rates([a + h / 2 * k for a, k in zip(x, k2)])  # noqa: B905
        k4 = rates([a + h * k for a, k in zip(x, k3)])  # noqa: B905
        x = [a + h / 6 * (p + 2 * (q + r) + s) for a, p, q, r, s in zip(x, k1, k2, k3, k4)]  # noqa: B905
    return seconds


def _logged_run(scenario: Scenario) -> float:
    with TemporaryDirectory() as folder:
        return float(simulate(scenario, Path(folder)).summary["duration_s"])


def _cost_ms(work: Callable[[], float]) -> float:
    """Processor time for each simulated second that `work` returns."""
    began = process_time()
    seconds = work()
    return 1e3 * (process_time() - began) / seconds


def measure() -> dict[str, Any]:
    calm, ordinary = (
        Scenario.make("lawnmower", settings={"follower.method": "los", "sim.weather": weather})
        for weather in ("calm", "ordinary")
    )
    default = Scenario.make("lawnmower", "otter", {"sim.weather": "ordinary"})
    rounds = [
        (
            _cost_ms(lambda: _bare_loop(calm.vehicle.hull, calm.route.duration())),
            *(_cost_ms(partial(_logged_run, scenario)) for scenario in (calm, ordinary, default)),
        )
        for _ in range(7)
    ]
    bare, sim, weather, otter = map(min, zip(*rounds, strict=True))
    return {
        "bare_ms": bare,
        "sim_ms": sim,
        "ratio": sim / bare,
        "times_real_time": 1e3 / sim,
        "ordinary_ms": weather,
        "ordinary_ratio": weather / bare,
        "default_ms": otter,
        "default_ratio": otter / bare,
    }


def show(result: dict[str, Any]) -> None:
    rows = [
        (name, f"{cost:.2f}", f"{cost / result['bare_ms']:.1f}", f"{1e3 / cost:.0f}")
        for name, cost in (
            ("bare RK4, 50 Hz", result["bare_ms"]),
            ("sim, los", result["sim_ms"]),
            ("sim, los, ordinary day", result["ordinary_ms"]),
            ("sim, default method, otter, ordinary day", result["default_ms"]),
        )
    ]
    print_table(("Loop", "ms a simulated second", "Times bare", "Times real time"), rows)
