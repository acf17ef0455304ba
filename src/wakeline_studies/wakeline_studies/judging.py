"""Many cases, each simulated and judged. A study says how to draw one, and how to judge it."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from traceback import extract_tb
from typing import Any, NamedTuple, TypeVar

from wakeline_bringup.scenario import Scenario
from wakeline_core import document, files
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.parameters import Settings
from wakeline_core.terminal import progress_bar
from wakeline_paths.loading import read_mission
from wakeline_paths.mission import Mission
from wakeline_studies.workers import locally

_Seed = TypeVar("_Seed", bound=Hashable)
_FORMAT = 1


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

    @property
    def stem(self) -> str:
        """For a file or a folder: the name, without what it has in brackets."""
        return re.sub(r"\W+", "_", self.name.partition(" (")[0])

    def read_mission(self) -> Mission:
        return read_mission(Source("case.yaml", json.dumps(self.mission).encode()))

    def store(self, file: Path) -> None:
        """A line for each field. The file's name becomes the case's."""
        given = {key: value for key, value in asdict(self).items() if value and key != "name"}
        pairs = {"format_version": _FORMAT, **given}.items()
        lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in pairs)
        with files.writing(file):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(f"{{\n{lines}\n}}\n", "utf-8")

    @contextmanager
    def scenario(self) -> Iterator[Scenario]:
        """It names a file of the ships, which lasts as long as the context."""
        with TemporaryDirectory(prefix="wakeline-") as folder:
            file, rows = Path(folder, "ships.csv"), (",".join(map(str, s)) for s in self.ships)
            file.write_text("\n".join(["east,north,course_deg,speed,length,beam", *rows]), "utf-8")
            settings = {**self.settings, "sim.traffic": str(file)} if self.ships else self.settings
            yield Scenario.make(self.read_mission(), self.vehicle, settings, self.switches)


def read_case(file: str | Path) -> Case:
    source = files.read(file)
    optional = "format_version", "ships", "switches", "commands", "particulars"
    document.load(source, "case", _FORMAT).fields(("vehicle", "mission", "settings"), optional)
    try:
        fields = json.loads(source.content)
    except ValueError as error:
        raise InputError(f"{file}: not JSON ({error}); give a file that --save wrote") from None
    fields.pop("format_version", None)
    return Case(Path(file).stem, **fields)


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
    save: Path | None = None,
) -> bool:
    """Print each failure, then a summary that begins `N of M <success>`. True if all passed.

    The cases that fail are stored in any folder `save`.
    """
    figures: dict[str, list[float]] = defaultdict(list)
    counts, failed = Counter[str](), 0
    ended = locally(partial(_try, draw, judge), seeds, processes)
    with progress_bar("cases", len(seeds)) as update:
        for done, (_, (case, verdict)) in enumerate(ended, 1):
            if verdict.findings:
                failed += 1
                print(f"{case.name}: {'; '.join(verdict.findings)}", flush=True)
                if save:
                    case.store(save / f"{case.stem}.json")
            counts.update({*verdict.remarks, *(f.partition(":")[0] for f in verdict.findings)})
            for measure, value in verdict.figures.items():
                figures[measure].append(value)
            update(done, f"{failed} failed")
    print(f"{len(seeds) - failed} of {len(seeds)} {success}")
    for measure, values in figures.items():
        least, middle, most = min(values), median(values), max(values)
        print(f"  {measure}: median {middle:.2f}, from {least:.2f} to {most:.2f}")
    for kind, count in sorted(counts.items()):
        print(f"  {count:5}  {kind}")
    return not failed


def _try(
    draw: Callable[[_Seed], Case], judge: Callable[[Case], Verdict], seed: _Seed
) -> tuple[Case, Verdict]:
    case = draw(seed)
    try:
        return case, judge(case)
    except InputError:
        raise
    except Exception as error:  # A defect that one case meets must not cost all the others.
        place = extract_tb(error.__traceback__)[-1]
        return case, Verdict([f"crash: {error!r} at {place.filename}:{place.lineno}"])
