"""Which runs worked on the same job. Each has its own folder, and names the job in its summary.

A run that starts a mission from its beginning opens a job. One that takes the mission up further
along, or reruns its gaps, goes on with it.
"""

import json
import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from wakeline_core.geodesy import LocalFrame
from wakeline_paths.geometry import planar
from wakeline_paths.route import Route

_AT_THE_START = 2.0
"""Metres of its first line, or of a route without lines, that a start may skip."""


class _Entry(NamedTuple):
    """What a summary says of its run's job."""

    folder: Path
    simulated: bool
    mission_key: str
    job: str
    """A rerun of jobs that a report has joined has all their ids, with spaces between."""
    part: int
    """Counts the job's runs from 1. It is 0 until the run has begun."""
    written: float

    def is_of(self, job: str) -> bool:
        return not {*self.job.split()}.isdisjoint(job.split())


def is_simulated(summary: Mapping[str, Any]) -> bool:
    return bool(summary.get("simulator") or summary.get("rehearsal"))


def mission_key(route: Route) -> str:
    """The same for a survey of the same water, whatever its speed, its fence and its file."""
    if not route.patches:
        return sha256(route.name.encode(errors="replace") + route.source.content).hexdigest()[:16]
    waters = [planar.Polygon(*patch.area) for patch in route.patches]
    centre = waters[0].centroid.coords[0]
    place = LocalFrame(*route.origin).to_geographic(*centre) if route.origin else centre
    facts = [round(each, 4) for each in place], [round(water.area) for water in waters]
    return sha256(repr((facts, route.patches[0].swath)).encode()).hexdigest()[:16]


def enlisted(folder: Path, route: Route, progress: float, simulated: bool) -> dict[str, Any]:
    """For the summary of a run that sets out at that progress."""
    first = route.lines[0] if route.lines else None
    further = progress > (first.begin if first else 0.0) + _AT_THE_START
    job = route.job.id.strip() if route.job else ""
    goes_on = job or further or (first and first.number > 1)
    others = _neighbours(folder, simulated) if goes_on else []
    job = job or _last_job(others, mission_key(route)) or secrets.token_hex(6)
    return {"job": job, "job_part": 1 + max((e.part for e in others if e.is_of(job)), default=0)}


def job_id(folder: Path) -> str:
    """A log that has not begun its mission stands for that mission's last job."""
    own = _entry(folder)
    job = own and (own.job or _last_job(_neighbours(folder, own.simulated), own.mission_key))
    return job or _by_name(folder)


def job_folders(folder: Path) -> list[Path]:
    """The runs of that folder's job, oldest first. A rehearsal is never a part of a real one."""
    if (own := _entry(folder)) is None:
        return [folder]
    job, entries = job_id(folder), [own, *_neighbours(folder, own.simulated)]
    job = " ".join(each.job for each in entries if each.is_of(job))
    runs = sorted((each for each in entries if each.is_of(job)), key=lambda e: (e.part, e.written))
    return [each.folder for each in runs] or [folder]


def _by_name(folder: Path) -> str:
    return sha256(os.fsencode(folder.resolve().name)).hexdigest()[:12]


def _last_job(entries: list[_Entry], key: str) -> str:
    same = [each for each in entries if each.job and key and each.mission_key == key]
    return max(same, key=lambda each: each.written).job if same else ""


def _neighbours(folder: Path, simulated: bool) -> list[_Entry]:
    """Logs lie side by side, or inside a first one that was given as --out."""
    folder = folder.resolve()
    places = {folder.parent, *_inner_folders(folder.parent), *_inner_folders(folder)} - {folder}
    return [
        entry for entry in map(_entry, sorted(places)) if entry and entry.simulated == simulated
    ]


def _inner_folders(parent: Path) -> Iterator[Path]:
    with suppress(OSError), os.scandir(parent) as entries:
        yield from (Path(each.path) for each in entries if each.is_dir(follow_symlinks=False))


def _entry(folder: Path) -> _Entry | None:
    """None for what is no log. One from before there were jobs is a job by its folder's name."""
    try:
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8-sig"))
        older = "mission_key" not in summary
        job = str(summary.get("job", _by_name(folder) if older else ""))
        part, written = int(summary.get("job_part", older)), (folder / "track.csv").stat().st_mtime
        key = str(summary.get("mission_key", ""))
    except (OSError, ValueError, TypeError, AttributeError, RecursionError):
        return None
    return _Entry(folder, is_simulated(summary), key, job, part, written)
