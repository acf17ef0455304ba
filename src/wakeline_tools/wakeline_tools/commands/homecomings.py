"""Run missions until the battery turns the boat round, and judge whether it gets home."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from statistics import median

from wakeline_core import terminal
from wakeline_studies.homecomings.cases import LASTS, random_case
from wakeline_studies.homecomings.running import verdict
from wakeline_studies.workers import locally
from wakeline_tools.batch_arguments import add_seed_arguments, number, processes_from, seeds_from


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add_seed_arguments(parser, 20)
    text = f"of a full battery on the mission, in calm water (default: {LASTS:g})"
    add("--endurance", metavar="S", default=f"{LASTS:g}", help=text)
    add("--hide-thrust", action="store_true", help="keep it unknown, as behind an autopilot")
    add("--jobs", metavar="N", help="processes to use (default: one for each core)")


def main(args: Namespace) -> int:
    seeds = seeds_from(args)
    runs = len(seeds)
    lasts = number(args.endurance, "--endurance", 500, 10_000)
    cases = [random_case(seed)._replace(lasts=lasts, blind=args.hide_thrust) for seed in seeds]
    verdicts = []
    with terminal.progress_bar("homecomings", runs) as update:
        for case, found in locally(verdict, cases, processes_from(args)):
            verdicts.append(found)
            if found.finding:
                print(f"seed {case.seed}, {case.vehicle}: {found.finding}", flush=True)
            update(len(verdicts), "")
    left = [each.left for each in verdicts if not each.finding]
    print(f"{len(left)} of {runs} boats got home")
    if left:
        print(f"  charge left  median {median(left):.1%}, from {min(left):.1%} to {max(left):.1%}")
    print(f"  turned at    median {median(each.turned_at for each in verdicts):.1%}")
    for cause, count in Counter(each.turned_by for each in verdicts).most_common():
        print(f"  {count:5}  turned by {cause or 'nothing'}")
    return int(len(left) < runs)
