"""Leaves out a compass or a gyro that has failed, and takes it back when it is sound again."""

from cmath import phase, rect
from dataclasses import dataclass
from math import cos, inf, radians, sin

from wakeline_core.faults import Cause, Fault
from wakeline_core.geometry import wrap
from wakeline_core.signals import Thrust
from wakeline_core.vehicle import Vehicle
from wakeline_navigation.cadence import SLOWEST
from wakeline_navigation.measurements import Measurement, Measurements
from wakeline_navigation.witness import Witness

_AGREED, _WRONG = radians(25), radians(40)
"""Real compasses are up to 15° out. The filter learns that much, and steering bears more."""
_MEMORY = 20.0
"""Seconds for which a slip counts, so that a gyro may be off by over a degree a second."""


@dataclass
class _Sensor:
    out: bool = False
    probation: float = 5.0
    """Seconds for which it must agree to be taken back. Each failure doubles it."""
    agreed_for: float = 0.0
    reading: float = 0.0
    silent_for: float = inf
    same_for: float = 0.0

    @property
    def still(self) -> bool:
        """Whether it has given exactly one reading for longer than any sensor takes."""
        return self.same_for > SLOWEST

    def hear(self, part: Measurement | None, dt: float) -> None:
        self.silent_for += dt
        if part:
            reading = part.value.real
            self.same_for = self.same_for + self.silent_for if reading == self.reading else 0.0
            self.same_for = self.same_for if self.same_for < inf else 0.0
            self.reading, self.silent_for = reading, 0.0

    def fail(self) -> None:
        self.probation *= 1 if self.out else 2
        self.out, self.agreed_for = True, 0.0

    def judge(self, agrees: bool, dt: float) -> None:
        self.agreed_for = self.agreed_for + dt if agrees else 0.0
        self.out = self.out and self.agreed_for < self.probation


class HeadingCheck:
    """The two are held against each other, and both against the track. That needs the thrust."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._yaw, self.witness = vehicle.hull.yaw, Witness(vehicle)
        self._compass, self._gyro = _Sensor(), _Sensor()
        self.frozen = False
        self.true_heading: float | None = None
        """Set for one tick, when the filter's own has been found wrong."""
        self._reckoned = 0.0
        """The sum of the turns: by the gyro, or without one by the filter."""
        self._estimate = self._slip = self._moment = self._unseen_turn = 0.0
        self._idle_for = self._since_verdict = inf
        self._proved, self._accused = False, 0
        self._turned = self._against = 0.0
        """The gyro's turn in the last few seconds, and the slip meanwhile."""
        self._creep, self._skew = 0.0, 1 + 0j
        """The slip over minutes; and the track over the velocity that is reported with it."""
        self._by_track = self._confirmed = False
        """Whether the track alone has spoken against the compass, and whether it has twice."""

    @property
    def without(self) -> tuple[str, ...]:
        compass, gyro = self.frozen or self._compass.out, self.frozen or self._gyro.out
        return ("compass",) * compass + ("gyro",) * gyro

    @property
    def warning(self) -> Fault | None:
        if self.frozen:
            return Cause.IMU_FROZEN.fault()
        if self._compass.out:
            unsure = self._by_track and not self._confirmed
            return (Cause.CHECKING_RESPONSE if unsure else Cause.COMPASS_WRONG).fault()
        return Cause.GYRO_WRONG.fault() if self._gyro.out else None

    def step(
        self,
        measured: Measurements,
        fix: complex | None,
        estimate: tuple[float, float, float],
        thrust: Thrust,
        dt: float,
    ) -> Measurements:
        """What is left. `fix` is new; `estimate` is the filter's heading, rate and wave motion."""
        compass, gyro, (heading, rate, waves) = self._compass, self._gyro, estimate
        self.true_heading, self._since_verdict = None, self._since_verdict + dt
        self._idle_for = 0.0 if any(thrust.force) else self._idle_for + dt
        if self.witness.drift is None and measured.velocity:
            self.witness.drift = measured.velocity.value
        before, last_rate = compass.reading, gyro.reading
        gap = inf if self.frozen else compass.silent_for + dt
        compass.hear(measured.heading, dt)
        gyro.hear(measured.yaw_rate, dt)
        self._watch_for_a_freeze(thrust, dt)
        by_gyro = gyro.silent_for <= SLOWEST and not self.frozen
        if measured.heading and gap <= SLOWEST:
            turning = (gyro.reading + last_rate) / 2 if by_gyro else rate
            self._slip *= 1 - gap / _MEMORY if by_gyro else 0.0
            slip = wrap(compass.reading - before) - turning * gap
            self._creep = (self._creep * (1 - gap / (10 * _MEMORY)) + slip) * by_gyro
            self._turned = self._turned * (1 - gap / _MEMORY * 4) + turning * gap
            self._against = self._against * (1 - gap / _MEMORY * 4) + slip
            self._compare(slip, turning)
        elif measured.heading and abs(wrap(compass.reading - heading)) > _WRONG:
            self._proved = False  # Either may have gone wrong in the gap.
            self.witness.forget()

        rate = gyro.reading if by_gyro and not gyro.out else rate
        self._reckoned += rate * dt if by_gyro else wrap(heading - self._estimate)
        read = compass.reading if compass.silent_for <= SLOWEST and not self.frozen else None
        if strode := self.witness.step(fix, (read, self._reckoned), rate, thrust, dt):
            if measured.velocity:
                self._hear_log(measured.velocity.value, heading, read)
            self._hear_witness(heading, waves, read is None)
        elif compass.out and self._by_track and not (self._confirmed or self.witness.watching):
            self._restore_compass()  # With no fix, nothing is going to confirm that verdict.
        if compass.out:
            compass.judge(read is not None and abs(wrap(read - heading)) < _AGREED, dt)
        if gyro.out:
            gyro.judge(not gyro.still and abs(self._slip) < _AGREED / 2, dt)
        self._estimate = heading if self.true_heading is None else self.true_heading

        stale = self.frozen or bool(compass.same_for and gyro.same_for and gyro.reading)
        if stale or compass.out:
            measured = measured._replace(heading=None)
        if measured.velocity and (self.frozen or compass.out):
            # A Doppler log's velocity has been turned by the compass, unlike a receiver's.
            given, track = measured.velocity, self.witness.ground
            if abs(phase(self._skew)) > _AGREED / 2 or abs(given.value - track) > 0.7 + 3 * waves:
                measured = measured._replace(velocity=Measurement(track, age=given.age + 0.25))
                measured = measured if strode else measured._replace(velocity=None)
        return measured._replace(yaw_rate=None) if stale or gyro.out else measured

    def pardon(self) -> float | None:
        """The thrust was not what it was taken for. The heading, if that clears the compass."""
        if not (self._compass.out and self._by_track):
            return None
        self._restore_compass()
        self._estimate = self._compass.reading
        return self._compass.reading

    def _watch_for_a_freeze(self, thrust: Thrust, dt: float) -> None:
        """Readings repeat at rest too, and at a rate of zero on a straight line."""
        compass, gyro = self._compass, self._gyro
        if not compass.same_for:
            self._moment, self._unseen_turn = thrust.wrench.yaw, 0.0
            if self.frozen:  # It is judged afresh.
                self.frozen, self._proved, self._slip = False, False, 0.0
            return
        self._unseen_turn += self._yaw.speed_under(thrust.wrench.yaw - self._moment) * dt
        has_gyro = gyro.silent_for <= SLOWEST
        if self.frozen or self._idle_for or not compass.still or (has_gyro and not gyro.still):
            return
        turning = has_gyro and abs(gyro.reading) > 1e-6
        unmoved = abs(self._unseen_turn) > _WRONG and abs(self.witness.ground) > 0.15
        if turning or unmoved:
            self.frozen = True
            self.witness.forget()

    def _compare(self, slip: float, turning: float) -> None:
        """The compass is blamed first, being much the likelier. The track may then clear it."""
        self._slip += slip
        if abs(self._creep) > _WRONG:  # Or else the gyro has a bias, which the track will show.
            self._proved, self._creep = False, 0.0
        most = _AGREED + abs(turning) / 2  # One of them may be half a second late.
        if abs(self._slip) < (most / 4 if self._gyro.still else most):
            return
        slipped, self._slip, self._creep = self._slip, 0.0, 0.0
        opposed = abs(self._against + 2 * self._turned) < abs(self._turned) / 2
        reversed_gyro = opposed and not self.witness.turns_with_its_moment
        if self._gyro.out or self._gyro.still or reversed_gyro:
            self._blame_gyro()
        elif self._idle_for > _MEMORY / 4:  # It may have been calibrated, or carried off a trailer.
            self._proved = False
            self.witness.forget()
        else:
            if not self._compass.out and abs(slipped - slip) > _AGREED / 3:  # The filter followed.
                self.true_heading = self._compass.reading - slipped
            self._by_track = False
            self._compass.fail()

    def _hear_log(self, velocity: complex, heading: float, read: float | None) -> None:
        """A velocity that is measured along the hull shows the compass's error outright."""
        track = self.witness.ground
        if min(abs(track), abs(velocity)) < 0.3 or not 0.5 < abs(velocity / track) < 2:
            return
        self._skew += (rect(1.0, phase(track / velocity)) - self._skew) / 6  # Strides.
        if read is not None and abs(self._skew) > 0.8 and abs(phase(self._skew)) > _WRONG:
            true = read + phase(track / velocity)
            if abs(wrap(true - heading)) > _WRONG:
                self.true_heading, self._by_track, self._gyro.out = true, False, False
                self._compass.fail()

    def _hear_witness(self, heading: float, waves: float, unread: bool) -> None:
        compass, witness = self._compass, self.witness
        by_compass, by_reckoning = witness.by_compass, witness.by_reckoning
        leeway = 0.3 + 1.5 * min(waves, 0.15)  # m/s RMS by which such a wind may change the track.
        if compass.out and not unread:
            if by_reckoning.misfit > 4 * by_compass.misfit + 0.1:
                return self._blame_gyro()
            said = by_compass.testimony if self._by_track else None
            agrees = said and said.stir > leeway / 2 and abs(said.correction) < _AGREED
            # A heading that needs a torrent to explain the track is not the better one.
            if (
                agrees
                or by_reckoning.current(heading - self._reckoned) > 2 * by_compass.current() + 1
            ):
                return self._restore_compass()
        in_use = not (compass.out or unread)
        fit, tried = (by_compass, compass.reading) if in_use else (by_reckoning, self._reckoned)
        said, borne_out = fit.testimony, fit.all_round
        if not self._proved and self._since_verdict > _MEMORY / 2:
            steady = witness.in_the_same_current(fit)
            if said and steady and abs(wrap(said.correction - steady.correction)) < _AGREED:
                borne_out |= abs(said.correction) > _WRONG + _AGREED / 2  # Leeway gives less.
                said = said._replace(stir=said.stir + steady.stir)
            elif steady and not (said and said.stir > steady.stir):
                said = steady
        error = abs(wrap(tried + said.correction - heading)) if said else 0.0
        self._proved |= bool(said and said.stir > leeway / 3 and error < _AGREED)
        self._confirmed |= self._proved and compass.out and bool(fit.testimony)
        if self._proved and in_use and abs(self._creep) < _AGREED / 2:
            witness.note_current()
        if self._proved and not fit.all_round:  # A current that sets in is then the likelier.
            said = None
        # From one change, leeway abeam is easily taken for a small error, which can wait.
        missed = 2 * sin(error / 2) if borne_out else 1 - cos(error)
        wrong = said and error > _WRONG and missed * said.stir > leeway
        self._accused = self._accused + 1 if wrong else 0
        # The supervisor is given time to find a thruster that has failed.
        strides = 30 if not witness.turns_as_modelled else 10 if self._proved and in_use else 1
        if said and self._accused > strides:
            # A current can mislead even so. The turn that follows will then show it.
            self.true_heading, self._accused, self._proved = tried + said.correction, 0, False
            self._since_verdict = 0.0
            witness.forget()
            if in_use:
                self._by_track, self._confirmed = True, False
                compass.fail()
            elif not unread and abs(wrap(compass.reading - self.true_heading)) < _WRONG:
                self._restore_compass()
        return None

    def _blame_gyro(self) -> None:
        if self._compass.out and not self._gyro.out:
            self._restore_compass()
        self._gyro.fail()

    def _restore_compass(self) -> None:
        self._compass.out, self.true_heading = False, self._compass.reading
        self.witness.forget()
