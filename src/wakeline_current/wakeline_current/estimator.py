"""From navigation samples to the state that every controller uses."""

from dataclasses import replace
from math import hypot
from operator import attrgetter

from wakeline_core.faults import Cause
from wakeline_core.geometry import into_frame, out_of_frame
from wakeline_core.parameters import Parameters, Settings
from wakeline_core.signals import (
    LONGEST_STEP,
    Odometry,
    Senses,
    Thrust,
    VehicleState,
    WaterVelocity,
)
from wakeline_core.vehicle import Vehicle
from wakeline_current.filtering import Filtering
from wakeline_current.inference import CurrentInference
from wakeline_current.leeway import Leeway
from wakeline_current.observer import CurrentObserver, ObserverGains
from wakeline_navigation.gate import NavigationGate, NavigationOptions
from wakeline_navigation.water_check import WaterCheck


class Estimator:
    def __init__(self, vehicle: Vehicle, settings: Settings) -> None:
        self._vehicle = vehicle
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
        self._inference: CurrentInference | None = None
        self._leeway: Leeway | None = None
        self._sensed = False
        self.filtering = Filtering(self._vehicle, self.gate, self._observer)
        self._water_check = WaterCheck(self._vehicle)
        self._state = VehicleState(fault=Cause.NAVIGATION_MISSING.value)

    def step(
        self, odometry: Odometry | None, water: WaterVelocity | None, thrust: Thrust, dt: float
    ) -> VehicleState:
        """The state at this tick. Either sample may be missing; `thrust` is the last tick's."""
        if not 0 <= dt <= LONGEST_STEP:
            self.reset()
            dt = 0.0
        filtering = self.filtering
        filtering.predict(thrust, dt)
        expected = self._dead_reckoned(dt)
        problem = self.gate.check(odometry, expected, thrust, dt)
        if odometry is not None and not problem:
            water = self._believed(water, odometry, thrust, dt)
            state = filtering.correct(odometry, water, self._state, thrust, dt)
            self._state = state or self._measured(
                self._brought_forward(odometry, expected), water, thrust, dt
            )
        else:
            self._observer.lose_track()
            if self._inference:
                self._inference.advance(thrust.wrench, expected.yaw_rate, dt)
            stale = expected.fault or self.gate.outage > self.gate.patience
            expected = filtering.state() or expected
            odometry, problem = None, problem if stale else None
            self._state = replace(expected, fault=problem.sentence) if problem else expected
        warning = Cause.WATER_SPEED_STUCK.fault() if self._water_check.stuck else None
        steering = thrust.command[len(thrust.force) :]
        senses = Senses(odometry, thrust.force, problem, warning, self.gate.shifts, steering)
        return replace(self._state, senses=senses)

    def _believed(
        self, water: WaterVelocity | None, odometry: Odometry, thrust: Thrust, dt: float
    ) -> WaterVelocity | None:
        if water is None or not hypot(*water) <= self.gate.top_speed:
            return None
        check, was_stuck = self._water_check, self._water_check.stuck
        if thrust.force:
            force = thrust.wrench.surge + check.turning_drag(odometry.yaw_rate, thrust.wrench.sway)
            check.step(water[0], odometry.surge, force, dt)
        if check.stuck and not was_stuck:  # What the sensor taught of the current is wrong.
            east, north = out_of_frame(
                odometry.heading, odometry.surge - check.expected, odometry.sway
            )
            self._observer.reset()
            self.filtering.restart()
            self._sensed = False
            self._state = replace(
                self._state, surge=check.expected, sway=0.0, current_east=east, current_north=north
            )
        return None if check.stuck or check.silent else water

    def _brought_forward(self, odometry: Odometry, expected: VehicleState) -> Odometry:
        """A slow receiver's position repeats until its next fix, while the vehicle moves on."""
        fixes = self.gate.fixes
        if not fixes.since or fixes.overdue or expected.fault:
            return odometry
        return odometry._replace(east=expected.east, north=expected.north)

    def _measured(
        self, odometry: Odometry, water: WaterVelocity | None, thrust: Thrust, dt: float
    ) -> VehicleState:
        observer = self._observer
        if not observer.gains.enabled:
            observer.reset()
            current, self._inference, self._sensed = 0j, None, False
        elif water is None:
            observer.lose_track()
            current = self._inferred(odometry, thrust, dt)
        else:
            current, self._inference, self._sensed = observer.step(odometry, water, dt), None, True
        east, north, heading, surge, sway, yaw_rate = odometry
        if water is None:
            ahead, port = into_frame(heading, current.real, current.imag)
            water = WaterVelocity(surge - ahead, sway - port)
        return VehicleState(east, north, heading, *water, yaw_rate, current.real, current.imag)

    def _inferred(self, odometry: Odometry, thrust: Thrust, dt: float) -> complex:
        """The current, where nothing measures the speed through the water."""
        last, averaging = self._state, self._observer.gains.inference_time
        if self._vehicle.ideal or not averaging:
            self._inference = None
            current = complex(last.current_east, last.current_north)
            if self._vehicle.ideal or not (averaging := self._observer.gains.leeway_time):
                return current
            self._leeway = self._leeway or Leeway(self._vehicle, current)
            return self._leeway.step(odometry, averaging, dt)
        if self._inference is None:
            self._inference = CurrentInference(self._vehicle, last, thrust.wrench, self._sensed)
        self._inference.advance(thrust.wrench, odometry.yaw_rate, dt)
        return self._inference.correct(odometry, averaging, dt)

    def _dead_reckoned(self, dt: float) -> VehicleState:
        east, north, heading, surge, sway, yaw_rate, current_east, current_north, fault = (
            attrgetter(*VehicleState.__slots__[:9])(self._state)
        )
        if fault:  # The thrust is off, so the vehicle is coasting to rest in the water.
            axis = self._vehicle.hull.surge
            braking = (axis.linear_drag + axis.quadratic_drag * abs(surge)) * dt
            surge *= axis.inertia / (axis.inertia + braking + 1e-9)
            sway = yaw_rate = 0.0
        to_east, to_north = out_of_frame(heading, surge, sway)
        return VehicleState(
            east + (to_east + current_east) * dt,
            north + (to_north + current_north) * dt,
            heading + yaw_rate * dt,
            surge,
            sway,
            yaw_rate,
            current_east,
            current_north,
            fault,
        )
