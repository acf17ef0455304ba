"""Cases that a study once failed, kept as data in test/cases/, whatever its generator now draws.

To keep another: `random_case(SEED).store(CASES / "harbours/what_it_is.json")`, or rename a file
that `wakeline campaign --save` wrote.
"""

from pathlib import Path

import pytest

from wakeline_studies.judging import read_case

CASES = Path(__file__).parents[1] / "cases"


def stored(folder, marks=()):
    """Every case of a folder, as parameters of a test."""
    files = sorted((CASES / folder).glob("*.json"))
    assert files, f"test/cases/{folder} has no cases"
    return [pytest.param(case, id=case.name, marks=marks) for case in map(read_case, files)]
