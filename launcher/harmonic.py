"""./wakeline setup harmonic: conda-forge's Gazebo Harmonic, which every checkout shares."""

import shutil
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress

from launcher.state import SetupError, Shared, fingerprint, remove, say

_PACKAGES = ("libgz-sim8=8.10", "cmake", "make")
_INSTALLERS = ("micromamba", "mamba", "conda")


def install(env: Mapping[str, str]) -> None:
    """Make the environment that wakeline_gazebo.harmonic.installation looks for, if need be."""
    if _is_on_the_path(env):
        return
    cache, wanted = Shared(env, "harmonic"), fingerprint(_PACKAGES)
    if not (cache.folder / "env/bin/gz").exists():
        cache.set_stamp("env", None)
    if cache.stamp("env") != wanted:
        installer = _installer(env)
        cache.ensure("env", wanted, lambda: _create(installer, cache, env))


def _is_on_the_path(env: Mapping[str, str]) -> bool:
    """Gazebo 11 and later releases have a `gz` too; Harmonic's has gz-sim 8."""
    if gz := shutil.which("gz", path=env.get("PATH", "")):
        with suppress(OSError, subprocess.SubprocessError):
            command = [gz, "sim", "--versions"]
            said = subprocess.run(command, env=env, capture_output=True, text=True, timeout=60)
            return any(line.startswith("8.") for line in said.stdout.splitlines())
    return False


def _installer(env: Mapping[str, str]) -> str:
    if sys.platform != "linux":
        raise SetupError("Wakeline runs Gazebo Harmonic only on Linux.")
    # Where these are shell functions, the variables name the programs.
    for name in (*_INSTALLERS, env.get("MAMBA_EXE"), env.get("CONDA_EXE")):
        if name and (found := shutil.which(name, path=env.get("PATH", ""))):
            return found
    raise SetupError(
        "installing Gazebo Harmonic needs micromamba, mamba or conda on the PATH, and there is "
        "none. micromamba is a single file: follow 'Micromamba Installation' in Mamba's manual, or "
        "install Miniforge, and try again. On Jazzy, 'sudo apt install ros-jazzy-ros-gz' does too."
    )


def _create(installer: str, cache: Shared, env: Mapping[str, str]) -> None:
    """A conda environment cannot be moved, so it is made in place, and the stamp says when."""
    prefix = cache.folder / "env"
    remove(prefix)
    cache.require_space(5, "Gazebo Harmonic")  # With the archives that it is unpacked from.
    say(f"installing Gazebo Harmonic in {prefix} (3 GB, a few minutes, once)")
    command = [installer, "create", "--yes", "--prefix", str(prefix)]
    command += ["--override-channels", "--channel", "conda-forge", *_PACKAGES]
    failure = "Gazebo Harmonic could not be installed; check that conda-forge can be reached"
    cache.run("env", command, env, failure)
