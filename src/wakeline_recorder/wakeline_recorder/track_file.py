"""Reading track.csv a piece at a time, so that a long log takes only the memory of what is kept."""

import csv
from collections.abc import Collection, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from wakeline_core.errors import InputError
from wakeline_recorder import survey_columns
from wakeline_recorder.rows import column_names
from wakeline_recorder.track import SUMMED_UP, Columns, Tally, as_columns

MOST_ROWS = 5_000_000
"""Of one log, or of all the logs of a job. That is 138 hours at 10 Hz."""
_PIECE = 2_000


def whole_lines(file: Path) -> Iterator[str]:
    """The lines before any torn one. A power cut can leave half a line, or a run of zeros."""
    with file.open(encoding="utf-8-sig", errors="replace") as stream:
        for line in stream:
            if "\0" in line or not line.endswith("\n"):
                return
            if line != "\n":
                yield line


def count_rows(files: Sequence[Path]) -> int:
    """No fewer than they have together. Raises InputError past the limit."""
    rows = 0
    for file in files:
        with file.open("rb") as stream:
            for block in iter(partial(stream.read, 2**20), b""):
                rows += block.count(b"\n")
                if rows > MOST_ROWS + len(files):
                    remedy = "report fewer runs together" if file != files[0] else "split it"
                    raise InputError(f"{file}: past the limit of {MOST_ROWS:,} rows; {remedy}")
    return rows


def pieces(file: Path, columns: Collection[str] | None = None) -> Iterator[Columns]:
    """`columns` are names or patterns. Raises OSError, or ValueError if the file is damaged."""
    for names, rows in _rows(file):
        yield as_columns(names, rows, _chosen(names, columns))


def read_track(
    file: Path, columns: Collection[str] | None, stride: int
) -> tuple[Columns, Columns, Tally]:
    """Those columns; all the columns of one row in `stride`, unless that is 0; and the figures."""
    room, tally, filled = count_rows([file]), Tally(), 0
    track: Columns = {}
    thinned: list[Columns] = []
    for names, rows in _rows(file):
        if not (rows := rows[: room - filled]) and filled:  # The recorder has written more.
            break
        kept = _chosen(names, columns)
        piece = as_columns(names, rows, {*kept, *_chosen(names, SUMMED_UP)})
        tally.add(piece)
        for name in kept:
            if name not in track:
                track[name] = np.empty(room, piece[name].dtype)
            track[name][filled : filled + len(rows)] = piece[name]
        filled += len(rows)
        if stride:
            thinned.append(as_columns(names, [rows[i] for i in _worst_of_each(piece, stride)]))
    overview = {
        name: np.concatenate([piece[name] for piece in thinned])
        for name in (thinned[0] if thinned else ())
    }
    track = {name: column[:filled] for name, column in track.items()}
    return _without_blanks(track), _without_blanks(overview), tally


def _rows(file: Path) -> Iterator[tuple[list[str], list[list[str]]]]:
    """The heading with each batch of rows. The last batch may be empty."""
    rows = csv.reader(whole_lines(file))
    names = next(rows, None) or column_names(0)
    while len(batch := [*islice(rows, _PIECE)]) == _PIECE:
        yield names, batch
    yield names, batch


def _chosen(names: Sequence[str], patterns: Collection[str] | None) -> list[str]:
    return [n for n in names if patterns is None or any(fnmatchcase(n, p) for p in patterns)]


def _worst_of_each(piece: Columns, stride: int) -> list[int]:
    """The worst of each `stride` rows, so that no peak is lost; and both ends."""
    if not (size := piece["t"].size):
        return []
    errors = np.pad(np.abs(piece["cross_track"]), (0, -size % stride)).reshape(-1, stride)
    return sorted({0, *(errors.argmax(axis=1) + np.arange(0, size, stride)).tolist(), size - 1})


def _without_blanks(track: Columns) -> Columns:
    return {name: rows for name, rows in track.items() if not survey_columns.is_blank(name, rows)}
