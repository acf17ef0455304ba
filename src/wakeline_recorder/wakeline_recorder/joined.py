"""The logs of a job, read into one frame, and laid end to end as one run for its report."""

from cmath import rect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_core.traffic import Picture
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.route import Patch
from wakeline_paths.survey import Area
from wakeline_recorder.jobs import is_simulated
from wakeline_recorder.run_log import Run, read_run, reading
from wakeline_recorder.survey.coverage import COLUMNS
from wakeline_recorder.survey.plan import SurveyPlan
from wakeline_recorder.track import Columns, Tally
from wakeline_recorder.track_file import count_rows
from wakeline_recorder.traffic_log import Moment

_ROWS_DRAWN = 12_000


def read_runs(folders: Sequence[Path]) -> list[Run]:
    """With only what a report needs, and all in the frame of the first."""
    with reading(folders[0]):
        stride = 1 + count_rows([folder / "track.csv" for folder in folders]) // _ROWS_DRAWN
    runs = [read_run(folder, COLUMNS, stride=stride) for folder in folders]
    if len(kinds := {is_simulated(run.summary): run.folder for run in runs}) > 1:
        raise InputError(
            f"{kinds[True]} is simulated, and {kinds[False]} is not; report each alone"
        )
    frame = next(filter(None, map(frame_of, runs)), None)
    return [_in_frame(run, frame) for run in runs]


def frame_of(run: Run) -> LocalFrame | None:
    origin = run.summary.get("origin")
    return LocalFrame(origin["lat"], origin["lon"]) if origin else None


def end_to_end(runs: Sequence[Run]) -> Run:
    """Its track is the overview. Each run's time goes on from the last row of the one before."""
    tracks = [run.overview or run.track for run in runs]
    if len(runs) == 1:
        return replace(runs[0], track=tracks[0])
    starts = np.cumsum([0.0, *(track["t"].max(initial=0.0) for track in tracks)]).tolist()
    tally, events, traffic = Tally(), [], []
    for number, (run, start) in enumerate(zip(runs, starts, strict=False)):
        tally.take_in(run.tally)
        tracks[number] = tracks[number] | {"t": tracks[number]["t"] + start}
        events += [{"t": start, "run": run.folder.name}]
        events += [event | {"t": event["t"] + start} for event in run.events]
        traffic += [Moment(time + start, picture) for time, picture in run.traffic]
    outcome = {
        k: v for k, v in runs[-1].summary.items() if k in ("completed", "state", "reason", "fault")
    }
    origin = next(filter(None, (run.summary.get("origin") for run in runs)), None)
    summary = runs[0].summary | tally.figures() | outcome | {"origin": origin}
    paths = [*map(list, dict.fromkeys(tuple(path) for run in runs for path in run.paths))]
    return Run(summary, _stacked(tracks), events, paths, traffic=traffic)


def _stacked(tracks: Sequence[Columns]) -> Columns:
    """A column that a run lacks is NaN there. So is a first position, lest a line join two runs."""
    names = dict.fromkeys(name for track in tracks for name in track)
    stacked = {
        name: np.concatenate([each.get(name, each["t"] * np.nan) for each in tracks])
        for name in names
    }
    firsts = np.cumsum([each["t"].size for each in tracks])
    stacked["east"][firsts[(firsts > 0) & (firsts < firsts[-1])]] = np.nan
    return stacked


def _in_frame(run: Run, frame: LocalFrame | None) -> Run:
    """Another day's origin may lie elsewhere. The run is shifted and turned as a whole."""
    if frame is None or (own := frame_of(run)) in (None, frame):
        return run
    assert own
    shift, turn = complex(*frame.to_local(*own)), rect(1.0, frame.rotation_at(*own))

    def moved(east: Any, north: Any) -> tuple[Any, Any]:
        there = shift + turn * (east + 1j * north)
        return there.real, there.imag

    def ring(points: Iterable[Sequence[float]]) -> list[Point]:
        return [moved(*point) for point in points]

    def picture(old: Picture) -> Picture:
        places = ring((each.east, each.north) for each in old.contacts)
        contacts = (
            c._replace(east=x, north=y) for c, (x, y) in zip(old.contacts, places, strict=True)
        )
        way = ring(zip(old.way[::2], old.way[1::2], strict=True))
        return Picture(tuple(contacts), tuple(number for point in way for number in point))

    for track in filter(None, (run.track, run.overview)):
        for east, north in ("east", "north"), ("reference_east", "reference_north"):
            if east in track:
                track[east][:], track[north][:] = moved(track[east], track[north])
    return replace(
        run,
        paths=[*map(ring, run.paths)],
        surveys=[_moved_plan(plan, ring) for plan in run.surveys],
        traffic=[Moment(time, picture(old)) for time, old in run.traffic],
    )


def _moved_plan(
    plan: SurveyPlan, ring: Callable[[Iterable[Sequence[float]]], list[Point]]
) -> SurveyPlan:
    return replace(
        plan,
        path=np.column_stack((plan.path[:, 0], ring(plan.path[:, 1:].tolist()))),
        fence=[zone._replace(points=ring(zone.points)) for zone in plan.fence],
        patches=[
            Patch(Area(ring(area.outline), [*map(ring, area.holes)]), swath)
            for area, swath in plan.patches
        ],
    )
