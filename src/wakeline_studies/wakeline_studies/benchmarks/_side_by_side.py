"""One mission in SITL, steered by the firmware's AUTO mode or by Wakeline's real nodes."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from math import dist, sqrt
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any, NamedTuple

from wakeline_bringup import network
from wakeline_bringup.onboard import Onboard
from wakeline_core.errors import InputError
from wakeline_core.mavlink.rover import GUIDED
from wakeline_core.parameters import Settings
from wakeline_core.signals import State
from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.options import SimOptions
from wakeline_sim.sitl.firmware import FLAT_OUT, Sitl
from wakeline_sim.sitl.parameters import OWN_BOATS, vehicle_file
from wakeline_studies.benchmarks._plumbing import PATIENCE, Nodes, free_port, running
from wakeline_studies.benchmarks._rehearsal import ORIGIN

AUTO = 10
Point = tuple[float, float]
_LANES, _SPACING, _WEST, _EAST = 4, 10.0, 10.0, 50.0
SURVEY = [
    (east, -lane * _SPACING)
    for lane in range(_LANES)
    for east in ((_EAST, _WEST) if lane % 2 else (_WEST, _EAST))
]
"""The boat starts at the origin, in line with the first lane."""


class Case(NamedTuple):
    boat: str
    speed: float
    weather: str = "calm"
    seed: int = 0
    wakeline: bool = True
    """Or else AUTO steers."""
    heading_deg: float = 90.0


def _starts(nodes: Nodes) -> bool:
    """It is refused until the news of GUIDED has come through."""
    with suppress(InputError):
        return bool(nodes.remote.command("start"))
    return False


class Trial:
    """A boat that lies ready, with the mission on its autopilot."""

    def __init__(self, sitl: Sitl, waypoints: Sequence[Point], nodes: Nodes | None = None) -> None:
        self.sitl, self._waypoints, self._nodes = sitl, waypoints, nodes
        self.began = 0.0
        self._behind: list[float] = []
        """The steady clock less the firmware's, at times since the start."""

    @property
    def slip(self) -> float:
        """Seconds by which the two clocks have parted, as on a computer that cannot keep up."""
        return max(self._behind, default=0.0) - min(self._behind, default=0.0)

    @property
    def track(self) -> list[Point]:
        """The true one, since the start."""
        return [state[:2] for time, state in self.sitl.track.copy() if time >= self.began]

    def start(self, loiter: float = 0.0) -> None:
        """The pilot hands the boat over, and it loiters for that many seconds first."""
        sitl = self.sitl
        sitl.pilot(GUIDED)
        self.run_for(loiter)
        if nodes := self._nodes:
            sitl.wait_for(lambda: _starts(nodes), "hand the boat over")
            self.began = sitl.time
            sitl.wait_for(lambda: nodes.status.state == State.FOLLOWING, "set off")
        else:
            self.began = sitl.time
            sitl.pilot(AUTO)
            sitl.set("SIM_SPEEDUP", FLAT_OUT)

    def run_for(self, seconds: float, unless: Callable[[], bool] = lambda: False) -> None:
        end = self.sitl.time + seconds
        most = PATIENCE + 2 * seconds
        self.sitl.wait_for(lambda: self.sitl.time >= end or unless(), "keep time", most=most)

    def finish(self, most: float) -> str:
        """Wait for the end, for `most` seconds. Returns what went wrong, if anything."""
        if nodes := self._nodes:

            def has_ended() -> bool:
                self._behind.append(monotonic() - self.sitl.time)
                return nodes.status.state in (*State.ENDED, State.PAUSED)

            self.run_for(most, has_ended)
            status = nodes.status
            return "" if status.state == State.DONE else f"{status.state}: {status.reason}"
        self.run_for(most, self._has_arrived)
        return "" if self._has_arrived() else "AUTO did not reach the last waypoint"

    def _has_arrived(self) -> bool:
        reached = self.sitl.latest.get("MISSION_ITEM_REACHED")
        return reached is not None and reached.seq == len(self._waypoints)


@contextmanager
def trial(
    case: Case, waypoints: Sequence[Point], settings: Mapping[str, object] | None = None
) -> Iterator[Trial]:
    """Wakeline takes the mission from the autopilot, as on a real boat. `settings` are its own."""
    name, port = vehicle_file(case.boat), free_port()
    vehicle = load_vehicle(name)
    day: Settings = {"sim.weather": case.weather, "sim.seed": case.seed}
    start = {"sim.start_heading_deg": case.heading_deg}
    options = SimOptions.configured("sim", vehicle, {**day, **start})
    boat = case.boat if case.boat in OWN_BOATS else vehicle
    with Sitl(
        [f"udpout:127.0.0.1:{port}"], boat, options, ORIGIN, {"WP_SPEED": case.speed}
    ) as sitl:
        sitl.upload(waypoints)
        if not case.wakeline:
            yield Trial(sitl, waypoints)
            return
        with _nodes(name, f"udpin:127.0.0.1:{port}", settings or {}) as nodes:
            sitl.wait_for(lambda: nodes.status.route_id, "pass its mission on")
            yield Trial(sitl, waypoints, nodes)


@contextmanager
def _nodes(vehicle: str, address: str, settings: Mapping[str, object]) -> Iterator[Nodes]:
    network.keep_to_loopback()
    namespace = f"/sitl_{os.getpid()}"
    with TemporaryDirectory() as folder:
        boat = Onboard(vehicle, settings, "", namespace, memory=folder, log=folder, mavlink=address)
        with running(boat.graph(), Path(folder)) as nodes:
            yield nodes


def survey(case: Case) -> dict[str, Any]:
    with trial(case, SURVEY) as run:
        run.start()
        before = len(run.sitl.texts)
        failure = run.finish(3 * sum(map(dist, SURVEY, SURVEY[1:])) / case.speed)
        about = {"firmware": run.sitl.version, "seconds": run.sitl.time - run.began}
        breaks = [text for text in run.sitl.texts[before:] if text.startswith("Wakeline: failsafe")]
        return {
            "failure": failure,
            "breaks": breaks,
            "slip_s": run.slip,
            **about,
            **judged(run.track),
        }


def judged(track: Sequence[Point]) -> dict[str, float]:
    """A track's distances from the survey's lanes, and from the corners between them."""
    errors = [
        min(abs(north + lane * _SPACING) for lane in range(_LANES))
        for east, north in track
        if _WEST + 5 <= east <= _EAST - 5  # The ends count as corners, which both may round.
    ]
    return {
        "rms_m": sqrt(sum(error**2 for error in errors) / max(len(errors), 1)),
        "largest_m": max(errors, default=0.0),
        "corner_m": max(min(dist(corner, place) for place in track) for corner in SURVEY[1:-1]),
    }
