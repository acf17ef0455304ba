"""What the instruments give and what is wrong with them, for `ctl check` and `wakeline nmea`."""

from collections import Counter
from collections.abc import Iterator
from math import atan2, degrees

from wakeline_core.fix_quality import FixQuality
from wakeline_core.geometry import to_compass
from wakeline_onboard.findings import Finding, Level
from wakeline_onboard.nmea.instruments import Instruments
from wakeline_onboard.nmea.ports import SILENCE, Port
from wakeline_onboard.nmea.readings import (
    QUANTITIES,
    Course,
    Depth,
    Heading,
    Measurement,
    Position,
    TurnRate,
    WaterSpeed,
)

_NEEDED = {Position: "GGA, GNS, RMC or GLL", Heading: "THS, HDT, HDG or HDM"}


def judge_port(port: Port, instruments: Instruments, now: float) -> Finding:
    name = port.address.text
    if port.trouble:
        return Finding(Level.FAIL, name, port.trouble)
    found = judge_source(name, instruments, now)
    if port.baud_rate and found.level is not Level.FAIL:
        return found._replace(text=f"{port.baud_rate} baud; {found.text}")
    return found


def judge_source(name: str, instruments: Instruments, now: float) -> Finding:
    sources = [
        s
        for key, s in instruments.sources.items()
        if key.rpartition(" (")[0] == name or key == name
    ]
    counts = sum((source.counts for source in sources), Counter[str]())
    sound, damaged = counts["sound"], counts["damaged"] + sum(s.framer.torn for s in sources)
    text = f"{sound} sentences, and {damaged} damaged"
    if all(now - source.heard > SILENCE for source in sources):
        return Finding(Level.FAIL, name, "nothing comes; check the cable and the instrument")
    if counts["unchecked"] > 1 + damaged:
        remedy = "turn checksums on in the instrument, or set nmea.require_checksum=false"
        text = f"{counts['unchecked']} sentences have no checksum; {remedy}"
        return Finding(Level.WARN if sound else Level.FAIL, name, text)
    if not sound:
        remedy = "check the baud rate, and that the instrument sends NMEA 0183"
        return Finding(Level.FAIL, name, f"{counts['bytes']} bytes hold no sentence; {remedy}")
    if damaged > 1 + 0.02 * sound:
        return Finding(Level.WARN, name, f"{text}; check the cable, and the baud rate")
    return Finding(Level.OK, name, text)


def judge_quantities(instruments: Instruments, now: float, timed: bool = True) -> Iterator[Finding]:
    """Without `timed`, the times of arrival mean nothing, as with a file."""
    for kind, name in QUANTITIES.items():
        choice, sample = instruments.choices[kind], instruments.latest.get(kind)
        if name in instruments.options.ignored:
            continue
        if sample is None:
            if kind in _NEEDED:
                yield Finding(Level.WARN, name, f"none; to navigate, turn on {_NEEDED[kind]}")
            continue
        if not choice.is_live(now):
            text = f"none for {now - choice.heard:.0f} s, from {choice.sender}"
            yield Finding(Level.FAIL if kind in _NEEDED else Level.WARN, name, text)
            continue
        reading, rate = sample.reading, 1 / max(choice.interval, 1e-3)
        text = f"{_in_words(reading)}, from {choice.sender}" + (f" at {rate:.1f} Hz" * timed)
        if isinstance(reading, Position) and reading.quality is FixQuality.NONE:
            yield Finding(Level.FAIL, name, f"{text}; give the antenna a view of the sky, and wait")
        elif isinstance(reading, Heading) and reading.magnetic:
            yield Finding(Level.WARN, name, f"{text}; it is taken as true: set nmea.variation_deg")
        elif isinstance(reading, Heading) and timed and rate < 4.5:  # Five, with some jitter.
            yield Finding(Level.WARN, name, f"{text}; steering needs 5 Hz or more")
        else:
            yield Finding(Level.OK, name, text)
    if date := instruments.date:
        text = f"{date.instant:%Y-%m-%d %H:%M:%S} UTC"
        if date.weeks_behind:
            text += f"; the receiver's own is {date.weeks_behind:,} weeks early, which is corrected"
        yield Finding(Level.OK, "date", text)


def _in_words(reading: Measurement) -> str:
    match reading:
        case Position(quality=FixQuality.NONE):
            return "no fix"
        case Position(quality, lat, lon, satellites=count):
            return f"{lat:.7f},{lon:.7f}, {quality.value}" + f", {count} satellites" * bool(count)
        case Course(velocity):
            towards = to_compass(atan2(velocity.imag, velocity.real))
            return f"{abs(velocity):.2f} m/s" + f" towards {round(towards) % 360}°" * bool(velocity)
        case Heading(value, magnetic):
            return f"{value:.1f}° {'magnetic' if magnetic else 'true'}"
        case TurnRate(rate):
            return f"{abs(degrees(rate)):.1f}°/s to {'port' if rate > 0 else 'starboard'}"
        case WaterSpeed(surge):
            return f"{surge:.2f} m/s"
        case Depth(metres):
            return f"{metres:.2f} m below the transducer"
