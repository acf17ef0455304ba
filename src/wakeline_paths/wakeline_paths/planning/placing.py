"""Moving a mission from its own local frame into the vehicle's."""

from dataclasses import replace

from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import out_of_frame
from wakeline_paths.geometry.heading import HeadingRule
from wakeline_paths.geometry.shapes import SHAPES, Point, Shape, Spline
from wakeline_paths.mission import Mission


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

    return replace(
        mission,
        steps=[s._replace(shape=shape(s.shape), heading=heading(s.heading)) for s in mission.steps],
        fence=[z._replace(points=[point(*p) for p in z.points]) for z in mission.fence],
    )
