"""The maps that were given at launch: tile files, shorelines and tile addresses."""

import json
import re
from dataclasses import dataclass
from html import unescape
from pathlib import Path
from typing import Any

from wakeline_console.tiles import MBTiles, PMTiles
from wakeline_core.errors import InputError

LARGEST_SHORELINE = 16 * 2**20

_ADDRESS = re.compile(r"(https?://)(\{s\}\.)?([a-z0-9.-]+(?::\d+)?)/\S*", re.ASCII | re.I)


@dataclass(frozen=True)
class Layer:
    about: dict[str, Any]
    """What the page is told."""
    tiles: MBTiles | PMTiles | None = None
    shoreline: bytes = b""
    site: str = ""
    """From which the page must be allowed to take pictures."""


def read_layer(name: str) -> Layer:
    """Its content tells a file's kind."""
    if "://" in name:
        return _address(name)
    file = Path(name).expanduser().absolute()
    try:
        with file.open("rb") as stream:
            content = stream.read(LARGEST_SHORELINE + 1)
    except OSError as error:
        raise InputError(f"{name}: the map cannot be read ({error.strerror})") from None
    for kind in (MBTiles, PMTiles):
        if content.startswith(kind.MARK):
            tiles = kind(file)
            about = {"kind": "tiles", "zooms": tiles.zooms, "credit": _as_text(tiles.credit)}
            return Layer(about, tiles)
    return _shoreline(name, content)


def _address(url: str) -> Layer:
    match, fields = _ADDRESS.fullmatch(url), set(re.findall(r"\{(.*?)\}", url))
    if not match or fields - {"s", "r"} not in ({"z", "x", "y"}, {"z", "x", "-y"}):
        raise InputError(f"{url}: a tile address looks like https://HOST/{{z}}/{{x}}/{{y}}.png")
    site = match[1] + ("*." if match[2] else "") + match[3]
    return Layer({"kind": "address", "url": url, "credit": match[3]}, site=site)


def _shoreline(name: str, content: bytes) -> Layer:
    from shapely.errors import ShapelyError
    from shapely.geometry import shape

    if len(content) > LARGEST_SHORELINE:
        raise InputError(f"{name}: a shoreline may have {LARGEST_SHORELINE >> 20} MB; simplify it")
    try:
        root = json.loads(content)
        geometries = [each.get("geometry", each) for each in root.get("features", [root])]
        geometries = [each for each in geometries if each]
        bounds = [shape(each).bounds for each in geometries]
    except (ValueError, AttributeError, TypeError, KeyError, RecursionError, ShapelyError):
        raise InputError(f"{name}: a map must be MBTiles, PMTiles 3 or GeoJSON") from None
    if not bounds:
        raise InputError(f"{name}: there is nothing in it to draw")
    if not all(box and abs(box[1]) <= 90 >= abs(box[3]) and abs(box[0]) <= 360 for box in bounds):
        raise InputError(f"{name}: it is not in degrees; export it as WGS 84 (EPSG:4326)")
    drawn = json.dumps({"type": "GeometryCollection", "geometries": geometries}).encode()
    return Layer(
        {"kind": "shoreline", "credit": _as_text(root.get("attribution", ""))}, None, drawn
    )


def _as_text(credit: object) -> str:
    """Attributions are often HTML."""
    return unescape(re.sub(r"<[^>]*>", "", str(credit)[:2000])).strip()
