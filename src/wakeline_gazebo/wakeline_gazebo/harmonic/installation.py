"""Finding Gazebo Harmonic, on the PATH or in an environment of its own, and a plugin for it."""

import os
import shutil
import subprocess
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from wakeline_core.files import cache_home
from wakeline_gazebo.common.plugin_cache import GazeboMissing, Recipe

PLUGIN = "libwakeline_harmonic.so"

_SOURCES = Path(__file__).parent / "plugin"
_BUILD = (
    'rm -rf "$1/build" && cmake -S "$1" -B "$1/build" && cmake --build "$1/build" && '
    f'cp "$1/build/{PLUGIN}" "$2"'
)
# A sourced ROS, or another Gazebo, points these at libraries that do not match the environment's.
_FOREIGN = (
    *("LD_LIBRARY_PATH", "CMAKE_PREFIX_PATH", "PKG_CONFIG_PATH", "PYTHONPATH", "RUBYLIB"),
    *("GZ_CONFIG_PATH", "GZ_GUI_PLUGIN_PATH", "GZ_SIM_PHYSICS_ENGINE_PATH"),
    *("GZ_RENDERING_PLUGIN_PATH", "GZ_RENDERING_RESOURCE_PATH"),
    *("QT_PLUGIN_PATH", "QT_QPA_PLATFORM_PLUGIN_PATH", "QML2_IMPORT_PATH"),
)


def cache_folder() -> Path:
    """Shared by every checkout. `./wakeline setup harmonic` puts `env` here."""
    return cache_home() / "harmonic"


@dataclass(frozen=True)
class Harmonic:
    prefix: Path
    version: str
    private: bool = False
    """Whether it is the conda environment that the launcher made, which nobody has activated."""

    def command(self, arguments: Iterable[str | Path], settings: Mapping[str, str]) -> list[str]:
        """A command line that runs a program where Gazebo is, with these environment variables."""
        unset = ["-u", "GZ_RELAY"]  # It would send discovery to other computers.
        if self.private:
            unset += [word for name in _FOREIGN for word in ("-u", name)]
            settings = {
                "PATH": os.pathsep.join([str(self.prefix / "bin"), *os.get_exec_path()]),
                "GEM_HOME": str(self.prefix / "share/rubygems"),
                "OGRE_RESOURCE_PATH": str(self.prefix / "lib/OGRE"),
                "OGRE2_RESOURCE_PATH": str(self.prefix / "lib/OGRE-Next"),
                **settings,
            }
        return ["env", *unset, *(f"{k}={v}" for k, v in settings.items()), *map(str, arguments)]

    def plugin_folder(self) -> Path:
        """Where the plugin is. It is built now, unless one has been kept."""
        others = [] if self.private else [os.environ.get("CMAKE_PREFIX_PATH", "")]
        search = {"CMAKE_PREFIX_PATH": os.pathsep.join([str(self.prefix), *others])}
        remedy = "it needs a C++ compiler ('sudo apt install build-essential')"
        if not self.private:
            remedy += ", CMake, and Harmonic's headers (libgz-sim8-dev, or ros-jazzy-gz-sim-vendor)"
        recipe = Recipe(PLUGIN, _SOURCES, _BUILD, self, remedy)
        return recipe.built(cache_folder(), lambda words, _: self.command(words, search))


def find_harmonic() -> Harmonic:
    """The Harmonic on the PATH, or else the one that `./wakeline setup harmonic` installed."""
    if (gz := shutil.which("gz")) and (version := _harmonic_of(gz)):
        return Harmonic(Path(gz).resolve().parents[1], version)
    # The stamp is written last, so half an environment is never found.
    prefix, stamp = cache_folder() / "env", cache_folder() / "stamps/env"
    if not (stamp.exists() and (prefix / "bin/gz").exists()):
        raise GazeboMissing(
            "Gazebo Harmonic was not found; install it with './wakeline setup harmonic', "
            "or on Jazzy with 'sudo apt install ros-jazzy-ros-gz'"
        )
    return Harmonic(prefix, str(stamp.stat().st_mtime), private=True)


def _harmonic_of(gz: str) -> str:
    """Its version of gz-sim 8, if it has one. Gazebo 11 and later releases have a `gz` too."""
    with suppress(OSError, subprocess.TimeoutExpired):
        said = subprocess.run([gz, "sim", "--versions"], capture_output=True, text=True, timeout=60)
        return next((line for line in said.stdout.splitlines() if line.startswith("8.")), "")
    return ""
