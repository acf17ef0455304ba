"""Leave many random marinas, mooring fields and ships' sides, and judge what the boat did."""

from argparse import ArgumentParser, Namespace
from statistics import median

from wakeline_core import terminal
from wakeline_studies.harbours.running import VEHICLES, Job, prepared, verdict
from wakeline_studies.workers import locally
from wakeline_tools.batch_arguments import add_seed_arguments, processes_from, seeds_from


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--vehicle", metavar="NAME_OR_FILE", default="", help=f"default: {', '.join(VEHICLES)}")
    add_seed_arguments(parser, 30)
    add("--weather", metavar="calm|ordinary|rough", default="ordinary", help="default: ordinary")
    add("--jobs", metavar="N", help="processes to use (default: one for each core)")


def main(args: Namespace) -> int:
    seeds = seeds_from(args)
    runs = len(seeds)
    settings = (("sim.weather", args.weather),)
    jobs = [Job(seed, args.vehicle, settings) for seed in seeds]
    prepared(jobs[0])  # Bad input is refused before any worker starts.
    verdicts = []
    with terminal.progress_bar("harbours", runs) as update:
        for job, found in locally(verdict, jobs, processes_from(args)):
            verdicts.append(found)
            if found.findings:
                where = f"seed {job.seed}, {job.boat}, {job.kind}"
                print(f"{where}: {'; '.join(found.findings)}", flush=True)
            update(len(verdicts), "")
    passed, gaps = sum(not each.findings for each in verdicts), [each.gap for each in verdicts]
    print(f"{passed} of {runs} harbours passed; {sum(v.had_a_way for v in verdicts)} had a way out")
    print(f"  gap   {min(gaps):.2f} m between the hulls at least; median {median(gaps):.2f} m")
    if ends := [each.from_home for each in verdicts if each.from_home is not None]:
        print(f"  home  {median(ends):.1f} m off in the median; {max(ends):.1f} m at most")
    return int(passed < runs)
