"""The table of stages, from which both the nodes and the loop without ROS are put together.

Classes are given by name, as `module:Class` without the `wakeline_`, and are imported on use. So a
process pays only for the stages that it runs, and the loop needs no ROS.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pkgutil import resolve_name
from typing import Any, NamedTuple

from wakeline_core.signals import (
    Deviations,
    Odometry,
    Reference,
    Thrust,
    VehicleState,
    WaterVelocity,
    Wrench,
)
from wakeline_core.traffic import Sighting
from wakeline_core.vehicle import Ability, Vehicle


@dataclass(slots=True)
class Signals:
    """What the stages hand each other in the loop, in place of topics.

    A signal keeps its value until it is written again, so a stage that reads what a later stage
    writes gets the last tick's.
    """

    targets: Sequence[Sighting] = ()
    heartbeat: bool = False
    battery: float | None = None
    """The share of its charge that is left."""
    emergency_stop: bool = False
    log_trouble: str = ""
    dt: float = 0.0
    odometry: Odometry | None = None
    stated: Deviations = field(default_factory=Deviations)
    water: WaterVelocity | None = None
    state: VehicleState = field(default_factory=VehicleState)
    reference: Reference | None = None
    rate_reference: Reference | None = None
    surge_effort: float = 0.0
    sway_effort: float = 0.0
    yaw_effort: float = 0.0
    thrust: Thrust = field(default_factory=Thrust)
    ability: Ability | None = None

    @property
    def allocation(self) -> tuple[Thrust, Ability | None]:
        return self.thrust, self.ability

    @allocation.setter
    def allocation(self, both: tuple[Thrust, Ability | None]) -> None:
        self.thrust, self.ability = both

    @property
    def demand(self) -> Wrench:
        return Wrench(self.surge_effort, self.sway_effort, self.yaw_effort)


class Step(NamedTuple):
    """A stage's part in a tick: `gives = kind(vehicle, settings).step(*takes)`."""

    kind: str
    takes: tuple[str, ...]
    """Attributes of `Signals`, as is `gives`."""
    gives: str


class Hearing(NamedTuple):
    """What a stage is told between its steps: `function(stage, *takes)`, before each."""

    function: str
    takes: tuple[str, ...]


def _always(vehicle: Vehicle) -> bool:
    return True


def _on_request(vehicle: Vehicle) -> bool:
    return False


def _with_thrusters(vehicle: Vehicle) -> bool:
    return not vehicle.ideal


def _with_sway_thrust(vehicle: Vehicle) -> bool:
    return vehicle.fully_actuated and not vehicle.ideal


@dataclass(frozen=True)
class StageKind:
    node: str
    groups: Mapping[str, str] = field(default_factory=dict)
    """The class of each parameter group that the stage holds."""
    step: Step | None = None
    """None for a stage that is only a node, and that the loop leaves out."""
    hears: Hearing | None = None
    runs: Callable[[Vehicle], bool] = _on_request
    """Whether every run of this vehicle has the stage."""
    in_autopilot: bool = False
    """A boat with an autopilot does this job itself."""
    node_name: str = ""
    """Where that is not the executable's name."""

    @property
    def package(self) -> str:
        return "wakeline_" + self.node.partition(".")[0]


STAGES = {
    "paths": StageKind(
        node="paths.node:PathsNode",
        groups={"mission": "paths.planning.planner:Planning"},
        runs=_always,
    ),
    "current_estimator": StageKind(
        node="current.node:EstimatorNode",
        groups={
            "navigation": "navigation.options:NavigationOptions",
            "current": "current.observer:ObserverGains",
        },
        step=Step(
            "current.estimator:Estimator", ("odometry", "water", "thrust", "dt", "stated"), "state"
        ),
        runs=_always,
    ),
    "follower": StageKind(
        node="following.node:FollowerNode",
        groups={
            "follower": "following.options:FollowerOptions",
            "failsafe": "following.supervisor.options:FailsafeOptions",
            "battery": "following.supervisor.options:BatteryOptions",
            "avoidance": "following.traffic.options:AvoidanceOptions",
            "equipment": "following.equipment.options:EquipmentOptions",
        },
        step=Step("following.follower:Follower", ("state", "dt", "ability"), "reference"),
        runs=_always,
        hears=Hearing(
            "following.inputs:hear",
            ("targets", "heartbeat", "battery", "emergency_stop", "log_trouble"),
        ),
    ),
    "heading_loop": StageKind(
        node="control.loop_nodes:HeadingNode",
        groups={"heading": "control.loops:HeadingGains"},
        step=Step("control.loops:HeadingLoop", ("state", "reference", "dt"), "rate_reference"),
        runs=_with_thrusters,
    ),
    "yaw_rate_loop": StageKind(
        node="control.loop_nodes:YawRateNode",
        groups={"yaw_rate": "control.loops:YawRateGains"},
        step=Step(
            "control.loops:YawRateLoop",
            ("state", "rate_reference", "thrust.wrench", "dt"),
            "yaw_effort",
        ),
        runs=_with_thrusters,
        in_autopilot=True,
    ),
    "speed_loop": StageKind(
        node="control.loop_nodes:SpeedNode",
        groups={"speed": "control.loops:SpeedGains"},
        step=Step(
            "control.loops:SpeedLoop", ("state", "reference", "thrust.wrench", "dt"), "surge_effort"
        ),
        runs=_with_thrusters,
        in_autopilot=True,
    ),
    "sway_loop": StageKind(
        node="control.loop_nodes:SwayNode",
        groups={"sway": "control.loops:SwayGains"},
        step=Step(
            "control.loops:SwayLoop", ("state", "reference", "thrust.wrench", "dt"), "sway_effort"
        ),
        runs=_with_sway_thrust,
        in_autopilot=True,
    ),
    "allocator": StageKind(
        node="control.allocator_node:AllocatorNode",
        groups={"allocator": "control.allocation.allocator:AllocatorOptions"},
        step=Step(
            "control.allocation.allocator:Allocator",
            ("demand", "state", "rate_reference", "dt"),
            "allocation",
        ),
        runs=_with_thrusters,
        in_autopilot=True,
    ),
    "display": StageKind(node="following.display_node:DisplayNode", runs=_always),
    "recorder": StageKind(node="recorder.node:RecorderNode", runs=_always),
    "nmea": StageKind(
        node="onboard.nmea.node:NmeaNode", groups={"nmea": "onboard.nmea.options:NmeaOptions"}
    ),
    "navigation_filter": StageKind(
        node="navigation.gnss_node:NavigationNode",
        groups={"gnss": "navigation.options:GnssOptions"},
    ),
    "outputs": StageKind(
        node="onboard.output_node:OutputNode",
        groups={"output": "onboard.options:OutputOptions"},
    ),
    "mavlink": StageKind(
        node="onboard.mavlink.node:MavlinkNode",
        groups={"mavlink": "onboard.mavlink.options:MavlinkOptions"},
    ),
    "mission_server": StageKind(
        node="onboard.mission_server:MissionServer",
        groups={"mission_server": "onboard.options:ServerOptions"},
        runs=_always,
    ),
    "watchdog": StageKind(node="onboard.watchdog:WatchdogNode"),
    "bag_recorder": StageKind(node="onboard.bag_node:BagNode"),
    "console": StageKind(node="console.node:ConsoleNode"),
    "simulator": StageKind(node="sim.node:SimulatorNode", groups={"sim": "sim.options:SimOptions"}),
    "bridge": StageKind(
        node="gazebo.node:BridgeNode",
        groups={"sim": "sim.options:SimOptions"},
        node_name="simulator",
    ),
}
"""By the name of the executable, in the order of a tick."""


@cache
def load(name: str) -> Any:
    """The class that a name in the table stands for."""
    return resolve_name(f"wakeline_{name}")


def control_chain(vehicle: Vehicle, *, autopilot: bool = False) -> list[str]:
    """The stages from odometry to thrust, with those that take missions, show and record."""
    return [
        name
        for name, stage in STAGES.items()
        if stage.runs(vehicle) and not (autopilot and stage.in_autopilot)
    ]


def holder_of(key: str) -> str:
    """The name of the node that has a parameter. The methods' gains are the follower's."""
    group = key.partition(".")[0]
    for name, stage in STAGES.items():
        if group in stage.groups:
            return stage.node_name or name
    return "follower"
