"""The filter tunes itself: each level of noise climbs the likelihood of the recent samples.

A pass backwards over a few seconds of the filter's steps gives, for each source of noise, how much
of the innovations it could explain, and how much that would be if its level were right. This is the
score of the likelihood, by the disturbance smoother. The ratio of the two scales the level.
"""

from math import exp, sqrt
from typing import NamedTuple

import numpy as np

from wakeline_core.linear import Array
from wakeline_core.vehicle import Vehicle
from wakeline_navigation.filter import states as s
from wakeline_navigation.filter.states import AT, ROW
from wakeline_navigation.filter.waves import Waves
from wakeline_navigation.measurements import Measurements


class Source(NamedTuple):
    """Where a noise enters, and its standard deviation: at first, at least and at most."""

    places: tuple[int, ...]
    first: float
    least: float
    most: float
    evidence: float = 1.0
    """It must explain this many times its share before it grows."""
    in_waves: float = 0.0
    """Its least for each metre of wave motion: waves come with wind and drift."""


def _sensor(*rows: int) -> tuple[int, ...]:
    return tuple(s.STATES + row for row in rows)


# A state's noise is what it gains in a second, the waves' is their RMS motion, and a sensor's is
# that of one sample. Wander and a changing current could explain anything, and so need evidence.
SOURCES = {
    "wander": Source((AT.east, AT.north), 0.002, 0.0001, 2.0, 2.0, in_waves=0.015),
    "current": Source(
        (AT.current_east, AT.current_north), 0.001, 0.00005, 0.01, 2.0, in_waves=0.006
    ),
    "gust": Source((AT.gust_east, AT.gust_north), 0.004, 0.0001, 0.05, in_waves=1.0),
    "gust_moment": Source((AT.gust_moment,), 0.004, 0.0001, 0.04, in_waves=0.6),
    "yaw": Source((AT.yaw_rate,), 0.002, 0.0001, 0.01, in_waves=0.01),
    "wave": Source((s.WAVE_EAST + 1, s.WAVE_NORTH + 1), s.FIRST_WAVE_MOTION, 0.0003, 2.0),
    "wave_yaw": Source((s.WAVE_HEADING + 1,), s.FIRST_WAVE_YAW, 0.0001, 0.3),
    "fix": Source(_sensor(ROW.fix_east, ROW.fix_north), 0.03, 0.005, 5.0),
    "velocity": Source(_sensor(ROW.speed_east, ROW.speed_north), 0.03, 0.005, 1.0),
    "compass": Source(_sensor(ROW.bearing), 0.01, 0.003, 0.3),
    "gyro": Source(_sensor(ROW.gyro), 0.007, 0.002, 0.3),
    "log": Source(_sensor(ROW.log_surge, ROW.log_sway), 0.02, 0.003, 1.0),
}
_WANDER, _CURRENT, _GUST, _GUST_MOMENT, _, _WAVE, _WAVE_YAW, _FIX = range(8)
_SPREAD = np.zeros((len(SOURCES), s.STATES + len(ROW)))
for _row, _source in zip(_SPREAD, SOURCES.values(), strict=True):
    _row[list(_source.places)] = 1.0
_FIRST, _LEAST, _MOST = np.array([source[1:4] for source in SOURCES.values()]).T ** 2
_EVIDENCE, _IN_WAVES = np.array([source[4:] for source in SOURCES.values()]).T
_OF_THE_HULL = np.isin(list(SOURCES), ("gust", "gust_moment", "yaw"))
_ORDINARY = 0.05
"""Metres of wave motion for which their bounds are set. Like drift, they grow as its square."""
_LEAST_STRAIN, _MOST_STRAIN, _STRAIN_TIME = 0.2, 400.0, 10.0
"""Each surprise raises a factor that fades in this time. Above one, it lifts those three bounds."""

_WINDOW = 3.0
"""Seconds of steps in each backward pass. The first come sooner; later, every other is spared."""
_FEWEST_FIXES = 8
"""A pass waits up to three times as long for so many: fewer do not tell wander from noise."""
_MEMORY = 12.0
"""Seconds over which the levels are averaged."""
_CHANCE = 6.0
"""A ratio that chance seldom reaches. What lies beyond it is believed at once."""
_STEEPEST_RISE = 30.0
_FORGETTING = 50_000.0
"""Seconds in which the first doubt about compass, antenna and hull would return."""
_STEADY_FORCE, _STEADY_MOMENT = 0.02, 0.05
"""The variance that each gains, as a share of what its gust gains."""
_FICKLE = 0.01
"""m/s a second. An autopilot's errors change with each turn, and pass for a changing current."""
_SECONDHAND = (
    np.array([{"velocity": 0.04, "compass": 0.01}.get(name, 0.0) for name in SOURCES]) ** 2
)
"""An autopilot's estimate is smooth, but no better than this."""
_CALM, _ROUGH = 0.005, 0.012
"""Metres of wave motion on each axis, below which weather ends and above which it begins."""
_WAVE_SLOPE = sqrt(2.0)
"""The most yaw for each metre of wave motion, so that a boat's own weaving is not taken for it."""


class Step(NamedTuple):
    """What the backward pass needs of one step of the filter."""

    motion: Array
    sensing: Array
    gain: Array
    """Transposed."""
    weight: Array
    """The inverse of the innovations' covariance."""
    errors: list[float]


class Noise:
    def __init__(self, vehicle: Vehicle) -> None:
        self.waves, self._vehicle = Waves(), vehicle
        self._usual: Array | None = None
        self.levels = _FIRST.copy()
        """The variance of each source."""
        self.restlessness = 1.0
        """Scales the least by which the current is taken to change."""
        self._steps: list[Step] = []
        self._age = self._waited = self._resting = 0.0
        self._strain, self._fixes = _LEAST_STRAIN, 0
        self.secondhand = False
        """Whether the samples are an autopilot's estimate."""
        self.rough = False
        """Whether there are waves, and so wind."""
        self.buffeted = False
        """Whether there have been gusts of moment as strong as an ordinary sea's."""
        self._spread()

    def rests(self, dt: float) -> bool:
        """Whether the step that took so long is spared. If not, `add` it."""
        if self._resting <= 0:
            return False
        self._resting -= dt
        if self._resting <= 0 and self.rough:
            self.waves.find_frequency()
            self._spread()
        return True

    def add(self, step: Step, dt: float) -> None:
        self._steps.append(step)
        self._waited += dt
        self._fixes += bool(step.errors[ROW.fix_east])
        window = min(max(self._age / 3, 1.0), _WINDOW * (1 if self._fixes >= _FEWEST_FIXES else 3))
        if self._waited + 0.05 < window:
            return
        self._age += self._waited
        self._fit_levels()
        if self.levels[_WAVE] > _LEAST[_WAVE] * 100:
            self.waves.find_frequency()
        self._spread()
        self._steps, self._waited, self._fixes = [], 0.0, 0
        self._resting = _WINDOW if self._age > _MEMORY else 0.0

    def of_sensors(self, measured: Measurements, dt: float) -> list[float]:
        """The variance of each reading: as learnt, and more where one is worse than it was."""
        for part in measured:
            if part and part.deviation:
                break
        else:
            return self._sensors
        deviations = [part.deviation if part else 0.0 for part in measured]
        # What is stated includes errors that last, so only its rise tells how to weigh a sample.
        stated = np.square(np.repeat(deviations, (2, 2, 1, 1, 2)))
        usual = self._usual = stated if self._usual is None else self._usual
        rise = np.where(usual > 0, np.maximum(stated - usual, 0.0), 0.0)
        np.copyto(usual, stated - rise * _MEMORY / (_MEMORY + dt), where=stated > 0)
        scatter: list[float] = (rise + self._sensors).tolist()
        return scatter

    @property
    def strained(self) -> bool:
        return self._strain > 1

    def be_surprised(self, by_fix: bool) -> None:
        """Surprises that keep coming show a model that is further out than weather explains."""
        self._strain, self._resting = min(1.5 * self._strain, _MOST_STRAIN), 0.0
        if by_fix:  # Else the fixes would be taken for scatter, and the estimate would leave them.
            self.levels[_WANDER] = min(self.levels[_WANDER] * _STEEPEST_RISE, _MOST[_WANDER])
            self._spread()

    def go_back_to(self, levels: Array) -> None:
        """The surprises since then have been explained."""
        self.levels, self._strain = (
            np.minimum(self.levels, np.maximum(levels, _FIRST)),
            _LEAST_STRAIN,
        )
        self._steps, self._waited, self._fixes = [], 0.0, 0
        self._spread()

    def _fit_levels(self) -> None:
        self._strain = max(self._strain * exp(-self._waited / _STRAIN_TIME), _LEAST_STRAIN)
        found, expected = _scores(self._steps) @ _SPREAD.T + 1e-12
        ratio = np.maximum(found / expected, 0.0) / _EVIDENCE
        pace = min(self._waited / min(_MEMORY, self._age / 3), 0.8)
        rise = 1 + pace * (ratio - 1) + (1 - pace) * np.maximum(ratio - _CHANCE, 0.0)
        levels = self.levels * np.minimum(rise, _STEEPEST_RISE)
        levels[_WAVE_YAW] = min(levels[_WAVE_YAW], _WAVE_SLOPE**2 * levels[_WAVE])
        if self._age > _WINDOW - 0.5:  # Until then the waves are only assumed. That fades slowly.
            least = _CALM if self.rough else _ROUGH * max(2 - self._age / (3 * _WINDOW), 1.0)
            self.rough = bool(levels[_WAVE] > least**2)
        if self.rough:
            levels = np.maximum(levels, _IN_WAVES**2 * levels[_WAVE])
        levels = np.maximum(levels, self.secondhand * _SECONDHAND)
        lift = max(self._strain, min((levels[_WAVE] / _ORDINARY**2) ** 2, _MOST_STRAIN), 1.0)
        # In a calm there is no sea for them to be mistaken for, and the hull would take the blame.
        lift = lift if self.rough else _MOST_STRAIN
        self.levels = np.clip(levels, _LEAST, _MOST * np.where(_OF_THE_HULL, lift, 1.0))

    def _spread(self) -> None:
        levels = self.levels
        variances = levels.dot(_SPREAD)
        process, sensors = variances[: s.STATES], variances[s.STATES :]
        process[AT.current_east : AT.force_east] += _LEAST[_CURRENT] * (self.restlessness**2 - 1)
        process[AT.force_east : AT.gust_east] = _STEADY_FORCE * levels[_GUST]
        process[AT.moment] = _STEADY_MOMENT * levels[_GUST_MOMENT]
        process[AT.compass : s.WAVES] = s.FIRST_VARIANCE[AT.compass : s.WAVES] / _FORGETTING
        level, yaw = self.waves.drives
        process[s.WAVES : s.WAVE_HEADING] *= level
        process[s.WAVE_HEADING :] *= yaw
        self.process: Array = np.diag(process)
        """The covariance that the states gain in a second."""
        vehicle, unknown = self._vehicle, np.zeros(s.STATES)
        # In waves, a quick change of speed may be theirs as well as the thrusters'.
        unknown[AT.surge] = (0.4 if self.rough else 0.8) * vehicle.limits.acceleration
        if self.secondhand and not self.rough:  # In waves, the gusts take this part.
            unknown[AT.current_east : AT.force_east] = _FICKLE
        unknown[AT.sway] = unknown[AT.surge] * vehicle.fully_actuated
        unknown[AT.yaw_rate] = 0.3 * vehicle.limits.yaw_rate
        self.unknown_thrust: Array = np.diag(unknown**2)
        """The same, where the thrust is not known."""
        self._sensors: list[float] = sensors.tolist()
        self.wave_motion = sqrt(2 * levels[_WAVE])
        gusty = sqrt(levels[_GUST_MOMENT]) / (_IN_WAVES[_GUST_MOMENT] * _ORDINARY)
        self.buffeted = self.buffeted or bool(gusty > 1)
        wavy = max(self.wave_motion / s.FIRST_WAVE_MOTION, gusty)
        self.unrest = min(wavy * wavy, 1.0) if wavy > 0.1 else 0.0
        """From 0 in a calm to 1 in a sea, or under gusts of moment as strong as a sea's."""
        self.fix_noise, self.fix_wander = sqrt(levels[_FIX]), sqrt(levels[_WANDER])


def _scores(steps: list[Step]) -> Array:
    """For each state and sensor, the squared score of its noise: as found, and as expected."""
    n, m = s.STATES, len(ROW)
    # The score of the states rides as a last column beside its own covariance, so that one product
    # moves both. Stacking the steps instead would fill the processor's cache at every pass.
    score, total = np.zeros((n, n + 1)), np.zeros((n, n + 1))
    carry, read = np.eye(n + 1), np.zeros((m, n + 1))
    onward, states, sensors, doubts = np.zeros((n, n)), [], [], []
    for motion, sensing, gain, weight, errors in reversed(steps):
        read[:, :n], read[:, n] = sensing, errors
        kick, weighted = gain.dot(onward.T), weight.dot(read)
        pulled, kept = kick.dot(score), onward - kick.T.dot(sensing)
        sensors.append(weighted[:, n] - pulled[:, n])
        doubts.append(weight + pulled[:, :n].dot(kick.T))
        carry[:n, :n] = kept
        score = kept.T.dot(score).dot(carry)
        score += sensing.T.dot(weighted)
        total += score
        states.append(score[:, n].copy())
        onward = motion
    measured = np.array([step.errors for step in reversed(steps)]) != 0
    found = np.square(np.hstack([states, sensors])).sum(0)
    return np.array([found, [*total.diagonal(), *np.einsum("tii,ti->i", doubts, measured)]])
