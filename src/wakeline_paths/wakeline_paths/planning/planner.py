"""Planning a mission for a vehicle: its corners, where it must stop, and how fast it can go."""

from dataclasses import dataclass, replace

from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame, parse_origin
from wakeline_core.parameters import Parameters, parameter
from wakeline_core.vehicle import Vehicle
from wakeline_paths.geometry.fence import Fence
from wakeline_paths.geometry.heading import HeadingRule, parse_heading
from wakeline_paths.mission import Mission
from wakeline_paths.planning.corners import round_corners
from wakeline_paths.planning.placing import placed
from wakeline_paths.planning.speed_plan import highest_speeds, plan_speed
from wakeline_paths.route import Route, Section


@dataclass(frozen=True)
class Planning(Parameters):
    """The group `mission`. A change applies to the next mission that is loaded."""

    speed: float = parameter(
        0.0, "m/s", least=0, doc="Speed over ground in place of the mission's; 0 keeps that."
    )
    heading: str = parameter(
        "", doc="Heading of a fully actuated vehicle in place of the mission's, as in `--heading`."
    )
    corner_tolerance: float = parameter(
        -1.0,
        "m",
        least=-1,
        doc="How far from a corner the vehicle may pass; -1 keeps the mission's, or else 2 m.",
    )
    origin: str = parameter(
        "", doc="`LAT,LON` of the vehicle's east = north = 0. Empty takes the mission's origin."
    )
    site_fence: str = parameter(
        "", fixed=True, doc="A file whose fence holds under every mission, as in `--fence`."
    )
    crs: str = parameter(
        "", doc="EPSG code of a file that names no coordinate system, or `local`, as in `--crs`."
    )
    site_fence_crs: str = parameter("", fixed=True, doc="The same, for the site's fence.")
    track_tolerance: float = parameter(
        -1.0,
        "m",
        least=-1,
        doc="Smooth a file's lines to within this; -1 smooths only recorded tracks, and 0 none.",
    )
    swap_lines: bool = parameter(False, doc="Run each of a file's lines from its nearer end.")
    max_start_distance: float = parameter(
        1000.0, "m", above=0, doc="A mission that starts further away than this is refused."
    )
    vehicle_id: int = parameter(
        -1, least=-1, doc="Whose path to take from a Medusa file for several; -1 is the lowest id."
    )
    route: int = parameter(
        0, least=0, doc="Which line or polygon to take from a file of several, from 1; 0 joins all."
    )
    survey_spacing: float = parameter(
        0.0, "m", least=0, doc="Survey a file's polygons with lanes this far apart."
    )
    survey_course_deg: float = parameter(
        -1.0, "deg", least=-1, most=360, doc="Those lanes' course; -1 is along the longest side."
    )

    def __post_init__(self) -> None:
        self.heading_rule()
        self.frame()

    def heading_rule(self) -> HeadingRule | None:
        try:
            return parse_heading(self.heading) if self.heading else None
        except ValueError as error:
            raise InputError(f"mission.heading {error}") from None

    def frame(self) -> LocalFrame | None:
        try:
            return parse_origin(self.origin) if self.origin else None
        except ValueError as error:
            raise InputError(f"mission.origin {error}") from None


def adjusted(mission: Mission, options: Planning) -> Mission:
    """The mission with the options' origin, speed, heading and tolerance in place of its own."""
    if frame := options.frame():
        mission = placed(mission, frame)
    if options.speed:
        steps = [step._replace(speed=None) for step in mission.steps]
        mission = replace(mission, speed_over_progress=None, speed_over_time=None)
        mission = replace(mission, steps=steps, speed=options.speed)
    if heading := options.heading_rule():
        mission = replace(mission, steps=[step._replace(heading=heading) for step in mission.steps])
    if options.corner_tolerance >= 0:
        steps = [step._replace(corner_tolerance=None) for step in mission.steps]
        mission = replace(mission, steps=steps, corner_tolerance=options.corner_tolerance)
    return mission


def plan(mission: Mission, vehicle: Vehicle, options: Planning | None = None) -> Route:
    options = options or Planning()
    mission = adjusted(mission, options)
    pieces, loop = round_corners(mission, vehicle, highest_speeds(mission))
    speeds, warnings = plan_speed(mission, pieces, vehicle)
    crossing, tangent = _crossing(mission), HeadingRule()
    return Route(
        name=mission.name,
        sections=[Section(p.shape, p.stop, p.hold, p.step.heading or tangent) for p in pieces],
        plan=speeds,
        schedule=mission.speed_over_time,
        loop_start=None if loop is None else sum(piece.shape.length for piece in pieces[:loop]),
        origin=mission.origin,
        fence=mission.fence,
        warnings=[*mission.warnings, *warnings, *([crossing] if crossing else [])],
        source=mission.source,
        crossing=crossing,
        max_start_distance=options.max_start_distance,
    )


def _crossing(mission: Mission) -> str:
    found = Fence(mission.fence).first_crossing([step.shape for step in mission.steps])
    if found is None:
        return ""
    index, how = found
    step = mission.steps[index]
    ends = step.shape.start, step.shape.end
    start, end = (f"({round(p.east)}, {round(p.north)})" for p in ends)  # Never "-0".
    number = index + 1
    if index > 0 and mission.steps[0].shape.length == 0:  # The first step is a point, and no leg.
        number -= 1
    return (
        f"{step.place}: leg {number}, from {start} to {end} m, goes {how}, "
        "so the mission will not start; move the leg or the fence"
    )
