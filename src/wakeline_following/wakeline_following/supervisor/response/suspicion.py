"""Decides from ordinary driving when the vehicle's response should be put to the test.

A steady current is invisible here, because only changes are compared: when thrust or heading
changes the velocity through the water, the velocity over ground must change in the same way. A
current that sets in breaks that rule too, which is why a suspicion alone cuts nothing.
"""

from cmath import phase
from math import inf, radians

from wakeline_core.authority import hard_over, steers_by_servos
from wakeline_core.geometry import clamp
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.behaviour import Goal
from wakeline_following.supervisor.monitors import Headway
from wakeline_following.supervisor.response.strides import Stride

_SMOOTHING = 1.0
"""Seconds. A change is the difference between this running mean and one four times as long."""
_WEAKEST, _STRONGEST = 0.45, 2.2
"""A sound vehicle's speed, as a multiple of what its file says."""
_NOISE = 0.3
"""m/s. A receiver's noise changes the smoothed track by less."""
_MEMORY = 20.0
"""Seconds for which a mismatch counts."""
_SLIP = radians(30)
"""Between compass and gyro. With that memory, the gyro may be off by over a degree a second."""


class Suspicion:
    def __init__(self, vehicle: Vehicle) -> None:
        self.vehicle, self.steered = vehicle, steers_by_servos(vehicle)
        self._full_moment = sum(abs(t.wrench.yaw) * t.max_force for t in vehicle.thrusters)
        if self.steered:
            self._full_moment = hard_over(vehicle, 0.5 * vehicle.limits.speed).yaw
        self.slipped = False
        """Whether the compass has just turned without the gyro."""
        self.upset = False
        """Whether the heading has just jumped, frozen or thawed."""
        self._stuck_for = self._strained_for = 0.0
        self._strain_cleared = False
        self._last_ground, self._jolt, self._watched = 0j, 0.0, 0.0
        self.rebase(0j, 0j)
        self.forgive()

    def rebase(self, ground: complex, water: complex) -> None:
        """Start from these velocities, after a gap in which anything may have happened."""
        self._ground = self._old_ground = self._last_ground = ground
        self._water = self._old_water = water
        self._asked = self._given = self._allowance = self._rate = 0.0
        self._slip = self._unseen_turn = self._asked_when_stuck = 0.0
        self._matched_for = self._unanswered_for = self._held_for = 0.0
        self._since_mismatch = inf
        self._compass_proved = self._cleared = False

    @property
    def stuck_fast(self) -> bool:
        """Whether it has lain still through seconds of a firm moment, as no boat afloat does."""
        return self._held_for > 4 * _SMOOTHING

    def forgive(self) -> None:
        """Forget the ground that has been lost so far."""
        self._goal: object = None
        self._headway, self._nearest = Headway(), inf
        self._routed_for = self._well_for = 0.0

    def acquit(self) -> None:
        self.rebase(self._ground, self._water)
        self.forgive()
        self._compass_proved = self._cleared = self._strain_cleared = True

    def step(self, stride: Stride, goal: Goal | None) -> bool:
        """Whether to test the vehicle now."""
        self._compare_track(stride)
        heading_fails = self._compare_heading(stride)
        unanswered, contrary = self._compare_turning(stride)
        still = abs(self._ground) < _NOISE / 2 and abs(self._rate) < 0.02
        rocking = abs(self._ground) < min(3 * self._jolt, _NOISE) and abs(self._rate) < 0.02
        self._held_for = self._held_for + stride.seconds * unanswered if still or rocking else 0.0
        if goal is None:
            return False
        setback, routed = self._losses(goal, stride.seconds)
        mismatched = self._since_mismatch < _MEMORY
        stuck_fast = still and abs(self._water) > _NOISE
        # At its station a boat loses no ground, even if it is aground. One trial tells.
        straining = (stuck_fast or unanswered) and abs(self._asked) > self._full_moment / 3
        change = stride.seconds if straining else -stride.seconds
        self._strained_for = clamp(self._strained_for + change, 0.0, _MEMORY)
        self._strain_cleared = self._strain_cleared and self._strained_for > 0
        return (
            heading_fails
            or (self._strained_for == _MEMORY and not self._strain_cleared)
            or contrary
            or (setback and unanswered)
            or (setback and mismatched and (stuck_fast or not self._compass_proved))
            or (routed and not self._cleared)
        )

    def _compare_track(self, stride: Stride) -> None:
        dt = stride.seconds
        quick, slow = dt / (_SMOOTHING + dt), dt / (4 * _SMOOTHING + dt)
        self._ground += quick * (stride.ground - self._ground)
        self._water += quick * (stride.water - self._water)
        self._old_ground += slow * (self._ground - self._old_ground)
        self._old_water += slow * (self._water - self._old_water)
        seen, due = self._ground - self._old_ground, self._water - self._old_water
        gain = seen / due if due else 1 + 0j
        unexplained = abs(seen - clamp(gain.real, _WEAKEST, _STRONGEST) * due)
        self._since_mismatch += dt
        if unexplained > self._noise(stride) + abs(due) / 4:
            self._since_mismatch = 0.0
            self._cleared = self._cleared and unexplained < 2 * _NOISE
        matched = abs(due) > 0.7 * _NOISE and _WEAKEST < abs(gain) < _STRONGEST
        matched = matched and abs(phase(gain)) < radians(30)
        self._matched_for = self._matched_for + dt if matched else 0.0
        if self._matched_for > 1.5:
            self._compass_proved = self._cleared = True
            self._since_mismatch = inf

    def _noise(self, stride: Stride) -> float:
        """By how much the smoothed track may change for no reason, in this water."""
        jolt, self._last_ground = abs(stride.ground - self._last_ground), stride.ground
        self._watched = min(self._watched + stride.seconds, _MEMORY)
        self._jolt += (jolt - self._jolt) * min(stride.seconds / self._watched, 1.0)
        return max(_NOISE, 0.8 * self._jolt)  # Waves change it by nearly their mean jolt.

    @property
    def _frozen(self) -> bool:
        return self._stuck_for > 1.2  # Seconds for which the heading has stayed exactly the same.

    def _compare_heading(self, stride: Stride) -> bool:
        """Whether the heading turns without the gyro, or stands still against the thrust."""
        dt, was_frozen = stride.seconds, self._frozen
        self._stuck_for = 0.0 if stride.heading_rate else self._stuck_for + dt
        jumped = abs(stride.heading_rate - stride.yaw_rate) * dt > _SLIP
        self.upset = jumped or was_frozen != self._frozen
        self._slip += (stride.heading_rate - stride.yaw_rate - self._slip / _MEMORY) * dt
        self.slipped = abs(self._slip) > _SLIP
        if self.slipped:
            self._slip, self._compass_proved = 0.0, False
        if stride.heading_rate:
            self._unseen_turn, self._asked_when_stuck = 0.0, self._asked
        else:
            moment = self._asked - self._asked_when_stuck
            self._unseen_turn += self.vehicle.hull.yaw.speed_under(moment) * dt
        return self.slipped or abs(self._unseen_turn) > _SLIP

    def _compare_turning(self, stride: Stride) -> tuple[bool, bool]:
        """Whether a firm moment has gone unanswered, and whether it turned the wrong way."""
        share = stride.seconds / (_SMOOTHING + stride.seconds)
        # The Munk moment is the least certain part of a model, and thrusters are never equal.
        allowance = 0.12 * self._full_moment + 0.6 * abs(stride.munk) + 0.2 * abs(stride.leverage)
        if self.steered:  # Steering is weak beside wind and waves, so only much of it is firm.
            by_the_wind = 0.15 * self._full_moment * min(self._jolt / _NOISE, 1.0)
            firm_helm = 0.65 * hard_over(self.vehicle, abs(stride.water)).yaw
            allowance = max(allowance + by_the_wind, firm_helm)
        self._asked += share * (stride.asked - self._asked)
        self._given += share * (stride.needed - stride.munk - self._given)
        self._allowance += share * (allowance - self._allowance)
        self._rate += share * (stride.yaw_rate - self._rate)
        firm = abs(self._asked) > self._allowance > 0
        answer = self._given / self._asked if firm else 1.0
        self._unanswered_for = self._unanswered_for + stride.seconds if answer < 0.15 else 0.0
        unanswered = self._unanswered_for > 1.5
        # In waves, a gust can turn a steered boat gently against its helm.
        gusts = min(self._jolt / _NOISE, 1.0) if self.steered else 0.0
        return unanswered, unanswered and answer < -0.3 * (1 + gusts)

    def _losses(self, goal: Goal, dt: float) -> tuple[bool, bool]:
        """Whether the vehicle has had a setback, and whether it is failing outright."""
        if goal.what != self._goal:
            self._goal, self._nearest = goal.what, goal.distance
        self._nearest = min(self._nearest, goal.distance)
        self._headway.step(goal, share=0.2, window=6.0, dt=dt)
        metres_lost, seconds_stalled = goal.distance - self._nearest, self._headway.stalled
        setback = metres_lost > 2.5 or seconds_stalled > 6.0
        self._well_for = 0.0 if setback else self._well_for + dt
        if self._well_for > _MEMORY:  # What cleared the vehicle then says nothing of next time.
            self._cleared = False
        self._routed_for = self._routed_for + dt if metres_lost > 12.0 else 0.0  # Beyond excuse.
        # A sound vehicle in a new current needs a while to turn into it, which clears it.
        grace = _MEMORY if self._compass_proved and self._since_mismatch < _MEMORY else 0.0
        return setback, self._routed_for > grace or seconds_stalled > 45.0
