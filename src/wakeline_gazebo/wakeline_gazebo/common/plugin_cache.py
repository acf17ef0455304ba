"""Building a plugin for the Gazebo at hand on first use, and keeping it."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from wakeline_core.errors import InputError

_SHARED_SOURCES = Path(__file__).parent / "plugin"

Wrapper = Callable[[Sequence[str | Path], Path], list[str]]
"""Makes a command line that runs a program where Gazebo is, and lets it write to a folder."""


class GazeboMissing(InputError):
    """There is no Gazebo that can be used. The message says how to get one."""


@dataclass(frozen=True)
class Recipe:
    library: str
    sources: Path
    """A folder, whose files are built beside the shared headers."""
    script: str
    """For `sh`. It is given the folder of the sources, and the path of the library to write."""
    gazebo: object
    """Whatever tells one installation, or version, from another."""
    remedy: str

    def built(self, cache: Path, wrap: Wrapper) -> Path:
        """The folder that holds the library. Of several processes, only the first builds it."""
        sources = [
            file for each in (_SHARED_SOURCES, self.sources) for file in sorted(each.glob("*.*"))
        ]
        inputs = [self.script, self.gazebo, *map(Path.read_bytes, sources)]
        folder = cache / "plugins" / hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]
        if not (folder / self.library).exists():
            folder.mkdir(parents=True, exist_ok=True)
            with (folder / "lock").open("w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                if not (folder / self.library).exists():
                    self._build(sources, folder, wrap)
        return folder

    def _build(self, sources: Sequence[Path], folder: Path, wrap: Wrapper) -> None:
        print("wakeline: building the Gazebo plugin (half a minute, once)", file=sys.stderr)
        for source in sources:
            shutil.copyfile(source, folder / source.name)
        draft, log = folder / f"draft-{os.getpid()}", folder / "build.log"
        with log.open("w") as output:
            command = wrap(("sh", "-c", self.script, "sh", folder, draft), folder)
            status = subprocess.call(command, stdout=output, stderr=subprocess.STDOUT)
        if status != 0:
            said = log.read_text(errors="replace").splitlines()
            errors = (line for line in said if "error" in line or "Error" in line)
            first = next(errors, said[0] if said else status)
            raise GazeboMissing(
                f"the Gazebo plugin did not build ({first}; see {log}); {self.remedy}"
            )
        draft.replace(folder / self.library)
