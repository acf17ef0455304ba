"""Fit a vehicle's hull and actuators to logs, real or simulated, and judge the fit.

A log is a run's folder, a ROS 2 bag, an ArduPilot .bin or .tlog, a .mat file, or CSV with the
columns t, east, north, heading_deg, thrust_0, thrust_1 and so on. The mission `manoeuvre` makes a
good one, and so does driving by hand. The exit status is 1 if the fit is not fit for use.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from wakeline_core import terminal
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import load_vehicle, read_vehicle
from wakeline_recorder.run_log import read_run
from wakeline_tools import new_file
from wakeline_tools.report_arguments import add_report_arguments

_TITLE = "Written by `wakeline identify`. Each ± is a 95% margin."


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("logs", metavar="LOG", nargs="+", help="one or more logs of the same vehicle")
    add("--vehicle", metavar="NAME_OR_FILE", help="thrusters and first guess (default: a run's)")
    add(
        "--out",
        metavar="FILE",
        help="the new vehicle file (default: identified.yaml, in the first log if it is a run)",
    )
    add(
        "--map",
        metavar="CHANNEL=[-]COLUMN[:UNIT]",
        action="append",
        help="where a log keeps a channel, as in t=stamp:ms,thrust_0=RCOU.C1:1100/1500/1900",
    )
    add("--span", metavar="START,END", help="use only these seconds of each fitted log")
    add("--judge", metavar="LOG", nargs="+", help="judge on these (default: on parts left out)")
    add("--keep", metavar="WORD,...", help="figures to leave as they are, as in munk,compass")
    add_report_arguments(parser)


def main(args: Namespace) -> int:
    from wakeline_studies.identification import output, verdict
    from wakeline_studies.identification.fit import fit
    from wakeline_studies.identification.logs.channels import parse_map
    from wakeline_studies.identification.logs.reading import is_run, read_logs
    from wakeline_studies.identification.record import MOST_STEPS, records_of, strong_enough
    from wakeline_studies.identification.vehicle_text import vehicle_text

    paths, count = [*args.logs, *(args.judge or ())], len(args.logs)
    keep = [word.strip() for word in (args.keep or "").lower().split(",") if word.strip()]
    _check_distinct(paths)
    given = _guess(args.vehicle, [path for path in paths if is_run(path)])
    spans = [args.span] * count if args.span else []
    logs = read_logs(paths, given, parse_map(args.map or ()), spans)
    guess = strong_enough(given, logs)
    records = records_of(logs[:count], guess)
    others = records_of(logs[count:], guess) if args.judge else []
    alerts = [note for log in logs for note in log.notes]
    del logs  # A long one takes as much memory as the fit.
    run = Path(paths[0]).expanduser() if is_run(paths[0]) else None
    file = new_file.reserve(args.out or (run or Path()) / "identified.yaml")
    prefix = "" if run or file.stem == "identified" else f"{file.stem}."
    page = (run or file.parent) / f"{prefix}identified.html"

    result = fit(records, guess, keep)
    judgement = verdict.judge(result, others)
    text = vehicle_text(result.vehicle, _TITLE, output.notes(result))
    objections = verdict.objections(result, judgement) or _unusable(text)
    if guess.thrusters != given.thrusters:
        alerts.append("the logs have larger forces than the vehicle file; its limits were raised")
    alerts += [f"{each.name} has nothing usable" for each in records if not each.usable.any()]
    alerts += [
        f"only the first hour under way of {each.name} is used; --span chooses another"
        for each in records
        if len(each.time) == MOST_STEPS
    ]

    how = output.method(judgement, not others)
    terminal.print_table(*output.figure_table(result))
    print(f"\n{terminal.plain(how)}\n")
    terminal.print_table(*output.score_table(judgement))
    print()
    if objections:
        cause = verdict.likely_cause(result, keep)
        failure = [f"the fit is refused: {'; '.join(objections)}", f"likely cause: {cause}"]
    else:
        failure, alerts = [], [*alerts, *output.alerts(result, judgement)]
        new_file.write(file, text)
        for label, line in output.findings(result, load_vehicle(str(file.absolute())), judgement):
            print(f"  {label:8} {terminal.plain(line)}")
        print(f"  vehicle  {file}")
    if not args.no_report:
        output.write_report(page, result, judgement, how, failure + alerts, args.export)
        print(f"  report   {page}")
    if not failure:
        print(f"  next     wakeline tune --vehicle {file}", flush=True)
    terminal.warn(alerts)
    for line in failure:
        terminal.say(line)
    return 1 if failure else 0


def _check_distinct(paths: list[str]) -> None:
    """A log that is given twice would be judged by a fit that has seen it."""
    files = [Path(path).expanduser().resolve() for path in paths]
    for i, file in enumerate(files):
        if file in files[:i]:
            raise InputError(f"{paths[i]} is given twice; give each log once")


def _guess(name: str | None, runs: list[str]) -> Vehicle:
    if not name:
        if not runs:
            raise InputError(
                "give --vehicle with the thrusters and a first guess, or a run's folder; "
                "a data sheet will do (see docs/vehicles.md)"
            )
        folder = Path(runs[0]).expanduser()
        if not (folder / "vehicle.yaml").exists():
            read_run(folder, ())  # It says better what is wrong with the folder.
        name = str(folder / "vehicle.yaml")
    vehicle = load_vehicle(name)
    if vehicle.ideal:
        raise InputError(f"{name}: a kinematic vehicle has no hull to fit; give another")
    return vehicle


def _unusable(text: str) -> list[str]:
    try:
        read_vehicle(Source("the fit", text.encode()))
    except InputError as error:
        return [str(error).partition(": ")[2].partition(";")[0]]
    return []
