"""The page that every report is poured into. All text is escaped, so names stay plain text."""

import re
from base64 import b64encode
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from wakeline_core import terminal
from wakeline_core.files import writing
from wakeline_recorder.report.export import as_csv, as_latex, picture
from wakeline_recorder.report.plots import Figure


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


class Part(NamedTuple):
    """A section of a page: a heading, then whichever of the rest it has."""

    title: str
    text: str = ""
    figure: Figure | None = None
    table: Table | None = None
    folded: bool = False
    gif: bytes = b""


def write_page(
    file: Path,
    title: str,
    subtitle: str,
    parts: Sequence[Part],
    headlines: Mapping[str, str] | None = None,
    alerts: Sequence[str] = (),
    export: bool = False,
) -> Path:
    """`headlines` are the few figures shown large, by caption. `export` calls `export_parts`."""
    from jinja2 import Environment, StrictUndefined

    jinja = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    jinja.filters["embedded"] = _embedded
    template = jinja.from_string(Path(__file__).with_suffix(".html").read_text(encoding="utf-8"))
    page = template.render(
        title=title, subtitle=subtitle, parts=parts, headlines=headlines or {}, alerts=alerts
    )
    with writing(file):
        file.write_text(page, encoding="utf-8", errors="replace")
    if export:
        summary = (
            [Part("Summary", table=Table([*headlines], [[*headlines.values()]]))]
            if headlines
            else []
        )
        export_parts([*summary, *parts], file)
    return file


def export_parts(parts: Sequence[Part], beside: Path) -> None:
    """Each figure as PDF and SVG, and each table as CSV and LaTeX, under its part's title."""
    folder, stems = beside.with_name(f"{beside.stem}-export"), set()
    for number, part in enumerate(parts, 1):
        stem = "-".join(re.findall(r"[^\W_]+", part.title.lower()))[-60:].lstrip("-")
        stems.add(stem := f"{stem}-{number}" if stem in stems else stem)
        files = {kind: picture(part.figure, kind) for kind in ("pdf", "svg") if part.figure}
        if table := part.table:
            files |= {"csv": as_csv(*table).encode(), "tex": as_latex(*table).encode()}
        for kind, content in files.items():
            with writing(file := folder / f"{stem}.{kind}"):
                folder.mkdir(exist_ok=True)
                file.write_bytes(content)
    terminal.say(f"exported to {folder}")


def _embedded(image: Figure | bytes) -> str:
    kind, content = (
        ("gif", image) if isinstance(image, bytes) else ("svg+xml", picture(image, "svg"))
    )
    return f"data:image/{kind};base64,{b64encode(content).decode()}"
