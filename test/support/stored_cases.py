"""Cases that a study once failed, kept as data in test/cases/, whatever its generator now draws.

To keep another: `store(random_case(SEED), "harbours", "what it is")`.
"""

import json
from dataclasses import asdict
from pathlib import Path

import pytest

from wakeline_studies.judging import Case

CASES = Path(__file__).parents[1] / "cases"


def stored(folder, marks=()):
    """Every case of a folder, as parameters of a test."""
    files = sorted((CASES / folder).glob("*.json"))
    assert files, f"test/cases/{folder} has no cases"
    cases = (Case(file.stem, **json.loads(file.read_bytes())) for file in files)
    return [pytest.param(case, id=case.name, marks=marks) for case in cases]


def store(case, folder, name):
    fields = {key: value for key, value in asdict(case).items() if value and key != "name"}
    lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in fields.items())
    (CASES / folder).mkdir(parents=True, exist_ok=True)
    (CASES / folder / f"{name.replace(' ', '_')}.json").write_text(f"{{\n{lines}\n}}\n")
