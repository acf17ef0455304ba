"""Writing SDF, Gazebo's XML format."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement

VERSION = "1.6"


def add(parent: Element, tag: str, name: str = "", /, **children: object) -> Element:
    """Append an element, with a child for each keyword."""
    element = SubElement(parent, tag, {"name": name} if name else {})
    for child, value in children.items():
        SubElement(element, child).text = text(value)
    return element


def text(value: object) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return " ".join(map(text, value))
    if isinstance(value, bool):
        return str(value).lower()
    return repr(float(value)) if isinstance(value, float) else str(value)


def paint(visual: Element, colour: Iterable[float], *, glow: bool = False) -> None:
    rgba = (*colour, 1)
    if glow:
        add(visual, "material", ambient=(0, 0, 0, 1), diffuse=(0, 0, 0, 1), emissive=rgba)
    else:
        add(visual, "material", ambient=rgba, diffuse=rgba, specular=(0.2, 0.2, 0.2, 1))
