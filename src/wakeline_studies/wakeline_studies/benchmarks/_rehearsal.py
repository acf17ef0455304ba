"""Wakeline and the stand-in autopilot in lock-step, over a real socket or pseudo-terminal.

The objects are those that the nodes hold. Each side waits for every byte that the other has sent,
so a run repeats exactly, however busy the computer is.
"""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from wakeline_bringup.chain import Chain
from wakeline_bringup.scenario import Scenario
from wakeline_core.autopilot import Envelope, Order
from wakeline_core.geodesy import parse_origin
from wakeline_core.mavlink.rover import GUIDED
from wakeline_core.mavlink.wire import Wire
from wakeline_core.signals import Odometry, Reference, State, VehicleState
from wakeline_core.traffic import Sighting
from wakeline_current.pacing import Pacer
from wakeline_following.follower import Follower
from wakeline_onboard.mavlink.link import Link
from wakeline_onboard.mavlink.options import MavlinkOptions
from wakeline_paths.mission import Mission
from wakeline_sim.options import DEFAULT_ORIGIN
from wakeline_sim.stand_in.autopilot import StandIn
from wakeline_sim.stand_in.boat import PERIOD
from wakeline_sim.stand_in.channel import PTY
from wakeline_studies.benchmarks._plumbing import free_port, wait_for

ORIGIN = parse_origin(DEFAULT_ORIGIN)


class Rehearsal:
    def __init__(
        self,
        mission: str | Mission = "lawnmower",
        settings: Mapping[str, object] | None = None,
        parameters: Mapping[str, float] | None = None,
        *,
        vehicle: str = "catamaran",
        serial: bool = False,
        loss: float = 0.0,
        latency: float = 0.04,
    ) -> None:
        """`settings` are Wakeline's and the simulation's, and `parameters` the autopilot's.

        `latency` is from a sample to its command, as on a small computer with a router in between.
        """
        fixed = {"follower.autostart": False, "follower.real_time": False, "follower.one_lap": True}
        self._given = {**fixed, **(settings or {})}
        self._mission, scenario = mission, Scenario.make(mission, vehicle, self._given)
        self._vehicle, given = scenario.vehicle, scenario.settings
        sim = replace(scenario.sim, water_speed=False)
        self.port = free_port()
        near = PTY if serial else f"udpout:127.0.0.1:{self.port}"
        self.stand_in = StandIn([near], self._vehicle, sim, ORIGIN, parameters, loss=loss)
        self._wire = self.stand_in.channels[0].wire
        far = self._wire.address if serial else f"udpin:127.0.0.1:{self.port}"
        self.link = Link(
            far, self._vehicle, MavlinkOptions.configured("mavlink", self._vehicle, given)
        )
        self.link.frame = ORIGIN
        self.chain = Chain(self._vehicle, given, autopilot=True)
        self.follower: Follower = self.chain.stages["follower"]
        self._pacer = Pacer(self.chain.stages["current_estimator"].gate.options.rate, 0.0)
        self._ticked, self._latency = 0.0, latency
        self._on_the_way: deque[tuple[float, Order, Reference | None, VehicleState]] = deque()
        self.alive = True
        """False stops Wakeline dead, as a kill would."""
        self.sightings: list[Sighting] = []
        """Reports of ships, which the next tick takes in."""
        self._senders: list[Wire] = []
        self.heard: list[tuple[float, Any]] = []
        """What the stand-in has received, and when."""
        self.track: list[tuple[float, float]] = []
        """The true position at each tick of the mission."""
        self.errors: list[float] = []
        """Its distance from the path."""
        wait_for(lambda: self.link.wire.is_open, "the link's port", 1e-4)
        self.join(self._wire)

    def __enter__(self) -> "Rehearsal":
        return self

    def __exit__(self, *_: object) -> None:
        self.link.wire.close()
        self.stand_in.close()

    @property
    def time(self) -> float:
        return self.stand_in.time

    def join(self, wire: Wire) -> None:
        """Have the link wait for what this wire writes to its port too."""
        wait_for(lambda: wire.is_open, "a port", 1e-4)
        self._senders.append(wire)
        wire.write(b"\0")  # A listening port can answer only those that it has heard.

    def prepare(self) -> None:
        """Have the pilot arm and select GUIDED, and plan the mission within the limits."""
        self.stand_in.pilot(GUIDED)
        link = self.link
        self.run_until(lambda: bool(link.report.envelope) and not link.report.fault)
        self.run_until(lambda: self.follower.status.state == State.IDLE)
        assert link.report.envelope
        limited = link.report.envelope.around(self._vehicle)
        self.follower.load(Scenario.make(self._mission, limited, self._given).route)

    def run_for(self, seconds: float) -> None:
        for _ in range(round(seconds / PERIOD)):
            self.step()

    def run_until(self, condition: Callable[[], object], most: float = 60.0) -> None:
        """Raises TimeoutError after `most` simulated seconds."""
        end = self.time + most
        while not condition():
            if self.time > end:
                raise TimeoutError(f"after {most:g} s: {self.follower.status}, {self.link.report}")
            self.step()

    def step(self) -> None:
        self._deliver(self.link.wire.bytes_sent, self._wire)
        self.heard += [(self.time, message) for message in self.stand_in.step()]
        if not self.alive:
            return
        now, link, report = self.time, self.link, self.link.report
        self._deliver(sum(wire.bytes_sent for wire in self._senders), link.wire)
        sample = link.step(now)
        if link.report != report:
            self.follower.hear_autopilot(link.report)
            self.chain.stages["heading_loop"].keep_within(link.report.measured or Envelope())
        if sample and self._pacer.admit(sample.time, now):
            self._tick(sample.odometry)
        elif self.stand_in.ticks % 5 == 0 and self._pacer.overdue(now) is not None:
            self._tick(None)
        while self._on_the_way and self._on_the_way[0][0] <= now + 1e-6:
            _, order, reference, state = self._on_the_way.popleft()
            link.obey(order, now)
            link.latency.answered(self._latency)
            link.steer(reference, state, now)

    def _tick(self, odometry: Odometry | None) -> None:
        follower, signals, pacer, now = self.follower, self.chain.signals, self._pacer, self.time
        signals.odometry, signals.dt = odometry, pacer.time - self._ticked - pacer.leap
        self._ticked, pacer.leap = pacer.time, 0.0
        signals.targets, self.sightings = self.sightings, []
        self.chain.tick()
        order = Order(follower.autopilot.term, signals.reference is not None)
        self._on_the_way.append((now + self._latency, order, signals.rate_reference, signals.state))
        self.link.show(follower.status.state, follower.status.fault, now)
        if follower.pilot and follower.status.state == State.FOLLOWING:
            path, closest = follower.pilot.track[:2]
            self.track.append(self.stand_in.boat.truth[:2])
            self.errors.append(abs(path.error(closest.progress, *self.track[-1]).cross_track))

    def _deliver(self, sent: int, wire: Wire) -> None:
        wait_for(lambda: wire.gather() >= sent, "the system to pass the bytes on", 1e-4)
