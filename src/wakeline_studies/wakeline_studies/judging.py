"""Many cases, each simulated and judged. A study says how to draw one, and how to judge it."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, TypeVar

from wakeline_bringup.scenario import Scenario
from wakeline_core.files import Source
from wakeline_core.parameters import Settings
from wakeline_core.terminal import progress_bar
from wakeline_paths.loading import read_mission
from wakeline_studies.workers import locally

_Seed = TypeVar("_Seed", bound=Hashable)


@dataclass(frozen=True)
class Case:
    """Plain data, so that it can be stored as JSON and outlive the generator that drew it."""

    name: str
    vehicle: str
    mission: Mapping[str, Any]
    """What a mission file would hold."""
    settings: Settings
    ships: Sequence[Sequence[float]] = ()
    """East, north, course_deg and speed of each, and perhaps length and beam."""
    switches: Sequence[tuple[float, str]] = ()
    commands: Sequence[tuple[float, str]] = ()
    """The time and the name of each of the operator's, in order."""
    particulars: Mapping[str, Any] = field(default_factory=dict)
    """What only its own study knows the meaning of."""

    @contextmanager
    def scenario(self) -> Iterator[Scenario]:
        """It names a file of the ships, which lasts as long as the context."""
        mission = read_mission(Source("case.yaml", json.dumps(self.mission).encode()))
        with TemporaryDirectory(prefix="wakeline-") as folder:
            file, rows = Path(folder, "ships.csv"), (",".join(map(str, s)) for s in self.ships)
            file.write_text("\n".join(["east,north,course_deg,speed,length,beam", *rows]), "utf-8")
            settings = {**self.settings, "sim.traffic": str(file)} if self.ships else self.settings
            yield Scenario.make(mission, self.vehicle, settings, self.switches)


class Verdict(NamedTuple):
    findings: Sequence[str]
    """What the boat did wrong, each as `kind: detail`. A case with none has passed."""
    figures: Mapping[str, float] = {}
    """By what each measures, with its unit."""
    remarks: Sequence[str] = ()
    """What else is worth counting over many cases."""


def conduct(
    draw: Callable[[_Seed], Case],
    judge: Callable[[Case], Verdict],
    seeds: Sequence[_Seed],
    processes: int,
    success: str,
) -> bool:
    """Print each failure, then a summary that begins `N of M <success>`. True if all passed."""
    figures: dict[str, list[float]] = defaultdict(list)
    counts, failed = Counter[str](), 0
    ended = locally(partial(_try, draw, judge), seeds, processes)
    with progress_bar("cases", len(seeds)) as update:
        for done, (_, (name, verdict)) in enumerate(ended, 1):
            if verdict.findings:
                failed += 1
                print(f"{name}: {'; '.join(verdict.findings)}", flush=True)
            counts.update({*verdict.remarks, *(f.partition(":")[0] for f in verdict.findings)})
            for measure, value in verdict.figures.items():
                figures[measure].append(value)
            update(done, f"{failed} failed")
    print(f"{len(seeds) - failed} of {len(seeds)} {success}")
    for measure, values in figures.items():
        least, middle, most = min(values), median(values), max(values)
        print(f"  {measure}: median {middle:.2f}, from {least:.2f} to {most:.2f}")
    for kind, count in counts.most_common():
        print(f"  {count:5}  {kind}")
    return not failed


def _try(
    draw: Callable[[_Seed], Case], judge: Callable[[Case], Verdict], seed: _Seed
) -> tuple[str, Verdict]:
    case = draw(seed)
    return case.name, judge(case)
