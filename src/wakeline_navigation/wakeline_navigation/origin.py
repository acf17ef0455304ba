"""An origin that was chosen on the water, kept so that no restart moves the mission."""

import json

from wakeline_core.geodesy import LocalFrame, parse_origin
from wakeline_core.memory import Memory, Unreadable, record_of
from wakeline_navigation.gnss import NoSample

_VERSION = 2


def stored_origin(memory: Memory) -> LocalFrame | None:
    """Another origin in place of one that is lost would move the mission and its fence."""
    try:
        if (data := memory.read()) is None:
            return None
        if not data.startswith(b"{"):  # Version 1 is the bare text.
            return parse_origin(data.decode())
        return parse_origin(record_of(data, _VERSION, "its file")["origin"])
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        why = error if isinstance(error, Unreadable) else "its file is damaged"
        raise NoSample(
            f"the remembered origin is lost: {why}; launch with --forget, or set mission.origin"
        ) from None


def store_origin(memory: Memory, lat: float, lon: float) -> LocalFrame:
    """Raises NoSample if the disk refuses it."""
    text = f"{lat!r},{(lon + 180) % 360 - 180 if lon > 180 else lon!r}"
    memory.keep(json.dumps({"format_version": _VERSION, "origin": text}).encode())
    memory.flush()
    if (frame := stored_origin(memory)) != parse_origin(text):
        raise NoSample(
            "the first fix cannot be stored as the origin; "
            "free the `memory` folder's disk, or set mission.origin"
        )
    assert frame
    return frame
