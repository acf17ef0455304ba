"""The vehicle as the server sees it: its public topics, services and parameters, awaitable."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from time import monotonic
from typing import Any

from geometry_msgs.msg import TwistStamped
from rcl_interfaces.msg import ParameterEvent
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.parameter import parameter_value_to_python
from std_msgs.msg import Bool, Empty
from std_srvs.srv import Trigger

from wakeline_bringup.stages import holder_of
from wakeline_console.stick import Stick
from wakeline_console.telemetry import Telemetry, rounded
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.parameters import Setting
from wakeline_core.ros import messages, topics, traffic
from wakeline_core.ros.services import PLANNING_TIME, accepted, change_request, load_request
from wakeline_core.ros.stage import Stage
from wakeline_core.signals import Estimates
from wakeline_following.energy.budget import Boat
from wakeline_following.energy.propulsion import Drain
from wakeline_msgs import srv

COMMANDS = ("start", "pause", "resume", "home", "stop", "emergency_stop", "clear_emergency_stop")
HOLDERS = ("follower", "paths")
"""The nodes whose parameters the page offers."""


class Link:
    """Made before the node spins, and from then on used only in the server's loop.

    Each command returns the node's message, or raises InputError with its refusal.
    """

    def __init__(self, node: Stage, loop: asyncio.AbstractEventLoop) -> None:
        self.vehicle, self.namespace = node.vehicle, node.get_namespace()
        self.telemetry = Telemetry()
        self.route = b""
        """The loaded wakeline_msgs/Route, still serialised: a long one takes seconds to unpack."""
        self.route_id = 0
        """Of the route that the follower has."""
        self.stick = Stick(node.vehicle.limits, self._drive)
        self.boat = Boat()
        self._loop, self._beaten, self._clock = loop, 0.0, node.get_clock()
        services = dict.fromkeys(COMMANDS, Trigger)
        services |= {"set_method": srv.SetMethod, "load_mission": srv.LoadMission}
        services |= {"set_home": srv.SetHome, "start_at_line": srv.StartAtLine, "go_to": srv.GoTo}
        for holder in HOLDERS:
            services[f"{holder}/get_parameters"] = GetParameters
            services[f"{holder}/set_parameters_atomically"] = SetParametersAtomically
        self._clients = {name: node.create_client(kind, name) for name, kind in services.items()}
        self._heartbeat = node.publisher(topics.HEARTBEAT)
        self._emergency_stop = node.publisher(topics.EMERGENCY_STOP)
        # Not `teleop`, which may be remapped to a topic that other programs obey.
        self._teleop = node.publisher(topics.TELEOP_STAMPED)
        listeners = {
            topics.FIX_QUALITY: lambda message: self.telemetry.hear_fix_quality(message.data),
            topics.STATUS: self._on_status,
            topics.THRUST: lambda message: self.telemetry.hear_thrust(message.force),
            traffic.TRAFFIC: lambda message: self.telemetry.hear_traffic(
                traffic.picture_of(message)
            ),
            topics.ROUTE: self._on_route,
            topics.ORIGIN: self._on_origin,
            topics.LOG_FOLDER: self._on_log_folder,
            topics.Topic("/parameter_events", ParameterEvent, depth=10): self._on_parameters,
        }
        for topic, listener in listeners.items():
            node.subscribe(topic, self._in_loop(listener), raw=topic is topics.ROUTE)

    def beat(self) -> None:
        if monotonic() - self._beaten > 0.09:  # At about 10 Hz, however many pages there are.
            self._beaten = monotonic()
            self._heartbeat.publish(Empty())

    def page_was_heard(self, within: float) -> bool:
        return monotonic() - self._beaten < within

    async def command(self, name: str) -> str:
        if name == "emergency_stop":  # For any driver that listens, and in case the call is lost.
            self._emergency_stop.publish(Bool(data=True))
        return accepted(await self._call(name, Trigger.Request()))

    async def set_method(self, method: str) -> str:
        return accepted(await self._call("set_method", srv.SetMethod.Request(method=method)))

    async def set_home(self, position: Sequence[float]) -> str:
        request = srv.SetHome.Request(position=[*map(float, position)])
        return accepted(await self._call("set_home", request))

    async def go_to(self, position: Sequence[float]) -> str:
        request = srv.GoTo.Request(position=[*map(float, position)])
        return accepted(await self._call("go_to", request))

    async def start_at_line(self, line: int) -> str:
        if not 0 < line < 2**32:
            raise InputError("lines are numbered from 1")
        return accepted(await self._call("start_at_line", srv.StartAtLine.Request(line=line)))

    async def load(self, mission: Source) -> str:
        """Returns once the follower has it, as that may yet refuse what was planned."""
        before = self.route_id
        message = accepted(await self._call("load_mission", load_request(mission), PLANNING_TIME))
        untaken = "it was planned, but the follower has not taken it; see its log"
        await _until(lambda: self.route_id != before, 45.0, untaken)
        return message

    async def get(self, holder: str, keys: list[str]) -> Mapping[str, Setting]:
        answer = await self._call(f"{holder}/get_parameters", GetParameters.Request(names=keys))
        values = [*map(parameter_value_to_python, answer.values)]
        if len(values) != len(keys) or None in values:
            raise InputError(f"{holder} lacks some of {', '.join(keys)}; run one version on both")
        return dict(zip(keys, values, strict=True))

    async def set(self, key: str, value: Setting) -> None:
        service = f"{holder_of(key)}/set_parameters_atomically"
        accepted(await self._call(service, change_request(key, value)))

    async def _call(self, name: str, request: Any, patience: float = 5.0) -> Any:
        client, where = self._clients[name], f"{self.namespace.rstrip('/')}/{name}"
        absent = f"nothing offers {where}; check that the vehicle's nodes run"
        await _until(client.service_is_ready, 2.0, absent)
        answered, call = asyncio.Event(), client.call_async(request)
        call.add_done_callback(self._in_loop(lambda _: answered.set()))
        try:
            await asyncio.wait_for(answered.wait(), patience)
        except asyncio.TimeoutError:
            client.remove_pending_request(call)
            raise InputError(f"no answer on {where} in {patience:g} s; it may yet act") from None
        return call.result()

    def _in_loop(self, callback: Callable[[Any], object]) -> Callable[[Any], None]:
        def hand_over(message: Any) -> None:
            with suppress(RuntimeError):  # The loop has closed.
                self._loop.call_soon_threadsafe(callback, message)

        return hand_over

    def _drive(self, ahead: float, port: float, yaw_rate: float) -> None:
        message = TwistStamped()
        message.header.stamp, twist = self._clock.now().to_msg(), message.twist
        twist.linear.x, twist.linear.y, twist.angular.z = ahead, port, yaw_rate
        with suppress(RuntimeError):  # ROS has shut down, and the follower's timeout acts.
            self._teleop.publish(message)

    def _on_status(self, message: Any) -> None:
        self.route_id, boat = message.route_id, messages.state_of(message.vehicle)
        known = boat.estimates if boat.estimates != Estimates() else None
        self.boat = Boat(
            None if boat.fault else (boat.east, boat.north),
            (message.home[0], message.home[1]) if message.home else None,
            message.battery[0] if message.battery else 1.0,
            Drain(*message.drain) if message.drain else None,
        )
        self.telemetry.hear_status(
            messages.stamp_of(message.header.stamp) / messages.SECOND,
            boat,
            messages.status_of(message),
            mission=message.mission,
            route_id=message.route_id,
            length=rounded(message.length),
            refusals=dict(zip(message.commands, message.refusals, strict=True)),
            resume=message.resumes,
            sets_off=message.sets_off,
            destination=[*map(rounded, message.destination)] or None,
            line=message.line,
            last_line=message.last_line,
            home=[*map(rounded, message.home)] or None,
            battery=rounded(message.battery[0]) if message.battery else None,
            reserve=rounded(message.reserve[0]) if message.reserve else None,
            current=known and [rounded(known.current_east), rounded(known.current_north)],
            wind=known and [rounded(known.force_east), rounded(known.force_north)],
            prediction=[rounded(number, 2) for number in message.prediction],
        )

    def _on_route(self, data: bytes) -> None:
        self.route = data
        self.telemetry.route_edition += 1

    def _on_origin(self, fix: Any) -> None:
        if abs(fix.latitude) <= 90 and abs(fix.longitude) <= 180:
            self.telemetry.origin = fix.latitude, fix.longitude

    def _on_log_folder(self, message: Any) -> None:
        self.telemetry.log_folder = message.data

    def _on_parameters(self, event: Any) -> None:
        if event.node.rpartition("/")[0] == self.namespace.rstrip("/"):
            self.telemetry.parameter_edition += 1


async def _until(condition: Callable[[], bool], seconds: float, complaint: str) -> None:
    deadline = monotonic() + seconds
    while not condition():
        if monotonic() > deadline:
            raise InputError(complaint)
        await asyncio.sleep(0.05)
