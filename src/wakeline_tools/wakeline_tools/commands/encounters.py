"""Meet ships that do not give way, many times over, and judge what the boat did."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from statistics import median

from wakeline_core import terminal
from wakeline_core.errors import InputError
from wakeline_studies.encounters.cases import random_encounter, read_situations
from wakeline_studies.encounters.running import Job, verdict
from wakeline_studies.workers import locally
from wakeline_tools.arguments import add_vehicle_arguments, add_weather_arguments, settings_from
from wakeline_tools.batch_arguments import number, processes_from


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    text = "a table of Imazu problems, or DNV's situations; default: random encounters"
    add("situations", metavar="FILE_OR_FOLDER", nargs="?", help=text)
    add("--runs", metavar="N", help="default: 100 random ones, or all of the situations")
    add("--first", metavar="N", default="0", help="the first seed, or how many situations to skip")
    add_vehicle_arguments(parser, "otter")
    add("--speed", metavar="M_S", default="1.5", help="the boat's (default: 1.5)")
    add("--method", metavar="NAME", help="a name from `wakeline methods`, or 1 to 7")
    add_weather_arguments(parser)
    add("--ais", action="store_true", help="reports with the gaps and the noise of AIS")
    add("--jobs", metavar="N", help="processes to use (default: one for each core)")


def main(args: Namespace) -> int:
    runs = int(number(args.runs, "--runs", 1, 1e6, whole=True)) if args.runs else None
    first = int(number(args.first, "--first", 0, 1e9, whole=True))
    settings = settings_from(args) | ({"sim.traffic_reports": "ais"} if args.ais else {})
    if settings.get("sim.traffic_turn_deg") or settings.get("sim.traffic"):
        raise InputError("the judge knows only its own ships, on straight courses; use `sim`")
    if args.situations:
        encounters = read_situations(args.situations)[first:][:runs]
    else:
        encounters = [random_encounter(seed) for seed in range(first, first + (runs or 100))]
    if not encounters:
        raise InputError(f"--first {first} skips all of {args.situations}")
    speed = float(settings["mission.speed"])
    jobs = [Job(each, args.vehicle, speed, tuple(settings.items())) for each in encounters]
    verdicts = []
    with terminal.progress_bar("encounters", len(jobs)) as update:
        for job, found in locally(verdict, jobs, processes_from(args)):
            verdicts.append(found)
            if found.findings:
                print(f"{job.encounter.name}: {'; '.join(found.findings)}", flush=True)
            update(len(verdicts), "")
    closest, durations = [v.closest for v in verdicts], [v.duration for v in verdicts]
    passed, alone = sum(not v.findings for v in verdicts), sum(bool(v.situation) for v in verdicts)
    print(f"{passed} of {len(jobs)} encounters passed; {alone} had one ship")
    print(f"  closest   {min(closest):.2f} of the distance; median {median(closest):.2f}")
    print(
        f"  duration  {max(durations):.2f} times the plan at most; median {median(durations):.2f}"
    )
    kinds = Counter(finding.partition(":")[0] for v in verdicts for finding in v.findings)
    for kind, count in kinds.most_common():
        print(f"  {count:5}  {kind}")
    return int(passed < len(jobs))
