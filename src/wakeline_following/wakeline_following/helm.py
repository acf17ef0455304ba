"""Runs the chosen method: switching without a jolt, limits, and a fallback when it fails."""

from concurrent.futures import Future, ThreadPoolExecutor
from math import exp, inf, isfinite
from typing import Any

from wakeline_core.authority import useful_moment
from wakeline_core.errors import InputError
from wakeline_core.geometry import clamp, wrap
from wakeline_core.parameters import Parameters, Settings
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.compensation import Compensation
from wakeline_following.method import Method, MethodError, Track
from wakeline_following.methods.los import LineOfSight, LineOfSightGains
from wakeline_following.options import FollowerOptions
from wakeline_following.overpowering import Overpowering
from wakeline_following.registry import find_method, installed_methods


class Helm:
    def __init__(self, vehicle: Vehicle, options: FollowerOptions, settings: Settings) -> None:
        self.vehicle = vehicle
        """As it is now: the one view of the boat that behaviours and monitors ask."""
        self.options, self.useful_moment = options, useful_moment(vehicle)
        self.gains: dict[str, Parameters] = {
            name: method.gains_type.configured(name, vehicle, settings)
            for name, method in installed_methods().items()
        }
        self.name, kind = find_method(options.method, vehicle)
        self.method = kind(self.gains[self.name], vehicle)
        self.overpowering = Overpowering()
        self.fallbacks = 0
        self.error: Exception | None = None
        """What the method raised, if that was why line of sight last steered."""
        self.trouble = ""
        """What went wrong with the method at the last step, or with the last switch."""
        self._fallback = LineOfSight(LineOfSightGains.configured("los", vehicle, {}), vehicle)
        self._building: tuple[str, Future[Method[Any]]] | None = None
        self._failed_switch = self._unsuitable = ""
        self._fresh = True
        self._last: Reference | None = None
        self._blend: tuple[float, ...] | None = None
        self._switched = False

    @property
    def deadline(self) -> float:
        """Seconds that a method has for a step: half of a 10 Hz control period."""
        return 0.05 if self.options.real_time else inf

    @property
    def steers_sideways(self) -> bool:
        return self.method.steers_sideways and not self._unsuitable

    def refit(self, vehicle: Vehicle) -> None:
        """While the vehicle lacks what the method needs, line of sight steers."""
        self.vehicle, self.useful_moment = vehicle, useful_moment(vehicle)
        self._unsuitable = self.method.unsuitable(vehicle)

    def switch(self, wanted: str) -> str:
        """Change method, and return its name. A refusal leaves the running one running."""
        name, kind = find_method(wanted, self.vehicle)
        self._building, self._failed_switch = None, ""
        if name != self.name:
            self._build(name, kind)
        return name

    def retune(self, name: str, gains: Parameters) -> None:
        self.gains[name] = gains
        if name == self.name:
            self.method.gains = gains

    def reset(self) -> None:
        self._fresh, self._last, self._blend = True, None, None
        self.method.point, self.method.prediction = None, ()

    def renew(self) -> None:
        """Forget even what the method has learnt, which `reset` lets it keep."""
        if self._building is None and not self.method.slow_to_build:
            self._build(self.name, type(self.method))

    def poll(self) -> None:
        """Hand over to a method that has finished building."""
        if self._building is None or not self._building[1].done():
            return
        (name, future), self._building = self._building, None
        try:
            self._take(name, future.result())
        except Exception as error:
            self.trouble = self._failed_switch = f"{name} could not start: {error}"

    def steer(self, state: VehicleState, track: Track, dt: float) -> Reference:
        self.trouble = self._failed_switch
        try:
            if self._unsuitable:
                raise MethodError(self._unsuitable)
            reference = self._ask(self.method, state, track, dt)
            self._fresh = False
        except Exception as error:
            # A MethodError is an orderly refusal. After anything else, trust none of its state.
            self._fresh = not isinstance(error, MethodError)
            self.fallbacks += 1
            self.error = None if self._unsuitable else error
            self.trouble = f"{self.name} failed, so line of sight steers: {error!r}"
            if self._fresh:
                self.method.point = None
            reference = self._ask(self._fallback, state, track, dt)
        if reference.open_loop and not self.vehicle.behind_autopilot:
            self._last = None
            return reference  # It stands for a thrust, which the actuators limit.
        self._last = self.limited(self._blended(reference, state, dt))
        return self._last

    def _build(self, name: str, kind: type[Method[Any]]) -> None:
        if kind.slow_to_build and self.options.real_time:
            builder = ThreadPoolExecutor(1)
            self._building = name, builder.submit(kind, self.gains[name], self.vehicle)
            builder.shutdown(wait=False)
            return
        try:
            self._take(name, kind(self.gains[name], self.vehicle))
        except Exception as error:
            raise InputError(f"method '{name}' could not start: {error}") from error

    def _take(self, name: str, method: Method[Any]) -> None:
        method.gains = self.gains[name]
        self.name, self.method, self._unsuitable = name, method, method.unsuitable(self.vehicle)
        self._fresh = self._switched = True

    def _ask(self, method: Method[Any], state: VehicleState, track: Track, dt: float) -> Reference:
        compensation, method.vehicle = None, self.vehicle
        if method.kinematic and self.options.compensate:
            compensation = Compensation(self.vehicle, state, track)
            state, track = compensation.ideal_state(), compensation.ideal_track
        if self._fresh:
            method.reset(state, track)
        reference = method.steer(state, track, dt)
        total = reference.surge + reference.yaw_rate + reference.sway + (reference.heading or 0.0)
        total += sum(reference.ahead.courses) if reference.ahead else 0.0
        if not isfinite(total + (method.point or 0)):
            raise ArithmeticError("its answer is not finite")
        return compensation.real_reference(reference) if compensation else reference

    def _blended(self, new: Reference, state: VehicleState, dt: float) -> Reference:
        """Start a new method from the old one's last reference, and let the difference fade."""
        last, fade = self._last, exp(-dt / self.options.blend_time)
        if self._switched and last is not None:
            heading = state.heading if last.heading is None else last.heading
            self._blend = (
                last.surge - new.surge,
                last.yaw_rate - new.yaw_rate,
                0.0 if new.heading is None else wrap(heading - new.heading),
                last.sway - new.sway,
            )
        self._switched = False
        if self._blend is None:
            return new
        surge, rate, turn, sway = (fade * offset for offset in self._blend)
        faded = abs(surge) + abs(rate) + abs(turn) + abs(sway) < 1e-6
        self._blend = None if faded else (surge, rate, turn, sway)
        aim = None if new.heading is None else new.heading + turn
        return Reference(
            new.surge + surge, new.yaw_rate + rate, aim, new.sway + sway, ahead=new.ahead
        )

    def limited(self, asked: Reference) -> Reference:
        limits = self.vehicle.limits
        speed, rate, sway = limits.speed, limits.yaw_rate, limits.sway_speed
        within = -speed <= asked.surge <= speed and -rate <= asked.yaw_rate <= rate
        if within and not (asked.sway or asked.open_loop):
            return asked
        return Reference(
            clamp(asked.surge, -speed, speed),
            clamp(asked.yaw_rate, -rate, rate),
            asked.heading,
            clamp(asked.sway, -sway, sway),
            ahead=asked.ahead,
        )
