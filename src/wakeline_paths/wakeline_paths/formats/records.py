"""Lines of words and numbers, as they were written or as a spreadsheet saved them again."""

import re
from collections.abc import Iterator

from wakeline_core.errors import InputError
from wakeline_core.table import LONGEST_LINE, lines_of
from wakeline_paths.formats.sketch import MOST_STEPS, too_long


def records(file: str, text: str, for_each_step: int = 1) -> Iterator[tuple[str, list[str]]]:
    """The place and the words of each line that has any. `#` starts a comment."""
    lines = [line.partition("#")[0].replace('"', " ") for line in lines_of(file, text)]
    filled = sum(1 for line in lines if line.strip("; \t,"))
    if filled > for_each_step * MOST_STEPS + 10:  # A few of them are headings.
        raise too_long(file)
    for count, line in enumerate(lines, start=1):
        if len(line) > LONGEST_LINE:
            raise InputError(f"{file}:{count}: longer than {LONGEST_LINE:,} characters; split it")
        # A comma separates only where nothing else does. Otherwise it is a decimal comma.
        by_commas = ";" not in line and len(line.replace(", ", ",").split()) == 1
        if words := [w for w in re.split(r"[,\s]+" if by_commas else r"[;\s]+", line) if w]:
            yield f"{file}:{count}", [word.rstrip(",") or word for word in words]
