"""What the autopilot's parameters mean for a boat under Wakeline, and what to set instead.

Each judge yields a subject, what holds now, and a remedy if one is needed.
"""

from collections.abc import Iterator
from math import ceil

from wakeline_core.autopilot import Boundary
from wakeline_core.mavlink.rover import ACTIONS, DISARM, HOLD, mode_name
from wakeline_onboard.mavlink.settings import USUAL_EKF_THRESHOLD, Settings

Advice = tuple[str, str, str]


def advise(
    given: Settings, boundary: Boundary | None, system: int, rate: float
) -> Iterator[Advice]:
    """`boundary` is None unless the fence is enabled. `rate` is asked of the fastest stream."""
    if "FS_ACTION" in given.values:
        yield from _links(given, system)
        yield from _other_failsafes(given)
    if "FENCE_ENABLE" in given.values:
        yield from _fence(given, boundary)
    yield from _obstacles(given)
    yield from _control(given, rate)


def _first_choice(given: Settings, name: str) -> int | None:
    return next(iter(ACTIONS.get(int(given[name]), ())), None)


def _act(given: Settings, name: str) -> str:
    mode = _first_choice(given, name)
    act = "does nothing" if mode is None else f"selects {mode_name(mode)}"
    return f"{'disarms' if mode == DISARM else act} ({name}={given[name]:g})"


def _unless_powered(given: Settings, name: str) -> str:
    if _first_choice(given, name) not in (HOLD, DISARM):
        return ""
    return f"the boat then drifts, so set {name} to 1 for RTL, or 6 for LOITER"


def _links(given: Settings, system: int) -> Iterator[Advice]:
    act, remedy = _act(given, "FS_ACTION"), _unless_powered(given, "FS_ACTION")
    name = "MAV_GCS_SYSID" if "MAV_GCS_SYSID" in given.values else "SYSID_MYGCS"
    if not given["FS_GCS_ENABLE"]:
        yield "ground station", "losing it does nothing (FS_GCS_ENABLE=0)", ""
    elif given[name] <= system <= max(given[name], given["MAV_GCS_SYSID_HI"]):
        text = f"Wakeline's heartbeat passes for it, as both are system {system}"
        yield "ground station", text, f"set {name} to 255, or its loss goes unnoticed"
    else:
        seconds = given["FS_GCS_TIMEOUT"] + given["FS_TIMEOUT"]
        text = f"{seconds:g} s without it {act} and ends the mission, even with FS_GCS_ENABLE=2"
        yield "ground station", text, remedy
    if given["FS_THR_ENABLE"]:
        text = f"{given['FS_TIMEOUT']:g} s without the transmitter {act} and ends the mission"
        yield "radio", text, remedy
    else:
        yield "radio", "losing the transmitter does nothing (FS_THR_ENABLE=0)", ""
    if not (given["FS_GCS_ENABLE"] or given["FS_THR_ENABLE"]):
        return
    if given.has_bit("FS_OPTIONS", 0):
        text = "a lost link acts in HOLD too, so only the emergency stop keeps the motors off"
        yield "failsafes", text, ""
    else:
        text = "a lost link does nothing in HOLD, which is Wakeline's zero thrust"
        yield "failsafes", text, "set FS_OPTIONS to 1, or a stopped boat drifts out of reach"


def _other_failsafes(given: Settings) -> Iterator[Advice]:
    texts, remedy = [], ""
    for level, word in ("LOW", "low"), ("CRT", "critical"):
        name = f"BATT_FS_{level}_ACT"
        limits = (given[f"BATT_{level}_VOLT"], "V"), (given[f"BATT_{level}_MAH"], "mAh")
        at = " or ".join(f"{limit:g} {unit}" for limit, unit in limits if limit > 0)
        if given[name] and at:
            texts.append(f"{word} at {at} {_act(given, name)}")
            remedy = remedy or (_unless_powered(given, name) if level == "LOW" else "")
        elif given[name]:
            remedy = f"{name} has no level to act at, so set BATT_{level}_VOLT or BATT_{level}_MAH"
    text = "; ".join(texts) + ", whatever Wakeline is doing, and heedless of fences"
    yield "battery failsafe", text if texts else "off, so only Wakeline acts on the battery", remedy

    threshold = given.ekf_threshold
    text = "without a position the boat drifts in HOLD, and goes on when it has one again"
    remedy = f"FS_EKF_THRESH={threshold:g} interrupts missions needlessly; set it to 0.8"
    yield "EKF failsafe", text, remedy if 0 < threshold < USUAL_EKF_THRESHOLD else ""

    if check := given["FS_CRASH_CHECK"]:
        text = f"2 s at rest under thrust {'disarms' if check == 2 else 'selects HOLD'}"
        remedy = "keeping station in a current can look just so; set FS_CRASH_CHECK to 0"
        yield "crash check", text, remedy
    else:
        yield "crash check", "off (FS_CRASH_CHECK=0)", ""


def _fence(given: Settings, boundary: Boundary | None) -> Iterator[Advice]:
    if boundary is None:
        yield "fence", "off (FENCE_ENABLE=0), so no fence holds if Wakeline is not running", ""
        return
    text = "plans keep to it" if boundary.areas else "it is empty"
    if given.has_bit("FENCE_TYPE", 1):
        text += f", with FENCE_RADIUS={given['FENCE_RADIUS']:g} m about home"
    remedy = _unless_powered(given, "FENCE_ACTION")
    if given.has_bit("FENCE_OPTIONS", 1):
        remedy = "Wakeline keeps inside all keep-in zones at once; clear bit 1 of FENCE_OPTIONS"
    yield "fence", f"{text}; a breach {_act(given, 'FENCE_ACTION')}", remedy
    if boundary.margin:
        text = f"plans keep {boundary.margin:g} m from the fence (FENCE_MARGIN and AVOID_MARGIN)"
        yield "avoidance", f"{text}; AVOID_ENABLE=0 would let them go nearer", ""


def _obstacles(given: Settings) -> Iterator[Advice]:
    if given["PRX1_TYPE"] and given.has_bit("AVOID_ENABLE", 1):
        text = f"it brakes {given['AVOID_MARGIN']:g} m from what its sensor sees"
        remedy = "Wakeline sees none of that and plans no way round; clear bit 1 of AVOID_ENABLE"
        yield "proximity", text, f"{remedy} if wakes or weed stop the boat"
    if given["OA_TYPE"]:
        text = f"OA_TYPE={given['OA_TYPE']:g} steers round nothing while Wakeline has the boat"
        yield "path planner", text, "draw the obstacles as keep-out zones of the fence"
    if given["AIS_TYPE"]:
        most = given.values.get("AIS_LIST_MAX")
        text = f"Rover 4.7 passes on {f'{most:g} ships of ' if most else ''}class A"
        text += ", and no class B, which most small craft have, nor any buoy"
        yield "AIS", text, "connect the receiver to Wakeline instead, with --nmea"
    elif "AIS_TYPE" in given.values:
        yield "AIS", "it has no receiver (AIS_TYPE=0), and passes on no ships", ""


def _control(given: Settings, rate: float) -> Iterator[Advice]:
    if given.values.get("FRAME_CLASS") not in (None, 2):  # Any but a boat only brakes.
        yield "frame", "the boat would drift if Wakeline died", "set FRAME_CLASS to 2, to loiter"
    if given.has_bit("FLTMODE_GCSBLOCK", 10):
        text = "Wakeline may not select GUIDED, so the boat cannot go on after a stop"
        yield "modes", text, "clear bit 10 of FLTMODE_GCSBLOCK"
    if given["STICK_MIXING"]:
        text = "the steering stick acts in GUIDED, and Wakeline steers against it"
        yield "sticks", text, "set STICK_MIXING to 0, and take over by changing mode"
    share = 0.8  # Of its loop's rate, the most at which ArduPilot sends a message.
    if 0 < (most := share * given["SCHED_LOOP_RATE"]) < rate:
        text = f"it refuses to send anything at {rate:g} Hz"
        remedy = f"set mavlink.rate to {most:g}, or SCHED_LOOP_RATE to {ceil(rate / share)}"
        yield "streams", text, remedy
    if given.settled and "SERVO1_FUNCTION" in given.values and not given.motors:
        text = "no output drives a motor that Wakeline knows, so a motor stop would go unnoticed"
        yield "motors", text, "set SERVOn_FUNCTION to 70, or to 73 and 74"
