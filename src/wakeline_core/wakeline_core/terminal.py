"""What commands show in a terminal. Results go to standard output, all else to standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any


def plain(text: str) -> str:
    """Text from a file, without the control characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def say(text: str) -> None:
    print(f"wakeline: {plain(text)}", file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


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


def print_outcome(summary: Mapping[str, Any], where: Path) -> int:
    """Say how a run ended, and return the exit status that goes with that."""
    name, seconds = plain(summary.get("mission", "the run")), summary["duration_s"]
    if summary["completed"]:
        print(f"{name}: completed in {seconds:.1f} s")
    else:
        print(f"{name}: not completed, at {summary['progress_m']:.1f} m after {seconds:.1f} s")
        print(f"  reason       {plain(summary['reason'])}")
    if summary["cross_track_rms_m"] is not None:
        rms, most = summary["cross_track_rms_m"], summary["cross_track_max_m"]
        print(f"  cross-track  {rms:.3f} m RMS, {most:.3f} m at most")
    if summary["mean_thrust_n"] is not None:
        print(f"  thrust       {summary['mean_thrust_n']:.1f} N a thruster, on average")
    print(f"  method       {', '.join(summary.get('methods') or [summary.get('method', '')])}")
    if summary.get("fallbacks"):
        print(f"  fallbacks    {summary['fallbacks']} steps in which line of sight steered")
    print(f"  {'report' if where.suffix == '.html' else 'log':12} {where}")
    return 0 if summary["completed"] else 1
