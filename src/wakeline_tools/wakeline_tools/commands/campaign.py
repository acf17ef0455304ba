"""Try the supervisor on many random missions with faults, and judge what the boat did."""

from argparse import ArgumentParser, Namespace
from collections import Counter

from wakeline_core import terminal
from wakeline_studies.campaign.cases import make_case
from wakeline_studies.campaign.running import Job, findings
from wakeline_studies.workers import locally
from wakeline_tools.batch_arguments import add_seed_arguments, processes_from, seeds_from


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add_seed_arguments(parser, 100)
    add("--no-faults", action="store_true", help="inject nothing, and count every alarm as false")
    add("--weather", metavar="calm|ordinary|rough", default="calm", help="default: calm")
    add("--vehicle", metavar="NAME_OR_FILE", default="", help="default: four built-in boats")
    add("--jobs", metavar="N", help="processes to use (default: one for each core)")


def main(args: Namespace) -> int:
    seeds = seeds_from(args)
    runs = len(seeds)
    jobs = [Job(seed, not args.no_faults, args.weather, args.vehicle) for seed in seeds]
    make_case(*jobs[0])  # Bad input is refused before any worker starts.
    kinds, failed = Counter[str](), 0
    with terminal.progress_bar("campaign", runs) as update:
        for count, (job, found) in enumerate(locally(findings, jobs, processes_from(args)), 1):
            if found:
                failed += 1
                kinds.update({finding.partition(":")[0] for finding in found})
                print(f"seed {job.seed}: {'; '.join(found)} ({_describe(job)})", flush=True)
            update(count, f"{failed} failed")
    print(f"{runs - failed} of {runs} runs passed")
    for kind, count in kinds.most_common():
        print(f"  {count:5}  {kind}")
    return int(failed > 0)


def _describe(job: Job) -> str:
    scenario = make_case(*job).scenario
    words = scenario.vehicle.name, scenario.method, str(scenario.settings.get("sim.faults", ""))
    return " ".join(filter(None, words))
