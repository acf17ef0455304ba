"""traffic.jsonl: the targets that mattered and the planned way round, about once a second."""

import json
from collections.abc import Iterable
from math import inf, isfinite, nan
from typing import Any, NamedTuple

from wakeline_core.errors import InputError
from wakeline_core.faults import Cause
from wakeline_core.files import plain
from wakeline_core.geometry import from_compass, to_compass
from wakeline_core.traffic import Contact, Picture

FILE = "traffic.jsonl"
_VERSION = 1
_TEXTS = ("id", "name", "rule")


class Moment(NamedTuple):
    time: float
    picture: Picture


def line_of(time: float, picture: Picture) -> str:
    """Empty if there is nothing to tell."""
    # Eight targets at most, and none that is far off with no rule, keep a harbour's log small.
    near = [each for each in picture.contacts if each.rule or each.distance < 500.0]
    # What is abeam matters less than what is ahead, but it is where the closest approach is.
    abeam = sorted(near, key=lambda each: each.distance)[:4]
    kept = list(dict.fromkeys(each.id for each in (*abeam, *near)))[:8]
    near = [each for each in near if each.id in kept]
    if not (near or picture.way):
        return ""
    record = {
        "format_version": _VERSION,
        "t": round(time, 3),
        "targets": [*map(_record, near)],
        "way": [round(number, 1) for number in picture.way],
    }
    return json.dumps(record, separators=(",", ":")) + "\n"


def _record(contact: Contact) -> dict[str, Any]:
    fields = {k: v if k in _TEXTS else round(v, 2) for k, v in contact._asdict().items()}
    del fields["heading"]
    known = isfinite(contact.heading)
    return fields | {"heading_deg": round(to_compass(contact.heading), 1) if known else None}


def moment_of(line: str) -> Moment:
    record = json.loads(line)
    if record["format_version"] > _VERSION:
        raise InputError(f"{FILE}: this log needs a newer Wakeline")
    contacts = tuple(map(_contact, record["targets"]))
    return Moment(float(record["t"]), Picture(contacts, tuple(map(float, record["way"]))))


def _contact(record: dict[str, Any]) -> Contact:
    told = record["heading_deg"]
    record = record | {"heading": nan if told is None else from_compass(told)}
    fields: list[Any] = [(str if k in _TEXTS else float)(record[k]) for k in Contact._fields]
    return Contact(*fields)


def thinned(moments: Iterable[Moment], step: int) -> list[Moment]:
    """One in `step`, and those in which a target is at its nearest or first under a rule."""
    kept: dict[object, tuple[int, Moment]] = {}
    nearest: dict[str, float] = {}
    for index, moment in enumerate(moments):
        if index % step == 0:
            kept[index] = index, moment
        for contact in moment.picture.contacts:
            kept.setdefault((contact.id, contact.rule), (index, moment))
            if contact.distance < nearest.get(contact.id, inf):
                nearest[contact.id], kept[contact.id] = contact.distance, (index, moment)
    by_index = dict(kept.values())
    return [by_index[index] for index in sorted(by_index)]


def collision(target: str, time: float) -> dict[str, Any]:
    """What it makes of a simulated run's summary, however the run goes on."""
    fault = Cause.COLLISION.fault(target=plain(target), time=time)
    return {"completed": False, "fault": fault.cause.label, "reason": fault.sentence}


class Passage(NamedTuple):
    """One target, as it was at its nearest."""

    time: float
    contact: Contact
    rules: list[str]


def passages(moments: Iterable[Moment]) -> list[Passage]:
    """The nearest first."""
    found: dict[str, Passage] = {}
    for time, picture in moments:
        for contact in picture.contacts:
            best = found.setdefault(contact.id, Passage(time, contact, []))
            if contact.rule and contact.rule not in best.rules:
                best.rules.append(contact.rule)
            if contact.distance < best.contact.distance:
                found[contact.id] = Passage(time, contact, best.rules)
    return sorted(found.values(), key=lambda passage: passage.contact.distance)
