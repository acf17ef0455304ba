"""The colcon build, redone only for packages whose build inputs have changed."""

import json
import os
import re
import subprocess
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from launcher import host
from launcher.shell import Settings, entries
from launcher.state import State, fingerprint, remove, say

_MANIFESTS = ("package.xml", "setup.py", "setup.cfg", "CMakeLists.txt")
_BUILD_DEPENDENCY = re.compile(r"<(?:build_|buildtool_)?depend\b[^>]*>\s*(\w+)")


@dataclass(frozen=True)
class Inputs:
    """Fingerprints of what a package is built from."""

    layout: str  # manifests and file names: a change could leave stale files, so build afresh
    sources: str  # what is compiled: make knows what to redo

    def __str__(self) -> str:
        return f"{self.layout} {self.sources}"


def build_inputs(root: Path, extra: object = None) -> dict[str, Inputs]:
    """The inputs of every package under src/. `extra` is whatever else compiled ones depend on."""
    folders = {path.parent.name: path.parent for path in sorted(root.glob("src/*/package.xml"))}

    def of(name: str, dependents: tuple[str, ...] = ()) -> Inputs:
        folder = folders[name]
        manifests = [(folder / m).read_text() for m in _MANIFESTS if (folder / m).exists()]
        if not (folder / "CMakeLists.txt").exists():
            # The Python package is linked as a whole, so only its presence matters.
            names = list(_files(folder, skip=name))
            return Inputs(
                fingerprint(manifests, names, (folder / name / "__init__.py").exists()), ""
            )
        names = list(_files(folder))
        sources = [(folder / file).read_bytes() for file in names if not file.endswith(".py")]
        needed = set(_BUILD_DEPENDENCY.findall(manifests[0])) & folders.keys() - {*dependents}
        upstream = [of(other, (*dependents, name)) for other in sorted(needed)]
        return Inputs(fingerprint(manifests, names, extra), fingerprint(sources, upstream))

    return {name: of(name) for name in folders}


def build(state: State, env: Mapping[str, str]) -> None:
    """Bring the install space up to date with src/."""
    if state.stamp("workspace") == fingerprint(build_inputs(state.root, state.stamp("wheels"))):
        return
    with state.locked():
        # Read again: the sources may have changed during the wait for the lock.
        inputs = build_inputs(state.root, state.stamp("wheels"))
        state.ensure("workspace", fingerprint(inputs), lambda: _rebuild(state, env, inputs))


def add_settings(state: State, settings: Settings) -> None:
    """What sourcing the install space would set."""
    for name, folders in json.loads(state.stamp("search-paths") or "{}").items():
        settings.prepend(name, *folders)


def _files(folder: Path, skip: str = "") -> Iterator[str]:
    for parent, children, files in os.walk(folder, followlinks=True):
        unwanted = ("test", skip) if parent == str(folder) else ()
        children[:] = sorted(c for c in children if c not in unwanted and not _is_litter(c))
        for file in sorted(files):
            if not _is_litter(file) and Path(parent, file).exists():
                yield str(Path(parent, file).relative_to(folder))


def _is_litter(name: str) -> bool:
    return name.startswith((".", "__pycache__")) or name.endswith((".egg-info", "~"))


def _rebuild(state: State, env: Mapping[str, str], inputs: dict[str, Inputs]) -> None:
    built, installed = state.folder / "build", state.folder / "install"
    stale = [name for name in inputs if state.stamp(f"package-{name}") != str(inputs[name])]
    if any(inputs[name].sources for name in stale):
        host.require_compiler(env)

    present = {path.name for base in (built, installed) for path in base.glob("*") if path.is_dir()}
    for name in {*stale, *(present - inputs.keys())}:
        layout = (state.stamp(f"package-{name}") or "").partition(" ")[0]
        state.set_stamp(f"package-{name}", None)
        if name not in inputs or layout != inputs[name].layout:
            remove(built / name)
            remove(installed / name)
        (built / name / "colcon_build.rc").unlink(missing_ok=True)

    if stale:
        say(f"building {', '.join(stale) if len(stale) < 4 else f'{len(stale)} packages'}")
        try:
            _colcon(state, env, stale)
        finally:
            for name in stale:
                status = built / name / "colcon_build.rc"
                if status.exists() and status.read_text().strip() == "0":
                    state.set_stamp(f"package-{name}", str(inputs[name]))
    _mend_shebangs(state)
    state.set_stamp("search-paths", json.dumps(_search_paths(state, env)))


def _colcon(state: State, env: Mapping[str, str], packages: list[str]) -> None:
    command = [
        *(str(state.python), "-m", "colcon", "--log-base", os.devnull),
        *("build", "--symlink-install"),
        *("--base-paths", str(state.root / "src"), "--packages-select", *packages),
        *("--event-handlers", "console_direct+", "--cmake-args", "--no-warn-unused-cli"),
        *("-DBUILD_TESTING=OFF", f"-DPython3_EXECUTABLE={state.python}"),
        f"-DPYTHON_EXECUTABLE={state.python}",
    ]
    # A user's own colcon defaults could move or merge the install space.
    env = {**env, "COLCON_DEFAULTS_FILE": os.devnull, "PYTHONWARNINGS": "ignore"}
    state.run("build", command, env, "the build failed; mend the error above and try again")


def _mend_shebangs(state: State) -> None:
    """setuptools quotes an interpreter whose path has a space, which the kernel cannot read."""
    broken = f'#!"{state.python}"\n'.encode()
    # Both a shell command and a Python string.
    mended = f"#!/bin/sh\n'''exec' \"{state.python}\" \"$0\" \"$@\"\n' '''\n".encode()
    for pattern in ("install/*/bin/*", "install/*/lib/wakeline_*/*"):
        for script in state.folder.glob(pattern):
            if script.is_file() and (text := script.read_bytes()).startswith(broken):
                script.write_bytes(mended + text.removeprefix(broken))


def _search_paths(state: State, env: Mapping[str, str]) -> dict[str, list[str]]:
    """Source the install space once, and note what it adds to each search path."""
    dump = "import json, os; print(json.dumps(dict(os.environ)))"
    script = '. "$COLCON_CURRENT_PREFIX/local_setup.sh" && "$0" -c "$1"'
    bare = {
        "PATH": env["PATH"],
        "COLCON_CURRENT_PREFIX": str(state.folder / "install"),
        "COLCON_PYTHON_EXECUTABLE": "venv/bin/python",  # relative, as colcon does not quote it
    }
    command = ["sh", "-c", script, str(state.python), dump]
    output = subprocess.check_output(command, cwd=state.folder, env=bare, text=True)
    sourced = json.loads(output.splitlines()[-1])
    added = {
        name: [entry for entry in entries(sourced, name) if entry not in entries(bare, name)]
        for name in sourced
        if name.endswith("PATH")
    }
    return {name: folders for name, folders in added.items() if folders}
