"""Survey many random lakes with islands, and judge the plans and what the boat did."""

from argparse import ArgumentParser, Namespace

from wakeline_core import terminal
from wakeline_studies.lakes import Trial, judge, scenario_of
from wakeline_studies.workers import locally
from wakeline_tools.batch_arguments import add_seed_arguments, number, processes_from, seeds_from


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--vehicle", metavar="NAME_OR_FILE", default="otter", help="default: otter")
    add_seed_arguments(parser, 20)
    add("--size", metavar="M", default="50", help="the lakes' mean radius (default: 50)")
    add("--margin", metavar="M", default="2", help="from land (default: 2)")
    add("--weather", metavar="calm|ordinary|rough", default="", help="default: plan, and no more")
    add("--jobs", metavar="N", help="processes to use (default: one for each core)")


def main(args: Namespace) -> int:
    seeds = seeds_from(args)
    runs = len(seeds)
    size, margin = number(args.size, "--size", 20, 1000), number(args.margin, "--margin", 2, 100)
    trials = [Trial(seed, args.vehicle, args.weather, size, margin) for seed in seeds]
    scenario_of(trials[0])  # Bad input is refused before any worker starts.
    verdicts = []
    with terminal.progress_bar("lakes", runs) as update:
        for trial, verdict in locally(judge, trials, processes_from(args)):
            verdicts.append(verdict)
            if verdict.findings:
                print(f"seed {trial.seed}: {'; '.join(verdict.findings)}", flush=True)
            update(len(verdicts), "")
    passed = sum(not verdict.findings for verdict in verdicts)
    print(f"{passed} of {runs} lakes passed")
    print(f"  coverage   {min(each.coverage for each in verdicts):.1%} of the reachable, at least")
    print(f"  clearance  {min(each.clearance for each in verdicts):.2f} m from land, at least")
    if ratios := [each.time_ratio for each in verdicts if each.time_ratio]:
        print(f"  time       {min(ratios):.2f} to {max(ratios):.2f} times the planned")
    return int(passed < runs)
