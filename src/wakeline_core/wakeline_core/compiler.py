"""Generated C, compiled once for each user and kept. Nothing need wait for the compiler."""

import fcntl
import hashlib
import os
import platform
import shutil
from collections.abc import Callable
from pathlib import Path
from subprocess import call
from tempfile import TemporaryFile

from wakeline_core.files import cache_home

_FLAGS = "-O1 -fPIC -shared -fno-math-errno -ffp-contract=off"
"""None changes a result by a bit, so a run is the same with a compiler and without."""
_PRELUDE = """#include <math.h>
#define fmin(a, b) ((a) < (b) || (b) != (b) ? (a) : (b))
#define fmax(a, b) ((a) > (b) || (b) != (b) ? (a) : (b))
"""
"""Otherwise each is a call into the C library."""
_BUILD = f'"$@" {_FLAGS} -x c - -o "$0.$$" -lm <&3 && sync "$0.$$" && mv "$0.$$" "$0"'
"""A library is whole and on the disk before it gets its name, whenever the power may be cut."""


def library_of(source: Callable[[], str], key: str, wait: bool = False) -> Path | None:
    """None until it is compiled, which this begins if it can. `key` stands for the source."""
    made_of = repr((key, platform.machine(), _FLAGS, _PRELUDE))
    name = hashlib.sha256(made_of.encode()).hexdigest()[:24]
    try:
        library = cache_home() / "functions" / f"{name}.so"
        library.parent.mkdir(0o700, parents=True, exist_ok=True)
        folder = library.parent.stat()
        if folder.st_uid != os.geteuid() or folder.st_mode & 0o022:
            return None  # Somebody else could put code there.
        if not library.exists():
            _compile(source, library, wait)
        return library if library.exists() else None
    except (OSError, RuntimeError):  # It is being compiled, or there is no disk or home for it.
        return None


def _compile(source: Callable[[], str], library: Path, wait: bool) -> None:
    compiler = os.environ.get("CC", "").split() or ["cc"]
    if not shutil.which(compiler[0]):
        return
    with library.with_suffix(".log").open("a") as log, TemporaryFile("w") as text:
        script = _BUILD
        if not wait:
            # It holds the locked log, and goes on by itself, so that even a short run leaves code.
            # One compiler runs at a time, and yields to a boat's own work.
            fcntl.flock(log, fcntl.LOCK_EX | fcntl.LOCK_NB)
            script, compiler = f"{_BUILD} &", ["flock", str(library.parent), "nice", *compiler]
        text.write(_PRELUDE + source())
        text.seek(0)
        command = ["sh", "-c", f"exec 3<&0; {script}", str(library), *compiler]
        call(command, stdin=text, stdout=log, stderr=log)
