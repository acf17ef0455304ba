"""From navigation samples to the state that every controller uses."""

from cmath import rect
from dataclasses import replace
from math import hypot, isfinite

from wakeline_core.faults import Cause, Fault
from wakeline_core.geometry import wrap
from wakeline_core.parameters import Parameters, Settings
from wakeline_core.signals import (
    GUST_TIME,
    LONGEST_STEP,
    Deviations,
    Estimates,
    Odometry,
    Senses,
    Thrust,
    VehicleState,
    WaterVelocity,
)
from wakeline_core.vehicle import Vehicle
from wakeline_current.observer import CurrentObserver, ObserverGains
from wakeline_navigation.filter.kalman import StateFilter
from wakeline_navigation.fix_error import FixError
from wakeline_navigation.gate import NavigationGate
from wakeline_navigation.heading_check import HeadingCheck
from wakeline_navigation.measurements import Measurement, Measurements, split
from wakeline_navigation.options import NavigationOptions
from wakeline_navigation.water_check import WaterCheck

_COMPASS_LEAP = 0.7
"""Radians. The compass was wrong before such a leap or is after it, and so is what it taught."""
_LOST_HEADING = 0.25
"""Radians of doubt. Beyond it a hull that is blind may spin, and thrust is no better than none."""
_UNSTATED = Deviations()


class Estimator:
    def __init__(self, vehicle: Vehicle, settings: Settings) -> None:
        self._vehicle, self.filter = vehicle, StateFilter(vehicle)
        options = NavigationOptions.configured("navigation", vehicle, settings)
        self.gate = NavigationGate(vehicle, options)
        self._observer = CurrentObserver(ObserverGains.configured("current", vehicle, settings))
        self.reset()

    @property
    def groups(self) -> dict[str, Parameters]:
        return {"navigation": self.gate.options, "current": self._observer.gains}

    def retune(self, group: str, values: Parameters) -> None:
        if isinstance(values, NavigationOptions):
            self.gate.options = values
        elif isinstance(values, ObserverGains):
            self._observer.gains = values

    def reset(self) -> None:
        self.gate.reset()
        self._observer.reset()
        self._water_check, self._running, self._spoilt_for = WaterCheck(self._vehicle), False, 0.0
        self._fix_error, self._headings = FixError(), HeadingCheck(self._vehicle)
        self._fix: complex | None = None
        self._alive = False
        """Whether a fix has ever changed. One that was frozen all along is nothing to go by."""
        self._blind_for = self._too_fast_for = 0.0
        self._corrected = False
        self._state = VehicleState(fault=Cause.NAVIGATION_MISSING.value)

    def step(
        self,
        odometry: Odometry | None,
        water: WaterVelocity | None,
        thrust: Thrust,
        dt: float,
        stated: Deviations = _UNSTATED,
    ) -> VehicleState:
        """The state at this tick. Either sample may be missing; `thrust` is the last tick's."""
        if not 0 <= dt <= LONGEST_STEP:
            self.reset()
            dt = 0.0
        sent, thrust = thrust, self._vehicle.as_taken(thrust)
        gate, options = self.gate, self.gate.options
        commands = thrust.command if len(thrust.command) == self._vehicle.channels else ()
        if self._running:
            self.filter.predict(commands, dt, coasting=bool(self._state.fault))
        measured = split(odometry, water, stated, options.position_delay, options.heading_delay)
        believed = self._check_fix(measured, thrust, dt)
        # Only the thrust can stand in for a sensor. An autopilot keeps it, and checks its own.
        modelled = self._running and bool(commands)
        if modelled:
            believed = self._check_heading(believed, thrust, dt)
            was_corrected, self._corrected = self._corrected, bool(sent.acting)
            if self._corrected != was_corrected:  # It has explained a failed part by the weather.
                if (heading := self._headings.pardon()) is not None:
                    self.filter.turn_to(heading, 0.0)
                self.filter.recall()
            elif self._is_misled(believed, dt):
                self.filter.turn_to(self.filter.pose[2], self._headings.witness.surge)
        problem = gate.problem or (None if modelled else gate.no_heading)
        sample = None if problem or not odometry else self._mended(odometry, believed)
        believed, surge = self._check_water(believed, sample, thrust, dt)
        if sample and (surge is not None or (surge := self._restart(sample)) is not None):
            bearing = believed.heading or Measurement(sample.heading)
            self.filter.start(believed._replace(heading=bearing), surge)
            self.filter.predict(commands, 0.0)
            self._running = True
        if self._running:
            self.filter.correct(believed)

        fault = problem if self._state.fault or self._is_lost(believed, modelled, dt) else None
        senses = self._senses(sample, fault, sent, thrust, dt)
        self._state = self._made(senses, water if believed.water else None, dt)
        return self._state

    def _check_fix(self, measured: Measurements, thrust: Thrust, dt: float) -> Measurements:
        gate, velocity = self.gate, self.filter.motion[1]
        if self._running:
            measured, released = self._fix_error.step(measured, velocity, gate.options.jump, dt)
            self.filter.shift(released)
        return gate.check(measured, self.filter.motion, thrust, dt)

    def _check_heading(self, believed: Measurements, thrust: Thrust, dt: float) -> Measurements:
        check, fix = self._headings, believed.position.value if believed.position else None
        if fix == self._fix:
            fix = None
        elif fix is not None:
            self._alive, self._fix = self._fix is not None, fix
        estimate = *self.filter.pose[2:], self.filter.noise.wave_motion
        believed = check.step(believed, fix, estimate, thrust, dt)
        if check.true_heading is not None:
            self.filter.turn_to(check.true_heading, check.witness.surge)
        return believed

    def _is_lost(self, believed: Measurements, modelled: bool, dt: float) -> bool:
        gate = self.gate
        sensed = believed.position or believed.heading or believed.yaw_rate
        self._blind_for = 0.0 if sensed else self._blind_for + dt
        if not (modelled and self._alive):
            return gate.fix_lost or gate.heading_lost
        blind = self._blind_for > gate.options.blind_time
        return gate.fix_lost and (blind or self._state.uncertainty.heading > _LOST_HEADING)

    def _mended(self, odometry: Odometry, believed: Measurements) -> Odometry:
        """With estimates in place of what was not believed."""
        offset, check = self._fix_error.offset, self._headings
        if offset:
            east, north = odometry.east - offset.real, odometry.north - offset.imag
            odometry = odometry._replace(east=east, north=north)
        if not (self.gate.spoilt or self.gate.no_heading or check.without):
            return odometry
        heading = odometry.heading if believed.heading else self.filter.pose[2]
        rate = odometry.yaw_rate if believed.yaw_rate else self.filter.pose[3]
        ground = believed.velocity.value if believed.velocity else self.filter.motion[1]
        body = ground * rect(1.0, -heading)
        return Odometry(odometry.east, odometry.north, heading, body.real, body.imag, rate)

    def _check_water(
        self, believed: Measurements, sample: Odometry | None, thrust: Thrust, dt: float
    ) -> tuple[Measurements, float | None]:
        """Without a stuck sensor. What that taught is wrong, so it gives a speed to start from."""
        check, was_stuck = self._water_check, self._water_check.stuck
        if believed.water and sample and thrust.force:
            force = thrust.wrench.surge + check.turning_drag(sample.yaw_rate, thrust.wrench.sway)
            check.step(believed.water.value.real, sample.surge, force, self.filter.noise.rough, dt)
        if check.stuck or check.silent:
            believed = believed._replace(water=None)
        if check.stuck and not was_stuck:
            self._observer.reset()
            return believed, check.expected
        return believed, None

    def _restart(self, sample: Odometry) -> float | None:
        """The speed through the water from which the filter must start afresh, if it must."""
        leapt = abs(wrap(sample.heading - self.filter.pose[2])) > _COMPASS_LEAP
        return self._state.surge if leapt or not self._running else None

    def _is_misled(self, believed: Measurements, dt: float) -> bool:
        """Whether what the filter has learnt of the water and the hull is to be dropped."""
        # A speed that is too high, in a current that is as much too strong, explains the track as
        # well as the truth. At the limit the speed loop holds back, so nothing would ever show it.
        known, top = self._state.estimates, self._vehicle.limits.speed
        due, torrent = self._headings.witness.surge, abs(self._state.current) > 0.7 * top
        too_fast = known.surge > 0.95 * top and due < known.surge * (0.9 if torrent else 0.7)
        self._too_fast_for = self._too_fast_for + dt if too_fast and not believed.water else 0.0
        return self._too_fast_for > GUST_TIME

    def _senses(
        self, sample: Odometry | None, fault: Fault | None, sent: Thrust, thrust: Thrust, dt: float
    ) -> Senses:
        gate, steering = self.gate, thrust.command[len(thrust.force) :]
        reckoned_for = gate.fix_outage if gate.fix_lost and not fault else 0.0
        without = self._headings.without
        if gate.heading_lost:
            without = "compass", "gyro"
        without += ("fix",) * gate.fix_lost
        warning = gate.problem if reckoned_for else self._warning(dt)
        return Senses(
            sample,
            thrust.force,
            fault,
            warning,
            gate.shifts,
            steering,
            reckoned_for,
            without,
            sent.command,
        )

    def _warning(self, dt: float) -> Fault | None:
        gate, error = self.gate, self._fix_error
        self._spoilt_for = self._spoilt_for + dt if gate.spoilt else 0.0
        if gate.heading_lost:
            return gate.no_heading
        if warning := self._headings.warning:
            return warning
        if gate.spoilt and self._spoilt_for > gate.options.timeout:
            return gate.spoilt
        if self._water_check.stuck:
            return Cause.WATER_SPEED_STUCK.fault()
        return Cause.FIX_POOR.fault() if error.poor or abs(error.offset) > 0.25 else None

    def _made(self, senses: Senses, water: WaterVelocity | None, dt: float) -> VehicleState:
        sample, known = senses.sample, self.filter.estimates()
        east, north, heading, yaw_rate = self.filter.pose
        if self._running and not isfinite(east + north + heading + known.surge + known.moment):
            self.reset()
            senses = Senses(fault=Cause.NAVIGATION_IMPOSSIBLE.fault(), shifts=senses.shifts)
        fault = senses.fault.sentence if senses.fault else ""
        if not self._running:
            return VehicleState(fault=fault, senses=senses)

        turn, flow = rect(1.0, heading), complex(known.current_east, known.current_north)
        ground = complex(known.surge, known.sway) + flow / turn
        # A law that knows of no force allows for its leeway all the same, as more current.
        flow += 1j * turn * known.leeway(self._vehicle.hull, heading)
        current = self._chosen_current(flow, sample, water, dt)
        through = ground - current / turn
        if self._vehicle.ideal:  # It leaps from one motion to the next, which no model improves.
            known = Estimates()
            if sample and not self.gate.repeated:
                east, north = sample.east, sample.north
            if sample:
                heading, yaw_rate = sample.heading, sample.yaw_rate
                ground = complex(sample.surge, sample.sway) - current * rect(1.0, -heading)
                through = complex(*water) if water else ground
        motion = (
            east,
            north,
            heading,
            through.real,
            through.imag,
            yaw_rate,
            current.real,
            current.imag,
        )
        doubt = self.filter.uncertainty()
        if offset := self._fix_error.offset:  # The fixes may be the ones that are right.
            doubt = replace(doubt, position=hypot(doubt.position, abs(offset) / 4))
        return VehicleState(*motion, fault, known, doubt, senses)

    def _chosen_current(
        self, filtered: complex, sample: Odometry | None, water: WaterVelocity | None, dt: float
    ) -> complex:
        observer, gains = self._observer, self._observer.gains
        observing = gains.enabled and gains.estimator == "observer"
        if observing and sample and water:
            return observer.step(sample, water, dt)
        observer.lose_track()
        if not gains.enabled:
            return 0j
        if gains.inference_time:
            self.filter.noise.restlessness = ObserverGains.inference_time / gains.inference_time
        if (observing and not sample) or not (water or gains.inference_time):
            return self._state.current
        return filtered
