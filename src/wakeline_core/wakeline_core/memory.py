"""What a node keeps on disk, so that it can carry on after a restart.

This is a cache, not a stored format: whatever cannot be read is forgotten.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Condition, Thread

_RETRY = 1.0
"""Seconds."""


class Memory:
    """Writes in a thread of its own, so that a slow or full disk never holds up control."""

    def __init__(self, folder: str, name: str, complain: Callable[[str], object]) -> None:
        """With no `folder`, nothing is kept."""
        self._file = Path(folder, name).expanduser() if folder else None
        self._complain, self._failing = complain, False
        self._wanted = self._written = self.recall()
        self._changed = Condition()
        if self._file:
            Thread(target=self._write_for_ever, args=(self._file,), daemon=True).start()

    def recall(self) -> bytes:
        try:
            return self._file.read_bytes() if self._file else b""
        except OSError:
            return b""

    def keep(self, content: bytes) -> None:
        if self._file and content != self._wanted:
            with self._changed:
                self._wanted = content
                self._changed.notify_all()

    def flush(self, timeout: float = 2.0) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._wanted == self._written, timeout)

    def _write_for_ever(self, file: Path) -> None:
        while True:
            with self._changed:
                retry = _RETRY if self._failing else None
                self._changed.wait_for(lambda: self._wanted != self._written, retry)
                content = self._wanted
            try:
                _replace(file, content)
                self._failing = False
            except OSError as error:
                if not self._failing:
                    self._complain(f"{file}: {error.strerror}; a restart could not be resumed")
                self._failing = True
                with suppress(OSError):  # Better nothing than what is no longer true.
                    file.unlink()
            with self._changed:
                self._written = content
                self._changed.notify_all()


def _replace(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(file.name + ".part")
    with draft.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    draft.replace(file)
