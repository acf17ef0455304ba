"""Watches the battery, and keeps enough in it for the way home."""

from cmath import phase, rect
from math import isfinite

from wakeline_core.faults import Cause
from wakeline_core.signals import VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.home import Home
from wakeline_following.energy.gauge import Gauge, Reading
from wakeline_following.energy.logbook import STRIDE
from wakeline_following.energy.reckoner import Reckoner
from wakeline_following.supervisor.monitors import Alarm, Monitor, Situation
from wakeline_following.supervisor.options import HOLD, HOME, WARN, BatteryOptions


class _Level:
    """A threshold that must be undercut for a while, and then holds until a recharge."""

    def __init__(self) -> None:
        self.reached, self._under = False, 0.0

    def step(self, reading: Reading, charge: float, volts: float, delay: float, dt: float) -> None:
        # Both charge and voltage recover a little whenever the load comes off.
        slack = 0.05 if self.reached else 0.0
        under = charge > 0 and reading.charge < charge + slack
        under = under or reading.voltage < volts * (1 + slack)
        self._under = self._under + dt if under else 0.0
        self.reached = under and (self.reached or self._under >= delay)


class BatteryMonitor(Monitor):
    def __init__(self, vehicle: Vehicle, options: BatteryOptions, home: Home) -> None:
        self.options, self._home = options, home
        self._gauge, self.reckoner = Gauge(), Reckoner(vehicle)
        self._low, self._critical, self._reserve = _Level(), _Level(), _Level()
        self.reserve = 0.0
        """The charge at which the boat must turn for home; zero while that is not known."""
        self._within_reach = self._sparing = False
        """Whether what is left will take it home, and whether to go at the speed of best range."""
        self._reviewed, self._charge = STRIDE, 0.0

    @property
    def reading(self) -> Reading | None:
        return self._gauge.reading

    def hear(self, reading: Reading) -> None:
        self._gauge.hear(reading)

    def check(self, now: Situation) -> Alarm | None:
        reading, options, dt = self.reading, self.options, now.elapsed
        if reading is None:
            return None
        self._account(reading, now)
        self._low.step(reading, options.low, options.low_voltage, options.delay, dt)
        self._critical.step(reading, options.critical, options.critical_voltage, options.delay, dt)
        self._reserve.step(reading, self.reserve, 0.0, options.delay, dt)
        short = self._low.reached or self._reserve.reached or self._critical.reached
        self._sparing = short or (self._sparing and now.homing)
        if not (short or self._gauge.silence > options.timeout):
            return None
        return min(self.alarms(), key=lambda alarm: alarm.action == WARN)

    def alarms(self) -> list[Alarm]:
        """One for each level that stands, the most urgent first. `check` brings them up to date.

        The first that asks for more than a warning is the one to follow: a critical battery may
        ask for `hold` while the levels above it still ask for `home`.
        """
        options = self.options
        arrives = options.critical_action == HOLD and self._within_reach
        last_resort = HOME if arrives else options.critical_action
        levels = [
            (self._critical.reached, Cause.BATTERY_CRITICAL, last_resort),
            (self._reserve.reached, Cause.BATTERY_RESERVE, HOME),
            (self._low.reached, Cause.BATTERY_LOW, options.low_action),
            (self._gauge.silence > options.timeout, Cause.BATTERY_SILENT, WARN),
        ]
        return [Alarm(cause.fault(), action) for stands, cause, action in levels if stands]

    def _account(self, reading: Reading, now: Situation) -> None:
        logbook, used = self.reckoner.logbook, self._gauge.used(now.elapsed)
        heard = self._gauge.silence <= self.options.timeout
        # A boat with nothing to do may be tied up, on a trailer, or on charge.
        if heard and not now.state.fault and (now.goal or any(now.senses.force)):
            logbook.add(now.state, now.senses, used, now.dt)
        else:
            logbook.interrupt()
        self._reviewed += now.elapsed
        if self._reviewed >= STRIDE and not now.state.fault:
            self._reviewed = 0.0
            self._review(reading, now.vehicle, now.state)

    def _review(self, reading: Reading, vehicle: Vehicle, state: VehicleState) -> None:
        home, reckoner, options = self._home, self.reckoner, self.options
        reckoner.learn(self._gauge.step)
        if not (way := home.stretches(state)):
            self.reserve, self._within_reach = 0.0, False
            return
        course, speeds = rect(1.0, home.course(state)), home.speeds
        # Guidance goes by the estimator's current, and turns the bow upstream to go any slower.
        # Near that speed it lies across the wind, which a boat with sideways thrust pays to resist.
        way_on = (4 if vehicle.fully_actuated else 1) * vehicle.steerage_speed
        carried = (state.current / course).real + way_on
        least = min(max(speeds[0], carried), speeds[1])
        home.pace = (
            reckoner.best_speed(vehicle, course, least, speeds[1]) if self._sparing else None
        )
        if not (reckoner.has_drain and isfinite(reading.charge)):
            self.reserve = (
                0.0  # A critical battery whose drain is not known is trusted for a minute.
            )
            self._within_reach = sum(map(abs, way)) < 60 * home.usual_speed
            return
        turn = abs(phase(course / rect(1.0, state.heading)))
        likely, most = reckoner.price(vehicle, way, turn, *speeds)
        # It goes on as it is until the next review, and through the delay.
        fall, self._charge = self._charge - reading.charge - self._gauge.step, reading.charge
        needed = most + max(fall, 0.0) * (1 + options.delay / STRIDE)
        self.reserve = options.reserve and min(options.critical + options.reserve * needed, 1.0)
        # Once it is trying, it gives up only when there is no hope.
        hope = most / likely if self._within_reach else 1.0
        self._within_reach = likely < hope * max(reading.charge, self._gauge.step)
