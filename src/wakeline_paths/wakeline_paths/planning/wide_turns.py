"""Corners that could not be rounded, for a vehicle that cannot stop and pivot at them either."""

from collections.abc import Sequence
from math import inf, radians

from wakeline_core.vehicle import Vehicle
from wakeline_paths.geometry.dubins import Pose, joins
from wakeline_paths.geometry.shapes import Arc, Line, Shape
from wakeline_paths.planning.corners import IN_STRIDE, Piece, Rounded, corner_angle
from wakeline_paths.planning.passage import Passage, is_clear


def with_wide_turns(rounded: Rounded, passage: Passage, vehicle: Vehicle) -> tuple[Rounded, str]:
    """The vehicle runs through each such corner, and turns beyond it.

    The text tells of the first corner that has no room for that.
    """
    pieces, loop = list(rounded.pieces), rounded.loop_start
    done: list[Piece] = []
    index, new_loop, stuck = 0, None, ""
    while index < len(pieces):
        if index == loop:
            new_loop = len(done)
        piece, index = pieces[index], index + 1
        seam = index == len(pieces) and new_loop is not None
        ahead = [[*done, piece][new_loop or 0]] if seam else pieces[index : index + 12]
        if (
            not ahead
            or piece.hold
            or ahead[0].step.home > piece.step.home
            or not _is_corner(piece.shape, ahead[0].shape)
        ):
            done.append(piece)
            continue
        if loop is not None and index <= loop:
            ahead = ahead[: loop - index + 1]
        found = _turn(piece, ahead, passage, whole=seam or index + len(ahead) - 1 == loop)
        if found is None:
            east, north = (round(each) for each in piece.shape.end[:2])
            stuck = stuck or (
                f"{piece.step.place}: {vehicle.name} has no room inside the fence to turn at "
                f"({east}, {north}) m, so the mission will not start; ease the corner or move it"
            )
            done.append(piece)
            continue
        shapes, skipped, along = found
        step, speed = piece.step._replace(line=None), vehicle.limits.speed
        done.append(piece._replace(stop=False))
        done += (Piece(shape, step, top_speed=speed) for shape in shapes)
        index += skipped
        if along:
            rest = pieces[index].shape
            assert isinstance(rest, Line | Arc)
            pieces[index] = pieces[index]._replace(shape=rest.part(along, rest.length))
    return Rounded(done, new_loop), stuck


def _is_corner(before: Shape, after: Shape) -> bool:
    return corner_angle(before, after) > IN_STRIDE


def _turn(
    piece: Piece, ahead: Sequence[Piece], passage: Passage, whole: bool
) -> tuple[list[Shape], int, float] | None:
    """The turn, how many short pieces it passes over, and how far along the next one it ends."""
    radius, start = passage.radius, Pose(*piece.shape.end[:3])
    goals: list[tuple[float, Pose, int, float]] = []
    passed = 0.0
    for skipped, (shape, step, _, hold, top_speed) in enumerate(ahead):
        # So sharp a turn is taken to lie between two lanes, and leaves both of them whole.
        hairpin = skipped and corner_angle(piece.shape, shape) > radians(135)
        kept = whole or hairpin or step.line or not isinstance(shape, Line | Arc)
        short = shape.length < 2 * radius and not (hold or (step.line and top_speed == inf))
        last = not short or passed + shape.length > 3 * radius or skipped == len(ahead) - 1
        for along in (0.0,) if kept else (radius * i / 2 for i in range(8)):
            # A short piece that ends in another corner is no place to end a turn.
            if along < shape.length and (last or not _is_corner(shape, ahead[skipped + 1].shape)):
                goals.append((passed + along, Pose(*shape.at(along)[:3]), skipped, along))
        passed += shape.length
        if last:
            break
    options = [
        # Of two turns that add much the same, the one that is back on the path sooner is better.
        (join.length - 0.9 * gained, join, skipped, along)
        for gained, goal, skipped, along in goals
        for join in joins(start, goal, radius)
    ]
    for share in (1.0, 0.5):
        for _, join, skipped, along in sorted(options):
            if is_clear(passage.water(share), shapes := join.shapes()):
                return shapes, skipped, along
    _, goal, skipped, along = goals[-1]
    found = passage.curves(start, goal)
    return None if found is None else (found, skipped, along)
