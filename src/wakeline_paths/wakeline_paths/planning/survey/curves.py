"""Lines that bend: the lanes of a corridor, and laps along the shore."""

from itertools import groupby
from math import ceil
from typing import Any

import numpy as np

from wakeline_paths.geometry import planar
from wakeline_paths.geometry.water import outline, parts, rings, shrunk
from wakeline_paths.planning.survey.ground import Basin, swath
from wakeline_paths.planning.survey.lanes import grid
from wakeline_paths.planning.survey.mowing import Leads
from wakeline_paths.planning.survey.order import skipping
from wakeline_paths.planning.survey.tour import Tour, resampled
from wakeline_paths.survey import MOST_LANES, Corridor, too_many_lanes

_ENOUGH = 0.992
"""The share of what the vehicle can reach at which no more laps are added."""
_OVERLAP = 0.9
"""Of the spacing, between laps. They are followed less exactly than lanes."""


def run_corridor(
    tour: Tour, basin: Basin, corridor: Corridor, width: float, leads: Leads, place: str
) -> None:
    """Lanes beside the centre line, and then cross lines square to it."""
    survey, margin = basin.ground.survey, basin.ground.margin
    centre = planar.LineString(corridor.centre_line).simplify(survey.spacing / 20)
    half = max(corridor.width / 2 - max(margin - survey.spacing / 2, 0.0), 0.0)
    crossings = centre.length / survey.cross_spacing if survey.cross_spacing else 0
    if max(2 * half / survey.spacing, crossings) > MOST_LANES:
        raise too_many_lanes(place)
    furthest = max(corridor.width / 2 - 1.15 * margin - survey.spacing / 10, 0.0)
    offsets = np.unique(grid(-half, half, survey.spacing).clip(-furthest, furthest))
    for index in skipping(len(offsets), width):
        offset, lane = float(offsets[index]), centre
        if abs(offset) > 1e-3:
            lane = centre.parallel_offset(abs(offset), "left" if offset > 0 else "right", 8)
            lane = planar.linemerge(lane) if hasattr(lane, "geoms") else lane
        _run_nearest_first(tour, basin, _afloat(basin, lane), "lane", leads)
    stations = grid(0.0, centre.length, survey.cross_spacing).tolist() if crossings else []
    across = []
    for s in stations:
        behind, at, ahead = (
            np.array(centre.interpolate(max(s + way * half, 0.0)).coords[0]) for way in (-1, 0, 1)
        )
        east, north = (ahead - behind) / max(np.hypot(*(ahead - behind)), 1e-9)
        port = corridor.width / 2 * np.array([-north, east])
        across += _afloat(basin, planar.LineString([at - port, at + port]))
    _run_nearest_first(tour, basin, across, "cross", leads)


def run_laps(tour: Tour, basin: Basin) -> None:
    """A lap of the shore if one is asked for, and parts of laps wherever the lanes left gaps."""
    survey, slow = basin.ground.survey, basin.ground.slow
    if survey.shore_lap is False:
        return
    whole, lines, left_out = bool(survey.shore_lap), tour.lines, tour.left_out
    if slow:  # It pivots beside the shore only in nooks that it has no other way to cover.
        with tour.turning_at(slow.radius):
            _lap(tour, basin, slow.radius, whole, _ENOUGH)
        _lap(tour, basin, 0.0, whole and tour.lines == lines, enough=0.986)
    else:
        _lap(tour, basin, basin.ground.radius, whole, _ENOUGH)
    tour.left_out = tour.left_out if whole else left_out  # Those that fill gaps were not asked for.


def _lap(tour: Tour, basin: Basin, radius: float, whole: bool, enough: float) -> None:
    spacing = basin.ground.survey.spacing
    # A little inside the water's edge, since curves through its points bulge past it.
    tight = basin.field.buffer(-0.02 - 0.02 * radius, 4, join_style=2)
    area = tight.intersection(basin.ground.shrunk(basin.outline, _OVERLAP * spacing / 2))
    area = _turnable(basin, area, radius)
    missed, seen, laps = basin.reach, 0, 2 + ceil(2 * radius / spacing)
    # One more keeps only the margin, for pockets with no room to turn further from the shore.
    tight = _turnable(basin, tight, radius) if basin.ground.radius else area
    pockets = tight.area - area.area > spacing**2
    for lap in range(laps + pockets):
        inside = shrunk(area, lap * _OVERLAP * spacing) if lap < laps else tight
        outlines = rings(inside.simplify(0.005))
        if lap == 0 and whole:
            _run_nearest_first(tour, basin, outlines, "shore", Leads())
            continue
        track = outline(stroke.shape for stroke in tour.strokes[seen:])
        missed, seen = missed.difference(swath(track, spacing)), len(tour.strokes)
        spare = (1 - enough) * basin.reach.area
        if missed.area <= spare:
            return
        # A lap leaves a sliver, up to 0.3 m wide, along the shore. Another would not remove it.
        gaps = missed.buffer(-0.15, 1).buffer(0.15, 1) if tour.lapped(basin) else missed
        spare = max(spare - (missed.area - gaps.area), spare / 4)
        near = _worst(gaps, spare / 2).buffer(spacing / 2, 2)
        stretches = [each for ring in outlines for each in _beside(ring, near, spacing, radius)]
        _run_nearest_first(tour, basin, stretches, "shore", Leads())


def _turnable(basin: Basin, area: Any, radius: float) -> Any:
    """The area without the nooks that a lap could not turn in."""
    if not radius or basin.ground.outside:
        return area
    return area.buffer(-1.04 * radius, 8).buffer(1.04 * radius, 16)


def _afloat(basin: Basin, line: Any) -> list[Any]:
    """The parts of a line that lie where lines may, as arrays."""
    found = parts(line.intersection(basin.field), "LineString")
    return [np.array(each.coords) for each in found if each.length > 0.1]


def _worst(missed: Any, spare: float) -> Any:
    """The gaps, without as many of the smallest as add up to `spare`."""
    gaps = sorted(parts(missed), key=lambda gap: gap.area)
    return planar.MultiPolygon(
        gaps[np.searchsorted(np.cumsum([gap.area for gap in gaps]), spare) :]
    )


def _beside(ring: Any, near: Any, spacing: float, radius: float) -> list[Any]:
    """The stretches of a ring that are in `near`. Short breaks are not worth leaving it for."""
    step, inside = max(spacing, radius) / 2, planar.prep(near).intersects
    wanted = np.array([inside(planar.Point(point)) for point in resampled(ring, step).tolist()])
    wanted = np.convolve(wanted, np.ones(7))[3:-3] > 0
    if wanted.all():
        return [ring]
    line, first, found = planar.LineString(ring), 0, []
    step = line.length / (len(wanted) - 1)
    for keep, run in groupby(wanted.tolist()):
        last = first + len(list(run))
        if keep and last - first > 1:
            found.append(np.array(planar.substring(line, first * step, (last - 1) * step).coords))
        first = last
    if wanted[:2].all() and wanted[-2:].all():  # One stretch, across the ring's own seam.
        return [np.concatenate([found[-1], found[0][1:]]), *found[1:-1]]
    return found


def _run_nearest_first(
    tour: Tour, basin: Basin, curves: list[Any], kind: str, leads: Leads
) -> None:
    """An open curve is begun at either end, and a ring at any of its corners."""
    starts = [
        (index, at)
        for index, curve in enumerate(curves)
        for at in (range(len(curve) - 1) if _is_ring(curve) else (0, -1))
    ]
    places = np.array([complex(*curves[index][at]) for index, at in starts])
    owners = np.array([index for index, _ in starts])
    for _ in curves:
        index, at = starts[int(np.abs(places - complex(*tour.position)).argmin())]
        places[owners == index] = np.inf
        curve = curves[index]
        if _is_ring(curve):
            tour.follow(basin, np.concatenate([curve[at:-1], curve[: at + 1]]), kind)
        else:
            curve = _extended(basin, curve[::-1] if at else curve, leads)
            length = float(np.hypot(*np.diff(curve, axis=0).T).sum())
            tour.follow(basin, curve, kind, leads.on(length))


def _is_ring(curve: Any) -> bool:
    return len(curve) > 3 and bool((curve[0] == curve[-1]).all())


def _extended(basin: Basin, curve: Any, leads: Leads) -> Any:
    """With its leads beyond its ends, where the water has room for them."""
    for lead in (leads.before, leads.after):
        outwards = curve[0] - curve[1]
        beyond = curve[0] + lead * outwards / max(np.hypot(*outwards), 1e-9)
        if lead and basin.water.holds([beyond, curve[0]]):
            curve = np.vstack([beyond, curve])
        curve = curve[::-1]
    return curve
