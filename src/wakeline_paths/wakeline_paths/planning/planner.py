"""Planning a mission for a vehicle: its corners, where it must stop, and how fast it can go."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame, parse_origin
from wakeline_core.geometry import from_compass
from wakeline_core.parameters import Parameters, parameter
from wakeline_core.vehicle import Vehicle
from wakeline_paths.geometry.fence import Fence
from wakeline_paths.geometry.heading import HeadingRule, parse_heading
from wakeline_paths.geometry.shapes import SHORTEST
from wakeline_paths.mission import Mission
from wakeline_paths.planning.corners import corner_angle, round_corners
from wakeline_paths.planning.extras import patches_of, placed_switches, with_ordinals
from wakeline_paths.planning.numbering import from_line, numbered_lines
from wakeline_paths.planning.passage import Passage, fenced_passage
from wakeline_paths.planning.placing import placed
from wakeline_paths.planning.speed_plan import highest_speeds, plan_speed
from wakeline_paths.planning.survey.steps import surveys_of, with_surveys_planned
from wakeline_paths.planning.wide_turns import with_wide_turns
from wakeline_paths.route import Route, Section
from wakeline_paths.survey import Area, Survey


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
        -2.0,
        "deg",
        least=-2,
        most=360,
        doc="Those lanes' course; -2 gives the fewest lanes.",
    )
    survey_margin: float = parameter(
        -1.0, "m", least=-1, doc="How far that survey keeps from its edges; -1 is up to 1 m."
    )
    survey_turns: str = parameter(
        "inside", choices=("inside", "outside"), doc="Whether it may leave its polygon to turn."
    )
    survey_cross_spacing: float = parameter(
        0.0, "m", least=0, doc="Its cross lines are this far apart; 0 is none."
    )
    survey_width: float = parameter(
        0.0, "m", least=0, doc="Survey a corridor this wide along a file's line."
    )
    fence_margin: float = parameter(
        2.0, "m", least=0, most=1e4, doc="Surveys keep this far from the fence and from islands."
    )
    start_line: int = parameter(
        0, least=0, doc="Begin at this numbered line; 0 keeps the mission's own start."
    )

    def __post_init__(self) -> None:
        self.heading_rule()
        self.frame()

    def heading_rule(self) -> HeadingRule | None:
        try:
            return parse_heading(self.heading) if self.heading else None
        except ValueError as error:
            raise InputError(f"mission.heading {error}") from None

    def survey(self, areas: Sequence[Area] = ()) -> Survey:
        """Of the polygons in a file that has no settings of its own."""
        course = self.survey_course_deg
        return Survey(
            max(self.survey_spacing, SHORTEST),
            areas,
            course=from_compass(course) if course >= 0 else "best",
            margin=self.survey_margin if self.survey_margin >= 0 else None,
            turns=self.survey_turns,
            cross_spacing=self.survey_cross_spacing and max(self.survey_cross_spacing, SHORTEST),
        )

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
    return replace(mission, start_line=options.start_line or mission.start_line)


def plan(
    mission: Mission,
    vehicle: Vehicle,
    options: Planning | None = None,
    *,
    fence: Fence | None = None,
    passage: Passage | None = None,
) -> Route:
    """`fence` and `passage` are those of the mission's zones, for a caller that has them ready."""
    options = options or Planning()
    margin = max((survey.margin or 0.0 for survey in surveys_of(mission)), default=0.0)
    patches = patches_of(mission := adjusted(mission, options))
    mission = with_ordinals(with_lines_laid(mission, vehicle, options))
    route = _route(mission, vehicle, options, fence or Fence(mission.fence), passage)
    return replace(route, margin=margin, patches=patches) if patches else route


def with_lines_laid(mission: Mission, vehicle: Vehicle, options: Planning) -> Mission:
    """The mission with each survey's lines in place of the steps that stand for it."""

    def seconds(trial: Mission) -> float:
        return duration(_route(trial, vehicle, options, Fence(()), None), vehicle)

    start_line, mission = mission.start_line, replace(mission, start_line=0)
    mission = with_surveys_planned(mission, vehicle, options.fence_margin, seconds)
    return replace(mission, start_line=start_line)


def duration(route: Route, vehicle: Vehicle) -> float:
    """Seconds that a route takes, with its turns on the spot."""
    turns = (corner_angle(a.shape, b.shape) for a, b in pairwise(route.sections) if a.stop)
    return route.duration() + sum(turns) / vehicle.limits.yaw_rate


def _route(
    mission: Mission, vehicle: Vehicle, options: Planning, fence: Fence, passage: Passage | None
) -> Route:
    rounded = round_corners(mission, vehicle, highest_speeds(mission), fence)
    crossing = _crossing(mission, fence)
    if radius := vehicle.turning_radius:
        near = mission.steps[0].shape.start[:2]
        passage = passage or fenced_passage(mission.fence, options.fence_margin, radius, near)
        rounded, stuck = with_wide_turns(rounded, passage, vehicle)
        crossing = crossing or stuck
    pieces, loop = from_line(rounded, mission.start_line, mission.name, bool(mission.job))
    speeds, warnings = plan_speed(mission, pieces, vehicle)
    begins = [0.0, *accumulate(piece.shape.length for piece in pieces)]
    homeward = (at for at, piece in zip(begins, pieces, strict=False) if piece.step.home)
    tangent = HeadingRule()
    return Route(
        name=mission.name,
        sections=[Section(p.shape, p.stop, p.hold, p.step.heading or tangent) for p in pieces],
        plan=speeds,
        schedule=mission.speed_over_time,
        loop_start=None if loop is None else begins[loop],
        origin=mission.origin,
        fence=mission.fence,
        warnings=[*mission.warnings, *warnings, *([crossing] if crossing else [])],
        source=mission.source,
        crossing=crossing,
        max_start_distance=options.max_start_distance,
        lines=numbered_lines(pieces, None if mission.job else mission.start_line or 1),
        home_from=next(homeward, None),
        switches=placed_switches(mission, rounded.pieces, len(rounded.pieces) - len(pieces)),
        job=mission.job,
    )


def _crossing(mission: Mission, fence: Fence) -> str:
    found = fence.first_crossing([step.shape for step in mission.steps])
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
