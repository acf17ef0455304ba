"""Fit a vehicle's inertia, drag and delay to the log of a run, real or simulated.

The mission `manoeuvre` makes a good log. The thrusters' layout and curve are taken as given.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from wakeline_core import terminal
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.hull import Hull
from wakeline_core.vehicle_file import load_vehicle, read_vehicle
from wakeline_recorder.run_log import read_run
from wakeline_tools import new_file

if TYPE_CHECKING:
    from wakeline_studies.identification.fit import Fit

_POOR = 0.3
"""A model that misses more than this share of an axis's motion is called a poor fit."""


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("run", metavar="DIR", help="a run's folder")
    add("--vehicle", metavar="NAME_OR_FILE", help="thrusters and first guess (default: the run's)")
    add("--out", metavar="FILE", help="the new vehicle file (default: DIR/identified.yaml)")
    add("--no-report", action="store_true", help="do not write DIR/identified.html")


def main(args: Namespace) -> int:
    from wakeline_studies.identification import output
    from wakeline_studies.identification.fit import fit, unexplained
    from wakeline_studies.identification.record import Record

    folder = Path(args.run).expanduser()
    track = read_run(folder).track
    logged_with = load_vehicle(str(folder / "vehicle.yaml"))
    start = load_vehicle(args.vehicle) if args.vehicle else logged_with
    if logged_with.ideal:
        raise InputError(f"{folder}: a kinematic vehicle has no hull to fit; give another run")
    if len(start.thrusters) != len(logged_with.thrusters):
        raise InputError(
            f"--vehicle: {start.name} has {len(start.thrusters)} thrusters, but the run was made "
            f"with {len(logged_with.thrusters)}; give the file of the vehicle that made it"
        )
    record = Record.of(track, logged_with, str(folder / "track.csv"))
    file = new_file.reserve(args.out or folder / "identified.yaml")

    result = fit(record, start)
    text = output.vehicle_text(result)
    try:
        read_vehicle(Source("the fit", text.encode()))
    except InputError as error:
        cause = str(error).partition(": ")[2].partition(";")[0]
        raise InputError(
            f"{folder}: no usable vehicle fits this log (in the best fit, {cause}); check the "
            "thrusters' order and directions, and that sway is logged positive to port"
        ) from None
    alerts = _alerts(result, unexplained(record, result))
    new_file.write(file, text)
    terminal.print_table(output.HEADER, output.rows(result))
    print(f"\n  current  {result.current.real:.2f} east, {result.current.imag:.2f} north (m/s)")
    print(f"  vehicle  {file}")
    if not args.no_report:
        page = output.write_report(folder / "identified.html", record, start, result, alerts)
        print(f"  report   {page}")
    print(f"  next     wakeline tune --vehicle {file}", flush=True)
    terminal.warn(alerts)
    return 0


def _alerts(result: "Fit", missed: list[float]) -> list[str]:
    alerts = []
    if unsettled := [figure.name for figure in result.figures if not figure.settled]:
        method = " with the method fully_actuated" if result.vehicle.fully_actuated else ""
        alerts.append(
            f"the log could not settle {', '.join(unsettled)}; a run of the mission "
            f"'manoeuvre'{method}, in calm water, settles the most"
        )
    for axis, excited, share in zip(Hull._fields, result.excited, missed, strict=True):
        if excited and share > _POOR:
            alerts.append(
                f"the fitted model misses {share:.0%} of the motion in {axis}; check the "
                "thrusters' order, positions and curve, or repeat the run in calmer water"
            )
    if result.vehicle.gains:
        alerts.append("the file's gains were kept, but were made for the old figures; check them")
    return alerts
