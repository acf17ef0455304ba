"""The folder that set-up writes to, and the stages that keep it up to date."""

import hashlib
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

STATE_FOLDER = ".wakeline"


class SetupError(Exception):
    """Set-up cannot go on. The message gives the cause and the remedy."""


def say(message: str) -> None:
    print(f"wakeline: {message}", file=sys.stderr, flush=True)


def fingerprint(*inputs: object) -> str:
    return hashlib.sha256(repr(inputs).encode()).hexdigest()


def remove(folder: Path) -> None:
    if folder.exists():
        shutil.rmtree(folder)


class State:
    """One environment's folder: its virtual environment, build, stamps and logs."""

    def __init__(self, root: Path, name: str) -> None:
        self.root = root
        self.folder = root / STATE_FOLDER / name
        self.venv = self.folder / "venv"
        self.python = self.venv / "bin" / "python"
        self._lock: int | None = None

    def stamp(self, stage: str) -> str | None:
        """The fingerprint with which a stage last succeeded."""
        try:
            return (self.folder / "stamps" / stage).read_text()
        except FileNotFoundError:
            return None

    def set_stamp(self, stage: str, value: str | None) -> None:
        path = self.folder / "stamps" / stage
        if value is None:
            path.unlink(missing_ok=True)
            return
        path.parent.mkdir(exist_ok=True)
        draft = path.with_name(f".{stage}")
        draft.write_text(value)
        draft.replace(path)

    def ensure(self, stage: str, wanted: str, work: Callable[[], None]) -> None:
        """Do the work, unless it has already succeeded with this fingerprint."""
        if self.stamp(stage) == wanted:
            return
        with self.locked():
            if self.stamp(stage) != wanted:
                self.set_stamp(stage, None)
                work()
                self.set_stamp(stage, wanted)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Be the only launcher that changes this folder. May be nested."""
        import fcntl  # absent on Windows, which must get as far as being told so

        if self._lock is not None:
            yield
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder.parent / "COLCON_IGNORE").touch()
        with (self.folder / "lock").open("w") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                say("waiting for another set-up to finish")
                fcntl.flock(file, fcntl.LOCK_EX)
            self._lock = file.fileno()
            try:
                yield
            finally:
                self._lock = None

    def run(
        self, log_name: str, command: Sequence[str | Path], env: Mapping[str, str], failure: str
    ) -> None:
        """Run a tool with its output in a log. If it fails, show the log's end and `failure`."""
        log = self.folder / "logs" / f"{log_name}.log"
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("w") as output:
            print("$", shlex.join(map(str, command)), file=output, flush=True)
            status = subprocess.call(
                command,
                cwd=self.folder,
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                # A tool that outlives a killed launcher keeps the next one waiting.
                pass_fds=() if self._lock is None else (self._lock,),
            )
        if status != 0:
            for line in log.read_text(errors="replace").splitlines()[1:][-15:]:
                print(f"    {line}", file=sys.stderr)
            raise SetupError(f"{failure} (full log: {log}).")


class Shared(State):
    """A folder in the user's cache, which every checkout shares."""

    def __init__(self, env: Mapping[str, str], name: str) -> None:
        super().__init__(Path(env.get("XDG_CACHE_HOME") or Path.home() / ".cache"), name)
        self.folder = self.root / "wakeline" / name

    def require_space(self, gigabytes: int, what: str) -> None:
        if shutil.disk_usage(self.folder).free < gigabytes * 2**30:
            raise SetupError(
                f"{what} needs {gigabytes} GB free in {self.folder}; "
                "make room, or set XDG_CACHE_HOME to a folder on another disk."
            )
