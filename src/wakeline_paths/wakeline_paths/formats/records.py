"""Lines of words and numbers, as they were written or as a spreadsheet saved them again."""

import re
from collections.abc import Iterator

from wakeline_core.errors import InputError
from wakeline_paths.formats.sketch import MOST_STEPS, too_long

MOST_LINES = 1_000_000
LONGEST_LINE = 10_000

_HEADING_LINES = 10


def lines_of(file: str, text: str) -> list[str]:
    lines = text.split("\n", MOST_LINES)
    if len(lines) > MOST_LINES:
        raise InputError(f"{file}: more than the limit of {MOST_LINES:,} lines; split it")
    return lines


def records(file: str, text: str, for_each_step: int = 1) -> Iterator[tuple[str, list[str]]]:
    """The place and the words of each line that has any. `#` starts a comment."""
    lines = [line.partition("#")[0].replace('"', " ") for line in lines_of(file, text)]
    if (
        sum(1 for line in lines if line.strip("; \t,"))
        > for_each_step * MOST_STEPS + _HEADING_LINES
    ):
        raise too_long(file)
    for count, line in enumerate(lines, start=1):
        if len(line) > LONGEST_LINE:
            raise InputError(f"{file}:{count}: longer than {LONGEST_LINE:,} characters; split it")
        # A comma separates only where nothing else does. Otherwise it is a decimal comma.
        by_commas = ";" not in line and len(line.replace(", ", ",").split()) == 1
        if words := [w for w in re.split(r"[,\s]+" if by_commas else r"[;\s]+", line) if w]:
            yield f"{file}:{count}", [word.rstrip(",") or word for word in words]
