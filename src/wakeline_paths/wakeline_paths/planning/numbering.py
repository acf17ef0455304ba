"""The numbers of a route's lines, and beginning at one of them."""

from collections.abc import Sequence
from math import inf

from wakeline_core.errors import InputError
from wakeline_paths.planning.corners import Piece, Rounded
from wakeline_paths.route import SurveyLine, no_such_line


def numbered_lines(pieces: Sequence[Piece], first: int | None = 1) -> list[SurveyLine]:
    """In the order in which they are run. The rounded corner at a line's end is not part of it.

    With no `first` number, each keeps the one that its file gave it.
    """
    lines: list[SurveyLine] = []
    begin, entry, current, numbered = 0.0, 0.0, None, False
    for piece in pieces:
        mark, end = piece.step.line, begin + piece.shape.length
        if piece.top_speed == inf:
            name = mark and (mark.key, piece.step.survey and piece.step.survey.first)
            if name != current:
                entry, current, numbered = begin, name, False
            if mark and numbered:
                lines[-1] = lines[-1]._replace(end=end)
            elif mark and not mark.lead_in:
                number = mark.key if first is None else first + len(lines)
                lines.append(SurveyLine(number, mark.kind, entry, begin, end))
                numbered = True
        begin = end
    return lines


def from_line(rounded: Rounded, number: int, name: str, own_numbers: bool) -> Rounded:
    """What is left from the lead-in of that line on; everything if the number is 0."""
    if not number:
        return rounded
    (pieces, loop), lines = rounded, numbered_lines(rounded.pieces, None if own_numbers else 1)
    if (line := next((each for each in lines if each.number == number), None)) is None:
        raise no_such_line(name, number, lines)
    first, begin = 0, 0.0
    while begin < line.entry:
        first, begin = first + 1, begin + pieces[first].shape.length
    if loop is not None and loop < first:
        raise InputError(
            f"{name}: line {number} is inside an endless repeat; remove start_line, and "
            f"use `wakeline ctl start --line {number}`"
        )
    return Rounded(pieces[first:], None if loop is None else loop - first)
