"""The follower as a node: a reference and a status for every state, and the operator's services."""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from math import inf
from time import monotonic

from geometry_msgs.msg import Twist
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from wakeline_core.autopilot import Order
from wakeline_core.errors import InputError
from wakeline_core.faults import Cause
from wakeline_core.parameters import Parameters
from wakeline_core.ros import autopilot, messages, topics
from wakeline_core.ros.ability import ability_of
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Stage, Ticker
from wakeline_core.signals import Senses
from wakeline_following.diagnostics import Diagnostics
from wakeline_following.energy.gauge import reading_of
from wakeline_following.equipment.topics import EquipmentTopics
from wakeline_following.follower import Follower
from wakeline_following.options import FollowerOptions
from wakeline_following.registry import installed_methods
from wakeline_following.supervisor.options import BatteryOptions, FailsafeOptions
from wakeline_following.supervisor.recollection import Recollection
from wakeline_following.supervisor.table import Mode
from wakeline_following.supervisor.waters import Waters
from wakeline_following.traffic.options import AvoidanceOptions
from wakeline_following.traffic.topics import TrafficTopics
from wakeline_msgs import msg, srv
from wakeline_paths.messages import route_of
from wakeline_paths.route import Route

_COMMANDS = ("start", "pause", "resume", "home", "stop", "emergency_stop", "clear_emergency_stop")


class FollowerNode(Stage):
    def __init__(self) -> None:
        super().__init__("follower")
        gains = {name: method.gains_type for name, method in installed_methods().items()}
        groups = {
            "follower": FollowerOptions,
            "failsafe": FailsafeOptions,
            "battery": BatteryOptions,
            "avoidance": AvoidanceOptions,
        }
        settings = self.configure(groups | gains)
        for key in ("mission.site_fence", "mission.site_fence_crs", "mission.origin"):
            settings[key] = self.option(key, "", "As the paths node has it, for the site's fence.")
        self._follower = follower = Follower(self.vehicle, settings)
        memory, complain = self.memory("follower.json"), self.get_logger().error
        self._kept = Recollection(follower, memory, self.launch_id, complain)
        self._route_id, self._decoder = 0, ThreadPoolExecutor(1)
        self._arriving: Future[tuple[int, Route]] | None = None
        self._ticker, self._state = Ticker(), msg.VehicleState()
        self._answer = msg.Reference(), msg.Status()
        self._heard = self._ticked = self._stepped = self._remembered = monotonic()
        self._refusals: dict[str, str] = {}
        self._reviewed: tuple[float, object] = -inf, None
        """When the refusals were worked out, and in what situation."""
        self._diagnostics = Diagnostics(self)
        self._reference = self.publisher(topics.REFERENCE)
        self._status = self.publisher(topics.STATUS)
        self.follow_frame()
        self._traffic = TrafficTopics(self, follower.avoid)
        self._equipment = EquipmentTopics(self)
        self.subscribe(topics.ROUTE, self._on_route, raw=True)
        self.subscribe(topics.HEARTBEAT, lambda _: follower.failsafes.hear_heartbeat())
        self.subscribe(topics.EMERGENCY_STOP, self._on_emergency_stop)
        self.subscribe(topics.BATTERY, self._on_battery)
        self.subscribe(topics.LOG_TROUBLE, lambda text: follower.failsafes.log.hear(text.data))
        self.subscribe(topics.TELEOP, self._on_twist)
        self.subscribe(topics.TELEOP_STAMPED, lambda stamped: self._on_twist(stamped.twist))
        self.subscribe(topics.ABILITY, self._on_ability)
        self.subscribe(topics.STATE, self._on_state)
        self._order, self._orders = Order(), None
        if self.option("mavlink_address", "", "Of the autopilot, if the boat has one."):
            self._orders = self.publisher(autopilot.ORDER)
            self.subscribe(autopilot.REPORT, self._on_report)
        self.serve("set_method", srv.SetMethod, self._set_method)
        self._offer("set_home", srv.SetHome, "position")
        self._offer("go_to", srv.GoTo, "position")
        self._offer("start_at_line", srv.StartAtLine, "line")
        for name in _COMMANDS:
            self._offer(name, Trigger)
        if not self.lockstep:
            self.every(0.1, self._watch)

    def retune(self, group: str, values: Parameters) -> None:
        self._follower.retune(group, values)

    def close(self) -> None:
        self._reference.publish(messages.reference_message(self._state, None))
        self._remember()
        self._kept.flush()
        self._equipment.close()

    def _set_method(self, request: srv.SetMethod.Request) -> str:
        message = self._follower.set_method(request.method)
        self.keep_setting("follower.method", request.method)
        return message

    def _offer(self, command: str, service: object, *fields: str) -> None:
        """The follower's command of that name, with those fields of the request."""

        def act(request: object) -> str:
            self._take_route()
            arguments = (getattr(request, field) for field in fields)
            message: str = getattr(self._follower, command)(*arguments)
            self._remember()
            return message

        self.serve(command, service, act)

    def _on_emergency_stop(self, message: Bool) -> None:
        if message.data:
            self._follower.emergency_stop()
            self._remember()

    def _on_battery(self, message: BatteryState) -> None:
        numbers = message.percentage, message.charge, message.capacity, message.voltage
        self._follower.failsafes.battery.hear(reading_of(*numbers, message.present))

    def _on_ability(self, message: msg.Ability) -> None:
        try:
            self._follower.hear_ability(ability_of(message))
        except InputError as error:
            self.get_logger().error(f"the message on 'ability' is ignored: {error}")

    def _on_report(self, message: object) -> None:
        self._follower.hear_autopilot(autopilot.report_of(message))

    def _on_twist(self, twist: Twist) -> None:
        self._follower.drive(twist.linear.x, twist.linear.y, twist.angular.z)

    def _on_route(self, data: bytes) -> None:
        """A long route takes seconds to unpack, which the control loop cannot spare."""
        self._arriving = self._decoder.submit(_decode, data, self._follower.waters)

    def _take_route(self) -> None:
        arriving, follower = self._arriving, self._follower
        if arriving is None or not (arriving.done() or not follower.helm.options.real_time):
            return
        self._arriving = None
        try:
            route_id, route = arriving.result()
            if route_id != self._route_id:
                self._kept.load(route, route_id)
                self._route_id = route_id
        except Exception as error:  # Anyone may publish a route, and none may stop the running one.
            self.get_logger().error(f"the new mission is refused: {error}")

    def _on_state(self, message: msg.VehicleState) -> None:
        self._heard = monotonic()
        self._take_route()
        if self.lockstep and self._follower.helm.options.autostart and not self._route_id:
            return  # The simulator waits, so that every run starts alike.
        self._step(message)

    def _watch(self) -> None:
        now = monotonic()
        if now - self._heard > 0.7:  # Seconds without a state. It then ticks by itself.
            self._take_route()
            stamp = (self._ticker.stamp or 0) + round((now - self._ticked) * messages.SECOND)
            state = messages.state_of(self._state)
            fault = Cause.ESTIMATOR_SILENT.fault()
            senses = Senses(fault=fault, shifts=self._state.shifts)
            self._step(
                messages.state_message(stamp, replace(state, fault=fault.sentence, senses=senses))
            )

    def _step(self, state: msg.VehicleState) -> None:
        follower, self._ticked = self._follower, monotonic()
        if self._ticker.stamp is not None:
            self._traffic.hand_over(self._ticker.stamp)
        dt = self._ticker.advance(messages.stamp_of(state.stamp))
        if dt is None:
            self._reference.publish(self._answer[0])
        else:
            elapsed = None if self.lockstep else self._ticked - self._stepped
            self._stepped = self._ticked
            reference = follower.step(messages.state_of(state), dt, elapsed=elapsed)
            self._give_order(Order(follower.autopilot.term, reference is not None))
            answer = messages.reference_message(state, reference)
            self._reference.publish(answer)
            self._state, self._answer = state, (answer, self._status_message(state))
            route = follower.pilot.route if follower.pilot else None
            self._equipment.after_tick(route, self._answer[1], dt)
        self._traffic.after_tick(messages.stamp_of(state.stamp))
        self._status.publish(self._answer[1])
        changed = self._diagnostics.update(follower.status, self._ticked)
        if changed or self._ticked - self._remembered > 1:
            self._remember()

    def _give_order(self, order: Order) -> None:
        if self._orders and order != self._order:
            self._order = order
            self._orders.publish(autopilot.order_message(order))

    def _status_message(self, state: msg.VehicleState) -> msg.Status:
        follower = self._follower
        message = messages.status_message(state, follower.status)
        message.header.frame_id = self.frame
        message.home.extend(follower.homeward.point or ())
        self._review()
        message.commands, message.refusals = [*self._refusals], [*self._refusals.values()]
        message.resumes, message.sets_off = follower.resumes, follower.sets_off
        if follower.machine.mode is Mode.DETOUR:
            message.destination.extend(follower.detour.point or ())
        battery = follower.failsafes.battery
        if (reading := battery.reading) and reading.charge >= 0:
            message.battery.append(reading.charge)
        if battery.reserve:
            message.reserve.append(battery.reserve)
        if drain := battery.reckoner.known_drain:
            message.drain.extend(drain)
        if follower.pilot:
            route = follower.pilot.route
            message.mission, message.length = route.name, float(route.length)
            message.route_id = self._route_id
            line = route.line_at(follower.pilot.at.progress)
            message.line = line.number if line else 0
            message.last_line = route.lines[-1].number if route.lines else 0
            message.prediction = [*map(float, follower.helm.method.prediction)]
        return message

    def _review(self) -> None:
        """At any change, and twice a second for what comes of the vehicle's moving."""
        follower, (then, before) = self._follower, self._reviewed
        mission = self._route_id, follower.resumes, follower.homeward.point
        now = follower.machine.mode, follower.status.state, follower.status.fault, mission
        if now != before or self._ticked - then > 0.5:
            self._refusals, self._reviewed = follower.refusals(), (self._ticked, now)

    def _remember(self) -> None:
        self._remembered = monotonic()
        self._kept.keep(self._route_id)


def _decode(data: bytes, waters: Waters) -> tuple[int, Route]:
    message = deserialize_message(data, msg.Route)
    route = route_of(message)
    if not route.length > 0:  # This also builds its legs, here and not in the control loop.
        raise InputError("the route has no length")
    waters.prepare(route.fence, route.margin)
    return message.id, route


def main() -> int:
    return run_nodes(FollowerNode)
