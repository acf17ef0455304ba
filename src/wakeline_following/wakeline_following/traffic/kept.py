"""Still targets outlast a restart within a launch, since a moored ship is silent for minutes."""

import json
from collections.abc import Sequence
from typing import Any

from wakeline_core.memory import Memory
from wakeline_core.traffic import Sighting

_VERSION = 1
_TEXTS, _NUMBERS = ("id", "name", "kind", "lying"), ("length", "beam", "deviation", "lifetime")


def keep(memory: Memory, launch: str, nearest_first: Sequence[Sighting]) -> None:
    """The nearest 200, in an order that does not change as the boat moves."""
    records = [*map(_record, sorted(nearest_first[:200], key=lambda seen: seen.id))]
    kept = {"format_version": _VERSION, "launch": launch, "targets": records}
    memory.keep(json.dumps(kept).encode())


def recall(memory: Memory, launch: str) -> list[Sighting]:
    """None from another launch, or from a damaged file: those are left to report again."""
    try:
        kept = memory.record(_VERSION)
        ours = kept and launch and kept["launch"] == launch
        return [*map(_sighting, kept["targets"])] if kept and ours else []
    except (ValueError, KeyError, TypeError):
        return []


def _record(seen: Sighting) -> dict[str, Any]:
    """Rounded, so that a quiet harbour is not written again and again."""
    numbers = {"east": seen.place.real, "north": seen.place.imag}
    numbers |= {name: getattr(seen, name) for name in _NUMBERS}
    heading = None if seen.heading is None else round(seen.heading, 2)
    rounded = {name: round(number, 1) for name, number in numbers.items()}
    return {name: getattr(seen, name) for name in _TEXTS} | rounded | {"heading": heading}


def _sighting(record: dict[str, Any]) -> Sighting:
    fields: dict[str, Any] = {name: str(record[name]) for name in _TEXTS}
    fields |= {name: float(record[name]) for name in _NUMBERS}
    place = complex(float(record["east"]), float(record["north"]))
    heading = None if record["heading"] is None else float(record["heading"])
    return Sighting(place=place, velocity=0j, heading=heading, **fields)
