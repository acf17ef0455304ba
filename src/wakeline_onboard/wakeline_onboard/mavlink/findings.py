"""What the link says of itself, for `ctl check` and the nodes' output."""

from collections.abc import Iterator
from math import degrees, isfinite, nan
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.faults import Cause
from wakeline_core.fix_quality import FixQuality
from wakeline_core.mavlink.rover import mode_name
from wakeline_onboard.findings import Finding, Level
from wakeline_onboard.mavlink.advice import advise
from wakeline_onboard.mavlink.link import Link

_QUALITIES = {
    mav.GPS_FIX_TYPE_NO_GPS: FixQuality.NONE,
    mav.GPS_FIX_TYPE_NO_FIX: FixQuality.NONE,
    mav.GPS_FIX_TYPE_DGPS: FixQuality.DIFFERENTIAL,
    mav.GPS_FIX_TYPE_RTK_FLOAT: FixQuality.RTK_FLOAT,
    mav.GPS_FIX_TYPE_RTK_FIXED: FixQuality.RTK_FIXED,
}
_GRAVE = (Cause.AUTOPILOT_FAILSAFE, Cause.MOTORS_STOPPED)


def quality_of(gps: Any) -> FixQuality:
    return _QUALITIES.get(gps.fix_type, FixQuality.SINGLE)


def battery_of(status: Any) -> tuple[float, float] | None:
    """Volts and the share of the charge, either of which may be NaN. None without a monitor."""
    volts = status.voltage_battery / 1e3 if 0 < status.voltage_battery < 65535 else nan
    share = status.battery_remaining / 100 if 0 <= status.battery_remaining <= 100 else nan
    return (volts, share) if isfinite(volts) or share > 0 else None


def judge(link: Link, now: float) -> Iterator[Finding]:
    if trouble := link.trouble:
        yield Finding(Level.FAIL, "link", trouble.sentence)
        return
    text = f"system {link.peer.system} on {link.wire.address}"
    text += ", a stand-in" if link.is_stand_in else ""
    text += ", signed" if link.wire.codec.signing.sign_outgoing else ""
    if link.stranger:
        yield Finding(Level.WARN, "link", f"{text}; another sender is ignored: {link.stranger}")
    elif others := ", ".join(map(str, link.peer.others(now))):
        yield Finding(Level.WARN, "link", f"{text}; another boat is ignored: system {others}")
    else:
        yield Finding(Level.OK, "link", text)
    yield _mode(link)
    yield _navigation(link, now)
    yield from _streams(link)
    yield from _parameters(link)
    yield from _settings(link, now)
    yield from _battery(link)
    if refusals := link.switches.refusals:
        yield Finding(Level.WARN, "switches", "; ".join(refusals.values()))
    if (plan := link.download) and plan.problem:
        yield Finding(Level.WARN, "plan", plan.problem)
    elif plan and plan.text is not None:
        text = f"{plan.items} mission items and {len(plan.fence)} fence items are on it"
        yield Finding(Level.OK, "plan", text)


def _mode(link: Link) -> Finding:
    if fault := link.modes.fault or (link.report.fault if link.motors.switch else None):
        level = Level.FAIL if fault.cause in _GRAVE else Level.WARN
        return Finding(level, "mode", fault.sentence)
    return Finding(Level.OK, "mode", f"armed, in {mode_name(link.modes.mode)}")


def _navigation(link: Link, now: float) -> Finding:
    if fault := link.navigation_fault(now):
        return Finding(Level.FAIL, "navigation", fault.sentence)
    if (gps := link.latest.get("GPS_RAW_INT")) is None:
        return Finding(Level.OK, "navigation", "the position is fresh")
    level = Level.WARN if quality_of(gps) is FixQuality.NONE else Level.OK
    within = f", within {gps.h_acc / 1e3:.2f} m" if gps.h_acc else ""
    return Finding(level, "navigation", f"the fix is {quality_of(gps).value}{within}")


def _streams(link: Link) -> Iterator[Finding]:
    streams = link.streams
    short = [
        f"{name} at {rate:.1f} of {streams.wanted[name]:g} Hz" if rate else f"no {name}"
        for name, rate in streams.measured.items()
        if streams.is_short(name)
    ]
    if short:
        remedy = "if a ground station keeps lowering it, set bit 2 of this port's MAVn_OPTIONS"
        yield Finding(Level.WARN, "telemetry", f"{', '.join(short)}; asking again; {remedy}")
    elif rate := streams.measured.get("GLOBAL_POSITION_INT"):
        yield Finding(Level.OK, "telemetry", f"positions at {rate:.0f} Hz")


def _parameters(link: Link) -> Iterator[Finding]:
    tuning, envelope = link.tuning, link.report.envelope
    if envelope is None:
        return
    if tuning.missing:
        text = f"{', '.join(tuning.missing)} did not come; the vehicle file stands in"
        yield Finding(Level.WARN, "parameters", text)
    speed, yaw_rate, acceleration = envelope[:3]
    limits = (speed, "m/s"), (degrees(yaw_rate), "°/s"), (acceleration, "m/s²")
    known = [f"{value:.3g} {unit}".replace(" °", "°") for value, unit in limits if isfinite(value)]
    yield Finding(Level.OK, "limits", ", ".join(known) or "none")


def _settings(link: Link, now: float) -> Iterator[Finding]:
    if link.motor_stop.refused:
        text = "its motor stop is refused, so a failsafe can give a moment's thrust; update Rover"
        yield Finding(Level.WARN, "emergency stop", text)
    if not link.settings.settled:
        yield Finding(Level.WARN, "settings", "they are still being read; check again")
        return
    yield Finding(Level.OK, "settings", f"{len(link.settings.values)} parameters have been read")
    boundary = link.report.boundary if link.fence.is_enabled(now) else None
    fastest = max(link.streams.wanted.values())
    for subject, text, remedy in advise(link.settings, boundary, link.peer.system, fastest):
        level = Level.WARN if remedy else Level.OK
        yield Finding(level, subject, f"{text}; {remedy}" if remedy else text)


def _battery(link: Link) -> Iterator[Finding]:
    if (status := link.latest.get("SYS_STATUS")) is None:
        return
    volts, share = battery_of(status) or (nan, nan)
    if isfinite(share):
        yield Finding(Level.OK, "battery", f"{share:.0%}")
    elif isfinite(volts):
        text = f"{volts:.1f} V, but no charge; set BATT_CAPACITY, or battery.low_voltage"
        yield Finding(Level.WARN, "battery", text)
    else:
        yield Finding(Level.WARN, "battery", "the autopilot does not measure it")
