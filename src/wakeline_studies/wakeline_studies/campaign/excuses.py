"""Whether a boat with those parts could have avoided a loss.

In some spells even a faultless boat gives ground: it has no thrust, or no fixes, or the weather is
too much for it. Each adds metres at a rate that physics sets. A loss is excused if they came to
more than the room that it had when a spell began, unless it has since had time to recover.
"""

from math import inf, pi
from typing import NamedTuple

import numpy as np

from wakeline_core.windage import windage_of
from wakeline_sim.options import PERIOD
from wakeline_studies.campaign import physics
from wakeline_studies.campaign.record import Record, Series

FALSE_FIXES, FLAT = "false fixes", "too little charge"
_HEADWAY = 0.15
"""m/s over the ground. With less to spare, a boat does not hold its own in the gusts."""
_GATHERING = 3.0
"""Seconds in which a boat gathers way, once it has turned."""
_RECOVERY = 6.0
"""Seconds. A boat that has been able, and clear, for so long answers for what follows."""
_FINDING_OUT = 8.0
"""Metres that a boat goes before its track can tell a part that has failed from the weather."""
_RECKONING = 0.1, 0.25
"""The error of dead reckoning grows by these m/s, and this share of the drift. That is about 15 m
a minute on an ordinary day, which is the worst that a trial of the filter gave."""
_DODGING = 20.0
"""Seconds before a moving ship arrives, in which a boat must be free to leave its way."""
_BERTH = 15.0
"""Metres from a ship that a boat keeps where it can, and so may be wrong by."""
_CROSSED = ("thruster_reversed", "thrusters_reversed", "thrusters_swapped", "steering_reversed")
_FAILED = (
    *("thruster_fouled", "steering_dead", "steering_jammed"),
    *("compass_wrong", "compass_swing", "imu_freeze"),
)


class Spell(NamedTuple):
    reason: str
    when: Series
    rate: Series
    """At which it gives ground, m/s."""
    helpless: bool = True
    """Whether the boat cannot even choose which way it goes."""
    bars_home: bool = False


class Excuses:
    """A reason is empty where there is none."""

    def __init__(self, record: Record) -> None:
        self._record, setting = record, record.setting
        self._push, top = np.zeros((2, len(record.time)))
        for edge in sorted({0.0, *(time for fault in record.faults for time in fault[1:])} - {inf}):
            force = physics.push(setting, [f for f in record.faults if f.begin <= edge < f.end])
            self._push[record.time >= edge] = force
            top[record.time >= edge] = physics.top_speed(setting, force)
        self._spare = top - np.abs(record.current)
        self._drift = np.abs(record.current) + physics.leeway(setting)
        ticks, span = np.arange(len(top)), 12  # Over a wave's period, so that waves do not count.
        later, earlier = np.minimum(ticks + span, ticks[-1]), np.maximum(ticks - span, 0)
        moved = np.abs(record.place[later] - record.place[earlier])
        self._speed = moved / np.maximum(later - earlier, 1) / PERIOD
        self._rallying = _GATHERING + pi / 2 / setting.vehicle.limits.yaw_rate
        """Seconds in which it brings its bow round to the weather, and stems it."""
        self._spells = [spell for spell in self._all_spells() if spell.when.any()]
        self._helpless = np.any([spell.when & spell.helpless for spell in self._spells], axis=0)
        rates = np.max([spell.when * spell.rate for spell in self._spells], axis=0)
        # Its drift falls to nothing as it rallies.
        self._rate = np.maximum(rates, _lately(self._helpless, self._rallying) * self._drift / 2)
        self._turning = windage_of(setting.vehicle).length + 2 * setting.vehicle.turning_radius
        steps = record.size_of("nav_jump", "rtk_float", "multipath")
        self.error = 2.5 * setting.wander + _lately(steps, 2 * _RECOVERY)
        """Metres by which the fixes may be wrong, or have just been."""

    @property
    def given(self) -> Series:
        """All the ground given so far."""
        total: Series = np.cumsum(self._rate) * PERIOD + self.error
        return total

    def losing(self, room: Series) -> Series:
        """For each tick, why the boat need not have kept any of this room, which is in metres."""
        troubled = _lately((self._rate > 0) | self._helpless | (room <= 0), _RECOVERY)
        reasons = np.full(len(room), "", dtype=object)
        for spell in reversed(self._spells):
            for onset in np.flatnonzero(np.diff(spell.when, prepend=False) & spell.when):
                since = slice(onset, onset + np.append(troubled[onset:], 0).argmin())
                lost = np.cumsum(self._rate[since]) * PERIOD
                lost += np.minimum(lost, self._turning) + self.error[since]
                reasons[since][lost >= room[onset]] = spell.reason
        return reasons

    def meeting(self, tick: int) -> str:
        """Why it need not have kept out of the way of a moving ship."""
        first = max(tick - round(_DODGING / PERIOD), 0)
        for spell in self._spells:
            if spell.helpless and spell.when[first : tick + 1].sum() * PERIOD > 1:
                return spell.reason
        return str(self.losing(np.full(len(self._rate), _BERTH))[tick])

    def staying_out(self) -> str:
        """Why it need not have come home."""
        record, spells = self._record, self._spells
        for spell in spells:
            if spell.bars_home and spell.when[-1]:
                return spell.reason
        # It answers for its charge since the last thing that took the choice out of its hands.
        orders = [order for order in record.orders if order[0] < record.called]
        times = [fault.begin for fault in record.faults if fault.kind == "battery_low"]
        times += [record.time[spell.when][-1] for spell in spells if spell.reason != FLAT]
        times += [record.called if name == "pause" else time for time, name in orders[-1:]]
        tick = min(int(np.searchsorted(record.time, max(times))), len(record.time) - 1)
        way = record.from_home[tick], np.abs(record.current[tick:]).max(), self._push[-1]
        # Half as much again, since no boat knows its best speed, or goes quite straight.
        return FLAT if record.charge[tick] < 1.5 * physics.charge_for(record.setting, *way) else ""

    def _all_spells(self) -> list[Spell]:
        """Where several would excuse a loss, the first is named."""
        record, speed, drift = self._record, self._speed, self._drift
        blind = record.during("gnss_loss", "nav_nan", "nav_loss", "nav_freeze")
        lost = blind & record.during("nav_loss", "nav_freeze", "imu_freeze", "compass_wrong")
        # A current that comes or goes meanwhile cannot be reckoned with.
        at_last_fix = record.current[np.maximum.accumulate(np.arange(len(blind)) * ~blind)]
        unknown = _RECKONING[0] + np.abs(record.current - at_last_fix)
        beyond = (self._push > 0) & (self._spare < _HEADWAY)
        ticks = np.maximum(np.arange(len(blind)) - round(self._rallying / PERIOD), 0)
        change = np.abs(record.current - record.current[ticks])
        button = record.during("emergency_stop")
        adrift = ~(record.allowed | record.by_hand | record.cut_off)
        return [
            Spell("aground", record.during("aground"), 0 * speed, bars_home=True),
            Spell("nothing left to steer with", self._push == 0, drift, bars_home=True),
            Spell("weather beyond the boat", beyond, _HEADWAY - self._spare, bars_home=True),
            Spell("neither fixes nor heading", lost, unknown + drift, bars_home=True),
            Spell("no fixes", blind, unknown + _RECKONING[1] * drift, False, bars_home=True),
            Spell("emergency stop", button, speed, bars_home=True),
            Spell(FLAT, record.charge == 0, speed),
            Spell("driven by hand", record.by_hand, speed),
            Spell("a restart, or no autopilot", record.cut_off, speed),
            Spell("a sudden current", change > 2 * _HEADWAY, np.abs(record.current), False),
            Spell("no thrust was allowed", adrift | (record.time == 0), speed),
            Spell("a failure too fresh to know", self._unknowing(), speed),
        ]

    def _unknowing(self) -> Series:
        """After a part has failed, and after one that it has made up for is right again."""
        record = self._record
        run = np.cumsum(self._speed * record.allowed) * PERIOD
        when = np.zeros(len(run), dtype=bool)
        edges = [fault.begin for fault in record.faults if fault.kind in (*_CROSSED, *_FAILED)]
        for edge in edges + [fault.end for fault in record.faults if fault.kind in _CROSSED]:
            if (after := record.time >= edge).any():
                when |= after & (run < run[after][0] + _FINDING_OUT)
        return when


def _lately(values: Series, seconds: float) -> Series:
    """The greatest in that time up to each tick."""
    ticks = round(seconds / PERIOD)
    padded = np.concatenate([np.zeros(ticks), values])
    greatest: Series = np.lib.stride_tricks.sliding_window_view(padded, ticks + 1).max(axis=1)
    return greatest
