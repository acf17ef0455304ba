"""Planning a mission for a vehicle: where it must stop, and how fast it can go."""

from dataclasses import dataclass
from itertools import pairwise
from math import radians

from wakeline_core.errors import InputError
from wakeline_core.geometry import wrap
from wakeline_core.parameters import Parameters, parameter
from wakeline_core.vehicle import Vehicle
from wakeline_paths.heading import HeadingRule, parse_heading
from wakeline_paths.mission import Mission
from wakeline_paths.route import Route, Section
from wakeline_paths.speed_plan import plan_speed

_SHARPEST_JOINT = radians(10)
"""A vehicle takes a smaller change of direction in its stride."""


@dataclass(frozen=True)
class Planning(Parameters):
    """The group `mission`. A change applies to the next mission that is loaded."""

    speed: float = parameter(
        0.0, "m/s", least=0, doc="Speed over ground in place of the mission's; 0 keeps that."
    )
    heading: str = parameter(
        "", doc="Heading of a fully actuated vehicle in place of the mission's, as in `--heading`."
    )

    def __post_init__(self) -> None:
        self.heading_rule()

    def heading_rule(self) -> HeadingRule | None:
        try:
            return parse_heading(self.heading) if self.heading else None
        except ValueError as error:
            raise InputError(f"mission.heading {error}") from None


def plan(mission: Mission, vehicle: Vehicle, options: Planning | None = None) -> Route:
    options = options or Planning()
    steps, heading = mission.steps, options.heading_rule()
    corners = [
        abs(wrap(after.shape.start.angle - before.shape.end.angle)) > _SHARPEST_JOINT
        for before, after in pairwise(steps)
    ]
    sections = [
        Section(
            step.shape, corner or step.hold > 0, step.hold, heading or step.heading or HeadingRule()
        )
        for step, corner in zip(steps, [*corners, True], strict=True)
    ]
    speeds, warnings = plan_speed(mission, sections, vehicle, options.speed)
    return Route(
        name=mission.name,
        sections=sections,
        plan=speeds,
        schedule=None if options.speed else mission.speed_over_time,
        origin=mission.origin,
        fence=mission.fence,
        warnings=[*mission.warnings, *warnings],
        source=mission.source,
    )
