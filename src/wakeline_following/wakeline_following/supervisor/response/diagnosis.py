"""Reads a trial: does the vehicle answer, and if not, what is the likely cause?"""

from cmath import phase
from collections.abc import Sequence
from itertools import pairwise
from math import degrees, radians
from typing import NamedTuple

from wakeline_core.faults import Cause, Fault
from wakeline_core.geometry import clamp
from wakeline_following.supervisor.response.strides import Stride

_FEEBLE = 0.25
"""Less than this share of the expected motion is none."""


class Verdict(NamedTuple):
    fault: Fault | None
    """None where the vehicle answers."""


def diagnose(
    phases: Sequence[Stride], current: complex | None, steered: bool = False
) -> Verdict | None:
    """None until the phases of the trial so far are enough to tell.

    `current` is the one from before the trouble, where that is known. A vehicle that is
    `steered` turns by its rudder or its outboard.
    """
    if len(phases) < 3:
        return None
    # By how much the track changed, over what was due: 1 for a sound vehicle, whatever the current.
    changes = [(b.ground - a.ground, b.water - a.water) for a, b in pairwise(phases)]
    largest = max(abs(due) for _, due in changes) or 1.0
    gains = [seen / due for seen, due in changes if abs(due) > largest / 3] or [0j]
    gain = sum(gains[-2:]) / len(gains[-2:])
    last_turns = phases[-3:] if len(phases) % 2 else phases[-4:-1]
    undecided = Verdict(None) if len(phases) >= 9 else None  # Four pairs of turns, and no more.
    if fault := _turning_fault(last_turns, gain, steered):
        return Verdict(fault) if len(phases) % 2 and _repeats(phases, gain, steered) else undecided
    # A feeble turn acquits nobody: in waves, a vehicle that cannot turn shows as much.
    turns_well = _turning(last_turns, gain)[0] > _FEEBLE
    if turns_well and len(gains) > 1 and all(map(_is_sound, gains[-2:])):
        return Verdict(None)
    # A current that comes and goes can mimic a fault for two changes of speed, but not for four.
    same_water = current is not None and all(
        abs(each.ground - gain * each.water - current) < 0.4 for each in phases[-3:]
    )
    count = 2 if same_water else 4
    recent = gains[-count:]
    gain = sum(recent) / len(recent)
    agreed = len(recent) == count and all(abs(g - gain) < 0.3 + abs(gain) / 4 for g in recent)
    if agreed and not any(map(_is_sound, recent)):
        return Verdict(_track_fault(gain))
    return undecided


def lay_still(phases: Sequence[Stride]) -> bool:
    return all(abs(each.ground) < 0.2 for each in phases)  # m/s, as a noisy receiver at rest.


def _repeats(phases: Sequence[Stride], gain: complex, steered: bool) -> bool:
    """Broken hardware fails every time. A gust does not, nor a wind once the bow has come round."""
    one, fast, other = phases[:3]
    if fast.weather < _FEEBLE / 2 * abs(one.asked - other.asked):
        return True
    hearings = [phases[end - 3 : end] for end in range(len(phases), 2, -2)][:3]
    return len(hearings) == 3 and all(_turning_fault(each, gain, steered) for each in hearings)


def _is_sound(gain: complex) -> bool:
    """Beyond 50°, steering by the compass no longer closes reliably on anything."""
    return abs(gain) > _FEEBLE and abs(phase(gain)) < radians(50)


def _track_fault(gain: complex) -> Fault:
    if abs(gain) < 1.5 * _FEEBLE:
        return Cause.THRUSTER_DEAD.fault(evidence="the vehicle turns, but does not go ahead")
    angle = 10 * round(abs(degrees(phase(gain))) / 10)
    return Cause.COMPASS_WRONG.fault(evidence=f"the vehicle moves about {angle}° off its heading")


def _turning(phases: Sequence[Stride], gain: complex) -> tuple[float, float]:
    """From a turn, a straight run and the opposite turn: how well it turns, and how it veers.

    The first is the moment given over that asked. The second is the moment that thrust ahead gave,
    as a share of what it would give if it all turned the vehicle the same way.
    """
    one, fast, other = phases
    # The model's Munk moment is too large by the square of whatever speed is missing.
    share = min(abs(gain), 1.0) ** 2
    given = [each.needed - share * each.munk for each in phases]
    turns = (given[0] - given[2]) / (one.asked - other.asked or 1e-9)
    veering = given[1] - (given[0] + given[2]) / 2
    if turns > 0.75:  # It turns well: one dead thruster of two leaves a half.
        doubt = share * abs(fast.munk) / 2  # By so much a sound hull may veer beyond its model.
        # Unequal turns alone do not make a hull veer that ran straight.
        veering = min(veering, given[1] - fast.asked, key=abs)
        veering -= clamp(veering, -doubt, doubt)
    extra = fast.leverage - (one.leverage + other.leverage) / 2
    return turns, veering / extra if extra > 1e-6 else 0.0


def _turning_fault(phases: Sequence[Stride], gain: complex, steered: bool) -> Fault | None:
    """No current turns a hull, so one turn each way and a straight run between them decide."""
    one, fast, other = phases
    moves = abs(gain) > _FEEBLE and not lay_still(phases)
    if not (one.heading_rate or fast.heading_rate or other.heading_rate) and moves:
        return Cause.IMU_FROZEN.fault()
    turns, veers = _turning(phases, gain)
    by_gyro, by_compass = one.yaw_rate - other.yaw_rate, one.heading_rate - other.heading_rate
    if abs(turns) > _FEEBLE and by_gyro * by_compass < 0 and abs(by_compass) > abs(by_gyro) / 2:
        if turns < 0:
            return Cause.COMPASS_WRONG.fault(evidence="the yaw rate has the wrong sign")
        return Cause.COMPASS_WRONG.fault(evidence="the heading turns against the gyro")
    # Hardware is blamed only for what the weather cannot have done.
    blown = fast.weather / max(fast.leverage - (one.leverage + other.leverage) / 2, 1e-6)
    if abs(veers) > max(0.6 * abs(turns), _FEEBLE / 2, blown):
        side = "port" if veers > 0 else "starboard"
        cause = Cause.THRUSTER_DEAD if turns > abs(veers) / 3 else Cause.THRUSTER_REVERSED
        return cause.fault(evidence=f"thrust ahead turns the vehicle to {side}")
    if moves and gain.real > 0:  # Only the change in the wind's moment between turns counts.
        turns += (one.weather + other.weather) / 2 / abs(one.asked - other.asked or 1e-9)
    # The model has a dead rudder push the stern out, and the Munk moment of that is missing too.
    if turns < -(2 * _FEEBLE if steered and gain.real > 0 else _FEEBLE / 2):
        if gain.real < 0:
            return Cause.THRUSTER_REVERSED.fault(evidence="all of them push the wrong way")
        return (Cause.STEERING_REVERSED if steered else Cause.THRUSTERS_SWAPPED).fault()
    if turns < _FEEBLE / 2:
        if moves and steered:
            return Cause.STEERING_DEAD.fault()
        if moves:
            return Cause.THRUSTER_DEAD.fault(evidence="the vehicle goes ahead, but does not turn")
        return Cause.AGROUND.fault()
    return None
