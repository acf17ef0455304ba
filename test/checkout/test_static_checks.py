"""Lint, formatting and types. As tests, they run beside the others."""

import os
import sys

import pytest

from checkouts import ROOT, run

PACKAGES = sorted(path.parent for path in ROOT.glob("src/*/wakeline_*/__init__.py"))
CHECKS = {
    "lint": ["ruff", "check", "."],
    "format": ["ruff", "format", "--check", "."],
    "types": ["mypy", "launcher", *(path.relative_to(ROOT) for path in PACKAGES)],
}


@pytest.mark.parametrize("check", CHECKS)
def test_the_checker_finds_nothing(check):
    # mypy takes what is on PYTHONPATH for installed libraries, and keeps quiet about them.
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    run(sys.executable, "-m", *CHECKS[check], env=env, cwd=ROOT)
