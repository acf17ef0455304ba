"""What a node keeps on disk, so that it can carry on after a restart or an upgrade.

Each file states its `format_version`. One that does not is of version 1.
"""

import errno
import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Condition, Thread
from typing import Any, NamedTuple

_SECTOR = 512
"""Bytes that a file of any length has room for, and that a disk writes whole or not at all."""


class Unreadable(ValueError):
    """Something was stored, and cannot be had back. That is not the same as nothing."""


class _Content(NamedTuple):
    data: bytes
    vital: bool = False


class Memory:
    """Writes in a thread of its own, so that a slow or full disk never holds up control.

    A write that the disk refuses is tried again every second, and leaves the file as it was. A
    full disk takes a short content all the same, in the room that the file has already.
    """

    def __init__(
        self, folder: str, name: str, complain: Callable[[str], object], *, perishable: bool = False
    ) -> None:
        """With no `folder`, nothing is kept.

        A `perishable` file is worse out of date than absent, so a refused write removes it.
        """
        self._file = Path(folder, name).expanduser() if folder else None
        self._complain, self._perishable = complain, perishable
        self._wanted: _Content | None = None
        self._tried: _Content | None = None
        self._failing = False
        self._changed = Condition()
        if self._file:
            Thread(target=self._write_for_ever, args=(self._file,), daemon=True).start()

    def read(self) -> bytes | None:
        """None if nothing was ever stored. Raises Unreadable."""
        if self._file is None:
            return None
        try:
            if _mark_of(self._file).exists():
                raise Unreadable(f"{self._file} is out of date, because the disk refused a write")
            return self._file.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise Unreadable(f"{self._file} cannot be read ({error.strerror})") from None

    def recall(self) -> bytes:
        """Empty if nothing was stored, or if it cannot be read."""
        try:
            return self.read() or b""
        except Unreadable:
            return b""

    def record(self, newest: int) -> dict[str, Any] | None:
        """The file as a JSON object; None if nothing was ever stored. Raises Unreadable."""
        data = self.read()
        return None if data is None else record_of(data, newest, str(self._file))

    def keep(self, content: bytes, *, vital: bool = False) -> None:
        """If the disk refuses a `vital` content, the file is Unreadable until a write succeeds."""
        if self._file and _Content(content, vital) != self._wanted:
            with self._changed:
                self._wanted = _Content(content, vital)
                self._changed.notify_all()

    def flush(self, timeout: float = 2.0) -> None:
        """Wait for an attempt to write the last content. One that has failed is made again."""
        with self._changed:
            if self._failing:
                self._tried = None
                self._changed.notify_all()
            self._changed.wait_for(lambda: self._wanted == self._tried, timeout)

    def _write_for_ever(self, file: Path) -> None:
        while True:
            with self._changed:
                retry = 1.0 if self._failing else None
                self._changed.wait_for(lambda: self._wanted != self._tried, retry)
                content = self._wanted
            assert content is not None
            try:
                if content.data != self.recall():
                    _replace(file, content.data)
                _mark_of(file).unlink(missing_ok=True)
                self._failing = False
            except OSError as error:
                self._give_way(file, content, error)
            with self._changed:
                self._tried = content
                self._changed.notify_all()

    def _give_way(self, file: Path, content: _Content, error: OSError) -> None:
        if not self._failing:
            self._complain(f"{file}: {error.strerror}; trying again, or a restart loses this")
        self._failing = True
        with suppress(OSError):
            if self._perishable:
                file.unlink()
            elif content.vital and content.data != self.recall():
                _mark_of(file).touch()  # A full disk still has room for an empty file.


def record_of(data: bytes, newest: int, name: str) -> dict[str, Any]:
    """A JSON object whose `format_version` is at most `newest`. Raises Unreadable."""
    try:
        record: dict[str, Any] = json.loads(data)
        known = record.get("format_version", 1) <= newest
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise Unreadable(f"{name} is damaged") from None
    if not known:
        raise Unreadable(f"{name} was written by a newer Wakeline")
    return record


def _mark_of(file: Path) -> Path:
    return file.with_name(file.name + ".behind")


def _replace(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(file.name + ".part")
    try:
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(file)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        if not (full and len(content) <= _SECTOR and file.exists()):
            raise
        with file.open("r+b") as stream:
            stream.write(content)
            stream.truncate()
            os.fsync(stream.fileno())
    with suppress(OSError):  # The new name must outlast a power cut too, where a disk can say so.
        folder = os.open(file.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
