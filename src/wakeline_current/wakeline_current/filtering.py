"""The state filter as the estimator uses it: when it runs, and its result as a `VehicleState`."""

from math import isfinite

from wakeline_core.geometry import into_frame, out_of_frame, wrap
from wakeline_core.signals import Odometry, Thrust, VehicleState, WaterVelocity
from wakeline_core.vehicle import Vehicle
from wakeline_current.observer import CurrentObserver, ObserverGains
from wakeline_navigation.filter.kalman import StateFilter
from wakeline_navigation.gate import NavigationGate
from wakeline_navigation.lookout import Lookout

_USUAL = ObserverGains()
_COMPASS_LEAP = 0.7
"""Radians. The compass was wrong before such a leap or is after it, and so is what it taught."""


class Filtering:
    def __init__(self, vehicle: Vehicle, gate: NavigationGate, observer: CurrentObserver) -> None:
        self._vehicle, self._gate, self._observer = vehicle, gate, observer
        self.filter: StateFilter | None = None
        """None until it is needed, and whenever the thrust is not known."""
        self._lookout, self._needed = Lookout(), False
        self._sensed = False
        self._current: tuple[float, float] | None = None
        """What the group `current` asks to have in place of the filter's own current."""

    def restart(self) -> None:
        self.filter = None

    def predict(self, thrust: Thrust, dt: float) -> None:
        if self.filter and self._can_run(thrust):
            options, sensing = self._gate.options, self.filter.sensing
            sensing.position_delay = options.position_delay
            sensing.heading_delay = options.heading_delay
            self.filter.predict(thrust.command, dt)
        else:
            self.restart()

    def correct(
        self,
        sample: Odometry,
        water: WaterVelocity | None,
        last: VehicleState,
        thrust: Thrust,
        dt: float,
    ) -> VehicleState | None:
        """The state after this sample, if the filter runs. It starts from the `last` state."""
        if self.filter and abs(wrap(sample.heading - self.filter.pose[2])) > _COMPASS_LEAP:
            self.restart()
        surge = last.surge
        if self.filter and self._current is None and self._is_blown_along(last, thrust):
            self.restart()
            surge = self._vehicle.hull.surge.speed_under(thrust.wrench.surge)
        if not self.filter:
            if not (self._can_run(thrust) and self._is_needed(sample, last, dt)):
                return None
            self.filter = StateFilter(self._vehicle, sample, surge, thrust.command)
            self.predict(thrust, 0.0)
        self.filter.correct(sample, water)
        self._choose_current(self.filter, sample, water, dt)
        return self.state(sample)

    def state(self, sample: Odometry | None = None) -> VehicleState | None:
        if not self.filter:
            return None
        known = self.filter.estimates()
        east, north, heading, yaw_rate = self.filter.pose
        if not isfinite(east + north + known.surge + known.moment):
            self.restart()
            return None
        surge, sway, to_east, to_north = (
            known.surge,
            known.sway,
            known.current_east,
            known.current_north,
        )
        if self._current is None:
            # A law that knows of no force allows for its leeway all the same, as more current.
            force = into_frame(heading, known.force_east, known.force_north)[1]
            force /= known.sway_drag_scale
            ahead, port = 0.0, self._vehicle.hull.sway.speed_under(force, surge)
            more_east, more_north = out_of_frame(heading, ahead, port)
            current = to_east + more_east, to_north + more_north
        else:
            current = self._current
            ahead, port = into_frame(heading, current[0] - to_east, current[1] - to_north)
        return VehicleState(
            east, north, heading, surge - ahead, sway - port, yaw_rate, *current, "", known
        )

    def _is_blown_along(self, last: VehicleState, thrust: Thrust) -> bool:
        """Whether it is thought to exceed its top speed on little thrust, which no wind does.

        A current that ended suddenly has then been taken for a force. The speed loop would hold
        the thrust back, and nothing would ever show the mistake.
        """
        top, axis = self._vehicle.limits.speed, self._vehicle.hull.surge
        return last.surge > 1.05 * top and thrust.wrench.surge < axis.drag(top) / 2

    def _can_run(self, thrust: Thrust) -> bool:
        known = len(thrust.command) == self._vehicle.channels > 0
        return known and self._gate.options.filter != "never"

    def _is_needed(self, sample: Odometry, last: VehicleState, dt: float) -> bool:
        options = self._gate.options
        asked = options.filter == "always" or options.position_delay + options.heading_delay > 0
        self._needed = (
            self._needed or asked or self._lookout.step(sample, last, self._gate.fixes, dt)
        )
        return self._needed

    def _choose_current(
        self, running: StateFilter, sample: Odometry, water: WaterVelocity | None, dt: float
    ) -> None:
        observer, gains = self._observer, self._observer.gains
        chosen = gains.position_gain, gains.current_gain, gains.velocity_gain
        if not gains.enabled:
            observer.reset()
            self._current = 0.0, 0.0
        elif water is None and gains.inference_time:
            running.noise.restlessness = _USUAL.inference_time / gains.inference_time
            self._current = None
        elif water is None:
            if self._current is None:
                self._current = (
                    (running.estimates().current_east, running.estimates().current_north)
                    if self._sensed
                    else (0.0, 0.0)
                )
        elif chosen == (_USUAL.position_gain, _USUAL.current_gain, _USUAL.velocity_gain):
            self._current = None
        else:
            if not self._sensed:
                observer.lose_track()
            current = observer.step(sample, water, dt)
            self._current = current.real, current.imag
        self._sensed = water is not None
