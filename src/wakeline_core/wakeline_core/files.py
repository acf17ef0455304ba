"""Finding, reading and decoding the files that users name."""

import json
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import IO, Any, NamedTuple

from wakeline_core import terminal
from wakeline_core.errors import InputError, unknown

CONFIG = Path(__file__).parent / "config"
LARGEST_FILE = 64 * 2**20
SHAPEFILE_MARK = b"\0\0\x27\x0a"


class Source(NamedTuple):
    """A file's name, as it appears in messages, and its bytes."""

    name: str
    content: bytes

    def text(self) -> str:
        """The content as text with plain line ends, however an editor saved it."""
        try:
            text = self.content.decode(json.detect_encoding(self.content))
        except UnicodeDecodeError:
            # Digits and keys are the same in every Windows code page; only a name can differ.
            text = self.content.decode("cp1252", errors="replace")
        if "\0" in text:
            raise InputError(f"{self.name}: this is not a text file; save it as UTF-8 text")
        return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def cache_home() -> Path:
    """Shared by every checkout and every installed Wakeline."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "wakeline"


def plain(name: str) -> str:
    """A name from a file as one short line, with nothing that a terminal or spreadsheet obeys."""
    return " ".join(terminal.plain(name[:1000]).split()).lstrip("=+-@ ")[:80]


def built_in(kind: str) -> list[str]:
    """The names of the built-in files of a kind: "mission" or "vehicle"."""
    return sorted(file.stem for file in (CONFIG / f"{kind}s").glob("*.yaml"))


def find(kind: str, name: str) -> Source:
    """Read a built-in file of a kind by its name, or any other by its path."""
    names = built_in(kind)
    if name.lower() in names:
        file = CONFIG / f"{kind}s" / f"{name.lower()}.yaml"
        return Source(file.name, file.read_bytes())
    if not any(mark in name for mark in "./\\") and not Path(name[:200]).is_file():
        raise InputError(f"{unknown(kind, name, names)}, or give the path of a file")
    source = read(name)
    is_shapefile = source.content.startswith(SHAPEFILE_MARK) and name.lower().endswith(".shp")
    return _with_its_parts(source) if is_shapefile else source


def _with_its_parts(main: Source) -> Source:
    """A shapefile is several files. As one zip they can be sent to a vehicle, and logged."""
    path = Path(main.name).expanduser()
    with zipfile.ZipFile(packed := BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo("layer.shp"), main.content)
        for ending in (".shx", ".dbf", ".prj"):
            parts = (path.with_suffix(each) for each in (ending, ending.upper()))
            if part := next(filter(Path.is_file, parts), None):
                archive.writestr(zipfile.ZipInfo(f"layer{ending}"), read(part).content)
    return Source(main.name, packed.getvalue())


def read(path: str | Path) -> Source:
    """Read a file of at most `LARGEST_FILE` bytes."""
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    if len(content) > LARGEST_FILE:
        raise too_large(str(path))
    return Source(str(path), content)


@contextmanager
def writing(file: Path) -> Iterator[None]:
    """Turns a failure to write that file into an InputError."""
    try:
        yield
    except OSError as error:
        cause = f"cannot be written ({error.strerror})"
        raise InputError(f"{file}: {cause}; choose another path") from None


def sync(file: IO[Any]) -> None:
    """Put what has been written beyond the reach of a kill or a power cut."""
    file.flush()
    os.fsync(file.fileno())


def too_large(name: str) -> InputError:
    return InputError(f"{name}: larger than the limit of {LARGEST_FILE >> 20} MB; split it")
