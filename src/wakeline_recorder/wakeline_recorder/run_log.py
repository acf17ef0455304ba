"""A run's folder. docs/running.md describes its files.

Everything is written as the run goes, so that a killed run can still be read.
"""

import csv
import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from datetime import datetime
from io import TextIOWrapper
from itertools import islice
from mmap import ACCESS_READ, mmap
from pathlib import Path
from typing import Any, TextIO

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_core.signals import State, Status
from wakeline_core.traffic import Picture
from wakeline_core.vehicle import Vehicle
from wakeline_paths.equipment import LineWatch, Switchboard
from wakeline_paths.formats.switches import written
from wakeline_paths.route import Route
from wakeline_recorder import jobs, survey_columns, traffic_log
from wakeline_recorder.rows import Row, column_formats
from wakeline_recorder.survey.plan import SurveyPlan, plan_of, record_of
from wakeline_recorder.survey_columns import Surroundings
from wakeline_recorder.track import Columns, Tally
from wakeline_recorder.track_file import read_track, whole_lines

LOG_FORMAT = 1
CUT_SHORT = "the log was cut short"
_STREAMS = ("track.csv", "events.jsonl", "path.csv")
REPORT, RERUN, ANIMATION = "report.html", "gaps.yaml", "animation.gif"


def new_run_folder(out: str | Path | None, name: str, parent: str | Path = "runs") -> Path:
    """Make the folder for a run. An earlier run is never overwritten."""
    try:
        if out:
            folder = Path(out).expanduser()
            signs = "summary.json", "track.csv", REPORT
            if any((folder / file).exists() for file in signs):
                raise InputError(f"{out} already holds a run; remove it, or choose another --out")
            folder.mkdir(parents=True, exist_ok=True)
            return folder
        plain = "".join(letter if letter.isalnum() else "_" for letter in name)[:40]
        stem, count = f"{datetime.now():%Y%m%d-%H%M%S}-{plain}", 1
        Path(parent).expanduser().mkdir(parents=True, exist_ok=True)
        while True:
            folder = Path(parent).expanduser() / (stem if count == 1 else f"{stem}-{count}")
            try:
                folder.mkdir()
                return folder
            except FileExistsError:
                count += 1
    except OSError as error:
        raise InputError(
            f"{out or parent}: cannot write there ({error.strerror}); choose another folder"
        ) from None


class RunWriter:
    """Writes one run. `about` is whatever is needed to repeat it."""

    def __init__(
        self, folder: Path, vehicle: Vehicle, about: Mapping[str, Any], weather: bool = False
    ) -> None:
        self.folder = folder
        self._about = {"vehicle": vehicle.name, "vehicle_file": "vehicle.yaml", **about}
        self._routes, self._time, self._under_way = 0, 0.0, False
        self._lines, self._switches = LineWatch(), Switchboard()
        self._route: Route | None = None
        self._traffic: TextIO | None = None
        self._said: tuple[str, ...] = ()
        columns = column_formats(len(vehicle.thrusters), weather, len(vehicle.servos))
        self._format = ",".join(columns.values())
        (folder / "vehicle.yaml").write_bytes(vehicle.source.content)
        self._track, self._events, self._paths = (
            (folder / name).open("w", encoding="utf-8", newline="") for name in _STREAMS
        )
        self._track.write(",".join([*columns, *survey_columns.NAMES]) + "\n")
        self._paths.write("mission,east,north\n")
        self.sync()  # A log that is taken up again must have its headings.
        self.summarise({})

    def add_route(self, route: Route, time: float) -> None:
        number = self._routes
        file = f"mission{f'-{number + 1}' if number else ''}{Path(route.source.name).suffix[:10]}"
        (self.folder / file).write_bytes(route.source.content)
        self._paths.writelines(f"{number},{p.east:.3f},{p.north:.3f}\n" for p in route.outline())
        self.add_event(time, mission=route.name, file=file)
        if route.lines:
            with _to_append(self.folder / "lines.jsonl") as plans:
                plans.write(json.dumps(record_of(route, number)) + "\n")
                files.sync(plans)
        self._route, self._routes = route, number + 1
        if number == 0:
            self._about |= about_route(route) | {
                "mission_file": file,
                "mission_key": jobs.mission_key(route),
                "origin": _named(route.origin) or self._about.get("origin"),
            }
            self.summarise({})
        elif route.lines:  # A job goes on with the mission as it was last edited.
            self.describe(mission_key=jobs.mission_key(route))

    def add_row(self, row: Row, status: Status, around: Surroundings | None = None) -> None:
        around, route = around or Surroundings(), self._route
        if route and route.origin:
            around = around._replace(origin=route.origin)
        if around.origin and not self._about.get("origin"):
            self.describe(origin=_named(around.origin))
        time, east, north = map(float, row[:3])
        if status[:3] != self._said:
            self._said = status[:3]
            said = {"state": status.state, "reason": status.reason, "method": status.method}
            self.add_event(time, **said, fault=status.fault)
        under_way = bool(route) and status.state in State.UNDER_WAY
        if route and under_way and not self._under_way:
            self._set_out(route, status)
        for line, started in self._lines.step(route, status):
            self.add_event(time, line=line, started=started, **_place(east, north))
        for switch in self._switches.step(route, status, time - self._time):
            self.add_event(time, switch=written(switch), **_place(east, north))
        self._time, self._under_way = time, under_way
        reference = (status.reference_east, status.reference_north) if under_way else None
        end = survey_columns.cells(east, north, self._lines.line, around, reference)
        self._track.write(self._format % row + end)

    def _set_out(self, route: Route, status: Status) -> None:
        if "job" not in self._about:
            simulated = jobs.is_simulated(self._about)
            self.describe(**jobs.enlisted(self.folder, route, status.progress, simulated))
        for outdated in REPORT, RERUN:
            (self.folder / outdated).unlink(missing_ok=True)

    def add_traffic(self, time: float, picture: Picture) -> None:
        """The file is made with its first line, so a run that met nothing has none."""
        if line := traffic_log.line_of(time, picture):
            self._traffic = self._traffic or _to_append(self.folder / traffic_log.FILE)
            self._traffic.write(line)

    def add_collision(self, time: float, target: str) -> None:
        """Only the first is kept."""
        if "completed" not in self._about:
            self.describe(**traffic_log.collision(target, time))

    def sync(self) -> None:
        for file in filter(None, (self._track, self._events, self._paths, self._traffic)):
            files.sync(file)

    def close(self, outcome: Mapping[str, Any]) -> None:
        with self._track, self._events, self._paths, self._traffic or nullcontext():
            self.sync()
        self.summarise(outcome)

    def reopen(self) -> None:
        """Go on after a write that failed, and a `close`. Raises OSError if the folder has gone."""
        for name in _STREAMS:
            (self.folder / name).stat()
        self._track, self._events, self._paths = (_to_append(self.folder / n) for n in _STREAMS)
        self._traffic, self._said = None, ()

    def add_event(self, time: float, **what: object) -> None:
        self._events.write(json.dumps({"t": round(time, 3), **what}) + "\n")

    def describe(self, **about: object) -> None:
        self._about |= about
        self.summarise(self._outcome)

    def summarise(self, outcome: Mapping[str, Any]) -> None:
        self._outcome = outcome
        start = {"format_version": LOG_FORMAT, "completed": False}
        write_summary(self.folder, {**start, **outcome, **self._about})


def about_route(route: Route) -> dict[str, Any]:
    return {
        "mission": route.name,
        "length_m": round(route.length, 3),
        "origin": _named(route.origin),
        "fence": [zone._asdict() for zone in route.fence],
        "warnings": list(route.warnings),
    }


def _to_append(file: Path) -> TextIOWrapper:
    """Without the half line that a full disk may have left at its end."""
    with file.open("a+b") as stream:
        if stream.tell():
            with mmap(stream.fileno(), 0, access=ACCESS_READ) as content:
                whole = content.rfind(b"\n") + 1
            stream.truncate(whole)
    return file.open("a", encoding="utf-8", newline="")


def _place(east: float, north: float) -> dict[str, float]:
    return {"east": round(east, 2), "north": round(north, 2)}


def _named(origin: tuple[float, float] | None) -> dict[str, float] | None:
    return {"lat": origin[0], "lon": origin[1]} if origin else None


def write_summary(folder: Path, summary: Mapping[str, Any]) -> None:
    """Replace summary.json in one step, so that it is never half written."""
    draft = folder / "summary.json.part"
    with draft.open("w", encoding="utf-8") as file:
        file.write(json.dumps(summary, indent=2) + "\n")
        files.sync(file)
    draft.replace(folder / "summary.json")


@dataclass(frozen=True)
class Run:
    """A run as it was logged."""

    summary: dict[str, Any]
    track: Columns
    """From `lat` on, a column that is empty throughout is left out."""
    events: list[dict[str, Any]]
    paths: list[list[tuple[float, float]]]
    """The outline of each mission that was loaded."""
    surveys: Sequence[SurveyPlan] = ()
    """Internal, as are the rest."""
    traffic: Sequence[traffic_log.Moment] = ()
    overview: Columns = field(default_factory=dict)
    tally: Tally = field(default_factory=Tally)
    folder: Path = Path()


def read_run(folder: str | Path, columns: Collection[str] | None = None, *, stride: int = 0) -> Run:
    """Read a run, finished or cut short. The summary of one cut short is made from its rows.

    With `columns`, which are names or patterns, `track` has no others, and traffic is thinned.
    `stride` is internal: `overview` gets every column, of one row in that many.
    """
    folder = Path(folder)
    with reading(file := folder / "summary.json"):
        summary = json.loads(file.read_text(encoding="utf-8-sig"))
        if summary["format_version"] > LOG_FORMAT:
            raise InputError(f"{file}: this log needs a newer Wakeline")
        summary = {"completed": False, "vehicle": "", **summary}
    with reading(file := folder / "track.csv"):
        track, overview, tally = read_track(file, columns, stride)
    with reading(file := folder / "events.jsonl"):
        events = [json.loads(line) for line in whole_lines(file)]
        for event in events:
            event["t"] = float(event["t"])
    with reading(file := folder / "path.csv"):
        paths: dict[str, list[tuple[float, float]]] = {}
        for number, east, north in islice(csv.reader(whole_lines(file)), 1, None):
            paths.setdefault(number, []).append((float(east), float(north)))
    with reading(file := folder / "lines.jsonl"):
        surveys = [plan_of(json.loads(n)) for n in whole_lines(file)] if file.exists() else []
    with reading(file := folder / traffic_log.FILE):
        traffic = []
        if file.exists():
            # About 2,000 moments, and the closest of each target, are all that a report draws.
            step = 1 if columns is None else 1 + sum(1 for _ in whole_lines(file)) // 2_000
            traffic = traffic_log.thinned(map(traffic_log.moment_of, whole_lines(file)), step)
    figures = tally.figures()
    if figures["duration_s"] > summary.get("duration_s", -1):
        last: dict[str, Any] = next((event for event in reversed(events) if "state" in event), {})
        state = last.get("state", "")
        reason = last.get("reason", "") if state in State.ENDED else CUT_SHORT
        summary |= {"state": state, "reason": reason, "fault": last.get("fault", ""), **figures}
    summary = {**figures, **summary, "duration_s": figures["duration_s"]}
    return Run(summary, track, events, [*paths.values()], surveys, traffic, overview, tally, folder)


@contextmanager
def reading(file: Path) -> Iterator[None]:
    """Whatever is wrong with that file of a log becomes an InputError that names it."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(
            f"{error.filename or file}: cannot be read ({error.strerror}); give a run's folder"
        ) from None
    except (ValueError, KeyError, TypeError, csv.Error) as error:
        raise InputError(f"{file}: not as Wakeline wrote it ({error}); restore it") from None
