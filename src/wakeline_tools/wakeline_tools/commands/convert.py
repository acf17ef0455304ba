"""Write a mission as YAML, a QGroundControl plan, GeoJSON, GPX or KML, or a run's track."""

import sys
from argparse import ArgumentParser, Namespace
from math import isfinite, nan
from os.path import isfile, lexists
from pathlib import Path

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
        text = _mission_text(mission, kind)
    if args.output in (None, "-"):
        sys.stdout.write(text)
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


def _track_text(folder: Path, kind: str, options: Planning) -> str:
    if kind in ("yaml", "plan"):
        raise InputError(
            f"{folder}: a run's track is written as .geojson, .gpx or .kml; choose one"
        )
    run = read_run(folder)
    logged = run.summary.get("origin")
    frame = _frame(options.frame() or (logged and (logged["lat"], logged["lon"])), folder)
    columns = (run.track[name].tolist() for name in ("t", "east", "north"))
    utc = run.track.get("utc", run.track["t"] * nan).tolist()
    rows = [row for row in zip(*columns, utc, strict=True) if isfinite(sum(row[:3]))]
    if not rows:
        raise InputError(f"{folder}: this run has no position in it; choose another")
    name, points = str(run.summary.get("mission", folder.name)), [row[1:3] for row in rows]
    if kind == "gpx":
        times = [iso_time(row[3]) if isfinite(row[3]) else "" for row in rows]
        return export.gpx(name, frame, points, track=True, times=times)
    if kind == "kml":
        return export.kml(name, frame, points)
    return export.geojson(name, frame, points, properties={"t": [row[0] for row in rows]})


def _write(file: Path, text: str, force: bool) -> None:
    if lexists(file) and not force:
        raise InputError(f"{file} exists; choose another name, or give --force")
    with writing(file), file.open("w" if force else "x", encoding="utf-8") as stream:
        stream.write(text)
    terminal.say(f"wrote {file}")
