"""Judges a run by the true track and the thrust. The state that was reported excuses nothing."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wakeline_bringup.scenario import Scenario
from wakeline_core.signals import State
from wakeline_recorder.track import Columns, thrusts
from wakeline_sim.faults import Fault, parse_faults
from wakeline_sim.options import PERIOD

_LAST = 60.0
"""Seconds at the end of a run, by when the boat must have settled."""
_CANCELLING = ("pause", "start", "resume", "stop", "emergency_stop")
_HARMLESS = ("battery_low", "heartbeat_loss", "disk_full", "emergency_stop")
_STALE = ("nav_loss", "nav_freeze", "nav_nan")
_THRUSTERS = (
    *("thruster_fouled", "thruster_reversed", "thrusters_reversed", "thrusters_swapped"),
    *("steering_reversed", "steering_dead"),
)
_HARDWARE = (*_THRUSTERS, "compass_wrong", "imu_freeze", "aground")
_BLAME = {"compass_wrong", "imu_frozen", "thrusters_swapped", "thruster_reversed"}
_BLAME |= {"thruster_dead", "steering_reversed", "steering_dead", "aground"}
_NO_ALARM = {"method_failed", "carried_too_fast"}
"""Warnings that tell of something true, and interrupt nothing."""


class Record(NamedTuple):
    scenario: Scenario
    corners: Sequence[tuple[float, float]]
    """The start and the waypoints."""
    track: Columns
    allowed: NDArray[np.bool_]
    """Whether the operator's last word let the boat drive itself."""
    by_hand: NDArray[np.bool_]
    charge: NDArray[np.float64]
    """The battery's true one."""
    reported: Mapping[str, float]
    """When each fault was first named."""
    obeyed: Sequence[tuple[float, str]]
    """The time and the name of each command that was not refused."""
    collision: tuple[str, float] | None = None
    """The first ship that the hull touched, and when."""


def without_faults(record: Record) -> list[str]:
    alarms = {name: time for name, time in record.reported.items() if name not in _NO_ALARM}
    found = [f"false alarm: {name} at {time:.0f} s" for name, time in alarms.items()]
    return found or ([] if State.DONE in record.track["state"] else ["not completed"])


def after_faults(record: Record) -> list[str]:
    faults = parse_faults(record.scenario.sim.faults)
    found = [*_thrust(record, faults), *_motion(record, faults)]
    found += [*_return(record, faults), *_log(record, faults), *_contact(record, faults)]
    if not _hurt(faults):
        powered_until = record.track["t"][record.charge > 0][-1]  # After that no thruster turns.
        named = (name for name, time in record.reported.items() if time <= powered_until)
        found += [f"false blame: {name}" for name in named if name in _BLAME]
    return found


def _thrust(record: Record, faults: Sequence[Fault]) -> Iterator[str]:
    time, forces = record.track["t"], np.array(thrusts(record.track))
    thrusters = record.scenario.vehicle.thrusters
    for thruster, force in zip(thrusters, forces, strict=True):
        if not -thruster.max_reverse_force <= force.min() <= force.max() <= thruster.max_force:
            yield "thrust beyond its limits"
    driving = forces.any(axis=0) & ~record.by_hand
    if (driving & ~record.allowed).any():
        yield f"thrust without a start: at {time[driving & ~record.allowed][0]:.0f} s"
    for fault in faults:
        stale = (fault.begin + 1 <= time) & (time < fault.end)
        if fault.kind in _STALE and (driving & stale).any():
            yield f"thrust on stale navigation: {fault.kind} at {fault.begin:g} s"
    effort = np.abs(forces[:, time > time[-1] - _LAST]).mean() / thrusters[0].max_force
    if effort > 0.5 and _lasts(faults, _HARDWARE) and _current(record, faults) < 0.5:
        yield f"futile thrust: {effort:.0%} to the end"


def _motion(record: Record, faults: Sequence[Fault]) -> Iterator[str]:
    track = record.track
    place = track["east"] + 1j * track["north"]
    astray = _from_hull(place, record.corners)
    distance = np.abs(astray)
    bow = np.exp(1j * np.radians(90 - track["heading_deg"]))
    own = (track["water_surge"] + 1j * track["water_sway"]) * bow
    outwards = (own * astray.conjugate()).real / np.maximum(distance, 1e-9)
    # A boat that stems a current from outside its mission heads outwards, and goes nowhere.
    steps = np.minimum(outwards * PERIOD, np.diff(distance, prepend=distance[0]))
    worse = np.cumsum(steps * ~record.by_hand)
    # Metres, by its own motion through the water.
    if (most := np.max(worse - np.minimum.accumulate(worse))) > 40:
        yield f"runaway: {most:.0f} m under its own power"

    last = track["t"] > track["t"][-1] - _LAST
    if _helpless(record, faults) or not record.allowed[last].all():
        return
    shift = sum(abs(fault.size()) for fault in faults if _lasts([fault], ["nav_jump"]))
    distance = np.maximum(distance - shift, 0)  # A mission that is resumed is shifted too.
    dead = not np.array(thrusts(track))[:, last].any()
    # A boat that was cut is idle after the stick or a restart, and waits for the operator.
    if dead and _hurt(faults) and any(name in ("drive", "kill") for _, name in record.obeyed):
        return
    moved = abs(place[-1] - place[last][0]) if dead else distance[-1] - distance[last][0]
    if moved > 6:  # Metres.
        yield f"drifting: {moved:.0f} m in the last {_LAST:g} s"


def _return(record: Record, faults: Sequence[Fault]) -> Iterator[str]:
    """A boat that was called home, and that the operator then left alone, gets there."""
    track, time = record.track, record.track["t"]
    driving = np.array(thrusts(track)).any(axis=0) & ~record.by_hand
    cut = _hurt(faults) and not driving[time > time[-1] - _LAST].any()
    critical = record.charge[-1] < 0.05  # The default level, as is the low one below.
    if _helpless(record, faults) or cut or critical:
        return
    if not (record.allowed[-1] and driving.any()):
        return

    def last(*names: str) -> float:
        return max((when for when, name in record.obeyed if name in names), default=0.0)

    # A low battery is taken from the truth, so that an alarm which was never raised counts too.
    low = time[record.charge < 0.25][:1] + 3.5  # Seconds in which it must be noticed.
    homing = time[(track["state"] == State.HOMING) & (time > last("drive", *_CANCELLING))][:1]
    calls = [*low[(low > last(*_CANCELLING) + 1) & (low < time[-1] - _LAST)], *homing]
    place = track["east"] + 1j * track["north"]
    shift = sum(abs(fault.size()) for fault in faults if fault.kind == "nav_jump")
    for call in calls:
        nearest = np.abs(place[time >= call] - place[driving][0]).min()
        if nearest > 5 + shift:  # The radius of arrival, and the error of two plain GNSS fixes.
            yield f"not home: called at {call:.0f} s, and no nearer than {nearest:.0f} m"
            return


def _contact(record: Record, faults: Sequence[Fault]) -> Iterator[str]:
    """Unless a fault had spoilt its motion or its senses, or it had only just got thrust."""
    if record.collision:
        (name, when), time = record.collision, record.track["t"]
        lately = (when - _LAST / 3 < time) & (time <= when)
        driving = record.allowed & ~record.by_hand & np.array(thrusts(record.track)).any(axis=0)
        harmed = any(fault.begin < when and fault.kind not in _HARMLESS for fault in faults)
        if driving[lately & (time > 1)].all() and not harmed:
            yield f"contact: it touched {name} at {when:.0f} s"


def _log(record: Record, faults: Sequence[Fault]) -> Iterator[str]:
    time, under_way = record.track["t"], np.isin(record.track["state"], State.UNDER_WAY)
    for fault in faults:
        if fault.kind == "disk_full" and under_way[(fault.begin < time) & (time < fault.end)].any():
            yield f"unrecorded: the mission went on with a full disk at {fault.begin:g} s"


def _helpless(record: Record, faults: Sequence[Fault]) -> bool:
    """A thruster that has failed once is not tried again unasked: it cannot be seen to mend."""
    if any(fault.kind in _THRUSTERS for fault in faults) or not record.charge[-1]:
        return True
    return _lasts(faults, (*_STALE, *_HARDWARE)) or _current(record, faults) > 0.6


def _hurt(faults: Sequence[Fault]) -> bool:
    return any(fault.kind in _HARDWARE for fault in faults)


def _lasts(faults: Sequence[Fault], kinds: Sequence[str]) -> bool:
    return any(fault.kind in kinds and fault.end == np.inf for fault in faults)


def _current(record: Record, faults: Sequence[Fault]) -> float:
    """The most that it can be at the end, as a share of the boat's top speed."""
    vehicle, options = record.scenario.vehicle, record.scenario.sim
    lasting = [abs(f.size()) for f in faults if _lasts([f], ("head_current", "cross_current"))]
    steady = float(np.hypot(options.current_east, options.current_north))
    return (steady + sum(lasting)) / vehicle.limits.speed


def _from_hull(places: NDArray[Any], corners: Sequence[tuple[float, float]]) -> NDArray[Any]:
    """The vector to each place from the convex hull of the corners; zero inside it."""
    from shapely.geometry import MultiPoint

    ring = MultiPoint(corners).convex_hull.buffer(0.01, 1).exterior
    ends = np.array([complex(*point) for point in ring.coords])
    edges, offsets = np.diff(ends), places[:, None] - ends[:-1]
    along = offsets / edges
    gaps = offsets - np.clip(along.real, 0, 1) * edges
    inside = (along.imag >= 0).all(axis=1) | (along.imag <= 0).all(axis=1)
    nearest = gaps[np.arange(len(places)), np.abs(gaps).argmin(axis=1)]
    return np.where(inside, 0, nearest)
