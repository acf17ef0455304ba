"""Finding sentences in a stream of bytes that may be cut anywhere, and hold anything else."""

import re
from collections.abc import Container
from typing import NamedTuple

LONGEST = 256
"""Bytes. The standard allows 82, which precise receivers exceed."""

_START = re.compile(rb"(?=[$!])")
_SENTENCE = re.compile(rb"[$!]([A-Z0-9]{3,12})(,[ -)+-~]*)(\*[0-9A-Fa-f]{2}|(?=[\r\n]))")
_BEGUN = re.compile(rb"\$[A-Z0-9]{2}([A-Z]{3}),")


class Sentence(NamedTuple):
    address: str
    """The talker and the type, as in GPGGA."""
    data: bytes
    has_checksum: bool


class Framer:
    """A sentence ends at its checksum, so it needs no line ending, and none is waited for."""

    def __init__(self, types: Container[str] = ()) -> None:
        self.torn = 0
        """Sentences of those types that began, and did not end as they should."""
        self._types, self._rest = types, b""

    def feed(self, data: bytes) -> list[Sentence]:
        pieces, self._rest = _START.split(self._rest + data)[1:], b""
        found = []
        for number, piece in enumerate(pieces, 1):
            if match := _SENTENCE.match(piece, 0, LONGEST):
                found.append(Sentence(match[1].decode(), match[0], bool(match[3])))
            elif number == len(pieces) and len(piece) < LONGEST and b"\n" not in piece:
                self._rest = piece
            elif (begun := _BEGUN.match(piece)) and begun[1].decode() in self._types:
                self.torn += 1
        return found
