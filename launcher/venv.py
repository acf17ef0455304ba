"""The virtual environment, and what pip puts into it."""

import os
import re
import shutil
import subprocess
from collections.abc import Callable, Mapping
from pathlib import Path

from launcher import host
from launcher.state import SetupError, State, fingerprint, remove, say

# An installed ROS is compiled against its NumPy, and these against that NumPy or that ROS.
_NEVER_REPLACED = ("numpy", "scipy", "matplotlib", "empy")
_INSTALLED_VERSIONS = """
import sys, importlib.metadata as metadata
for name in sys.argv[1:]:
    try:
        print(f"{name}=={metadata.version(name)}")
    except metadata.PackageNotFoundError:
        pass
"""


class Venv:
    def __init__(self, state: State, env: Mapping[str, str], ros: host.SourcedRos | None) -> None:
        self._state = state
        self._ros = ros
        self._requirements = state.root / "launcher" / "requirements"
        self._env = dict(env)
        if ros is None:
            # pip would take whatever it finds on PYTHONPATH as installed.
            self._env.pop("PYTHONPATH", None)

    @property
    def site_packages(self) -> Path:
        return next(self._state.venv.glob("lib/python3.*/site-packages"))

    @property
    def python_version(self) -> str:
        return self.site_packages.parent.name.removeprefix("python")

    def ask(self, code: str, *arguments: str) -> str:
        """What some Python code prints in this environment."""
        command = [str(self._state.python), "-c", code, *arguments]
        return subprocess.check_output(command, env=self._env, text=True).strip()

    def create(self) -> None:
        """Make the environment; start afresh if the checkout has moved or its Python has gone."""
        state = self._state
        if self._is_usable():
            return
        with state.locked():
            if self._is_usable():
                return
            python = self._chosen_python() or host.base_python()
            if subprocess.call([python, "-c", "import ensurepip, venv"], stderr=subprocess.DEVNULL):
                raise SetupError(
                    f"{python} cannot make virtual environments; "
                    "install its venv module ('sudo apt install python3-venv')."
                )
            say(f"setting up in {state.folder}")
            for name in ("stamps", "venv", "build", "install"):
                remove(state.folder / name)
            shared = ["--system-site-packages"] if self._ros else []
            command: list[str | Path] = [python, "-m", "venv", *shared, state.venv]
            state.run("venv", command, self._env, f"{python} failed to make a virtual environment")
            state.set_stamp("venv", self._identity())

    def install(self, name: str, what: str) -> None:
        """Install requirements/NAME.txt, unless that is done."""
        wanted = self._requirements / f"{name}.txt"
        pins = self._requirements / "pins.txt"

        def work() -> None:
            say(f"installing {what}")
            self._pip(name, what, "-r", wanted, "-c", self._constraints(pins))

        self._state.ensure(name, fingerprint(wanted.read_bytes(), pins.read_bytes()), work)

    def install_by_hash(self, name: str, what: str, then: Callable[[], None]) -> None:
        """Install the very files that requirements/NAME.txt lists, and no others."""
        wanted = self._requirements / f"{name}.txt"
        # What is compiled against these is compiled against NumPy too.
        numpy = re.findall(r"^numpy==.*", (self._requirements / "pins.txt").read_text(), re.M)

        def work() -> None:
            say(f"installing {what}")
            self._pip(
                name, what, "--no-deps", "--require-hashes", "--only-binary=:all:", "-r", wanted
            )
            then()

        self._state.ensure("wheels", fingerprint(wanted.read_bytes(), numpy), work)

    def install_apart(self, name: str, what: str) -> Path:
        """Install requirements/NAME.txt in a folder of its own, where it replaces nothing."""
        wanted, folder = self._requirements / f"{name}.txt", self._state.folder / name

        def work() -> None:
            say(f"installing {what}")
            remove(folder)
            self._pip(name, what, "--no-deps", "--target", folder, "-r", wanted)

        self._state.ensure(name, fingerprint(wanted.read_bytes(), self._identity()), work)
        return folder

    def install_checkout(self) -> None:
        """Make the sources importable where they are, with their entry points."""
        root = self._state.root
        project = (root / "pyproject.toml").read_text().partition("[tool.ruff]")[0]
        folders = sorted(path.name for path in root.glob("src/*") if (path / path.name).is_dir())
        arguments = ("--no-deps", "--no-build-isolation", "--editable", root)
        self._state.ensure(
            "checkout",
            fingerprint(project, folders),
            lambda: self._pip("checkout", "this checkout", *arguments),
        )

    def _chosen_python(self) -> Path | None:
        if self._ros:
            return self._ros.python(self._env)
        name = self._env.get("WAKELINE_PYTHON")
        if not name:
            return None
        found = shutil.which(name, path=self._env.get("PATH"))
        if not found:
            raise SetupError(
                f"WAKELINE_PYTHON is '{name}', which is no program; correct or unset it."
            )
        return Path(found).absolute()

    def _identity(self) -> str:
        chosen = self._chosen_python()
        return f"{fingerprint(self._state.folder, self._ros)} {chosen or ''}"

    def _is_usable(self) -> bool:
        # With no Python chosen, the one that made the environment stays.
        stamp, identity = self._state.stamp("venv") or "", self._identity()
        same = stamp.startswith(identity) if identity.endswith(" ") else stamp == identity
        return same and self._state.python.exists()

    def _constraints(self, pins: Path) -> Path:
        if self._ros is None:
            return pins
        # Over an installed ROS, pip adds what is missing in versions that suit what is there.
        # The checkers stay pinned, since each release finds different faults.
        checkers = re.findall(r"^(?:ruff|mypy)==.*", pins.read_text(), re.MULTILINE)
        kept = self._state.folder / "constraints.txt"
        kept.write_text("\n".join([self.ask(_INSTALLED_VERSIONS, *_NEVER_REPLACED), *checkers]))
        return kept

    def _pip(self, log_name: str, what: str, *arguments: str | Path) -> None:
        state = self._state
        self._forget_interrupted_installs()
        state.set_stamp("before-pip", "\n".join(path.name for path in self._records()))
        # Compiling every module takes longer than installing it; Python compiles those it uses.
        lazily = [] if os.environ.get("PYTHONDONTWRITEBYTECODE") else ["--no-compile"]
        pip = ["-m", "pip", "install", "--disable-pip-version-check", "--prefer-binary", *lazily]
        state.run(
            log_name,
            [state.python, *pip, *arguments],
            {**self._env, "PIP_USER": "0"},
            f"could not install {what}; check the network and the free disk space, and try again",
        )
        state.set_stamp("before-pip", None)

    def _forget_interrupted_installs(self) -> None:
        """pip takes a half-written package as installed, unless its record is removed."""
        before = self._state.stamp("before-pip")
        if before is not None:
            for record in self._records():
                if record.name not in before.splitlines():
                    remove(record)

    def _records(self) -> list[Path]:
        return list(self.site_packages.glob("*.dist-info"))
