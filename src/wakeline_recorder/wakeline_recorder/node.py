"""The recorder. Its callbacks only queue bytes; a thread of its own joins and writes them."""

import json
from collections import deque
from contextlib import suppress
from functools import partial
from threading import Event, Thread
from time import monotonic, time
from typing import Any

from rcl_interfaces.msg import ParameterEvent
from rclpy.parameter import Parameter
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import NavSatFix, Range, TimeReference
from std_msgs.msg import Empty, String

from wakeline_core.conditions import Conditions
from wakeline_core.geodesy import parse_origin
from wakeline_core.ros import messages, topics, traffic
from wakeline_core.ros.messages import SECOND, stamp_of
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Stage
from wakeline_core.signals import LONGEST_STEP, Odometry, Thrust, WaterVelocity
from wakeline_msgs import msg
from wakeline_paths.messages import route_of
from wakeline_paths.route import Route
from wakeline_recorder.black_box import BlackBox
from wakeline_recorder.logbook import Logbook
from wakeline_recorder.rows import make_row
from wakeline_recorder.survey_columns import Surroundings

_WRITE_PERIOD = 0.25
_DEPTH = 1000
"""Messages of a topic that may wait, in DDS or for the rest of their tick."""
_OF_A_TICK = msg.Thrust, msg.Truth, msg.Conditions


class RecorderNode(Stage):
    def __init__(self) -> None:
        super().__init__("recorder")
        self._simulated = self.option("simulated", False, "Log the simulator's truth.")
        self._weather = self.option("log_weather", False, "Log the simulator's weather too.")
        self._box = BlackBox(
            self.vehicle,
            json.loads(self.option("log_about", "{}", "JSON that is added to summary.json.")),
            self.option("log_out", "", "Log a single run, in this folder."),
            self.option("log_parent", "runs", "Otherwise log each run in a new folder under this."),
            self.get_logger().error,
            more=self.option("log_more", False, "After the run in log_out, go on in log_parent."),
            weather=self._weather,
            run_on=self.option("log_run_on", 0.0, "Seconds that a single run's log outlasts it."),
        )
        self._inbox: deque[tuple[Any, bytes, float]] = deque(maxlen=100 * _DEPTH)
        self._statuses: deque[tuple[msg.Status, float, Surroundings]] = deque()
        self._pictures: deque[msg.Traffic] = deque(maxlen=_DEPTH)
        self._logbook = Logbook(None)
        with suppress(ValueError):  # There is none, or the nodes that steer by it will object.
            given = self.option("mission.origin", "", "`LAT,LON` of east = north = 0.")
            self._logbook.origin = parse_origin(given)
        self._parts: dict[Any, dict[int, Any]] = {kind: {} for kind in (*_OF_A_TICK, msg.Route)}
        self._last: tuple[int, float] | None = None
        self._time, self._announced, self._rehearsal = 0.0, "", False
        self._folder = self.publisher(topics.LOG_FOLDER)
        self._trouble = self.publisher(topics.LOG_TROUBLE)
        events = topics.Topic("/parameter_events", ParameterEvent)
        heard = [topics.STATUS, topics.THRUST, events]
        heard += [topics.FIX_QUALITY, topics.DEPTH, topics.TIME_REFERENCE, traffic.TRAFFIC]
        if self._simulated:
            heard += [topics.TRUTH, topics.CONDITIONS]
        for topic in heard:
            self.subscribe(topic._replace(depth=_DEPTH), partial(self._queue, topic.type), raw=True)
        for topic in (topics.ROUTE, topics.ORIGIN, topics.REHEARSAL):
            self.subscribe(topic, partial(self._queue, topic.type), raw=True)
        self._ending = Event()
        self._thread = Thread(target=self._work, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._ending.set()
        self._thread.join(5.0)

    def _queue(self, kind: Any, data: bytes) -> None:
        self._inbox.append((kind, data, monotonic()))

    def _work(self) -> None:
        ending, told = False, None
        while not ending:
            ending = self._ending.wait(_WRITE_PERIOD)
            while self._inbox:
                kind, data, heard = self._inbox.popleft()
                try:
                    self._sort(deserialize_message(data, kind), heard)
                    self._write_rows(heard)
                except Exception as error:  # One bad message must not end the log.
                    self.get_logger().error(f"not logged: {error!r}", throttle_duration_sec=10.0)
            self._write_rows(monotonic())
            self._box.sync()
            if self._box.trouble != told and not ending:
                told = self._box.trouble
                self._trouble.publish(String(data=told))
            if not (self._simulated or self._rehearsal or ending):
                self._look_for_a_simulator()
            if self._box.folder and str(self._box.folder) != self._announced and not ending:
                self._announced = str(self._box.folder)
                self._folder.publish(String(data=str(self._box.folder.resolve())))
                self.get_logger().info(f"logging to {self._announced}")
        self._box.close()

    def _look_for_a_simulator(self) -> None:
        """In a rehearsal the onboard nodes run as on a boat, and its log must not pass for real."""
        if self.count_publishers(self.resolve_topic_name(topics.TRUTH.name)):
            self._rehearse()

    def _rehearse(self) -> None:
        self._rehearsal = True
        self._box.describe(rehearsal=True)

    def _sort(self, message: Any, heard: float) -> None:
        if isinstance(message, msg.Status):
            self._statuses.append((message, heard, self._surroundings(message, heard)))
        elif isinstance(message, msg.Traffic):
            self._pictures.append(message)
        elif isinstance(message, String):
            self._logbook.hear_quality(message.data, heard)
        elif isinstance(message, Empty):
            self._rehearse()
        elif isinstance(message, Range):
            self._logbook.hear_depth(message.range, message.min_range, message.max_range)
        elif isinstance(message, TimeReference):
            utc, then = (stamp_of(t) / SECOND for t in (message.time_ref, message.header.stamp))
            self._logbook.hear_time(utc, then, heard, _by_the_wall(heard))
        elif isinstance(message, NavSatFix):
            if abs(message.latitude) <= 90 and abs(message.longitude) <= 180:
                self._logbook.origin = message.latitude, message.longitude
        elif isinstance(message, ParameterEvent):
            if message.node.rpartition("/")[0] == self.get_namespace().rstrip("/"):
                for change in map(Parameter.from_parameter_msg, message.changed_parameters):
                    self._box.note(parameter=change.name, value=str(change.value))
        elif isinstance(message, msg.Route):
            _keep(self._parts[msg.Route], message.id, route_of(message), 3)
        else:
            stamp = message.header.stamp if isinstance(message, msg.Thrust) else message.stamp
            _keep(self._parts[type(message)], stamp_of(stamp), message, _DEPTH)

    def _surroundings(self, status: msg.Status, heard: float) -> Surroundings:
        stamp = stamp_of(status.header.stamp) / SECOND
        around = self._logbook.entry(stamp, heard, _by_the_wall(heard))
        battery = status.battery[0] if status.battery else None
        return around._replace(utc=stamp if self.lockstep else around.utc, battery=battery)

    def _write_rows(self, now: float) -> None:
        """All that was heard until `now` has been sorted. What came later may yet fill a row."""
        while self._statuses:
            status, heard, around = self._statuses[0]
            stamp = stamp_of(status.header.stamp)
            thrust, truth, weather = (self._parts[kind].get(stamp) for kind in _OF_A_TICK)
            route = self._parts[msg.Route].get(status.route_id)
            whole = (
                (thrust or self.vehicle.ideal)
                and (truth or not self._simulated)
                and (weather or not self._weather)
                and (route or not status.route_id)
            )
            if not whole and now - heard < (5.0 if self.lockstep else _WRITE_PERIOD):
                return
            self._statuses.popleft()
            if self._advance(stamp, heard):
                self._write_row(status, thrust, truth, weather, route, around)
            # One from far ahead is from before the clock was set back.
            pictures = self._pictures
            while pictures and not 0 < stamp_of(pictures[0].header.stamp) - stamp < 100 * SECOND:
                self._box.add_traffic(traffic.picture_of(pictures.popleft()))

    def _advance(self, stamp: int, heard: float) -> bool:
        """Move the log's clock on, by the steady clock where stamps leap. False for a repeat."""
        last, self._last = self._last, (stamp, heard)
        if last:
            step = (stamp - last[0]) / SECOND
            sound = step >= 0 and (step <= LONGEST_STEP or self.lockstep)
            self._time = round(self._time + (step if sound else heard - last[1]), 6)
        return last is None or stamp != last[0]

    def _write_row(
        self,
        message: msg.Status,
        sent: Any,
        true: Any,
        weather: Any,
        route: Route | None,
        around: Surroundings,
    ) -> None:
        thrust = self.vehicle.rest
        sizes = len(thrust.force), len(thrust.command)
        if sent and (len(sent.force), len(sent.command)) == sizes:
            thrust = Thrust(tuple(sent.force), tuple(sent.command))
        truth = true and (
            Odometry(*(getattr(true, name) for name in Odometry._fields)),
            WaterVelocity(true.water_surge, true.water_sway),
        )
        state, status = messages.state_of(message.vehicle), messages.status_of(message)
        conditions = None
        if self._weather:
            conditions = Conditions(*(getattr(weather, name, 0.0) for name in Conditions._fields))
            if weather is None:  # It was lost, and the whole motion has to stand for the slow.
                east, north = truth[0][:2] if truth else state.position
                conditions = conditions._replace(slow_east=east, slow_north=north)
        row = make_row(self._time, route, state, status, thrust, truth, conditions)
        self._box.add(row, status, route, around.navigated_as(state))
        if true and true.touched:
            self._box.add_collision(true.touched)


def _by_the_wall(steady: float) -> float:
    return time() - (monotonic() - steady)


def _keep(kept: dict[int, Any], key: int, value: Any, most: int) -> None:
    """The first value for a key stands. The oldest key makes room."""
    kept.setdefault(key, value)
    if len(kept) > most:
        del kept[next(iter(kept))]


def main() -> int:
    return run_nodes(RecorderNode)
