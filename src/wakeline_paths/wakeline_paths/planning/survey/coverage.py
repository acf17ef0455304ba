"""How much of a mission's surveys a route covers."""

from typing import NamedTuple

from wakeline_core.vehicle import Vehicle
from wakeline_paths.mission import Mission
from wakeline_paths.planning.survey.ground import Ground, swath
from wakeline_paths.planning.survey.steps import surveys_of
from wakeline_paths.route import Route


class Coverage(NamedTuple):
    """Square metres. A place is covered if the path passes within half the lanes' spacing."""

    area: float
    covered: float
    reachable: float
    """What the margins and the vehicle's turning circle leave within reach."""
    reachable_covered: float


def coverage(mission: Mission, route: Route, vehicle: Vehicle, margin: float) -> Coverage | None:
    """None for a mission without a survey. `margin` is the one that was kept from the fence."""
    if not (surveys := surveys_of(mission)):
        return None
    track, figures = [point[:2] for point in route.outline()], []
    swaths = {spacing: swath(track, spacing) for spacing in {each.spacing for each in surveys}}
    for survey in surveys:
        ground = Ground(survey, route.fence, margin, vehicle.turning_radius)
        missed = ground.target.difference(swaths[survey.spacing])
        reachable = sum(basin.reach.area for basin in ground.basins)
        unreached = sum(basin.reach.intersection(missed).area for basin in ground.basins)
        area = ground.target.area
        figures.append((area, area - missed.area, reachable, reachable - unreached))
    return Coverage(*map(sum, zip(*figures, strict=True)))
