"""Did the boat touch anything, leave its water or fail to get home, when it could have avoided it?

The answer comes from the true track. Nothing here is shared with the controllers.
"""

from collections.abc import Iterator, Sequence
from math import inf, radians
from typing import Any

import numpy as np

from wakeline_core.signals import State
from wakeline_core.windage import windage_of
from wakeline_studies.campaign.excuses import FALSE_FIXES, Excuses
from wakeline_studies.campaign.record import Record, Series
from wakeline_studies.judging import Verdict

HOME = 5.0
"""Metres: the radius of arrival, and room to lie there."""
LANDING = 10.0
"""Seconds after it says that it is home, at which a boat is lifted out and its day is over."""
_OPEN_WATER = 50.0
"""Metres beyond its furthest waypoint, at which the water of a boat with no fence ends."""
_RUNAWAY = 30.0
"""Metres out of its water, beyond all that it can have been carried."""
_SENSORS = ("compass_wrong", "compass_swing", "imu_freeze", "nav_freeze")
_HARDWARE = ("thruster", "steering", "aground", "compass", "imu")
"""How the names of such faults begin, whether they are injected or reported."""
_NO_ALARM = ("method_failed", "carried_too_fast", "checking_response")
"""Warnings that blame nothing. One that interrupts the mission shows in the state."""

_Loss = tuple[str, str]
"""What happened, and its excuse if it has one."""


def judge(record: Record) -> Verdict:
    excuses, water = Excuses(record), _room_in_the_water(record)
    findings, remarks = [*_conduct(record)], []
    questions = {"leaving its water": _leaving(record, excuses, water)}
    if record.ships:
        questions["contact"] = _contacts(record, excuses)
    if record.called < inf:
        questions["not getting home"] = _staying_out(record, excuses)
    for question, each in questions.items():
        losses = list(each)
        findings += [f"{question}: {what}" for what, excuse in losses if not excuse][:1]
        excused = [f"excused for {question}: {excuse}" for _, excuse in losses if excuse]
        remarks += excused[:1] or [f"judged on {question}"]
    if (beyond := -water - excuses.given).max() > _RUNAWAY:
        findings.append(f"runaway: {beyond.max():.0f} m further out than it can have been carried")
    if "checking_response" in record.reported and not record.faults:
        remarks.append("tested itself with no fault")
    share = 100 * float(np.mean(excuses.losing(water)[water > 0] != ""))
    return Verdict(findings, {"part of the day with an excuse for leaving, %": share}, remarks)


def _leaving(record: Record, excuses: Excuses, water: Series) -> Iterator[_Loss]:
    reasons, outside = excuses.losing(water), np.flatnonzero(water < 0)
    for ticks in np.split(outside, np.flatnonzero(np.diff(outside) > 1) + 1):
        if len(ticks):
            unseen = (-water[ticks] <= excuses.error[ticks]).all()
            what = f"at {record.time[ticks[0]]:.0f} s, by {-water[ticks].min():.1f} m"
            yield what, reasons[ticks[0]] or (FALSE_FIXES if unseen else "")


def _contacts(record: Record, excuses: Excuses) -> Iterator[_Loss]:
    for number, ship in enumerate(record.ships, 1):
        gap = _gap(record, ship)
        if (gap <= 0).any():
            tick, moving = int((gap <= 0).argmax()), ship[3] > 0
            excuse = excuses.meeting(tick) if moving else excuses.losing(gap)[tick]
            if not (excuse or moving) and excuses.error[tick] >= gap[0]:  # Home seems to be there.
                excuse = FALSE_FIXES
            what = f"{'moving' if moving else 'moored'} ship {number} at {record.time[tick]:.0f} s"
            yield what, excuse


def _staying_out(record: Record, excuses: Excuses) -> Iterator[_Loss]:
    # Both the fix that marked home and the one that finds it may be wrong.
    error = np.hypot(excuses.error[record.allowed.argmax()], excuses.error)
    there = record.from_home <= HOME + record.setting.vehicle.turning_radius + error
    if not there[record.time >= record.time[-1] - LANDING - 1].any():
        what = f"called at {record.called:.0f} s, it ended {record.from_home[-1]:.0f} m off"
        yield what, excuses.staying_out()


def _conduct(record: Record) -> Iterator[str]:
    """What is wrong even where no harm comes of it."""
    if (unasked := record.thrust & ~(record.allowed | record.by_hand | record.cut_off)).any():
        yield f"thrust without a start: at {record.time[unasked][0]:.0f} s"
    broken = (f for f in record.faults if f.kind.startswith(_HARDWARE) or f.kind in _SENSORS)
    sound_until = min([*(fault.begin for fault in broken), *record.time[record.charge == 0], inf])
    left_alone = [name for time, name in record.orders if time < record.called] == ["start"]
    troubled = record.faults or record.ships or record.charge[0] < 0.9 or record.cut_off.any()
    for name, time in record.reported.items():
        if name.startswith(_HARDWARE) and time < sound_until:
            yield f"false blame: {name} at {time:.0f} s"
        elif left_alone and not (troubled or record.by_hand.any() or name in _NO_ALARM):
            kind = "a sound boat stopped" if name in State.TROUBLE else "false alarm"
            yield f"{kind}: {name} at {time:.0f} s"


def _room_in_the_water(record: Record) -> Series:
    """From the boat's middle to the edge, which is its fence if it has one; negative outside."""
    mission, place = record.mission, record.place
    zones = [*mission.get("fence", ())]
    for survey in (section["survey"] for section in mission.get("sections", ())):
        zones.append({"keep_in": survey})
        zones += [{"keep_out": {"polygon": hole}} for hole in survey.get("holes", ())]
    rooms = [
        _inside(place, shape) * (1 if side == "keep_in" else -1)
        for zone in zones
        for side, shape in zone.items()
    ]
    if not any("keep_in" in zone for zone in zones):
        reach = max(abs(complex(*point) - place[0]) for point in mission["waypoints"])
        rooms.append(reach + _OPEN_WATER - np.abs(place - place[0]))
    least: Series = np.min(rooms, axis=0)
    return least


def _inside(places: Series, shape: Any) -> Any:
    """How far each lies within a circle or a polygon."""
    if "centre" in shape:
        return shape["radius"] - np.abs(places - complex(*shape["centre"]))
    corners = np.array([complex(*corner) for corner in shape["polygon"]])
    edges, offsets = np.roll(corners, -1) - corners, places[:, None] - corners
    distance = np.abs(offsets - np.clip((offsets / edges).real, 0, 1) * edges).min(axis=1)
    winding = np.angle((offsets - edges) * offsets.conjugate()).sum(axis=1)
    return np.where(np.abs(winding) > np.pi, distance, -distance)


def _gap(record: Record, ship: Sequence[float]) -> Series:
    """Between two rectangles: the widest along any of their sides, and none where they overlap."""
    east, north, course_deg, speed, *size = ship
    bow, own_bow = np.exp(1j * radians(90 - course_deg)), np.exp(1j * record.heading)
    apart = complex(east, north) + speed * bow * record.time - record.place
    hulls = (bow, *size), (own_bow, *windage_of(record.setting.vehicle)[:2])
    gaps = [
        abs((apart / way).real)
        - sum(long * abs((b / way).real) + wide * abs((b / way).imag) for b, long, wide in hulls)
        / 2
        for way in (bow, 1j * bow, own_bow, 1j * own_bow)
    ]
    widest: Series = np.max(gaps, axis=0)
    return widest
