"""What commands show in a terminal. Results go to standard output, all else to standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from traceback import format_exception

_raised_at: set[str] = set()


def plain(text: str) -> str:
    """Text from a file, without the control characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def say(text: str) -> None:
    print(f"wakeline: {plain(text)}", file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


@cache
def warn_once(warning: str) -> None:
    warn([warning])


def print_traceback(error: BaseException) -> None:
    """Once for each place that raises, since a study may meet it in every run."""
    lines = format_exception(error)
    if (place := repr(type(error)) + "".join(lines[-3:-1])) not in _raised_at:
        _raised_at.add(place)
        print(*lines, sep="", end="", file=sys.stderr, flush=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A table in Markdown, which reads as well in a terminal as in a document."""
    cells = [[plain(str(cell)).replace("|", r"\|") for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        print("|", " | ".join(map(str.ljust, row, widths)), "|")


@contextmanager
def progress_bar(title: str, total: float) -> Iterator[Callable[[float, str], None]]:
    """Yields `update(done, note)`. Draws nothing where standard error is not a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, note: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.fields[note]}", markup=False),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(plain(title), total=total, note="")
        yield lambda done, note: bar.update(task, completed=done, note=plain(note))
