"""The page that every report is poured into. All text is escaped, so names stay plain text."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from wakeline_core.files import writing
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


def write_page(
    file: Path,
    title: str,
    subtitle: str,
    parts: Sequence[Part],
    headlines: Mapping[str, str] | None = None,
    alerts: Sequence[str] = (),
) -> Path:
    """`headlines` are the few figures shown large, by caption."""
    from jinja2 import Environment, StrictUndefined

    jinja = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    jinja.filters["embedded"] = _embedded
    template = jinja.from_string(Path(__file__).with_suffix(".html").read_text(encoding="utf-8"))
    page = template.render(
        title=title, subtitle=subtitle, parts=parts, headlines=headlines or {}, alerts=alerts
    )
    with writing(file):
        file.write_text(page, encoding="utf-8", errors="replace")
    return file


def _embedded(figure: Figure) -> str:
    image = BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + b64encode(image.getvalue()).decode()
