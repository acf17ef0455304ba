"""Finding Gazebo 11, on the PATH or in a root of its own, and a plugin that was built for it."""

import os
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from wakeline_core.files import cache_home
from wakeline_gazebo.common.plugin_cache import GazeboMissing, Recipe
from wakeline_gazebo.model.writer import PLUGIN

_SOURCES = Path(__file__).parent / "plugin"
_X_FLUSH = "libwakeline_x_flush.so"
_COMPILE = (
    f'${{CXX:-g++}} -fPIC -shared -o "$1/{_X_FLUSH}" "$1/x_flush.cpp" && '
    "${CXX:-g++} -O2 -fPIC -shared $(pkg-config --cflags gazebo) -std=c++17 "
    '-o "$2" "$1/vessel.cpp" '
    "$(pkg-config --libs-only-L gazebo) -Wl,--as-needed $(pkg-config --libs gazebo)"
)


def cache_folder() -> Path:
    """Shared by every checkout. `./wakeline setup gazebo` puts `root` here."""
    return cache_home() / "gazebo"


@dataclass(frozen=True)
class Gazebo:
    prefix: Path
    """Where it is installed, as its own programs see it."""
    root: Path | None = None
    """The Debian system that holds it, if that is not this computer's."""

    @property
    def place(self) -> Path:
        """Where it is installed, as this computer sees it."""
        return self.root / "usr" if self.root else self.prefix

    def command(
        self,
        arguments: Iterable[str | Path],
        settings: Mapping[str, str],
        *,
        read: Iterable[Path] = (),
        write: Iterable[Path] = (),
        network: bool = False,
    ) -> list[str]:
        """A command line that runs a program where Gazebo is, with these environment variables.

        In a root it sees only the folders named, and no network but a loopback of its own.
        """
        program = ["env", *(f"{k}={v}" for k, v in settings.items()), *map(str, arguments)]
        if self.root is None:
            return program
        sandbox = ["bwrap", "--die-with-parent", "--unshare-pid"]
        # Mesa draws through shared memory, which it names to the X server by number. From another
        # namespace that number means some other program's memory, and the view stays black.
        sandbox += [] if settings.get("DISPLAY") else ["--unshare-ipc"]
        sandbox += [] if network else ["--unshare-net"]
        system = ("usr", "etc", "bin", "lib", "lib64")
        for name in system:
            sandbox += ["--ro-bind-try", str(self.root / name), f"/{name}"]
        sandbox += ["--dev", "/dev", "--proc", "/proc", "--dir", "/tmp/home", "--chdir", "/"]
        sandbox += ["--dev-bind-try", "/dev/dri", "/dev/dri", "--ro-bind-try", "/sys", "/sys"]
        for option, folders in (("--ro-bind-try", read), ("--bind", write)):
            for folder in folders:
                hides = folder in (Path("/"), Path("/tmp")) or folder.parts[1] in system
                if not hides:
                    sandbox += [option, str(folder), str(folder)]
        # No package was configured, so nothing has chosen among Debian's alternatives.
        libraries = [
            f"/{folder.relative_to(self.root)}"
            for name in ("blas", "lapack")
            for folder in self.root.glob(f"usr/lib/*/{name}")
        ]
        own = ["HOME=/tmp/home", "PATH=/usr/bin:/bin", f"LD_LIBRARY_PATH={':'.join(libraries)}"]
        if settings.get("DISPLAY"):  # LD_PRELOAD cannot name a path that has a space in it.
            sandbox += ["--ro-bind", str(self.plugin_folder() / _X_FLUSH), f"/{_X_FLUSH}"]
            own += [f"LD_PRELOAD=/{_X_FLUSH}"]
        return [*sandbox, "/usr/bin/env", "-i", *own, *program]

    def plugin_folder(self) -> Path:
        """Where the plugin is: built by colcon if that found Gazebo, or else now, and kept."""
        if self.root is None:
            for prefix in map(Path, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
                if prefix.is_absolute() and (prefix / "lib" / PLUGIN).exists():
                    return prefix / "lib"
        server = self.place / "bin/gzserver"
        remedy = (
            "docs/gazebo.md says what bubblewrap needs"
            if self.root
            else "it needs Gazebo 11 and 'sudo apt install libgazebo-dev g++ pkg-config'"
        )
        recipe = Recipe(PLUGIN, _SOURCES, _COMPILE, (server, server.stat().st_mtime), remedy)
        return recipe.built(
            cache_folder(), lambda words, folder: self.command(words, {}, write=[folder])
        )


def find_gazebo() -> Gazebo:
    """The Gazebo 11 on the PATH, or else the one that `./wakeline setup gazebo` installed."""
    if server := shutil.which("gzserver"):
        prefix = Path(server).resolve().parents[1]
        if (prefix / "share/gazebo-11").is_dir():
            return Gazebo(prefix)
    root = cache_folder() / "root"
    if not (root / "usr/bin/gzserver").exists():
        raise GazeboMissing(
            "Gazebo 11 was not found; install it with './wakeline setup gazebo', "
            "or on Ubuntu 22.04 with 'sudo apt install ros-humble-gazebo-ros-pkgs'"
        )
    if not shutil.which("bwrap"):
        raise GazeboMissing(
            f"the Gazebo in {root} runs under bubblewrap; install that "
            "('sudo apt install bubblewrap')"
        )
    return Gazebo(Path("/usr"), root)
