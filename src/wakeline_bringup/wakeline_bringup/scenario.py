"""One simulated run, fully described. `sim`, `run` and the launch file all start from this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import hypot
from os import PathLike, fspath
from typing import Any, NamedTuple

from wakeline_bringup.settings import checked_settings, method_named, values_in_use
from wakeline_core.errors import InputError
from wakeline_core.geometry import to_compass
from wakeline_core.parameters import PUBLISHED, Setting, Settings
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.options import FollowerOptions
from wakeline_following.registry import (
    MethodType,
    find_method,
    has_published_form,
    installed_methods,
)
from wakeline_paths.loading import load_mission
from wakeline_paths.mission import Mission
from wakeline_paths.planning.planner import Planning, plan
from wakeline_paths.route import Route
from wakeline_paths.site import on_site, site_origin
from wakeline_sim.faults import check_actuators, parse_faults
from wakeline_sim.options import SimOptions
from wakeline_sim.registry import find_plant
from wakeline_sim.simulator import cannot_be_pushed
from wakeline_sim.traffic.fleet import traffic_of


class Switch(NamedTuple):
    time: float
    method: str


@dataclass(frozen=True)
class Scenario:
    vehicle: Vehicle
    route: Route
    settings: Settings
    switches: Sequence[Switch] = ()
    classes: Sequence[MethodType] = ()
    """The methods that were given as classes. Another scenario's may have the same names."""

    @classmethod
    def make(
        cls,
        mission: str | PathLike[str] | Mission,
        vehicle: str | PathLike[str] | Vehicle = "medusa",
        settings: Mapping[str, object] | None = None,
        switches: Sequence[tuple[float, str | MethodType]] = (),
        method: str | MethodType | None = None,
    ) -> "Scenario":
        """Load and check everything. Raises InputError before anything has started.

        A method is a name or a class. `method` stands for the setting `follower.method`.
        """
        classes: list[MethodType] = []

        def named(method: object) -> str:
            if not isinstance(method, type):
                return str(method)
            classes.append(method)
            return method_named(method)

        settings, changes = dict(settings or {}), [(time, named(each)) for time, each in switches]
        if first := method or settings.get("follower.method"):
            settings["follower.method"] = named(first)
        vehicle = vehicle if isinstance(vehicle, Vehicle) else load_vehicle(vehicle)
        given = checked_settings(vehicle, settings)
        planning = Planning.configured("mission", vehicle, given)
        if not isinstance(mission, Mission):
            mission = load_mission(fspath(mission), planning)
        route = plan(on_site(mission, planning), vehicle, planning)
        if origin := site_origin(planning, mission):
            given["mission.origin"] = origin
        return replace(cls.of(route, vehicle, given, changes), classes=classes)

    @classmethod
    def of(
        cls,
        route: Route,
        vehicle: Vehicle,
        given: Settings,
        switches: Sequence[tuple[float, str]] = (),
    ) -> "Scenario":
        """Internal: the same, for a route that is planned already."""
        method = FollowerOptions.configured("follower", vehicle, given).method
        complete: dict[str, Setting] = {
            "sim.start_east": route.start.east,
            "sim.start_north": route.start.north,
            "sim.start_heading_deg": to_compass(route.start.angle),
            "follower.autostart": True,
            **given,
            "follower.method": find_method(method, vehicle)[0],
        }
        if route.home_from is not None and not given.keys() & {"sim.start_east", "sim.start_north"}:
            # A boat that is simply put at the start was launched wherever the mission says.
            east, north = route.sections[-1].shape.end[:2]
            complete.setdefault("follower.home", f"{east:.3f},{north:.3f}")
        if route.origin and complete.get("sim.traffic"):
            complete.setdefault("sim.traffic_origin", "{!r},{!r}".format(*route.origin))
        sim = SimOptions.configured("sim", vehicle, complete)
        traffic_of(sim)
        if vehicle.ideal and sim.pushes:
            raise cannot_be_pushed(f"{vehicle.name}, which has no hull", "choose another vehicle")
        find_plant(sim.plant)
        check_actuators(parse_faults(sim.faults), vehicle)
        sim.unscaled_vehicle(vehicle)
        if refusal := route.refusal(sim.start_east, sim.start_north):
            raise InputError(refusal)
        if any(fault.kind == "heartbeat_loss" for fault in parse_faults(sim.faults)):
            complete.setdefault("failsafe.heartbeat_timeout", 3.0)  # It must be listening for one.
        named = [Switch(time, find_method(name, vehicle)[0]) for time, name in switches]
        return cls(vehicle, route, complete, sorted(named, key=lambda switch: switch.time))

    @property
    def method(self) -> str:
        return str(self.settings["follower.method"])

    @property
    def warnings(self) -> list[str]:
        used = (self.method, *(switch.method for switch in self.switches))
        steers_sideways = any(installed_methods()[name].steers_sideways for name in used)
        warnings = list(self.route.warnings)
        if self.settings.get("mission.heading") and not steers_sideways:
            warnings.append(
                "the heading is ignored: it needs --method fully_actuated, "
                "on a vehicle such as medusa_vector"
            )
        if self.settings.get(PUBLISHED):
            own = (name for name in dict.fromkeys(used) if not has_published_form(name))
            warnings += [f"{name} has no published form, so it keeps its gains" for name in own]
        return warnings

    @cached_property
    def sim(self) -> SimOptions:
        return SimOptions.configured("sim", self.vehicle, self.settings)

    @property
    def time_limit(self) -> float:
        """Seconds after which a run that has not ended by itself is given up."""
        sim, start = self.sim, self.route.start
        approach = hypot(sim.start_east - start.east, sim.start_north - start.north)
        turns = 30 * len(self.route.legs)
        return 12 * self.route.duration() + approach / self.vehicle.steerage_speed + turns + 600

    def about(self) -> dict[str, Any]:
        """All that is needed to repeat the run, beside the mission and vehicle files."""
        used = {self.method, *(switch.method for switch in self.switches)}
        parameters = values_in_use(self.vehicle, self.settings, used)
        switches = [switch._asdict() for switch in self.switches]
        return {"method": self.method, "switches": switches, "parameters": parameters}
