"""Warnings for the user: each kind is told once, however often a file gives cause."""

from collections import Counter
from collections.abc import Iterator


class Notes:
    def __init__(self) -> None:
        self._first: dict[str, str] = {}
        self._counts: Counter[str] = Counter()

    def add(self, place: str, words: str, kind: str = "") -> None:
        """Notes are of one kind if they have the same `kind` or, without it, the same words."""
        kind = kind or words
        if kind not in self._first:
            self._first[kind] = f"{place}: {words}" if place else words
        self._counts[kind] += 1

    def depth(self, place: str) -> None:
        self.add(place, "depth is asked for and ignored: Wakeline steers only at the surface")

    def __iter__(self) -> Iterator[str]:
        for kind, words in self._first.items():
            more = self._counts[kind] - 1
            yield f"{words} (and {more:,} more like it)" if more else words
