"""YAML that people type: every value knows its line, so every error can name it.

Scalars stay text until a reader asks for a type. That avoids YAML 1.1's surprises, where `no` is
false, `010` is eight and `1e3` is a word.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from math import isfinite
from typing import NoReturn

import yaml

from wakeline_core.errors import InputError, unknown
from wakeline_core.files import Source

DEEPEST = 40
MOST_VALUES = 3_000_000
"""Counted with every alias expanded."""

_TOO_DEEP = f"nested more than {DEEPEST} levels deep; flatten it"
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def parse_number(text: str) -> float:
    """A finite number from text. Raises ValueError with a cause that follows a value's name."""
    plain = text.strip().replace("\N{MINUS SIGN}", "-")
    if _NUMBER.fullmatch(plain) and isfinite(number := float(plain)):
        return number
    hint = "; write decimals with a point" if _NUMBER.fullmatch(plain.replace(",", ".")) else ""
    raise ValueError(f"must be a finite number, not {text[:40]!r}{hint}")


@dataclass(slots=True)
class Value:
    """A scalar, list or mapping in a file."""

    file: str
    line: int
    name: str
    content: str | list[Value] | dict[str, Value]
    size: int = 1
    depth: int = 0

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.place}: {cause}")

    def text(self) -> str:
        if not isinstance(self.content, str):
            self.refuse(f"{self.name} must be a single value")
        return self.content.strip()

    def choice(self, choices: Collection[str]) -> str:
        word = self.text().lower()
        if word not in choices:
            self.refuse(unknown(self.name, word, choices))
        return word

    def number(
        self, *, above: float | None = None, least: float = -1e9, most: float = 1e9
    ) -> float:
        text = self.text()
        try:
            number = parse_number(text)
        except ValueError as error:
            self.refuse(f"{self.name} {error}")
        if above is not None and number <= above:
            self.refuse(f"{self.name} must be above {above:g}, not {number:g}")
        if number < least:
            self.refuse(f"{self.name} must be at least {least:g}, not {number:g}")
        if number > most:
            self.refuse(f"{self.name} must be at most {most:g}, not {number:g}")
        return number

    def count(self, most: int) -> int:
        number = self.number(least=1, most=most)
        if not number.is_integer():
            self.refuse(f"{self.name} must be a whole number, not {number:g}")
        return int(number)

    def items(self, least: int = 1) -> list[Value]:
        if not isinstance(self.content, list) or len(self.content) < least:
            self.refuse(f"{self.name} must be a list of at least {least}, each after a '- '")
        return self.content

    def numbers(self, *names: str, least: float = -1e9) -> tuple[float, ...]:
        """A list of as many numbers as there are `names`."""
        if not isinstance(self.content, list) or len(self.content) != len(names):
            self.refuse(f"{self.name} must be written as [{', '.join(names)}]")
        return tuple(item.number(least=least) for item in self.content)

    def entries(self) -> dict[str, Value]:
        if not isinstance(self.content, dict):
            self.refuse(f"{self.name} must be made of 'key: value' pairs")
        return self.content

    def fields(self, required: Collection[str], optional: Collection[str] = ()) -> dict[str, Value]:
        """A mapping with all the required keys, and no others than the optional ones."""
        entries = self.entries()
        for key, value in entries.items():
            value.check_not_a_fraction()
            if key not in required and key not in optional:
                value.refuse(unknown("key", key, [*required, *optional]))
        for key in required:
            if key not in entries:
                self.refuse(f"{self.name} needs '{key}'; add it")
        return entries

    def check_not_a_fraction(self) -> None:
        """YAML reads {radius: 2,5} as a radius of 2, and a key 5 with no value."""
        if self.name.isdigit() and self.content == "":
            self.refuse(
                f"{self.name[:40]!r} stands alone after a comma; write decimals with a point"
            )

    def leaves(self, prefix: str = "") -> Iterator[tuple[str, Value]]:
        """Every scalar below this mapping, under its dotted key."""
        for key, value in self.entries().items():
            if isinstance(value.content, dict):
                yield from value.leaves(f"{prefix}{key}.")
            else:
                yield prefix + key, value


def figure(
    fields: dict[str, Value], key: str, usual: float, least: float = -1e9, most: float = 1e9
) -> float:
    """The number under an optional key."""
    return fields[key].number(least=least, most=most) if key in fields else usual


def load(source: Source, kind: str, version: int) -> Value:
    """Parse a `kind` file whose `format_version` is at most `version`."""
    try:
        text = source.text().replace("\N{NO-BREAK SPACE}", " ")  # As pasted from a web page.
        if text.count(",") + text.count("\n") > MOST_VALUES:
            raise InputError(f"{source.name}: past the limit of {MOST_VALUES:,} values; split it")
        root = _Builder(source.name, f"a {kind} file").build(text)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{source.name}:{mark.line + 1}" if mark else source.name
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        if "nesting" in problem:  # Some versions of the parser see this before the builder does.
            raise InputError(f"{place}: {_TOO_DEEP}") from None
        raise InputError(
            f"{place}: not valid YAML ({problem}); check brackets, indent with spaces, "
            "and start any title with #"
        ) from None
    if root is None or root.content == "":
        page = "vehicles" if kind == "gain" else f"{kind}s"
        raise InputError(f"{source.name}: the file is empty; see docs/{page}.md for an example")
    stated = root.entries().get("format_version")
    if stated is not None and stated.count(10**6) > version:
        stated.refuse(f"format_version {stated.text()} needs a newer Wakeline; this has {version}")
    return root


class _Builder:
    """Turns parser events into values without recursion, within the limits above."""

    def __init__(self, file: str, name: str) -> None:
        self._top = Value(file, 1, name, [])
        self._open = [self._top]
        self._anchors: dict[str, Value] = {}
        self._key: Value | None = None

    def build(self, text: str) -> Value | None:
        anchors: list[str | None] = []
        for event in yaml.parse(text, Loader=_LOADER):
            if isinstance(event, yaml.ScalarEvent):
                self._close(self._add(event, event.value), event.anchor)
            elif isinstance(event, yaml.AliasEvent):
                self._close(self._add_alias(event), None)
            elif isinstance(event, yaml.CollectionStartEvent):
                is_list = isinstance(event, yaml.SequenceStartEvent)
                self._open.append(self._add(event, [] if is_list else {}))
                anchors.append(event.anchor)
            elif isinstance(event, yaml.CollectionEndEvent):
                self._close(self._open.pop(), anchors.pop())
        documents = [item for item in self._top.items(0) if item.content != ""]
        if len(documents) > 1:
            documents[1].refuse("a second YAML document starts here; keep one in each file")
        return documents[0] if documents else None

    def _add(self, event: yaml.Event, content: str | list[Value] | dict[str, Value]) -> Value:
        parent = self._open[-1]
        line = event.start_mark.line + 1 if event.start_mark else parent.line
        value = Value(parent.file, line, parent.name, content)
        if len(self._open) > DEEPEST:
            value.refuse(_TOO_DEEP)
        if isinstance(parent.content, list):
            parent.content.append(value)
        elif self._key is None:
            if not isinstance(content, str):
                value.refuse("a key must be a plain word")
            self._key = value
        else:
            value.name, value.line = self._key.text().lower(), self._key.line
            if value.name in parent.entries():
                value.refuse(f"'{value.name}' is given twice; remove one")
            parent.entries()[value.name] = value
            self._key = None
        return value

    def _add_alias(self, event: yaml.AliasEvent) -> Value:
        target = self._anchors.get(event.anchor or "")
        value = self._add(event, target.content if target else "")
        if target is None:
            value.refuse(f"*{event.anchor} names no finished anchor above it")
        value.size, value.depth = target.size, target.depth
        return value

    def _close(self, value: Value, anchor: str | None) -> None:
        parent = self._open[-1]
        parent.size += value.size
        parent.depth = max(parent.depth, value.depth + 1)
        if parent.size > MOST_VALUES or parent.depth > DEEPEST:
            value.refuse(f"expands past {MOST_VALUES:,} values or {DEEPEST} levels; simplify it")
        if anchor:
            self._anchors[anchor] = value
