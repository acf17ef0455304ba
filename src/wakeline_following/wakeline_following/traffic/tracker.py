"""Keeps every target that was reported, until it is shown to have gone, or to be the boat."""

from dataclasses import dataclass
from math import inf

from wakeline_core.traffic import Sighting
from wakeline_following.traffic.target import STILL, Target

MOST_TARGETS = 1000

Motion = tuple[complex, complex]
"""The boat's own place and velocity."""


@dataclass
class _Track:
    target: Target
    first_place: complex
    repeated: bool = False
    reach: float = 0.0
    """The greatest range at which it has been seen."""
    unwatched: float = -inf
    """When it was last beyond that."""
    echo: bool = False
    distinct: bool = False
    """Whether it has ever been so unlike the boat that it can be no echo."""


class Tracker:
    def __init__(self, own_length: float = 0.0) -> None:
        self.time = 0.0
        """Its own clock, which the owner moves on."""
        self._longest_echo = 2 * (own_length + 2.0)
        """AIS may round a length up by 2 m, and with no heading that length is doubled."""
        self._tracks: dict[str, _Track] = {}

    def __bool__(self) -> bool:
        return bool(self._tracks)

    def hear(self, seen: Sighting, boat: Motion | None) -> None:
        """`boat` is None where it is not known. A flawed report is dropped."""
        if seen.flaw:
            return
        time, track = self.time - seen.age, self._tracks.get(seen.id)
        if track is None:
            track = self._tracks[seen.id] = _Track(Target(seen, time), seen.place)
        elif time > track.target.time + 1e-3:
            track.target.update(seen, time)
            track.repeated = True
        else:  # It is a repeat, or was overtaken by a later one.
            return
        if boat:
            track.reach = max(track.reach, abs(seen.place - boat[0]))
            if not track.distinct:
                self._compare(track, seen, *boat)
        if len(self._tracks) > MOST_TARGETS:
            here, targets = boat[0] if boat else 0j, (t.target for t in self._tracks.values())
            del self._tracks[max(targets, key=lambda t: abs(t.place(self.time) - here)).id]

    def targets(self, boat: Motion, memory: float = inf, own_id: str = "") -> list[Target]:
        """Those that are believed in. A slow ship counts twice once it may be in two places."""
        self._tracks = {k: t for k, t in self._tracks.items() if self._stays(t, boat, memory)}
        found = [t.target for t in self._tracks.values() if not t.echo and t.target.id != own_id]
        for target in [each for each in found if each.may_have_stopped]:
            there = target.stopped()
            if abs(target.place(self.time) - there.place(self.time)) > there.deviation(self.time):
                there.id, there.name = f"{target.id}, as last", f"{target.name}, as last reported"
                found.append(there)
        return found

    def _stays(self, track: _Track, boat: Motion, memory: float) -> bool:
        target, now = track.target, self.time
        if target.lifetime:
            return now - target.time <= target.lifetime
        apart = target.place(now) - boat[0]
        if not target.moving:
            # A transponder can be switched off. A sensor that kept seeing it would see it still.
            if target.kind or not track.repeated or abs(apart) > track.reach:
                track.unwatched = now
            return now - max(target.time, track.unwatched) <= memory
        # Six reports in a row may be lost. A real log has gaps of three.
        overdue = now - target.time > max(memory, 6 * target.interval)
        gone_by = overdue and (apart * (target.velocity - boat[1]).conjugate()).real > 0
        if gone_by and target.may_have_stopped:
            track.target = target.stopped()
            return True
        return not gone_by

    def _compare(self, track: _Track, seen: Sighting, here: complex, velocity: complex) -> None:
        """An echo is where the boat is, is of its size, and has been seen to move with it."""
        target, speed = track.target, abs(velocity)
        metres, latency = 2.0 + 3 * seen.deviation, 2.0
        allowed = metres + speed * (latency + seen.age / 2)
        apart = abs(seen.place - (here - velocity * seen.age)) / allowed
        swerve = 0.0 if seen.velocity is None else abs(seen.velocity - velocity)
        swerve /= 0.5 + 3 * seen.velocity_deviation + speed / 3  # The m/s that are allowed.
        under_way = abs(target.velocity) > max(4 * target.velocity_deviation, STILL)
        keeps_pace = under_way and abs(target.velocity - velocity) < speed / 2
        came_along = abs(seen.place - track.first_place) > 2 * allowed
        # In a turn, a late report has another velocity, so that alone is never final.
        track.distinct = apart > 2 or target.told_length > self._longest_echo
        track.echo = not track.distinct and max(apart, swerve) <= 1 and (keeps_pace or came_along)
