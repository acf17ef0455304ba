"""XML and JSON, parsed within limits. Names and keys come out in lower case."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl, Locator

from wakeline_core.document import DEEPEST, MOST_VALUES
from wakeline_core.errors import InputError
from wakeline_paths.formats.sketch import MOST_STEPS, too_long


@dataclass(slots=True)
class Element:
    tag: str
    """Without its namespace, which real files get wrong or leave out."""
    line: int
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def find(self, *tags: str) -> Iterator["Element"]:
        """The elements at any depth with one of those tags, but none that is inside another."""
        for child in self.children:
            if child.tag in tags:
                yield child
            elif child.children:
                yield from child.find(*tags)

    def text_of(self, tag: str) -> str:
        return next((child.text for child in self.children if child.tag == tag), "")


class _XmlBuilder(ContentHandler):
    def __init__(self, file: str) -> None:
        super().__init__()
        self._file = file
        self.open = [Element("", 0, {})]
        self._texts: list[list[str]] = [[]]

    def setDocumentLocator(self, locator: Locator) -> None:  # noqa: N802
        self._where = locator

    def startElement(self, name: str, attrs: AttributesImpl) -> None:  # noqa: N802
        attributes = {key.lower(): value for key, value in attrs.items()}
        line = self._where.getLineNumber() or 0
        if len(self.open) > DEEPEST:
            raise _too_much(f"{self._file}:{line}")
        element = Element(name.rpartition(":")[2].lower(), line, attributes)
        self.open[-1].children.append(element)
        self.open.append(element)
        self._texts.append([])

    def characters(self, content: str) -> None:
        self._texts[-1].append(content)

    def endElement(self, name: str) -> None:  # noqa: N802
        self.open.pop().text = "".join(self._texts.pop())


def _too_much(place: str) -> InputError:
    return InputError(
        f"{place}: past the limit of {MOST_VALUES:,} values or {DEEPEST} levels; simplify it"
    )


def parse_xml(file: str, text: str) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.sax import parseString

    # The text is decoded already, so whatever encoding its declaration names no longer holds.
    text = re.sub(r"\A\s*<\?xml[^>]*>", lambda m: "\n" * m[0].count("\n"), text, flags=re.I)
    if text.count("<") - text.count("</") > MOST_VALUES:
        raise _too_much(file)
    if max(map(text.count, ("<wpt", "<rtept", "<trkpt", "<position"))) > MOST_STEPS:
        raise too_long(file)
    builder = _XmlBuilder(file)
    try:
        parseString(text.encode(errors="replace"), builder)
    except DefusedXmlException:
        raise InputError(
            f"{file}: XML entities and external references are not read; remove the DOCTYPE"
        ) from None
    except SAXParseException as error:
        raise InputError(
            f"{file}:{error.getLineNumber()}: not valid XML ({error.getMessage()}); "
            "correct it, or export it again"
        ) from None
    except (LookupError, ValueError) as error:
        raise InputError(f"{file}: not valid XML ({error}); export it again") from None
    return builder.open[0].children[0]


def parse_json(file: str, text: str) -> Any:
    if text.count(",") + text.count("[") > MOST_VALUES:
        raise _too_much(file)

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        return {key.strip().lower(): value for key, value in pairs}

    try:
        root = json.loads(text, object_pairs_hook=mapping, parse_int=float, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file}:{error.lineno}: not valid JSON ({error.msg}); correct it, or export it again"
        ) from None
    except RecursionError:
        raise _too_much(file) from None
    level = [root]
    for _ in range(DEEPEST):
        nests = (each.values() if isinstance(each, dict) else each for each in level)
        level = [inner for nest in nests for inner in nest if isinstance(inner, dict | list)]
    if level:
        raise _too_much(file)
    return root


def as_list(value: object, what: str, place: str, least: int = 0) -> list[Any]:
    """A JSON array. A null is an empty one."""
    value = [] if value is None else list(value) if isinstance(value, tuple) else value
    if not isinstance(value, list) or len(value) < least:
        size = f" of at least {least}" if least else ""
        raise InputError(f"{place}: {what} must be a list{size}; correct it, or export it again")
    if len(value) > MOST_STEPS:
        raise too_long(place)
    return value


def as_mapping(value: object, what: str, place: str) -> dict[str, Any]:
    """A JSON object. A null is an empty one."""
    if not isinstance(value, dict | None):
        raise InputError(f"{place}: {what} must be an object; correct it, or export it again")
    return value or {}
