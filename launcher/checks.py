"""./wakeline test: lint, formatting, types and the test suite."""

import subprocess
from collections.abc import Mapping
from pathlib import Path

from launcher.state import State, say


def pytest_command(state: State, arguments: list[str]) -> list[str]:
    """pytest with the user's arguments, or with none the whole suite on every core."""
    chosen = [argument for argument in arguments if argument != "--all"]
    # A later -m of the user's replaces this one.
    quick = [] if "--all" in arguments else ["-m", "not slow"]
    parallel = ["-n", "auto", "--maxprocesses", "8", "--dist", "worksteal"]
    # Not "python -m pytest", which would make the launch/ folder importable as "launch".
    start = "import sys; sys.path = [*filter(None, sys.path)]; import pytest; exit(pytest.main())"
    return [str(state.python), "-c", start, *quick, *(chosen or parallel)]


def static_checks_pass(state: State, env: Mapping[str, str]) -> bool:
    """Run every check, also after one has failed, so that one run shows all there is to mend."""
    checks = {
        "ruff check": ["ruff", "check", "."],
        "ruff format": ["ruff", "format", "--check", "."],
        "mypy": ["mypy", *map(str, _sources(state.root))],
    }
    # mypy takes what is on PYTHONPATH for installed libraries, and keeps quiet about them.
    env = {name: value for name, value in env.items() if name != "PYTHONPATH"}
    failed = []
    for name, command in checks.items():
        say(name)
        if subprocess.call([state.python, "-m", *command], cwd=state.root, env=env) != 0:
            failed.append(name)
    if failed:
        say(f"failed: {', '.join(failed)}")
    return not failed


def _sources(root: Path) -> list[Path]:
    packages = [path.parent for path in sorted(root.glob("src/*/wakeline_*/__init__.py"))]
    return [path.relative_to(root) for path in (root / "launcher", *packages)]
