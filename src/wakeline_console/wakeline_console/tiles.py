"""Offline files of picture tiles: MBTiles 1.3 and PMTiles 3. Tiles are counted from the north."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from wakeline_core.errors import InputError

_PICTURES = (b"\x89PNG", b"\xff\xd8", b"RIFF")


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


class PMTiles:
    MARK = b"PMTiles\x03"

    def __init__(self, file: Path) -> None:
        try:
            from pmtiles.reader import Reader
        except ImportError:
            raise InputError(f"{file}: it needs a library ('pip install pmtiles')") from None
        self._file, self._reader = file, Reader(self._read)
        with _reading(file):
            header = self._reader.header()
            if header["tile_type"].name not in ("PNG", "JPEG", "WEBP", "AVIF"):
                raise _not_pictures(file)
            directories, tiles = header["internal_compression"], header["tile_compression"]
            if directories.name != "GZIP" or tiles.name not in ("NONE", "UNKNOWN"):
                raise InputError(f"{file}: only gzip is read; write the file again with that")
            self.zooms = [header["min_zoom"], header["max_zoom"]]
            about = self._reader.metadata() if header["metadata_length"] else {}
            self.credit = str(dict(about).get("attribution", ""))
            self.tile(0, 0, 0)  # A damaged directory is found now, and not on the water.

    def tile(self, zoom: int, x: int, y: int) -> bytes | None:
        with _reading(self._file):
            picture: bytes | None = self._reader.get(zoom, x, y)
        return picture

    def _read(self, offset: int, length: int) -> bytes:
        with self._file.open("rb") as stream:
            stream.seek(offset)
            data = stream.read(min(length, 2**24))  # A damaged length must not fill the memory.
        if len(data) != length:
            raise EOFError("it ends too soon")
        return data


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (sqlite3.Error, OSError, EOFError, zlib.error, ValueError, TypeError) as error:
        raise InputError(
            f"{file}: it is damaged or has no tiles ({error}); copy it again"
        ) from None


def _not_pictures(file: Path) -> InputError:
    return InputError(f"{file}: these are vector tiles; give a file of PNG, JPEG or WebP tiles")
