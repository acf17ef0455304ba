"""Gives the fence a wider berth than the plan does, where the weather calls for one.

A plan is made for calm water. In a sea, and above all on a lee shore, its margin is less than the
boat gives away in a turn. So the path nearby is moved bodily inwards, by steering as if the boat
were nearer the fence than it is.
"""

from cmath import phase, rect
from dataclasses import replace
from math import exp, pi

from wakeline_core.geometry import wrap
from wakeline_core.signals import VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.pivot import ALIGNED
from wakeline_following.method import Track
from wakeline_paths.geometry.fence import Fence

_AHEAD = 10.0
"""Seconds of the path that are kept off the fence together."""
_MOST = 8.0
"""Metres. A boat that needs more should not be out."""
_ROUGH = 0.09
"""Metres by which the waves of a rough day move a hull. An ordinary day gives half of it."""
_ROUGH_LEEWAY = 0.5
"""m/s at which the wind of such a day drives a light boat sideways."""
_MEMORY = 60.0
"""Seconds for which a close call, or a sea, widens the berth."""
_SLIGHT_DRIFT = 0.2
"""m/s of current and leeway, for which a plan's own margin allows."""


class Berth:
    def __init__(self) -> None:
        self.offset = self._wanted = 0j
        """By how much the path is moved, east + north j."""
        self._drift, self._reviewed = 0j, 0.0
        self.roughness = 0.0
        """From 0 in a calm to 1 on a rough day. Waves show less from astern, so it falls slowly."""
        self._widened = 0.0

    def seen_from(self, state: VehicleState) -> VehicleState:
        if not self.offset:
            return state
        return replace(
            state, east=state.east - self.offset.real, north=state.north - self.offset.imag
        )

    def feel(self, vehicle: Vehicle, state: VehicleState, dt: float) -> None:
        known = state.estimates
        self._widened *= exp(-dt / _MEMORY)
        force = complex(known.force_east, known.force_north)
        leeway = rect(vehicle.hull.sway.speed_under(abs(force)), phase(force))
        drift = complex(known.current_east, known.current_north) + leeway
        self._drift += (drift - self._drift) * dt / 5.0
        # In flat water, a force is likelier an error of the vehicle's file than a wind.
        windy = (abs(leeway) / _ROUGH_LEEWAY) ** 2 * bool(known.wave_motion)
        change = min(max(known.wave_motion / _ROUGH, windy), 1.0) - self.roughness
        self.roughness += change * dt / (5.0 if change > 0 else _MEMORY)

    def widen(self, dt: float) -> None:
        """The boat has had to sheer off, so the berth was too small."""
        self._widened += 0.3 * dt

    @property
    def spare(self) -> float:
        """Metres by which a gust or a wave may spoil a turn that is made in earnest."""
        return 0.4 + 1.25 * self.roughness**2 + 0.3 * abs(self._drift)

    @property
    def least(self) -> float:
        """At which the boat is left in peace, at rest or going along the fence."""
        return 1.5 * self.spare + min(self._widened, 2.0)  # With more, it would miss its home.

    def needed(self, vehicle: Vehicle, inwards: complex | None = None, turns: bool = True) -> float:
        """From a fence with that normal, or from the worst."""
        onshore = abs(self._drift)
        if inwards:  # Within 60° of straight onshore, a gust or a turn can make it so.
            onshore = min(-2 * (self._drift / inwards).real, onshore)
        rate = vehicle.limits.yaw_rate
        if not vehicle.can_pivot:
            rate = min(rate, 3 * vehicle.steerage_speed / vehicle.turning_radius)
        turning = 3 * pi / 2 / rate + 2 * vehicle.settling_time
        swept = max(onshore - _SLIGHT_DRIFT, 0.0) * turning
        thrown = self.roughness**2 + turns * (3 * self.roughness + swept)
        return min(self.least + thrown, _MOST) + self._widened

    def follow(self, vehicle: Vehicle, fence: Fence, track: Track, dt: float) -> None:
        self._reviewed += dt
        if self._reviewed >= 1.0:
            self._reviewed, self._wanted = 0.0, self._shift_for(vehicle, fence, track)
        if self._wanted or self.offset:
            self.offset += (self._wanted - self.offset) * (1 - exp(-dt / (_AHEAD / 3)))
            self.offset = self.offset if self._wanted or abs(self.offset) > 0.01 else 0j

    def _shift_for(self, vehicle: Vehicle, fence: Fence, track: Track) -> complex:
        if (most := self.needed(vehicle)) < 1.0:
            return 0j
        path, reach = track.path, max(_AHEAD * track.speed, _MOST)
        short = []
        for share in (-0.3, 0.0, 0.25, 0.5, 0.75, 1.0):
            progress = min(max(track.closest.progress + share * reach, path.begin), path.end)
            east, north, angle, _ = path.at(progress)
            if (room := fence.clearance([(east, north)])) < 2 * most:
                slope = complex(
                    fence.clearance([(east + 0.1, north)]) - room,
                    fence.clearance([(east, north + 0.1)]) - room,
                )
                inwards = rect(1.0, phase(slope))
                ends = progress - reach / 4, progress + reach / 4
                turns = any(
                    not path.begin < end < path.end
                    or abs(wrap(path.at(end).angle - angle)) > ALIGNED
                    for end in ends
                )
                short.append((inwards, self.needed(vehicle, inwards, turns) - room))
        # Each place pushes until it has its berth, so that between two shores they share the lack.
        shift = 0j
        for _ in range(8 * bool(short)):
            lacks = [inwards * max(lack - (shift / inwards).real, 0.0) for inwards, lack in short]
            shift += sum(lacks) / max(sum(map(bool, lacks)), 1)
        middle = path.at(track.closest.progress)
        moved = middle.east + shift.real, middle.north + shift.imag
        return 0j if shift and fence.crossing([middle[:2], moved]) else shift
