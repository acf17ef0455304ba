"""A survey as its author asked for it. Its lines are laid when the vehicle is known."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import dist
from typing import NamedTuple

from wakeline_core.errors import InputError
from wakeline_paths.geometry import planar
from wakeline_paths.geometry.fence import MOST_CORNERS, checked_polygon
from wakeline_paths.geometry.shapes import SHORTEST, Point, Shape

MOST_SURVEY_CORNERS = MOST_CORNERS
"""Of all the outlines and holes of a survey together."""
MOST_RINGS = 1_000
"""Outlines and holes."""
MOST_LANES = 5_000


class Area(NamedTuple):
    outline: Sequence[Point]
    holes: Sequence[Sequence[Point]] = ()


class Corridor(NamedTuple):
    centre_line: Sequence[Point]
    width: float


@dataclass(frozen=True)
class Survey:
    """None stands for whatever suits the area and the vehicle. docs/surveys.md has the keys."""

    spacing: float
    areas: Sequence[Area] = ()
    corridor: Corridor | None = None
    course: float | str = "best"
    """The lanes' angle anticlockwise from east, or "best", or "longest_side"."""
    margin: float | None = None
    turns: str = "inside"
    """Or "outside" the polygon; "auto" is outside only for a vehicle that cannot pivot."""
    lead_in: float | None = None
    lead_out: float | None = None
    order: str = "best"
    """Or "plain" back and forth; "auto" is the best only for a vehicle that cannot pivot."""
    cross_spacing: float = 0.0
    shore_lap: bool | None = None
    keep_in: bool = False
    """Whether the outline is also a keep-in zone of the fence."""


def checked_area(outline: Sequence[Point], holes: Sequence[Sequence[Point]], place: str) -> Area:
    """Raises InputError unless each ring encloses an area, and each hole touches the outline's."""
    check_size([Area(outline, holes)], place)
    area = Area(
        checked_polygon(outline, place),
        [checked_polygon(hole, f"{place}: hole {n}") for n, hole in enumerate(holes, start=1)],
    )
    inside = planar.prep(planar.Polygon(area.outline))
    for number, hole in enumerate(area.holes, start=1):
        if not inside.intersects(planar.Polygon(hole)):
            raise InputError(f"{place}: hole {number} lies outside its polygon; move or remove it")
    return area


def checked_corridor(centre_line: Sequence[Point], width: float, place: str) -> Corridor:
    if len(centre_line) > MOST_SURVEY_CORNERS:
        raise InputError(f"{place}: a corridor may have {MOST_SURVEY_CORNERS:,} points; thin them")
    if all(dist(each, centre_line[0]) < SHORTEST for each in centre_line):
        raise InputError(f"{place}: this corridor has no length; give it two different points")
    return Corridor(centre_line, max(width, SHORTEST))


def check_size(areas: Sequence[Area], place: str) -> None:
    rings = [ring for area in areas for ring in (area.outline, *area.holes)]
    if len(rings) > MOST_RINGS:
        raise InputError(f"{place}: a survey may have {MOST_RINGS:,} polygons and holes; split it")
    if sum(map(len, rings)) > MOST_SURVEY_CORNERS:
        raise InputError(f"{place}: a survey may have {MOST_SURVEY_CORNERS:,} corners; simplify it")
    corners = [corner for ring in rings for corner in ring]
    km = max((max(axis) - min(axis) for axis in zip(*corners, strict=True)), default=0.0) / 1000
    if km > 100:
        raise InputError(
            f"{place}: this survey is {km:,.0f} km across, past the limit of 100 km; "
            "check its corners' signs and digits, or split it"
        )


def check_links(survey: Survey, links: Iterable[Shape], place: str) -> None:
    """Where turns must stay inside, an outline is a shore, and so a link past it is on land."""
    if survey.turns != "inside" or len(survey.areas) < 2:
        return
    outlines = planar.unary_union([planar.Polygon(area.outline) for area in survey.areas])
    water = outlines.buffer(0.1)  # Neighbours' shared sides differ by a file's rounding.
    if dry := sum(planar.through(link.outline()).difference(water).length for link in links):
        raise InputError(
            f"{place}: the way between these areas crosses {max(dry, 1):,.0f} m of what may be "
            "land; keep one area, or choose a file's polygon with --set mission.route=NUMBER. If "
            "there is water between them, give a fence to keep in, or let the survey turn outside"
        )


def too_many_lanes(place: str) -> InputError:
    return InputError(f"{place}: this is more than {MOST_LANES:,} lanes; widen the spacing")
