"""Write a mission as YAML, a QGroundControl plan, GeoJSON, GPX or KML, or a run's track."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from itertools import compress, repeat
from math import isfinite, nan
from os.path import isfile, lexists
from pathlib import Path

import numpy as np

from wakeline_core import terminal
from wakeline_core.errors import InputError
from wakeline_core.files import writing
from wakeline_core.geodesy import LocalFrame
from wakeline_core.vehicle_file import load_vehicle
from wakeline_paths.formats import export
from wakeline_paths.formats.mission_writer import mission_yaml
from wakeline_paths.formats.plan_writer import qgc_plan
from wakeline_paths.loading import load_mission
from wakeline_paths.mission import Mission
from wakeline_paths.planning.planner import Planning, adjusted, with_lines_laid
from wakeline_recorder.run_log import read_run
from wakeline_recorder.survey_columns import iso_time
from wakeline_tools.arguments import add_crs_argument, settings_from

_FORMATS = {f".{kind}": kind for kind in ("yaml", "geojson", "gpx", "kml", "plan")}
_FORMATS |= {".yml": "yaml", ".json": "geojson"}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("input", metavar="MISSION_OR_RUN", help="a mission's file or name, or a run's folder")
    add("output", metavar="OUTPUT", nargs="?", help="the file to write (default: standard output)")
    add("--to", choices=sorted(set(_FORMATS.values())), help="default: by OUTPUT's extension")
    add("--origin", metavar="LAT,LON", help="where east = north = 0 is")
    add_crs_argument(parser)
    add("--speed", metavar="M_S", help="speed over ground, in place of the mission's")
    add("--vehicle", metavar="NAME_OR_FILE", default="medusa", help="to lay a survey's lines for")
    add("--set", metavar="KEY=VALUE", action="append", help="any of `wakeline parameters mission`")
    add("--force", action="store_true", help="replace OUTPUT if it exists")
    parser.set_defaults(gains=None)


def main(args: Namespace) -> int:
    settings = settings_from(args)
    if other := next((key for key in settings if not key.startswith("mission.")), None):
        raise InputError(f"--set {other}: only the group 'mission' matters here; remove it")
    given = {key.removeprefix("mission."): value for key, value in settings.items()}
    options, folder = Planning().changed("mission", given), _run_folder(args.input)
    kind = args.to or _format_of(args.output, "geojson" if folder else "yaml")
    if folder:
        text = _track_text(folder, kind, options)
    else:
        mission = adjusted(load_mission(args.input, options), options)
        if kind != "yaml":  # Which alone can keep a survey as it was asked for.
            mission = with_lines_laid(mission, load_vehicle(args.vehicle), options)
        text = [_mission_text(mission, kind)]
    if args.output in (None, "-"):
        sys.stdout.writelines(text)
    else:
        _write(Path(args.output).expanduser(), text, args.force)
    return 0


def _run_folder(name: str) -> Path | None:
    """A run is named by its folder, or by its track.csv."""
    path = Path(name)
    folder = path.parent if path.name == "track.csv" else path
    return folder if isfile(folder / "summary.json") else None  # noqa: PTH113 (it never raises)


def _format_of(output: str | None, default: str) -> str:
    if output in (None, "-"):
        return default
    if (kind := _FORMATS.get(Path(str(output)).suffix.lower())) is None:
        raise InputError(
            f"{output}: end the name with .yaml, .plan, .geojson, .gpx or .kml, or give --to"
        )
    return kind


def _frame(origin: tuple[float, float] | None, name: object) -> LocalFrame:
    if origin is None:
        raise InputError(f"{name}: it is in local metres; say where they are with --origin LAT,LON")
    return LocalFrame(*origin)


def _mission_text(mission: Mission, kind: str) -> str:
    terminal.warn(mission.warnings)
    if kind == "yaml":
        return mission_yaml(mission)
    frame = _frame(mission.origin, mission.source.name)
    if lost := export.left_out(mission, kind):
        terminal.warn([lost])
    if kind == "plan":
        return qgc_plan(mission, frame)
    points = export.drawn_points(mission)
    if kind == "kml":
        return export.kml(mission.name, frame, points, mission.fence)
    if kind == "gpx":
        return export.gpx(mission.name, frame, points, track=False)
    return export.geojson(mission.name, frame, points, mission.fence)


def _track_text(folder: Path, kind: str, options: Planning) -> Iterable[str]:
    if kind in ("yaml", "plan"):
        raise InputError(
            f"{folder}: a run's track is written as .geojson, .gpx or .kml; choose one"
        )
    run = read_run(folder, ("t", "east", "north", "utc"))
    logged = run.summary.get("origin")
    frame = _frame(options.frame() or (logged and (logged["lat"], logged["lon"])), folder)
    t, east, north = (run.track[name] for name in ("t", "east", "north"))
    known = np.isfinite(t) & np.isfinite(east) & np.isfinite(north)
    if known.sum() < 2:
        raise InputError(f"{folder}: this run has no track in it; choose another")

    def column(values: Iterable[float]) -> Iterator[float]:
        return map(float, compress(values, known))

    name = str(run.summary.get("mission", folder.name))
    points = zip(column(east), column(north), strict=True)
    if kind == "gpx":
        utc = column(run.track.get("utc", repeat(nan)))
        times = (iso_time(time) if isfinite(time) else "" for time in utc)
        return export.gpx_lines(name, frame, points, times, track=True)
    if kind == "kml":
        return export.kml_lines(name, frame, points)
    return export.geojson_track(name, frame, points, column(t))


def _write(file: Path, text: Iterable[str], force: bool) -> None:
    if lexists(file) and not force:
        raise InputError(f"{file} exists; choose another name, or give --force")
    with writing(file), file.open("w" if force else "x", encoding="utf-8") as stream:
        stream.writelines(text)
    terminal.say(f"wrote {file}")
