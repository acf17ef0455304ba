"""The link as a node. A thread of its own reads the port, and callbacks write to it."""

import traceback
from dataclasses import replace
from math import hypot, inf, nan
from threading import Event, Lock, Thread
from time import monotonic
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from sensor_msgs.msg import TimeReference
from std_msgs.msg import Empty, String

from wakeline_core.autopilot import PLAN_NAME, Report
from wakeline_core.geodesy import LocalFrame
from wakeline_core.mavlink.address import checked_address
from wakeline_core.pulse import Pulse
from wakeline_core.ros import autopilot, messages, topics, traffic
from wakeline_core.ros.messages import SECOND
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.switch import switch_of
from wakeline_core.switch import RELAY, SERVO
from wakeline_msgs import msg
from wakeline_navigation.gnss import NoSample
from wakeline_navigation.origin import store_origin, stored_origin
from wakeline_onboard.findings import Finding, Level
from wakeline_onboard.input_node import InputNode
from wakeline_onboard.mavlink.findings import battery_of, judge, quality_of
from wakeline_onboard.mavlink.link import Link
from wakeline_onboard.mavlink.navigation import Sample
from wakeline_onboard.mavlink.options import MavlinkOptions
from wakeline_onboard.mavlink.vessels import Vessels

_PERIOD = 0.05
_FAREWELL = 2.0
"""Seconds for which the ending process waits for the autopilot to do as it is told."""
_OURS = b'{"format_version": 1, "set_by_wakeline": true}'
"""Kept while the autopilot's motor stop is, so that a restart can release it."""


class MavlinkNode(InputNode):
    def __init__(self) -> None:
        super().__init__("mavlink")
        given = self.option("mavlink_address", "", "As pymavlink has it: udpin:HOST:PORT.")
        address = checked_address(given, "mavlink_address")
        options = self.options_of("mavlink", MavlinkOptions)
        self._chosen = self.option("mavlink_chosen", 0, "The system that this launch has chosen.")
        options = replace(options, system=options.system or self._chosen)
        LocalFrame(0.0, 0.0).to_local(0.0, 0.0)  # Loads pyproj now, and not at the first fix.
        self._link, self._lock = Link(address, self.vehicle, options), Lock()
        self._memory, self._unplaced = self.memory("origin"), ""
        self._vessels, self._stop_memory = Vessels(), self.memory("motor_stop")
        if self._stop_memory.recall() == _OURS:  # Latched, until the follower says otherwise.
            self._link.motor_stop.ours = self._link.latched = True
        self._missions = options.missions
        self._report: Report | None = None
        self._plan: str | None = None
        self._route_id, self._refusal, self._judged = 0, "", monotonic()
        ours = [topics.ODOM, topics.ORIGIN, topics.FIX_QUALITY, topics.TIME_REFERENCE]
        ours += [topics.BATTERY, topics.DIAGNOSTICS, topics.REHEARSAL]
        ours += [autopilot.REPORT, autopilot.PLAN, traffic.TARGETS]
        for topic in ours:
            self.offer(topic)
        if origin := self.given_origin("takes the autopilot's"):
            self._place(origin, "as given")
        self.subscribe(autopilot.ORDER, self._on_order)
        self.subscribe(topics.RATE_REFERENCE, self._on_reference)
        self.subscribe(topics.STATUS, self._on_status)
        self.subscribe(topics.LINE_EVENTS, self._on_line_event)
        self.subscribe(topics.SWITCH, self._on_switch)
        self.subscribe(topics.DIAGNOSTICS, self._on_diagnostics)
        self._ending = Event()
        self._thread = Thread(target=self._work, daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Leave the boat with zero thrust, if it is Wakeline's."""
        self._ending.set()
        self._thread.join(_FAREWELL)
        link, deadline = self._link, monotonic() + _FAREWELL
        while not link.leave(monotonic()) and monotonic() < deadline:
            link.wire.wait(_PERIOD)
            link.step(monotonic())
        link.wire.close()
        self._keep_motor_stop()
        self._stop_memory.flush()

    def _keep_motor_stop(self) -> None:
        self._stop_memory.keep(_OURS if self._link.motor_stop.ours else b"")

    def _on_order(self, message: Any) -> None:
        with self._lock:
            self._link.obey(autopilot.order_of(message), monotonic())

    def _on_reference(self, message: msg.Reference) -> None:
        reference, state = messages.reference_of(message), messages.state_of(message.state)
        age = (self._stamp() - messages.stamp_of(message.state.stamp)) / SECOND
        with self._lock:
            self._link.latency.answered(age)
            self._link.steer(reference, state, monotonic())

    def _on_status(self, status: msg.Status) -> None:
        with self._lock:
            self._link.show(status.state, status.fault, monotonic())
            if status.route_id != self._route_id and status.route_id:
                self._link.texts.say(f"loaded {status.mission[:20]}, {status.length:.0f} m")
            self._route_id = status.route_id

    def _on_line_event(self, event: msg.LineEvent) -> None:
        self._link.switches.on_a_line = event.started

    def _on_switch(self, message: msg.Switch) -> None:
        if message.kind in (RELAY, SERVO):
            with self._lock:
                self._link.switches.order(switch_of(message), monotonic())

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in (each for each in message.status if each.name == PLAN_NAME):
            refusal = status.message if status.level == status.ERROR else ""
            if refusal and refusal != self._refusal:
                with self._lock:
                    self._link.texts.say(refusal, warning=True)
            self._refusal = refusal

    def _work(self) -> None:
        pulse = Pulse("mavlink")
        try:
            while not self._ending.is_set():
                self._link.wire.wait(_PERIOD)
                self._step()
                pulse.beat()
        except Exception:
            self.halt(traceback.format_exc())

    def _step(self) -> None:
        link = self._link
        with self._lock:
            now = monotonic()
            sample = link.step(now)
            found = [*judge(link, now)] if now - self._judged >= 1 else []
        if link.report != self._report:
            self._report = link.report
            self.send(autopilot.REPORT, autopilot.report_message(link.report))
        self._keep_motor_stop()
        if link.peer.system not in (0, self._chosen):  # A restart must find the same boat.
            self._chosen = link.peer.system
            self.keep_setting("mavlink_chosen", self._chosen)
        if link.frame is None and link.navigation.place:
            self._find_origin(link.navigation.place)
        if sample:
            self._send_sample(sample)
        self._send_news(link.news)
        heard = (self._vessels.hear(vessel, now) for vessel in link.vessels)
        if link.frame and (seen := [each.sighting(link.frame) for each in heard if each]):
            self.send(traffic.TARGETS, traffic.targets_message(self._stamp(), seen))
        if self._missions and link.download and link.download.text not in (None, self._plan):
            self._plan = link.download.text
            self.send(autopilot.PLAN, String(data=self._plan))
        if found:
            self._judged = now
            if self._unplaced:
                found.append(Finding(Level.FAIL, "origin", self._unplaced))
            self.tell("autopilot", found)

    def _find_origin(self, here: LocalFrame) -> None:
        try:
            kept = stored_origin(self._memory)
            if kept and hypot(*kept.to_local(*here)) < 10e3:  # Further off, these are other waters.
                self._place(kept, "as remembered")
            elif origin := self._link.origin:
                self._place(store_origin(self._memory, *origin), "from the autopilot")
            self._unplaced = ""
        except NoSample as reason:
            self._unplaced = str(reason)

    def _place(self, frame: LocalFrame, how: str) -> None:
        self._link.frame = frame
        self.send(topics.ORIGIN, messages.origin_message(*frame))
        self.get_logger().info(f"east = north = 0 is at {frame.lat:.7f},{frame.lon:.7f}, {how}")

    def _stamp(self, time: float = inf) -> int:
        """Of a time by the steady clock; by default, of now."""
        age = max(monotonic() - time, 0.0)
        return int(self.get_clock().now().nanoseconds - round(age * SECOND))

    def _send_sample(self, sample: Sample) -> None:
        message = messages.odometry_message(self._stamp(sample.time), sample.odometry)
        if (gps := self._link.latest.get("GPS_RAW_INT")) and gps.fix_type > 1:
            message.pose.covariance[[0, 7]] = (gps.h_acc / 1e3) ** 2
        self.send(topics.ODOM, message)

    def _send_news(self, news: dict[str, Any]) -> None:
        if "AUTOPILOT_VERSION" in news and self._link.is_stand_in:
            self.send(topics.REHEARSAL, Empty())
        if gps := news.get("GPS_RAW_INT"):
            self.send(topics.FIX_QUALITY, String(data=quality_of(gps).value))
        if (status := news.get("SYS_STATUS")) and (battery := battery_of(status)):
            volts, share = battery
            amperes = nan if status.current_battery == -1 else status.current_battery / 100
            state = messages.battery_message(self._stamp(), share, volts, amperes)
            self.send(topics.BATTERY, state)
        if (clock := news.get("SYSTEM_TIME")) and 0 < clock.time_unix_usec < 2**31 * 10**6:
            utc = messages.time_message(clock.time_unix_usec * 1000)
            header = messages.header(self._stamp(), "")
            self.send(topics.TIME_REFERENCE, TimeReference(header=header, time_ref=utc))


def main() -> int:
    return run_nodes(MavlinkNode)
