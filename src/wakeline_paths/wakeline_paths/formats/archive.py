"""Zip archives, unpacked within limits: KMZ, RTZP and zipped shapefiles."""

import zipfile
import zlib
from io import BytesIO

from wakeline_core.errors import InputError
from wakeline_core.files import LARGEST_FILE, Source

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def is_zip(source: Source) -> bool:
    return source.content.startswith(b"PK\x03\x04")


class Archive:
    def __init__(self, source: Source) -> None:
        self._file, self._room = source.name, LARGEST_FILE
        if source.content.count(b"PK\x01\x02") > 10_000:  # Each entry begins so.
            raise InputError(f"{source.name}: more than 10,000 files in it; unpack it")
        try:
            self._zip = zipfile.ZipFile(BytesIO(source.content))
        except _DAMAGE as error:
            raise self._damaged(error) from None
        self._entries = {
            entry.filename.lower(): entry
            for entry in self._zip.infolist()
            if "__MACOSX" not in entry.filename
        }

    def names(self, *endings: str) -> list[str]:
        """Of the files that end so, in lower case."""
        return [name for name in self._entries if name.endswith(endings)]

    def read(self, name: str) -> bytes:
        """Nothing for a file that is not there. All that is read counts towards one limit."""
        if (entry := self._entries.get(name)) is None:
            return b""
        try:
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError("it is not compressed by deflate")
            with self._zip.open(entry) as file:
                content = file.read(self._room + 1)
        except _DAMAGE as error:
            raise self._damaged(error) from None
        self._room -= len(content)
        if self._room < 0:
            raise InputError(f"{self._file}: expands past {LARGEST_FILE >> 20} MB; split it")
        return content

    def _damaged(self, error: Exception) -> InputError:
        return InputError(
            f"{self._file}: the archive cannot be read ({str(error)[:80]!r}); export it again"
        )
