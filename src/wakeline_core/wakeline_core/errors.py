"""The error for anything that a user can put right."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the remedy."""


def unknown(what: str, name: str, valid: Iterable[str]) -> str:
    """Say that `name` is not a known `what`, with the likeliest intent and the valid names."""
    names = list(valid)
    guess = get_close_matches(name, names, n=1)
    hint = f" (did you mean '{guess[0]}'?)" if guess else ""
    return f"unknown {what} {name[:60]!r}{hint}; choose from {', '.join(names)}"
