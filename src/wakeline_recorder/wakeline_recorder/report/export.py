"""A report's figures and tables as files for a paper. Whatever a name holds, it stays text."""

import csv
import re
from collections.abc import Sequence
from io import BytesIO, StringIO

from wakeline_core.terminal import plain
from wakeline_recorder.report.plots import Figure

Rows = Sequence[Sequence[object]]

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_MISSING = ("", "-", "–")
_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
_IN_LATEX = str.maketrans(
    {
        **{mark: "\\" + mark for mark in "&%$#_{}"},
        # A row that began with one of these would be taken for an option of the last row's \\.
        **{mark: f"{{{mark}}}" for mark in "[*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
    }
)
_LONG_CELL = 40
"""Characters. A column with a longer cell is wrapped."""


def picture(figure: Figure, kind: str) -> bytes:
    """The same figure gives the same bytes. `kind` is svg or pdf."""
    from matplotlib import rc_context

    image = BytesIO()
    # Publishers refuse the default, Type 3 fonts.
    with rc_context({"pdf.fonttype": 42, "svg.hashsalt": "wakeline"}):
        figure.savefig(image, format=kind, dpi=150, metadata=_UNDATED[kind])
    return image.getvalue()


def as_csv(header: Sequence[str], rows: Rows) -> str:
    text = StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in (header, *rows))
    return text.getvalue()


def _csv_cell(value: object) -> str:
    """The apostrophe keeps a spreadsheet from running the text as a formula."""
    text = plain(str(value)).strip()
    if text in _MISSING:
        return ""
    return f"'{text}" if text[0] in "=+-@" and not _NUMBER.fullmatch(text) else text


def as_latex(header: Sequence[str], rows: Rows) -> str:
    """A `tabular` that needs no package."""
    cells = [[plain(str(cell)) for cell in row] for row in (header, *rows)]
    columns = [column[1:] for column in zip(*cells, strict=True)]
    wrapped = [max(map(len, column), default=0) > _LONG_CELL for column in columns]
    paragraph = rf"p{{{0.6 / max(sum(wrapped), 2):.2f}\linewidth}}"
    kinds = (
        paragraph if wrap else "r" if _are_numbers(column) else "l"
        for column, wrap in zip(columns, wrapped, strict=True)
    )
    head, *body = (" & ".join(map(_latex_cell, row)) + r" \\" for row in cells)
    begin = rf"\begin{{tabular}}{{{''.join(kinds)}}}"
    return "\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


def _are_numbers(column: Sequence[str]) -> bool:
    return all(cell in _MISSING or _NUMBER.fullmatch(cell) for cell in column)


def _latex_cell(text: str) -> str:
    if _NUMBER.fullmatch(text):
        return re.sub("^-", "$-$", text)
    # TeX would join two hyphens, commas or apostrophes into another sign.
    return re.sub(r"([-,'])(?=\1)", r"\1{}", text.translate(_IN_LATEX))
