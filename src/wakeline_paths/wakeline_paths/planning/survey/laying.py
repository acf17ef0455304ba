"""One survey, from its areas to a tour of them."""

from collections.abc import Callable, Iterable
from math import dist, pi

from wakeline_paths.geometry.dubins import Pose
from wakeline_paths.planning.survey.curves import run_corridor, run_laps
from wakeline_paths.planning.survey.ground import Basin, Ground
from wakeline_paths.planning.survey.lanes import best_course, longest_side
from wakeline_paths.planning.survey.mowing import Leads, Mowing
from wakeline_paths.planning.survey.tour import Tour


class Layout:
    """The lanes of every basin, which are the same in whichever order they are run."""

    def __init__(self, ground: Ground, place: str) -> None:
        self._ground, self._place = ground, place
        self._mowings: dict[Basin, list[tuple[str, Mowing]]] = {}
        survey = ground.survey
        for basin in ground.basins:
            if basin.field.is_empty:
                continue
            mowings = self._mowings[basin] = []
            if survey.corridor is None:
                angle = self._course(basin)
                mowings.append(("lane", Mowing(basin, angle, survey.spacing, place)))
                if across := survey.cross_spacing:
                    mowings.append(("cross", Mowing(basin, angle + pi / 2, across, place)))

    def tour(self, start: Pose | None, width: float, leads: Leads, *, laps: bool = True) -> Tour:
        """The nearest basin is taken first, and finished before the next."""
        tour, left = Tour(self._ground, start), list(self._mowings)
        while left:
            basin = min(left, key=lambda each: _distance(each, tour))
            left.remove(basin)
            for kind, mowing in self._mowings[basin]:
                mowing.run(tour, kind, width if kind == "lane" else 1, leads)
            if corridor := self._ground.survey.corridor:
                run_corridor(tour, basin, corridor, width, leads, self._place)
            if laps:
                run_laps(tour, basin)
        return tour

    def quickest(
        self,
        start: Pose | None,
        widths: Iterable[float],
        leads: Leads,
        seconds: Callable[[Tour], float],
    ) -> Tour:
        """The plain order, unless skipping lanes saves time and loses no line."""
        tried = sorted({1.0, *(width for width in widths if width > 1)})
        tours = [self.tour(start, width, leads) for width in tried]
        if len(tours) == 1 or not all(tour.strokes for tour in tours):
            return tours[0]
        return min(tours, key=lambda tour: (tour.left_out, seconds(tour)))

    def _course(self, basin: Basin) -> float:
        survey, course = self._ground.survey, self._ground.survey.course
        if not isinstance(course, str):
            return course
        if course == "best":
            target, several = self._ground.target, len(self._ground.basins) > 1
            return best_course(target & basin.outline if several else target, survey.spacing)
        alone = len(survey.areas) == 1
        return longest_side(survey.areas[0].outline if alone else basin.outline.exterior.coords)


def _distance(basin: Basin, tour: Tour) -> float:
    (east, north), (west, south, far_east, far_north) = tour.position, basin.outline.bounds
    return dist((east, north), (min(max(east, west), far_east), min(max(north, south), far_north)))
