"""Which processes to start, and with what parameters. The launch files and commands share this."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from wakeline_bringup.stages import STAGES, control_chain
from wakeline_core.errors import InputError, unknown
from wakeline_core.parameters import Setting
from wakeline_sim.options import BUILT_IN, DEFAULT_ORIGIN

if TYPE_CHECKING:  # The keeper of a real boat's processes is spared the stages' libraries.
    from wakeline_bringup.scenario import Scenario

LAYOUTS = ("shared", "separate")
"""The nodes in one process, or each in its own."""
SIMULATORS = {"builtin": "simulator", "gazebo": "bridge", "harmonic": "bridge"}
"""The node that each value of `--sim` stands for."""


class Process(NamedTuple):
    package: str
    executable: str
    nodes: tuple[str, ...] = ()
    """The arguments of a host."""


@dataclass(frozen=True)
class Graph:
    namespace: str
    processes: Sequence[Process]
    parameters: Mapping[str, Setting]
    """One set serves every node: each declares, and so reads, only its own."""

    def write_parameters(self, folder: Path) -> Path:
        """As a ROS parameter file. Text is quoted, so that none is taken for a number."""
        quoted = partial(json.dumps, ensure_ascii=False)
        lines = (f"    {key}: {quoted(value)}\n" for key, value in self.parameters.items())
        file = folder / "parameters.yaml"
        file.write_text("/**:\n  ros__parameters:\n" + "".join(lines), encoding="utf-8")
        return file


def checked_namespace(name: str) -> str:
    """The namespace with its leading slash."""
    if not re.fullmatch(r"/?[A-Za-z]\w*(/[A-Za-z]\w*)*", name, re.ASCII) or len(name) > 100:
        raise InputError(f"namespace {name!r} must be letters, digits and _, as in medusa_2")
    return "/" + name.lstrip("/")


def namespace_under(pushed: str, name: str) -> str:
    """A launch's namespace, from the one that a parent pushed and the argument `namespace`."""
    pushed = pushed.rstrip("/")
    if name.startswith("/") or not pushed:
        return name or "medusa"
    # A parent's own argument `namespace` is in scope too, and is commonly what it has pushed.
    return pushed if not name or pushed.endswith(f"/{name}") else f"{pushed}/{name}"


def alone(name: str) -> Process:
    return Process(STAGES[name].package, name)


def laid_out(names: Iterable[str], layout: str) -> list[Process]:
    if layout not in LAYOUTS:
        raise InputError(unknown("layout", layout, LAYOUTS))
    if layout == "shared":
        return [Process("wakeline_bringup", "host", tuple(names))]
    return [alone(name) for name in names]


def checked_scene(scenario: Scenario, sim: str, world: str, gui: bool) -> dict[str, Setting]:
    """The parameters that only Gazebo has. Raises InputError if it could not run with them."""
    if SIMULATORS.get(sim) == "bridge":
        options, plant = scenario.sim, scenario.sim.plant
        if plant not in (BUILT_IN, sim):
            raise InputError(f"Gazebo and the plant '{plant}' cannot both move the vehicle")
        from wakeline_gazebo.releases import preflight

        return {
            "simulator": sim,
            "world": preflight(sim, options.unscaled_vehicle(scenario.vehicle), world, gui),
            "gui": gui,
        }
    if world or gui:
        raise InputError(
            f"only Gazebo has a {'world' if world else 'window'}; add --sim gazebo or "
            "--sim harmonic, or in a launch sim:=gazebo or sim:=harmonic"
        )
    return {}


def simulation(
    scenario: Scenario,
    *,
    mission: str,
    vehicle: str,
    namespace: str = "medusa",
    sim: str = "builtin",
    layout: str = "shared",
    world: str = "",
    gui: bool = False,
    **options: Setting,
) -> Graph:
    """`mission` and `vehicle` name the scenario's files. `options` are further parameters."""
    if sim not in SIMULATORS:
        raise InputError(unknown("simulator", sim, SIMULATORS))
    scene = checked_scene(scenario, sim, world, gui)
    parameters: dict[str, Setting] = {
        "vehicle": vehicle,
        "mission_name": mission,
        "simulated": True,
        "lockstep": True,
        "log_about": json.dumps({"simulator": sim, **scene, **scenario.about()}),
        **scene,
        **scenario.settings,
        **options,
    }
    names = [*control_chain(scenario.vehicle), SIMULATORS[sim]]
    if scenario.sim.has_conditions:
        parameters["log_weather"] = True
    if scenario.sim.raw_sensors:
        names.append("navigation_filter")
        origin = scenario.route.origin
        parameters["mission.origin"] = "{!r},{!r}".format(*origin) if origin else DEFAULT_ORIGIN
    return Graph(checked_namespace(namespace), laid_out(names, layout), parameters)
