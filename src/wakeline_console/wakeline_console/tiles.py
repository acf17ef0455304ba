"""Offline files of picture tiles: MBTiles 1.3 and PMTiles 3. Tiles are counted from the north."""

import gzip
import json
import sqlite3
import struct
import zlib
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import accumulate, islice
from pathlib import Path
from typing import Any, NamedTuple

from wakeline_core.errors import InputError

_PICTURES = (b"\x89PNG", b"\xff\xd8", b"RIFF")
_LARGEST_PIECE = 2**24
_DAMAGE = (sqlite3.Error, OSError, EOFError, zlib.error, struct.error, ValueError, TypeError)


class MBTiles:
    MARK = b"SQLite format 3"

    def __init__(self, file: Path) -> None:
        self._file = file
        with _reading(file):
            self.credit = str(dict(self._ask("name, value FROM metadata")).get("attribution", ""))
            self.zooms = [
                int(self._ask(f"{end}(zoom_level) FROM tiles")[0][0]) for end in ("min", "max")
            ]
            if not self._ask("tile_data FROM tiles LIMIT 1")[0][0].startswith(_PICTURES):
                raise _not_pictures(file)

    def tile(self, zoom: int, x: int, y: int) -> bytes | None:
        where = "zoom_level = ? AND tile_column = ? AND tile_row = ?"
        with _reading(self._file):
            rows = self._ask(f"tile_data FROM tiles WHERE {where}", zoom, x, 2**zoom - 1 - y)
            return bytes(rows[0][0]) if rows else None

    def _ask(self, query: str, *values: int) -> list[Any]:
        with closing(sqlite3.connect(f"{self._file.as_uri()}?mode=ro", uri=True)) as database:
            return database.execute(f"SELECT {query}", values).fetchall()


class _Entry(NamedTuple):
    first: int
    run: int
    """How many tiles in a row have this picture; 0 if it points to a further directory."""
    offset: int
    length: int


class PMTiles:
    MARK = b"PMTiles\x03"

    def __init__(self, file: Path) -> None:
        self._file = file
        with _reading(file):
            header = self._read(0, 127)
            places = struct.unpack_from("<8Q", header, 8)
            self._leaves, self._pictures = places[4], places[6]
            self._packing, tile_packing, kind, *self.zooms = header[97:102]
            if kind not in (2, 3, 4, 5):  # PNG, JPEG, WebP and AVIF.
                raise _not_pictures(file)
            if self._packing > 2 or tile_packing > 1:
                raise InputError(f"{file}: only gzip is read; write the file again with that")
            self._root = self._directory(*places[:2])
            about = json.loads(self._unpacked(*places[2:4]) or "{}")
            self.credit = str(dict(about).get("attribution", ""))

    def tile(self, zoom: int, x: int, y: int) -> bytes | None:
        number, entries = _hilbert(zoom, x, y), self._root
        with _reading(self._file):
            for _ in range(4):  # The deepest that directories nest.
                index = bisect_right(entries, number, key=lambda entry: entry.first)
                if not index:
                    break
                first, run, offset, length = entries[index - 1]
                if run:
                    within = number < first + run
                    return self._read(self._pictures + offset, length) if within else None
                entries = self._directory(self._leaves + offset, length)
        return None

    def _directory(self, offset: int, length: int) -> list[_Entry]:
        numbers = _varints(self._unpacked(offset, length))
        count = next(numbers, 0)
        steps, runs, lengths, offsets = ([*islice(numbers, count)] for _ in range(4))
        entries, end = [], 0
        for first, run, size, at in zip(accumulate(steps), runs, lengths, offsets, strict=True):
            entries.append(_Entry(first, run, at - 1 if at else end, size))  # 0 follows on.
            end = entries[-1].offset + size
        return entries

    def _unpacked(self, offset: int, length: int) -> bytes:
        data = self._read(offset, length)
        return gzip.decompress(data) if self._packing == 2 else data

    def _read(self, offset: int, length: int) -> bytes:
        with self._file.open("rb") as stream:
            stream.seek(offset)
            data = stream.read(min(length, _LARGEST_PIECE))
        if len(data) != length:
            raise EOFError("it ends too soon")
        return data


def _varints(data: bytes) -> Iterator[int]:
    number = shift = 0
    for byte in data:
        number, shift = number | (byte & 127) << shift, shift + 7
        if byte < 128:
            yield number
            number = shift = 0


def _hilbert(zoom: int, x: int, y: int) -> int:
    """A tile's number: all coarser zooms come first, and then its own along Hilbert's curve."""
    number = ((1 << 2 * zoom) - 1) // 3
    for half in (1 << bit for bit in reversed(range(zoom))):
        right, down, x, y = x // half, y // half, x % half, y % half
        number += half * half * (3 * right ^ down)
        if not down:
            x, y = (half - 1 - y, half - 1 - x) if right else (y, x)
    return number


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{file}: it is damaged or has no tiles ({error}); copy it again"
        ) from None


def _not_pictures(file: Path) -> InputError:
    return InputError(f"{file}: these are vector tiles; give a file of PNG, JPEG or WebP tiles")
