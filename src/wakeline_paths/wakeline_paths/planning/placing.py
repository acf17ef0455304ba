"""Moving a mission from its own local frame into the vehicle's."""

from collections.abc import Sequence
from dataclasses import replace

from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import out_of_frame
from wakeline_paths.geometry.heading import HeadingRule
from wakeline_paths.geometry.shapes import SHAPES, Point, Shape, Spline
from wakeline_paths.mission import Mission, Step
from wakeline_paths.survey import Area, Survey


def placed(mission: Mission, frame: LocalFrame) -> Mission:
    """The same places on the Earth, in `frame`. A local mission is taken to be in it already.

    The mission is shifted and turned as a whole, so that its arcs stay arcs.
    """
    if mission.origin is None or mission.origin == frame:
        return replace(mission, origin=(frame.lat, frame.lon))
    own, start = LocalFrame(*mission.origin), mission.steps[0].shape.start[:2]
    anchor = own.to_geographic(*start)
    turn = frame.rotation_at(*anchor) - own.rotation_at(*anchor)
    mission = moved(mission, start, frame.to_local(*anchor), turn)
    return replace(mission, origin=(frame.lat, frame.lon))


def moved(mission: Mission, here: Point, there: Point, turn: float) -> Mission:
    """The mission turned anticlockwise about `here`, which then goes to `there`."""

    def point(x: float, y: float) -> Point:
        x, y = out_of_frame(turn, x - here[0], y - here[1])
        return there[0] + x, there[1] + y

    def shape(old: Shape) -> Shape:
        x, y, angle, *rest = old.numbers
        if isinstance(old, Spline):
            rest = [n for pair in zip(rest[::2], rest[1::2], strict=True) for n in point(*pair)]
        return SHAPES[old.kind](*point(x, y), angle + turn, *rest)

    def heading(rule: HeadingRule | None) -> HeadingRule | None:
        return HeadingRule("face", point(*rule.numbers)) if rule and rule.mode == "face" else rule

    def ring(points: Sequence[Point]) -> list[Point]:
        return [point(*each) for each in points]

    def survey(old: Survey) -> Survey:
        corridor, course = old.corridor, old.course
        return replace(
            old,
            areas=[Area(ring(outline), [*map(ring, holes)]) for outline, holes in old.areas],
            corridor=corridor and corridor._replace(centre_line=ring(corridor.centre_line)),
            course=course + turn if isinstance(course, float) else course,
        )

    drawn = {step.survey.first: step.survey for step in mission.steps if step.survey}
    drawn = {first: each._replace(survey=survey(each.survey)) for first, each in drawn.items()}

    def step(old: Step) -> Step:
        new = old._replace(shape=shape(old.shape), heading=heading(old.heading))
        return new._replace(survey=drawn[old.survey.first]) if old.survey else new

    return replace(
        mission,
        steps=[*map(step, mission.steps)],
        fence=[z._replace(points=ring(z.points)) for z in mission.fence],
    )
