"""From navigation samples to the state that every controller uses."""

from cmath import rect
from math import isfinite

from wakeline_core.faults import Cause, Fault
from wakeline_core.geometry import wrap
from wakeline_core.parameters import Parameters, Settings
from wakeline_core.signals import (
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
from wakeline_navigation.gate import NavigationGate
from wakeline_navigation.measurements import Measurements, split
from wakeline_navigation.options import NavigationOptions
from wakeline_navigation.water_check import WaterCheck

_COMPASS_LEAP = 0.7
"""Radians. The compass was wrong before such a leap or is after it, and so is what it taught."""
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
        gate, options = self.gate, self.gate.options
        commands = thrust.command if len(thrust.command) == self._vehicle.channels else ()
        if self._running:
            self.filter.predict(commands, dt, coasting=bool(self._state.fault))
        measured = split(odometry, water, stated, options.position_delay, options.heading_delay)
        believed = gate.check(measured, self.filter.motion, thrust, dt)
        sample = None if gate.problem or not odometry else self._mended(odometry)
        believed, surge = self._check_water(believed, sample, thrust, dt)
        if sample and (surge is not None or (surge := self._restart(sample, thrust)) is not None):
            self.filter.start(believed, surge)
            self.filter.predict(commands, 0.0)
            self._running = True
        if self._running:
            self.filter.correct(believed)

        fault = gate.problem if self._state.fault or gate.failed else None
        steering = thrust.command[len(thrust.force) :]
        senses = Senses(sample, thrust.force, fault, self._warning(dt), gate.shifts, steering)
        self._state = self._made(senses, water if believed.water else None, dt)
        return self._state

    def _mended(self, odometry: Odometry) -> Odometry:
        """With estimates in place of rates that cannot be true."""
        if not self.gate.spoilt:
            return odometry
        body = self.filter.motion[1] * rect(1.0, -odometry.heading)
        return odometry._replace(surge=body.real, sway=body.imag, yaw_rate=self.filter.pose[3])

    def _check_water(
        self, believed: Measurements, sample: Odometry | None, thrust: Thrust, dt: float
    ) -> tuple[Measurements, float | None]:
        """Without a stuck sensor. What that taught is wrong, so it gives a speed to start from."""
        check, was_stuck = self._water_check, self._water_check.stuck
        if believed.water and sample and thrust.force:
            force = thrust.wrench.surge + check.turning_drag(sample.yaw_rate, thrust.wrench.sway)
            check.step(believed.water.value.real, sample.surge, force, dt)
        if check.stuck or check.silent:
            believed = believed._replace(water=None)
        if check.stuck and not was_stuck:
            self._observer.reset()
            return believed, check.expected
        return believed, None

    def _restart(self, sample: Odometry, thrust: Thrust) -> float | None:
        """The speed through the water from which the filter must start afresh, if it must."""
        last, top, axis = self._state, self._vehicle.limits.speed, self._vehicle.hull.surge
        if not self._running or abs(wrap(sample.heading - self.filter.pose[2])) > _COMPASS_LEAP:
            return last.surge
        # No wind gives more than the top speed on little thrust: a current that ended suddenly has
        # been taken for a force. The speed loop would hold back, and nothing would ever show it.
        blown = last.estimates.surge > 1.05 * top and thrust.wrench.surge < axis.drag(top) / 2
        return axis.speed_under(thrust.wrench.surge) if blown and thrust.force else None

    def _warning(self, dt: float) -> Fault | None:
        spoilt = self.gate.spoilt
        self._spoilt_for = self._spoilt_for + dt if spoilt else 0.0
        if spoilt and self._spoilt_for > self.gate.options.timeout:
            return spoilt
        return Cause.WATER_SPEED_STUCK.fault() if self._water_check.stuck else None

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
        if (
            self._vehicle.ideal
        ):  # It leaps from one motion to the next, so no model improves on this.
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
        return VehicleState(*motion, fault, known, self.filter.uncertainty(), senses)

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
