"""What a route carries besides its way: the water that is to be surveyed, and the switches."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from math import dist, inf

from wakeline_core.switch import Switch
from wakeline_paths.geometry.water import parts
from wakeline_paths.mission import Mission
from wakeline_paths.planning.corners import Piece
from wakeline_paths.planning.survey.ground import Ground
from wakeline_paths.planning.survey.steps import surveys_of
from wakeline_paths.route import Patch
from wakeline_paths.survey import Area


def patches_of(mission: Mission) -> list[Patch]:
    return [
        Patch(
            Area([*part.exterior.coords], [[*hole.coords] for hole in part.interiors]), each.spacing
        )
        for each in surveys_of(mission)
        for part in parts(Ground(each, (), 0.0, 0.0).target)
    ]


def with_ordinals(mission: Mission) -> Mission:
    if not any(step.switches for step in mission.steps):
        return mission
    return replace(mission, steps=[s._replace(ordinal=i) for i, s in enumerate(mission.steps)])


def placed_switches(mission: Mission, pieces: Sequence[Piece], left_out: int) -> list[Switch]:
    """Each where the route passes nearest to its waypoint. It begins after `left_out` pieces."""
    if not (mission.switches or any(step.switches for step in mission.steps)):
        return []
    begins = [0.0, *accumulate(piece.shape.length for piece in pieces)]
    drawn = [index for index, piece in enumerate(pieces) if piece.top_speed == inf]
    ordinals = [pieces[index].step.ordinal for index in drawn]
    skipped, reached = begins[left_out], 0.0
    placed = [switch._replace(progress=-skipped) for switch in mission.switches]
    for step in (step for step in mission.steps if step.switches):
        count = bisect_right(ordinals, step.ordinal)
        last = drawn[count - 1] if count else -1
        # The end of what is left of the step, and points on the bends that replace its corner.
        places = [(begins[last + 1], pieces[last].shape.end if count else pieces[0].shape.start)]
        for index in range(last + 1, drawn[count] if count < len(drawn) else len(pieces)):
            shape = pieces[index].shape
            along = (shape.length * eighths / 8 for eighths in range(1, 9))
            places += ((begins[index] + each, shape.at(each)) for each in along)
        nearest = min(places, key=lambda place: dist(place[1][:2], step.shape.end[:2]))
        reached = max(reached, nearest[0])
        placed += (switch._replace(progress=reached - skipped) for switch in step.switches)
    return placed
