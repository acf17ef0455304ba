"""Routes to and from ROS messages."""

from array import array
from collections.abc import Iterable
from itertools import islice

from geometry_msgs.msg import Point, Pose, PoseStamped
from nav_msgs.msg import Path

from wakeline_core.files import Source
from wakeline_core.ros.messages import header
from wakeline_core.ros.quaternions import quaternion_of
from wakeline_core.ros.switch import switch_message, switch_of
from wakeline_core.ros.topics import FRAME
from wakeline_msgs import msg
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.heading import HeadingRule
from wakeline_paths.geometry.profile import Profile
from wakeline_paths.geometry.shapes import SHAPES
from wakeline_paths.mission import Job
from wakeline_paths.route import Patch, Route, Section, SurveyLine
from wakeline_paths.survey import Area


def route_message(route: Route, route_id: int) -> msg.Route:
    schedule = route.schedule or Profile((), ())
    job = route.job or Job("")
    rings = [
        (Zone(ring is area.outline, ring), swath)
        for area, swath in route.patches
        for ring in (area.outline, *area.holes)
    ]
    return msg.Route(
        id=route_id,
        name=route.name,
        sections=[_section_message(section) for section in route.sections],
        plan_progress=_floats(route.plan.positions),
        plan_speed=_floats(route.plan.values),
        schedule_time=_floats(schedule.positions),
        schedule_speed=_floats(schedule.values),
        loop_start=_floats(() if route.loop_start is None else [route.loop_start]),
        origin=_floats(route.origin or ()),
        max_start_distance=float(route.max_start_distance),
        fence=[_zone_message(zone) for zone in route.fence],
        crossing=route.crossing,
        warnings=list(route.warnings),
        source_name=route.source.name,
        source=array("B", route.source.content),
        line_number=array("I", (line.number for line in route.lines)),
        line_kind=[line.kind for line in route.lines],
        line_entry=_floats(line.entry for line in route.lines),
        line_begin=_floats(line.begin for line in route.lines),
        line_end=_floats(line.end for line in route.lines),
        home_from=_floats(() if route.home_from is None else [route.home_from]),
        margin=float(route.margin),
        area=[_zone_message(zone) for zone, _ in rings],
        area_swath=_floats(swath for _, swath in rings),
        switches=[*map(switch_message, route.switches)],
        job=job.id,
        job_tolerance=float(job.tolerance),
        job_fix=job.fix,
    )


def route_of(message: msg.Route) -> Route:
    schedule = Profile(list(message.schedule_time), list(message.schedule_speed))
    spans = message.line_entry, message.line_begin, message.line_end
    return Route(
        name=message.name,
        sections=[_section_of(section) for section in message.sections],
        plan=Profile(list(message.plan_progress), list(message.plan_speed)),
        schedule=schedule if schedule.positions else None,
        loop_start=message.loop_start[0] if message.loop_start else None,
        origin=(message.origin[0], message.origin[1]) if message.origin else None,
        max_start_distance=message.max_start_distance,
        fence=[_zone_of(zone) for zone in message.fence],
        crossing=message.crossing,
        warnings=list(message.warnings),
        source=Source(message.source_name, bytes(message.source)),
        lines=[
            SurveyLine(*line)
            for line in zip(message.line_number, message.line_kind, *spans, strict=True)
        ],
        home_from=message.home_from[0] if message.home_from else None,
        margin=message.margin,
        patches=_patches_of(message),
        switches=[*map(switch_of, message.switches)],
        job=Job(message.job, message.job_tolerance, message.job_fix) if message.job else None,
    )


def path_message(route: Route, frame: str = FRAME) -> Path:
    """The route as points, for display. A very long one is thinned to 20,000."""
    points, head = list(route.outline()), header(0, frame)
    kept = [*islice(points, 0, len(points) - 1, 1 + len(points) // 20_000), points[-1]]
    poses = (
        Pose(position=Point(x=float(p.east), y=float(p.north)), orientation=quaternion_of(p.angle))
        for p in kept
    )
    return Path(header=head, poses=[PoseStamped(header=head, pose=pose) for pose in poses])


def _floats(values: Iterable[float]) -> "array[float]":
    return array("d", values)


def _section_message(section: Section) -> msg.Section:
    return msg.Section(
        kind=section.shape.kind,
        numbers=_floats(section.shape.numbers),
        stop=bool(section.stop),
        hold=float(section.hold),
        heading_mode=section.heading.mode,
        heading_numbers=_floats(section.heading.numbers),
    )


def _section_of(message: msg.Section) -> Section:
    heading = HeadingRule(message.heading_mode, tuple(message.heading_numbers))
    return Section(SHAPES[message.kind](*message.numbers), message.stop, message.hold, heading)


def _patches_of(message: msg.Route) -> list[Patch]:
    patches = []
    for zone, swath in zip(map(_zone_of, message.area), message.area_swath, strict=True):
        if zone.keep_in:
            patches.append(Patch(Area(zone.points), swath))
        else:
            outline, holes = patches[-1].area
            patches[-1] = Patch(Area(outline, (*holes, zone.points)), swath)
    return patches


def _zone_message(zone: Zone) -> msg.Zone:
    east, north = map(_floats, zip(*zone.points, strict=True))
    return msg.Zone(keep_in=bool(zone.keep_in), east=east, north=north, radius=float(zone.radius))


def _zone_of(message: msg.Zone) -> Zone:
    points = list(zip(message.east, message.north, strict=True))
    return Zone(message.keep_in, points, message.radius)
