"""A mission's surveys as steps: drawn for no vehicle, and then planned for one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import dropwhile, groupby
from math import dist, pi, tan

from wakeline_core.errors import InputError
from wakeline_core.vehicle import Vehicle
from wakeline_paths.geometry.dubins import Pose
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.shapes import SHORTEST, Line, Point, arc_to
from wakeline_paths.geometry.water import FEW_CORNERS
from wakeline_paths.mission import Mission, Step
from wakeline_paths.planning.corners import PLANNED, corner_angle, easy_radius, tightest_radius
from wakeline_paths.planning.passage import lines
from wakeline_paths.planning.speed_plan import highest_speeds
from wakeline_paths.planning.survey.ground import Ground, Pivoting, zones_of
from wakeline_paths.planning.survey.laying import Layout
from wakeline_paths.planning.survey.mowing import Leads
from wakeline_paths.planning.survey.tour import Stroke, Tour, transit
from wakeline_paths.survey import Survey, check_links, check_size

_DRIFT = 0.23
"""m/s at which wind and current carry off a vehicle that pivots, on an ordinary day."""
_ROUNDING = 1.9
"""Metres of a lane that rounding a right angle takes, for each metre of corner tolerance."""


def drawn(survey: Survey, start: Point | None, place: str) -> list[Point]:
    """The plain back-and-forth, with no fence and no vehicle. It stands in until planning."""
    check_size(survey.areas, place)
    if sum(len(area.outline) for area in survey.areas) > FEW_CORNERS:
        # The ways round a long shore are left to planning, which has to find them anyway.
        survey = replace(survey, turns="outside", keep_in=False)
    elif survey.areas:
        survey = replace(survey, margin=survey.margin or 0.0)  # A plain area is drawn to its edges.
    ground = Ground(survey, zones_of(survey), 0.0, 0.0)
    tour = Layout(ground, place).tour(Pose(*start) if start else None, 1, Leads(), laps=False)
    if not tour.strokes:
        raise InputError(f"{place}: no lane fits in this survey; make its margin smaller")
    shapes = [stroke.shape for stroke in tour.strokes]
    return [shapes[0].start[:2], *(shape.end[:2] for shape in shapes)]


def surveys_of(mission: Mission) -> list[Survey]:
    """Each once, however often it is repeated."""
    found = {id(step.survey.survey): step.survey.survey for step in mission.steps if step.survey}
    return [each for i, each in enumerate(found.values()) if each not in [*found.values()][:i]]


def whole_fence(mission: Mission) -> list[Zone]:
    return [*mission.fence, *(zone for each in surveys_of(mission) for zone in zones_of(each))]


def with_surveys_planned(
    mission: Mission, vehicle: Vehicle, margin: float, seconds: Callable[[Mission], float]
) -> Mission:
    """`margin` is kept from the fence, and `seconds` says how long a mission takes."""
    if not any(step.survey for step in mission.steps):
        return mission
    return _Planning(mission, vehicle, margin, seconds).mission()


class _Planning:
    def __init__(
        self, mission: Mission, vehicle: Vehicle, margin: float, seconds: Callable[[Mission], float]
    ) -> None:
        self._mission = replace(mission, fence=whole_fence(mission))
        self._vehicle, self._margin, self._seconds = vehicle, margin, seconds
        self._steps: list[Step] = []
        self._warnings = list(mission.warnings)
        self._left: Ground | None = None
        """The survey that has just ended."""

    def mission(self) -> Mission:
        mission, loop, ground = self._mission, None, None
        speeds = highest_speeds(mission)
        numbered = enumerate(mission.steps)
        for _, group in groupby(numbered, lambda x: x[1].survey.first if x[1].survey else x[0]):
            indices, steps = zip(*group, strict=True)
            if mission.loop_start in indices:
                loop = len(self._steps)
            if steps[0].survey:
                self._survey(steps, speeds[indices[0]])
            else:
                self._other(steps[0])
            ground = self._left or ground
        if loop is not None:
            self._go_to(ground, Pose(*self._steps[loop].shape.start[:3]), self._steps[-1])
        warnings = list(dict.fromkeys(self._warnings))
        return replace(mission, steps=self._steps, loop_start=loop, warnings=warnings)

    @property
    def _pose(self) -> Pose:
        if not self._steps:
            return Pose(*self._mission.steps[0].shape.start[:2])
        last = self._steps[-1]
        return Pose(*last.shape.end[: 3 if last.shape.length else 2])

    def _other(self, step: Step) -> None:
        """What follows a survey is reached from wherever that now ends."""
        ground, self._left = self._left, None
        shape = step.shape
        if ground is None:
            self._steps.append(step)
        elif isinstance(shape, Line) and step.line is None:
            self._go_to(ground, Pose(*shape.end[:2]), step)
            ending = self._steps[-1]
            self._steps[-1] = ending._replace(hold=ending.hold + step.hold, switches=step.switches)
        else:
            self._go_to(ground, Pose(*shape.start[:3]), step)
            self._steps.append(step)

    def _go_to(self, ground: Ground | None, goal: Pose, like: Step) -> None:
        """Where there is no way, a straight line is left for the check of the fence to name."""
        if dist(self._pose[:2], goal[:2]) >= SHORTEST:
            shapes = ground and transit(ground, self._pose, goal)
            shapes = shapes or lines([self._pose[:2], goal[:2]])
            plain = like._replace(hold=0.0, line=None, survey=None, switches=())
            self._steps += (plain._replace(shape=shape) for shape in shapes)

    def _survey(self, drawing: Sequence[Step], speed: float) -> None:
        like, mission, vehicle = drawing[0], self._mission, self._vehicle
        assert like.survey
        survey, radius = like.survey.survey, vehicle.turning_radius
        room, slow = _DRIFT * pi / vehicle.limits.yaw_rate, None
        # With less drift than this in half a turn, pivots need not be kept off the shore.
        # Nor is an outline that some boats may leave to turn any shore.
        if room > 2.0 and not (radius or vehicle.fully_actuated or survey.turns == "auto"):
            slow = Pivoting(room, tightest_radius(vehicle))
        ground = self._left = Ground(survey, mission.fence, self._margin, radius, slow)
        tolerance = mission.tolerance_at(like)
        speed = min(speed, vehicle.limits.speed)

        def as_steps(tour: Tour) -> list[Step]:
            pairs = zip(tour.strokes, [*tour.strokes[1:], None], strict=True)
            return [
                like._replace(
                    shape=stroke.shape,
                    hold=0.0,
                    line=stroke.line,
                    corner_tolerance=_tolerance(ground, stroke, after, tolerance),
                )
                for stroke, after in pairs
            ]

        def seconds(tour: Tour) -> float:
            return self._seconds(replace(mission, steps=as_steps(tour), loop_start=None, fence=()))

        easy = easy_radius(vehicle, speed)
        turns = (radius, easy) if radius else (min(easy, _ROUNDING * tolerance),)
        may_skip = survey.order == "best" or (survey.order == "auto" and radius > 0)
        widths = [2 * each / survey.spacing for each in turns if may_skip]
        start = None if like.survey.opening else self._pose
        leads = _leads(ground, vehicle, speed, tolerance)
        tour = Layout(ground, like.place).quickest(start, widths, leads, seconds)
        if not any(each.line and each.line.kind != "shore" for each in tour.strokes):
            raise InputError(
                f"{like.place}: {vehicle.name} can run no line of this survey: the fence, the "
                "margins and its turning circle leave no room, or no way there; widen the water"
            )
        if not any(zone.keep_in for zone in mission.fence):  # Which would say where the water is.
            onward = dropwhile(lambda each: not each.basin, tour.strokes)
            check_links(survey, (each.shape for each in onward if not each.basin), like.place)
        self._steps += as_steps(tour)
        self._steps[-1] = self._steps[-1]._replace(hold=drawing[-1].hold)
        self._warn(ground, tour, like.place)

    def _warn(self, ground: Ground, tour: Tour, place: str) -> None:
        name, survey = self._vehicle.name, ground.survey
        if tour.left_out:
            self._warnings.append(
                f"{place}: {tour.left_out:,} line(s) are left out, as {name} has no way to them "
                "or no room to turn"
            )
        fenced = any(zone.keep_in for zone in self._mission.fence)
        if ground.outside and survey.turns == "auto" and not fenced:
            self._warnings.append(
                f"{place}: {name} cannot pivot, so it turns outside the polygon; "
                "if that is not all water, add a fence or 'turns: inside'"
            )


def _leads(ground: Ground, vehicle: Vehicle, speed: float, tolerance: float) -> Leads:
    """Unless they are given, turns outside get enough to settle in, and those inside get none."""
    survey, before, after = ground.survey, 0.0, 0.0
    if ground.outside:
        # A turn that is planned whole ends on the line. After a pivot, that has to be found.
        rounding = 0.0 if ground.radius else _ROUNDING * tolerance
        settling = (
            2 * vehicle.turn_lag + vehicle.dead_time if ground.radius else vehicle.settling_time
        )
        before = rounding + speed * settling
        after = rounding + speed * (vehicle.turn_lag + vehicle.dead_time)
    return Leads(
        before if survey.lead_in is None else survey.lead_in,
        after if survey.lead_out is None else survey.lead_out,
        firm=bool(survey.lead_in or survey.lead_out),
    )


def _tolerance(ground: Ground, stroke: Stroke, after: Stroke | None, tolerance: float) -> float:
    """For the corner at a stroke's end: as much as rounding can use and still keep the margin."""
    if after is None or ground.radius:
        return tolerance
    before, following = stroke.shape, after.shape
    angle = corner_angle(before, following)
    if not 1e-3 < angle < pi - 1e-3:
        return tolerance
    basin = stroke.basin and after.basin
    water = (basin.passage if basin else ground.open).water(0.95)  # Of the margin.
    if basin:  # A shallow corner's wide curve would uncover much of what the tour covers.
        longest = max(_ROUNDING * tolerance, 2 * ground.survey.spacing)
        tolerance = min(tolerance, longest * tan(angle / 4) / PLANNED)
    for share in (1.0, 0.5, 0.25, 0.1):
        trim = min(PLANNED * share * tolerance / tan(angle / 4), before.length, following.length)
        if trim < SHORTEST:
            break
        arc = arc_to(before.at(before.length - trim), following.at(trim))
        if water.encloses([before.end[:2], *(arc.at(arc.length * i / 6)[:2] for i in range(7))]):
            return share * tolerance
    return 0.0
