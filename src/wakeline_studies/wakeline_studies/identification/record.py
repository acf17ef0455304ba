"""The part of a log that a fit can use, as means over steps of equal length."""

from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import convolve1d, maximum_filter1d, median_filter, uniform_filter1d

from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_core.signals import LONGEST_STEP
from wakeline_core.vehicle import Vehicle
from wakeline_studies.identification.logs.reading import Log
from wakeline_studies.identification.logs.table import LONGEST_USED, Array, Series

Vectors = NDArray[np.complex128]
"""In the plane: east + i north, or ahead + i port."""
Flags = NDArray[np.bool_]

STEP = 0.1
"""Seconds."""
MOST_STEPS = round(LONGEST_USED / STEP)
FINE = 5
"""Parts of a step, on which the actuators are simulated."""
SHORTEST = 20.0
"""Seconds under way, in all logs together, below which nothing can be fitted."""
_BREAK = 10.0
"""Seconds without commands, which are cut out."""


@dataclass(frozen=True)
class Record:
    name: str
    time: Array
    """At the start of each step."""
    heading: Array
    """As the compass gave it. Zero in a log without a pose."""
    velocity: Vectors
    """Of the antenna, over ground."""
    yaw_rate: Array
    commands: Array
    """From -1 to 1, `FINE` to a step: a row for each thruster, and then for each servo."""
    usable: Flags
    under_way: float
    """Seconds, with the gaps."""
    has_pose: bool
    has_gyro: bool
    """If not, the yaw rate has the compass's errors in it."""
    in_newtons: bool
    simulated: bool


class _Rates(NamedTuple):
    velocity: Vectors | None
    yaw_rate: Array | None


def records_of(logs: list[Log], vehicle: Vehicle) -> list[Record]:
    records = [_record(log, vehicle) for log in logs]
    place = logs[0].place if len(logs) == 1 else f"the {len(logs)} logs"
    if (seconds := sum(record.under_way for record in records)) < SHORTEST:
        raise InputError(
            f"{place}: the vehicle was under way for {seconds:.0f} s, and a fit needs at least "
            f"{SHORTEST:.0f}; check the unit of time, or run the mission 'manoeuvre'"
        )
    if (left := STEP * sum(record.usable.sum() for record in records)) < SHORTEST:
        raise InputError(
            f"{place}: gaps leave {left:.0f} s of {seconds:.0f} under way, and a fit needs at "
            f"least {SHORTEST:.0f}; check the unit of time, and log steadily, best at 10 Hz"
        )
    return records


def strong_enough(vehicle: Vehicle, logs: list[Log]) -> Vehicle:
    """The vehicle, with thrusters that can give every force in the logs."""
    thrusters = []
    for i, unit in enumerate(vehicle.thrusters):
        logged = [
            log.channels[name].values for log in logs if (name := f"thrust_{i}") in log.channels
        ]
        least, most = np.percentile(np.concatenate([[0.0], *logged]), [0.1, 99.9])
        ahead, astern = unit.max_force, unit.max_reverse_force
        if most > 1.01 * ahead or -least > 1.01 * astern:
            ahead, astern = max(ahead, float(most)), max(astern, float(-least))
        thrusters.append(replace(unit, max_force=ahead, max_reverse_force=astern))
    return replace(vehicle, thrusters=tuple(thrusters))


def noise(row: Array | Vectors) -> float:
    """The standard deviation of what changes from one step to the next."""
    changes = np.abs(np.diff(row, 2))
    return float(np.percentile(changes, 75) / 1.15 / np.sqrt(6)) if changes.size else 0.0


def _record(log: Log, vehicle: Vehicle) -> Record:
    channels = log.channels
    commands = _commands(log, vehicle)
    time, active = _grid(commands[0].time, channels.get("active"))
    position, compass = _position(log), _heading(log)
    heading, from_pose, needed = 0 * time, _Rates(None, None), list(commands)
    if position and compass:
        heading = np.interp(time + STEP / 2, *compass)
        east, north = (_change(part, time) for part in position)
        from_pose = _Rates(east + 1j * north, _change(compass, time))
        needed += [position[0], compass]
    logged = _logged_rates(log, time, compass if position else None)
    if from_pose.velocity is None:
        if logged.velocity is None or logged.yaw_rate is None:
            raise InputError(f"{log.place}: its columns of motion hold no usable values")
        needed += [channels["yaw_rate"], channels.get("surge") or channels["speed"]]
    usable = active & np.all([_covered(series.time, time) for series in needed], axis=0)
    usable &= np.append(np.diff(time) < 1.5 * STEP, False)[: len(time)]
    since = np.arange(len(time)) - np.maximum.accumulate(np.where(usable, -1, np.arange(len(time))))
    usable &= since > 5  # Until then, the actuators answer commands that were not logged.
    if from_pose.velocity is not None:
        usable &= ~_leaps(from_pose)
        _check_against_pose(logged, from_pose, heading, usable, log.place)
    velocity = _better(from_pose.velocity, logged.velocity, usable, clean=0.08)
    yaw_rate = _better(from_pose.yaw_rate, logged.yaw_rate, usable, clean=0.02)
    has_gyro = yaw_rate is logged.yaw_rate
    parts = (time[:, None] + np.arange(FINE) * STEP / FINE).ravel()
    return Record(
        log.name,
        time,
        heading,
        np.nan_to_num(velocity).astype(complex),
        np.nan_to_num(yaw_rate.real),
        np.array([_held(series, parts) for series in commands]),
        usable,
        STEP * float(active.sum()),
        from_pose.velocity is not None,
        has_gyro,
        "thrust_0" in channels,
        log.simulated,
    )


def _commands(log: Log, vehicle: Vehicle) -> list[Series]:
    rows = []
    for i, thruster in enumerate(vehicle.thrusters):
        if forces := log.channels.get(f"thrust_{i}"):
            if np.median(np.abs(forces.values - 1500)) < 500 and forces.values.min() > 500:
                raise InputError(
                    f"{log.place}: thrust_{i} looks like PWM, not newtons; say so, with the "
                    f"pulses for -1, 0 and 1: --map thrust_{i}=COLUMN:1100/1500/1900"
                )
            commands = np.fromiter(map(thruster.command, map(float, forces.values)), float)
            rows.append(Series(forces.time, commands))
        else:
            rows.append(_share(log, f"command_{i}"))
    return rows + [_share(log, f"steering_{i}") for i in range(len(vehicle.servos))]


def _share(log: Log, channel: str) -> Series:
    time, values = log.channels[channel]
    if (most := np.percentile(np.abs(values), 99)) > 1.05:
        raise InputError(
            f"{log.place}: {channel} reaches {most:.4g}, but runs from -1 to 1; give its unit, "
            f"as in --map {channel}=COLUMN:1100/1500/1900 for PWM, or COLUMN:%"
        )
    return Series(time, np.clip(values, -1.0, 1.0))


def _grid(stamps: Array, active: Series | None) -> tuple[Array, Flags]:
    """The start of each step, and whether the boat was then under way."""

    def is_active(time: Array) -> Flags:
        if active is None:
            return np.ones(len(time), dtype=bool)
        last = np.searchsorted(active.time, time, "right") - 1
        # Before the first word of a change, things were the other way.
        return np.where(last < 0, active.values[0] <= 0, active.values[last] > 0)

    stamps = stamps[is_active(stamps)]
    pieces, left = [np.zeros(0)], MOST_STEPS
    for stretch in np.split(stamps, np.flatnonzero(np.diff(stamps) > _BREAK) + 1):
        if stretch.size > 1 and left:
            steps = min(int((stretch[-1] - stretch[0]) / STEP + 1e-6), left)
            pieces.append(stretch[0] + STEP * np.arange(steps))
            left -= steps
    time = np.concatenate(pieces)
    return time, is_active(time + STEP / 2)


def _covered(stamps: Array, time: Array) -> Flags:
    """Whether each step lies between samples that leave no gap: 2.5 usual steps, and 0.35 s."""
    if len(stamps) < 2:
        return np.zeros(len(time), dtype=bool)
    apart = np.diff(stamps)
    gap = np.clip(2.5 * np.median(apart), 0.35, 1.1 * LONGEST_STEP)
    whole = np.concatenate(([False], apart < gap, [False]))
    ends = (whole[np.searchsorted(stamps, time + share * STEP)] for share in (0.01, 0.99))
    return np.logical_and(*ends)


def _position(log: Log) -> tuple[Series, Series] | None:
    local = {"east", "north"} <= set(log.channels)
    names = ("east", "north") if local else ("lat", "lon")
    if not set(names) <= set(log.channels):
        return None
    first, second = (log.channels[name] for name in names)
    time, i, j = np.intersect1d(first.time, second.time, return_indices=True)
    points = np.array([first.values[i], second.values[j]])
    if not local:
        if np.any(np.abs(points[0]) > 90):
            raise InputError(f"{log.place}: lat is past 90°; give its unit: --map lat=COLUMN:e7")
        fixed = points.any(axis=0)  # Without a fix, receivers give zeros.
        time, points = time[fixed], points[:, fixed]
        frame = LocalFrame(*points[:, 0]) if time.size else LocalFrame(0, 0)
        metres = chain.from_iterable(map(frame.to_local, *points))
        points = np.fromiter(metres, float).reshape(-1, 2).T
    if len(time) < 2:
        return None
    # A slow receiver's fix is often repeated until the next.
    new = np.append(True, np.diff(points).any(axis=0))
    waited = time - time[np.maximum.accumulate(np.where(new, np.arange(len(time)), 0))]
    kept = new | (waited > 0.99 * LONGEST_STEP)
    lasts = np.diff(np.append(time[new], time[-1]))[np.cumsum(new) - 1]
    kept |= lasts > 2 * np.median(lasts[new]) + 1e-3  # At rest, it is new each time.
    return Series(time[kept], points[0, kept]), Series(time[kept], points[1, kept])


def _heading(log: Log) -> Series | None:
    if not (compass := log.channels.get("heading_deg")):
        return None
    return Series(compass.time, np.unwrap(np.radians(90.0 - compass.values)))


def _change(series: Series, time: Array) -> Array:
    """A second, over each step."""
    return np.array(np.interp(time + STEP, *series) - np.interp(time, *series)) / STEP


def _mean(series: Series, time: Array) -> Array:
    """Over each step; NaN in a gap."""
    so_far = cumulative_trapezoid(_without_spikes(series.values), series.time, initial=0)
    means = _change(Series(series.time, so_far), time)
    return np.where(_covered(series.time, time), means, np.nan)


def _held(series: Series, parts: Array) -> Array:
    """The mean over each part of a step, with each value held until the next."""
    stamps = np.append(series.time, series.time[-1] + _BREAK)
    so_far = np.append(0.0, np.cumsum(series.values * np.diff(stamps)))
    length = STEP / FINE
    gained = np.interp(parts + length, stamps, so_far) - np.interp(parts, stamps, so_far)
    return np.array(gained / length)


def _logged_rates(log: Log, time: Array, compass: Series | None) -> _Rates:
    channels, velocity = log.channels, None
    if compass and {"velocity_east", "velocity_north"} <= set(channels):
        east, north = (_mean(channels[f"velocity_{way}"], time) for way in ("east", "north"))
        velocity = east + 1j * north
    elif compass and {"surge", "sway"} <= set(channels):
        body = _mean(channels["surge"], time) + 1j * _mean(channels["sway"], time)
        velocity = body * np.exp(1j * np.interp(time + STEP / 2, *compass))
    elif not compass and (ahead := channels.get("surge") or channels.get("speed")):
        velocity = _mean(ahead, time) + 0j
    return _Rates(velocity, _mean(channels["yaw_rate"], time) if "yaw_rate" in channels else None)


def _better(
    of_pose: Array | Vectors | None, logged: Array | Vectors | None, usable: Flags, clean: float
) -> Array | Vectors:
    """The pose's rate, if its noise is below `clean`: a logged one is often filtered, and late."""
    if of_pose is None:
        assert logged is not None
        return logged
    if not usable.any():
        return of_pose
    rough = noise(of_pose[usable])
    if logged is not None and np.isfinite(logged[usable]).mean() > 0.9 and rough > clean:
        np.copyto(logged, of_pose, where=~np.isfinite(logged))
        if noise(logged[usable]) < rough:
            return logged
    smooth: Array | Vectors = convolve1d(of_pose, [0.25, 0.5, 0.25], mode="nearest")
    return smooth if rough > clean else of_pose


def _leaps(rates: _Rates) -> Flags:
    """The steps about a jump of the position or the heading."""
    found = []
    for row, least in zip(rates, (3.0, 1.5), strict=True):
        assert row is not None
        usual = median_filter(row.real, 7) + 1j * median_filter(row.imag, 7)
        found.append(np.abs(row - usual) > least + 8 * noise(row))
    return np.array(maximum_filter1d(found[0] | found[1], 5))


def _check_against_pose(
    logged: _Rates, from_pose: _Rates, heading: Array, usable: Flags, place: str
) -> None:
    """A rate with the wrong sign or unit would give a wrong hull that fits the log well."""
    assert from_pose.velocity is not None and from_pose.yaw_rate is not None
    checks = []
    if logged.yaw_rate is not None:
        checks.append(("yaw_rate", logged.yaw_rate, from_pose.yaw_rate, 0.05, "rad/s, to port"))
    if logged.velocity is not None:
        given, seen = (row * np.exp(-1j * heading) for row in (logged.velocity, from_pose.velocity))
        checks.append(("surge", given.real, seen.real, 0.25, "m/s over ground, ahead"))
        checks.append(("sway", given.imag, seen.imag, 0.08, "m/s over ground, to port"))
    window = round(2.0 / STEP)
    for name, rate, change, least, unit in checks:
        known = usable & np.isfinite(rate)
        means = [uniform_filter1d(np.where(known, row, 0.0), window) for row in (rate, change)]
        # Where the positions wander, only a sway that the sensor itself is sure of can be checked.
        clear = (np.abs(means[1]) > least) & (np.abs(means[0]) > (least if name == "sway" else -1))
        if clear.sum() < 5 * window:
            continue
        ratio = np.median(means[0][clear] / means[1][clear])
        if ratio < -0.5 if name == "sway" else not 2 / 3 < ratio < 3 / 2:
            ratio = round(ratio, 1) if abs(ratio) > 0.5 else ratio  # Noise decides the rest.
            raise InputError(
                f"{place}: '{name}' is {ratio:.2g} times what the positions and headings show; "
                f"it must be in {unit}, so correct one of them with --map {name}=[-]COLUMN[:UNIT]"
            )


def _without_spikes(row: Array) -> Array:
    """A lone sample that leaps much further than the vehicle does is a sensor's glitch."""
    if len(row) < 3:
        return row
    smooth = median_filter(row, size=3, mode="nearest")
    leap = 2 * np.percentile(np.abs(np.diff(row)), 99)
    return np.where(np.abs(row - smooth) > leap, smooth, row)
