"""Making corners fit a vehicle: round each one, or else stop there and turn on the spot."""

from collections.abc import Sequence
from itertools import pairwise
from math import dist, inf, radians, tan
from typing import NamedTuple

from wakeline_core.geometry import wrap
from wakeline_core.vehicle import Vehicle
from wakeline_paths.geometry.dubins import biarc
from wakeline_paths.geometry.fence import Fence
from wakeline_paths.geometry.shapes import SHORTEST, Arc, Line, Shape, arc_to
from wakeline_paths.mission import Mission, Step
from wakeline_paths.planning.turning import Turning

IN_STRIDE = radians(10)
"""A smaller corner needs no stop, even where it cannot be rounded."""
PLANNED = 0.75
"""The share of the tolerance that the path may use. The rest is for errors in following it."""
_BRISK = 1 / 2
"""The share of the vehicle's turn rate that any corner may use."""


class Piece(NamedTuple):
    """A shape as it is to be followed, and the drawn step that it comes from."""

    shape: Shape
    step: Step
    stop: bool = False
    hold: float = 0.0
    top_speed: float = inf


class Rounded(NamedTuple):
    pieces: list[Piece]
    loop_start: int | None
    """The piece at which an endless mission carries on."""


def easy_radius(vehicle: Vehicle, speed: float, turning: Turning | None = None) -> float:
    """Of a turn that has all the room it wants, and so uses a third of the vehicle's turn rate."""
    speed = max(min(speed, vehicle.limits.speed), 2 * vehicle.steerage_speed)
    rate = min(1 / 3 * vehicle.limits.yaw_rate, (turning or Turning(vehicle)).rate_at(speed))
    return max(speed / rate, vehicle.turning_radius)


def round_corners(
    mission: Mission, vehicle: Vehicle, speeds: Sequence[float], fence: Fence
) -> Rounded:
    """`speeds` has the highest speed that is asked for on each step."""
    drawn, loop = _thinned(mission, speeds), mission.loop_start
    turning = Turning(vehicle)
    joints = [
        _Joint(before, after, vehicle, turning, after.first == loop)
        for before, after in pairwise(drawn)
    ]
    for before, stretch, after in zip([None, *joints], drawn, [*joints, None], strict=True):
        _share(stretch.step.shape, before, after)

    pieces, loop_start, begin = list[Piece](), None, 0.0
    for stretch, joint in zip(drawn, [*joints, None], strict=True):
        step = stretch.step
        if stretch.first == loop:
            loop_start = len(pieces)
        bend = joint.bend(vehicle, fence) if joint else []
        trim = joint.trim if joint and bend else 0.0
        stop = step.hold > 0 or (not bend and (joint is None or joint.angle > IN_STRIDE))
        stop = stop or (joint is not None and joint.homeward)
        shape, end = step.shape, step.shape.length - trim
        if isinstance(shape, Line | Arc) and (begin or trim):
            shape = shape.part(begin, max(end, begin + 1e-6))
        if end - begin > 1e-6 or stop:
            pieces.append(Piece(shape, step, stop, step.hold))
        pieces += bend
        begin = trim
    if loop_start is not None and not pieces[-1].hold:
        seam = corner_angle(pieces[-1].shape, pieces[loop_start].shape)
        pieces[-1] = pieces[-1]._replace(stop=seam > IN_STRIDE)
    return Rounded(pieces, loop_start)


class _Stretch(NamedTuple):
    step: Step
    first: int
    """The index of the first of the mission's steps that it stands for."""
    speed: float
    tolerance: float
    """How far from its end the path may pass."""


def _thinned(mission: Mission, speeds: Sequence[float]) -> list[_Stretch]:
    """The steps, without the crowded points of a recorded track, whose jitter is not corners."""
    steps = mission.steps
    stretches: list[_Stretch] = []
    first, slack = 0, 0.0
    for i, step in enumerate(steps):
        tolerance = PLANNED * mission.tolerance_at(step)
        shape, after = step.shape, steps[i + 1] if i + 1 < len(steps) else None
        if first < i:
            shape = Line.between(steps[first].shape.start, shape.end)
        if (
            after is not None
            and isinstance(shape, Line)
            and isinstance(after.shape, Line)
            and max(shape.length, after.shape.length) < min(tolerance, 1.5) * 2 / 3
            and (step.speed, step.heading, step.hold) == (after.speed, after.heading, 0.0)
            and i + 1 != mission.loop_start
            and not (step.survey or step.switches)
        ):
            slack = max(slack, shape.length)
            continue
        if slack and stretches:  # The points left out are within `slack` of the last one kept.
            last = stretches[-1]
            stretches[-1] = last._replace(tolerance=min(last.tolerance, max(tolerance - slack, 0)))
        if shape.length < SHORTEST:  # A point to go to. It needs a direction, and so a length.
            shape = Line(*shape.start[:2], after.shape.start.angle if after else 0.0, SHORTEST)
        stretches.append(_Stretch(step._replace(shape=shape), first, speeds[i], tolerance))
        first, slack = i + 1, 0.0
    return stretches


def corner_angle(before: Shape, after: Shape) -> float:
    return abs(wrap(after.start.angle - before.end.angle))


class _Joint:
    """Where two stretches meet. Rounding it takes `trim` metres off each of them."""

    __slots__ = ("_after", "_before", "angle", "homeward", "lever", "trim", "wanted")

    def __init__(
        self, before: _Stretch, after: _Stretch, vehicle: Vehicle, turning: Turning, fixed: bool
    ) -> None:
        self._before, self._after = before, after
        shapes = before.step.shape, after.step.shape
        self.angle = corner_angle(*shapes)
        self.lever = tan(self.angle / 2)
        """Trim for each metre of radius."""
        self.wanted = self.trim = 0.0
        self.homeward = after.step.home and not before.step.home
        """A return to launch is a leg of its own, which the follower may replace."""
        if fixed or before.step.hold or self.homeward or self.angle < radians(1):
            return
        if not (isinstance(shapes[0], Line | Arc) and isinstance(shapes[1], Line | Arc)):
            return
        radius = easy_radius(vehicle, max(before.speed, after.speed), turning)
        trim = min(
            radius * max(self.lever, 0.5),
            before.tolerance / tan(self.angle / 4),
            *(0.5 / shape.max_curvature for shape in shapes if isinstance(shape, Arc)),
        )
        if trim >= self.lever * tightest_radius(vehicle) - 1e-9:
            self.wanted = self.trim = trim

    def bend(self, vehicle: Vehicle, fence: Fence) -> list[Piece]:
        """What replaces the corner; nothing where it has to stay."""
        if self.trim < SHORTEST:
            return []
        before, after = self._before.step.shape, self._after.step.shape
        start, end = before.at(before.length - self.trim), after.at(self.trim)
        if isinstance(before, Line) and isinstance(after, Line):
            shapes: list[Shape] = [arc_to(start, end)]
        else:
            shapes = biarc(start, end)
            if dist(shapes[0].end[:2], after.start[:2]) > self._before.tolerance / PLANNED * 0.9:
                return []
        curvature = max(max(shape.max_curvature for shape in shapes), 1e-9)
        if curvature * tightest_radius(vehicle) > 1 + 1e-6:
            return []
        # A survey has set the tolerance of each of its own corners by the room that there is.
        checked = self._before.step.survey and self._after.step.survey
        near = not (checked or fence.is_far(start.east, start.north, 3 * self.trim))
        if near and fence.first_crossing(shapes):
            return []
        step = min(self._before, self._after, key=lambda stretch: stretch.speed).step
        top_speed = _BRISK * vehicle.limits.yaw_rate / curvature
        return [Piece(shape, step, top_speed=top_speed) for shape in shapes]


def tightest_radius(vehicle: Vehicle) -> float:
    """The radius under which a vehicle would have to creep, and does better to stop and turn."""
    creeping = 1.5 * vehicle.steerage_speed / (_BRISK * vehicle.limits.yaw_rate)
    return vehicle.turning_radius or creeping


def _share(shape: Shape, before: _Joint | None, after: _Joint | None) -> None:
    """Divide a short shape between the corners at its ends, so that their radii are alike."""
    for joint, other in ((before, after), (after, before)):
        if joint and joint.wanted:
            room = shape.length
            if other and other.wanted:
                fair = room * joint.lever / (joint.lever + other.lever)
                room = max(fair, room - other.wanted)
            joint.trim = min(joint.trim, room)
