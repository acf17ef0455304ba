"""What a log keeps of a route that has numbered lines: one line of lines.jsonl."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from math import dist
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wakeline_core.switch import Switch
from wakeline_paths.geometry import planar
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.mission import Job
from wakeline_paths.route import Patch, Route, SurveyLine
from wakeline_paths.survey import Area


@dataclass(frozen=True)
class SurveyPlan:
    name: str
    mission: int
    """Counts the missions that were loaded in the run, from 0."""
    lines: list[SurveyLine]
    path: NDArray[np.float64]
    """Rows of progress, east and north."""
    speed: float
    fence: list[Zone]
    patches: list[Patch]
    switches: list[Switch]
    job: Job | None
    """Of a rerun of gaps."""
    speeds: Sequence[float] = ()
    """As planned halfway from each row of `path` to the next. Older logs have none."""

    def points(self, begin: float, end: float) -> list[Point]:
        """The route between two values of progress."""
        progress, east, north = self.path.T
        inside = progress[slice(*np.searchsorted(progress, (begin + 0.01, end - 0.01)))]
        at = [begin, *inside, end]
        columns = (np.interp(at, progress, column).tolist() for column in (east, north))
        return list(zip(*columns, strict=True))

    @cached_property
    def spacing(self) -> float | None:
        """The usual distance from a lane's middle to the next lane; None without two lanes.

        Lines that a file drew itself may lie anywhere, and say nothing of the water between them.
        """
        if self.patches:
            return min(patch.swath for patch in self.patches)
        lanes = [line for line in self.lines if line.kind == "lane"]
        drawn = [planar.LineString(self.points(line.begin, line.end)) for line in lanes]
        if len(drawn) < 2:
            return None
        apart = []
        for probe in drawn[:: 1 + len(drawn) // 40]:  # That many give the median well enough.
            middle = probe.interpolate(0.5, normalized=True)
            apart.append(min(middle.distance(other) for other in drawn if other is not probe))
        return round(float(median(apart)), 2) or None


def record_of(route: Route, mission: int) -> dict[str, Any]:
    path, begin = [(0.0, *route.start[:2])], 0.0
    for shape in (section.shape for section in route.sections if section.shape.length):
        points = [point[:2] for point in shape.outline()]
        chords = [*accumulate(dist(a, b) for a, b in pairwise(points))]
        path += [
            (begin + shape.length * chord / chords[-1], *point)
            for chord, point in zip(chords, points[1:], strict=True)
        ]
        begin += shape.length
    return {
        "name": route.name,
        "mission": mission,
        "speed": round(median(route.plan.at((n.begin + n.end) / 2) for n in route.lines), 3),
        "lines": [line._asdict() for line in route.lines],
        "path": [[round(value, 3) for value in row] for row in path],
        "speeds": [round(route.plan.at((a[0] + b[0]) / 2), 3) for a, b in pairwise(path)],
        "fence": [zone._asdict() for zone in route.fence],
        "patches": [{"swath": swath, **area._asdict()} for area, swath in route.patches],
        "switches": [switch._asdict() for switch in route.switches],
        "job": route.job and route.job._asdict(),
    }


def plan_of(record: Mapping[str, Any]) -> SurveyPlan:
    """Raises KeyError, TypeError or ValueError for a record that is damaged."""
    lines = [
        SurveyLine(int(n["number"]), str(n["kind"]), *(float(n[k]) for k in SurveyLine._fields[2:]))
        for n in record["lines"]
    ]
    fence = [
        Zone(zone["keep_in"], _ring(zone["points"]), zone["radius"]) for zone in record["fence"]
    ]
    path = np.array(record["path"], dtype=float).reshape(-1, 3)
    if not (lines and path.size):
        raise ValueError("a survey has no lines")
    patches = [
        Patch(Area(_ring(each["outline"]), [*map(_ring, each["holes"])]), float(each["swath"]))
        for each in record.get("patches", ())
    ]
    switches = [Switch(**each) for each in record.get("switches", ())]
    told = record.get("job")
    job = Job(str(told["id"]), float(told["tolerance"]), str(told["fix"])) if told else None
    name, mission, speed = str(record["name"]), int(record["mission"]), float(record["speed"])
    speeds = [*map(float, record.get("speeds", ()))]
    return SurveyPlan(name, mission, lines, path, speed, fence, patches, switches, job, speeds)


def _ring(points: Iterable[Sequence[float]]) -> list[Point]:
    return [(float(east), float(north)) for east, north in points]
