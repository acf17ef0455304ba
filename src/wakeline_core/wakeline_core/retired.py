"""Settings that an earlier release took. One in a stored file is passed over, with a warning."""

from collections.abc import Container
from contextlib import suppress

from wakeline_core.document import parse_number

_FILTERED = "the state filter always runs, and needs no such setting"
RETIRED = {
    "current.leeway_time": _FILTERED,
    "mission.survey_course_deg=-1": "give the course, or 'course_deg: longest_side' in YAML",
    "navigation.filter": _FILTERED,
    "preview.compass_time": _FILTERED,
    "preview.drift_time": _FILTERED,
    "preview.smoothing": _FILTERED,
}
"""What to know of each. KEY=NUMBER is one value of a parameter that has stayed."""


def retirement(key: str, value: object, declared: Container[str]) -> str:
    """Says that a setting is retired; empty if it is not. `declared` has its group's names."""
    setting = key
    if key.partition(".")[2] in declared:
        setting = ""
        with suppress(ValueError):
            setting = f"{key}={parse_number(str(value)):g}"
    return f"{setting} is retired: {RETIRED[setting]}" if setting in RETIRED else ""
