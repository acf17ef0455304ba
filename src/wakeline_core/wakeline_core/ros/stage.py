"""The base of every Wakeline node: its vehicle, its parameters, its topics and its last words."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, cast

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from wakeline_core.errors import InputError
from wakeline_core.memory import Memory
from wakeline_core.parameters import Parameters, Setting, Spec
from wakeline_core.vehicle import Vehicle

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

if TYPE_CHECKING:  # Its messages import NumPy, which the watchdog does without.
    from wakeline_core.ros.topics import Topic

_T = TypeVar("_T", bool, int, float, str)
_P = TypeVar("_P", bound=Parameters)
_CHANGES_VERSION = 2


@lru_cache
def _load_vehicle(name: str) -> Vehicle:
    from wakeline_core.vehicle_file import load_vehicle  # The watchdog is spared its NumPy.

    return load_vehicle(name)


class Halt(Exception):
    """Ends the process with this message, and no traceback."""


class Stage(Node):
    own_thread: ClassVar[bool] = False
    """Its callbacks may be slow, so in a shared process it gets a thread apart from the chain."""

    def __init__(self, name: str, **node_options: Any) -> None:
        super().__init__(name, **node_options)
        self.groups: dict[str, Parameters] = {}
        """The parameter groups as they are now."""
        self._changes: dict[str, Setting] = {}
        self.on_halt: Callable[[str], None] | None = None
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self.lockstep = self.option(
            "lockstep", False, "A simulator sets the pace, and watchdogs count its time."
        )
        self.launch_id = self.option("launch_id", "", "The same for every restart in a launch.")
        self._memory_folder = self.option("memory", "", "A folder for what outlives a restart.")
        self._changes_file = self.memory(f"{name}.changes.json")
        with suppress(ValueError, KeyError, TypeError):
            if self.launch_id and (kept := self._changes_file.record(_CHANGES_VERSION)):
                self._changes = dict(kept[self.launch_id])
        self.add_on_set_parameters_callback(self._on_set_parameters)

    @cached_property
    def vehicle(self) -> Vehicle:
        return _load_vehicle(self.option("vehicle", "medusa", "A built-in name, or a file."))

    def option(self, name: str, default: _T, doc: str) -> _T:
        """Declare a parameter that is in no group and is read once."""
        spec = Spec(default, "", doc, None, None, None, (), fixed=True)
        value = self._declare(name, default, spec)
        assert isinstance(value, type(default))
        return value

    def memory(self, name: str, *, perishable: bool = False) -> Memory:
        return Memory(self._memory_folder, name, self.get_logger().error, perishable=perishable)

    def keep_setting(self, key: str, value: Setting) -> None:
        """Have a parameter take this value if the node is restarted within this launch."""
        self._changes[key] = value
        kept = {"format_version": _CHANGES_VERSION, self.launch_id: self._changes}
        self._changes_file.keep(json.dumps(kept).encode())

    def configure(self, groups: Mapping[str, type[Parameters]]) -> dict[str, Setting]:
        """Declare groups as ROS parameters, and return their values by dotted key."""
        settings: dict[str, Setting] = {}
        for group, kind in groups.items():
            self._check_for_retired(group, kind)
            specs = kind.specs()
            for names in kind.LEADING, [name for name in specs if name not in kind.LEADING]:
                defaults = kind.configured(group, self.vehicle, settings)
                for name in names:
                    key = f"{group}.{name}"
                    settings[key] = self._declare(key, getattr(defaults, name), specs[name])
            self.groups[group] = kind.configured(group, self.vehicle, settings)
        return settings

    def options_of(self, group: str, kind: type[_P]) -> _P:
        """A group as it is now. It is declared, if it has not been."""
        if group not in self.groups:
            self.configure({group: kind})
        return cast(_P, self.groups[group])

    def retune(self, group: str, values: Parameters) -> None:
        """Called with a group's new values, once they have been checked."""

    def close(self) -> None:
        """Called as the process ends, while messages can still go out."""

    def halt(self, why: str) -> None:
        """End the process in good order. While nodes spin this returns, and the end follows."""
        if self.on_halt is None:
            raise Halt(why)
        self.on_halt(why)

    def publisher(self, topic: Topic) -> Any:
        # Such a topic's listeners try every quality of service, so some are bound to differ.
        events = PublisherEventCallbacks(use_default_callbacks=not topic.may_be_latched)
        qos = topic.qos(listening=False)
        return self.create_publisher(topic.type, topic.name, qos, event_callbacks=events)

    def subscribe(self, topic: Topic, callback: Callable[[Any], None], raw: bool = False) -> Any:
        if topic.may_be_latched:
            subscribe_to_latched(self, topic, callback)
        qos = topic.qos(listening=True)
        return self.create_subscription(topic.type, topic.name, callback, qos, raw=raw)

    def follow_frame(self, changed: Callable[[], None] = lambda: None) -> None:
        """Keep the name of the odometry's frame in `self.frame`."""
        from wakeline_core.ros.topics import FRAME, FRAME_NAME

        self.frame, self.frame_heard = FRAME, False

        def hear(name: Any) -> None:
            before, self.frame, self.frame_heard = self.frame, name.data, True
            if self.frame != before:
                changed()

        self.subscribe(FRAME_NAME, hear)

    def every(self, seconds: float, callback: Callable[[], None]) -> Any:
        """A timer on the steady clock, which neither a simulator nor a time server can move."""
        return self.create_timer(seconds, callback, clock=self._steady_clock)

    def serve(self, name: str, service: Any, act: Callable[[Any], str]) -> None:
        """Offer a service. `act` takes the request, and returns a message or raises InputError."""

        def answer(request: Any, response: Any) -> Any:
            try:
                response.success, response.message = True, act(request)
                self.get_logger().info(f"{name}: {response.message}")
            except InputError as error:
                response.success, response.message = False, str(error)
                self.get_logger().warning(f"{name} refused: {error}")
            return response

        self.create_service(service, name, answer)

    def _declare(self, key: str, default: Setting, spec: Spec) -> Setting:
        # Dynamic typing lets a user write 1 for 1.0; the spec checks the value instead.
        descriptor = ParameterDescriptor(
            description=spec.doc + (f" In {spec.unit}." if spec.unit else ""),
            additional_constraints=spec.range,
            read_only=spec.fixed,
            dynamic_typing=True,
        )
        value, changed = self._changes.get(key, default), key in self._changes
        try:
            return spec.convert(self.declare_parameter(key, value, descriptor, changed).value)
        except ValueError as error:
            raise InputError(f"parameter {key} {error}") from None

    def _check_for_retired(self, group: str, kind: type[Parameters]) -> None:
        for key, given in self._parameter_overrides.items():
            if retired := kind.retirement(group, key, given.value):
                raise InputError(f"parameter {retired}")
        for key, value in {**self.vehicle.gains, **self._changes}.items():
            if retired := kind.retirement(group, key, value):
                self._changes.pop(key, None)
                self.get_logger().warning(f"{retired}; it is ignored")

    def set_parameters_atomically(self, parameter_list: list[Any]) -> Any:
        """Of a retired parameter, rclpy would only say that it is not declared."""
        for each in parameter_list:
            for group, values in self.groups.items():
                if retired := values.retirement(group, each.name, each.value):
                    return SetParametersResult(successful=False, reason=retired)
        return super().set_parameters_atomically(parameter_list)

    def _on_set_parameters(self, parameters: list[Any]) -> SetParametersResult:
        changes: dict[str, dict[str, object]] = {}
        for parameter in parameters:
            group, _, name = parameter.name.partition(".")
            if group in self.groups:
                changes.setdefault(group, {})[name] = parameter.value
        try:
            changed = {g: self.groups[g].changed(g, values) for g, values in changes.items()}
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        for group, values in changed.items():
            self.groups[group] = values
            self.retune(group, values)
            for name in changes[group]:
                self.keep_setting(f"{group}.{name}", getattr(values, name))
        return SetParametersResult(successful=True)


def subscribe_to_latched(node: Node, topic: Topic, callback: Callable[[Any], None]) -> None:
    """Hear what was latched before now. No one quality of service suits every publisher."""
    for lossy in (False, True):
        qos = topic._replace(latched=True, sensor=lossy, depth=1).qos(listening=True)
        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)  # About those that differ.
        node.create_subscription(topic.type, topic.name, callback, qos, event_callbacks=quiet)


class Ticker:
    """Gives the time step from one stamp to the next."""

    def __init__(self) -> None:
        self.stamp: int | None = None

    def advance(self, stamp: int) -> float | None:
        """Seconds since the last stamp: zero for the first, and None for a repeat of the last.

        A simulator repeats a tick that went unanswered. A stage then repeats its answer.
        """
        last, self.stamp = self.stamp, stamp
        if last is None:
            return 0.0
        return None if stamp == last else (stamp - last) / 1e9
