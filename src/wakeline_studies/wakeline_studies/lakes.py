"""Surveys of random lakes with islands, judged without the planner's own geometry."""

import json
from math import cos, sin, tau
from random import Random
from typing import Any, NamedTuple

import numpy as np

from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.files import Source
from wakeline_paths.geometry import planar
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.loading import read_mission
from wakeline_paths.planning.planner import duration

LEAST_COVERAGE = 0.98


class Lake(NamedTuple):
    shore: list[Point]
    islands: list[list[Point]]
    spacing: float
    fenced: bool
    """Whether the shore is also the fence."""

    @property
    def water(self) -> Any:
        return planar.Polygon(self.shore, self.islands)

    def source(self, margin: float) -> Source:
        survey = {"polygon": self.shore, "holes": self.islands, "spacing": self.spacing}
        survey |= {"keep_in": self.fenced, "margin": margin}
        mission = {"format_version": 2, "speed": 1.2, "sections": [{"survey": survey}]}
        return Source("lake.yaml", json.dumps(mission).encode())


class Trial(NamedTuple):
    seed: int
    vehicle: str
    weather: str = ""
    """Empty plans the survey and does not simulate it."""
    size: float = 50.0
    """The lake's mean radius."""
    margin: float = 2.0
    """From the shore and from each island."""


class Verdict(NamedTuple):
    findings: list[str]
    coverage: float
    """Of what the vehicle can reach."""
    clearance: float
    """The least distance to land: of the simulated track, or else of the plan."""
    time_ratio: float | None = None
    """Simulated time over planned time."""


def random_lake(seed: int, size: float = 50.0) -> Lake:
    """With bays and headlands, from 8 to 300 corners, and one to four islands where they fit."""
    random = Random(seed)
    shore = _blob(random, (0.0, 0.0), size, random.choice((8, 14, 40, 300)))
    water, islands, wanted = planar.Polygon(shore), list[list[Point]](), random.randint(1, 4)
    for _ in range(40):
        centre = random.uniform(-size, size), random.uniform(-size, size)
        island = _blob(random, centre, size * random.uniform(0.04, 0.2), random.choice((4, 7, 30)))
        if len(islands) < wanted and water.contains(planar.Polygon(island).buffer(0.5)):
            islands.append(island)
            water = water.difference(planar.Polygon(island))
    return Lake(shore, islands, random.choice((2.0, 3.0, 5.0, 8.0)), random.random() < 0.5)


def _blob(random: Random, centre: Point, size: float, corners: int) -> list[Point]:
    waves = [(k, random.uniform(0, 0.45 / k), random.uniform(0, tau)) for k in range(2, 9)]
    points, turned = [], random.uniform(0, tau)
    for angle in (turned + tau * i / corners for i in range(corners)):
        radius = size * (1 + sum(height * sin(k * angle + phase) for k, height, phase in waves))
        east, north = centre[0] + radius * cos(angle), centre[1] + radius * sin(angle)
        points.append((round(east, 3), round(north, 3)))
    return points


def scenario_of(trial: Trial, lake: Lake | None = None) -> Scenario:
    lake = lake or random_lake(trial.seed, trial.size)
    settings = {"sim.weather": trial.weather or "calm", "sim.seed": trial.seed}
    mission = read_mission(lake.source(trial.margin))
    return Scenario.make(mission, trial.vehicle, settings)


def judge(trial: Trial, lake: Lake | None = None) -> Verdict:
    """With a `lake`, the seed draws only the weather."""
    lake = lake or random_lake(trial.seed, trial.size)
    scenario = scenario_of(trial, lake)
    route, radius = scenario.route, scenario.vehicle.turning_radius
    path, water = planar.LineString([point[:2] for point in route.outline()]), lake.water
    coverage = covered_share(path, water, lake.spacing, radius, trial.margin)
    curvature = max(section.shape.max_curvature for section in route.sections)
    faults = {
        "the plan leaves the water": not water.contains(path),
        f"the plan covers {coverage:.1%}": coverage < LEAST_COVERAGE,
        "the plan turns too tightly": curvature * radius > 1 + 1e-6,
        "the plan pivots": radius > 0 and len(route.legs) > 1,
    }
    ratio = None
    if trial.weather:
        result = simulate(scenario)
        path = planar.LineString(np.column_stack([result.track["east"], result.track["north"]]))
        ratio = result.summary["duration_s"] / duration(route, scenario.vehicle)
        faults[f"not completed ({result.summary['reason']})"] = not result.summary["completed"]
        faults["the vehicle left the water"] = not water.contains(path)
    findings = [words for words, found in faults.items() if found]
    return Verdict(findings, coverage, water.boundary.distance(path), ratio)


def covered_share(path: Any, water: Any, spacing: float, radius: float, margin: float) -> float:
    """Of the points of a grid that are within reach, those within half the spacing of the path.

    The vehicle can go wherever it keeps the margin and has room for a whole turning circle.
    """
    from scipy.spatial import cKDTree

    free = water.buffer(-margin)
    free = max(getattr(free, "geoms", [free]), key=lambda piece: piece.area)
    reach = free.buffer(-radius).buffer(radius + spacing / 2).intersection(water)
    west, south, east, north = reach.bounds
    grid = np.random.default_rng(0).uniform((west, south), (east, north), (40_000, 2))
    corners = np.array(path.coords)
    along = np.append(0.0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T)))
    at = np.arange(0.0, along[-1], spacing / 40)
    track = cKDTree(np.column_stack([np.interp(at, along, column) for column in corners.T]))
    distances, _ = track.query(grid[_contains(reach, grid)], distance_upper_bound=spacing)
    return float(np.mean(distances <= 0.5005 * spacing))


def _contains(area: Any, points: Any) -> Any:
    import shapely

    if hasattr(shapely, "contains_xy"):
        return shapely.contains_xy(area, *points.T)
    from shapely.vectorized import contains

    return contains(area, *points.T)
