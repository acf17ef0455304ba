"""The whole link: what is heard becomes a report and samples, and references become commands."""

from math import inf, isfinite
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.autopilot import BUSY, Envelope, Order, Report
from wakeline_core.faults import Cause
from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import clamp, into_frame
from wakeline_core.mavlink.rover import GUIDED, HOLD, SPEED_AND_TURN_RATE, STAND_IN
from wakeline_core.mavlink.wire import Wire
from wakeline_core.signals import LONGEST_STEP, OpenLoop, Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_onboard.mavlink.modes import Modes
from wakeline_onboard.mavlink.navigation import Navigation, Sample
from wakeline_onboard.mavlink.options import MavlinkOptions
from wakeline_onboard.mavlink.peer import Peer
from wakeline_onboard.mavlink.plan import Download
from wakeline_onboard.mavlink.steering import Steering
from wakeline_onboard.mavlink.streams import Streams
from wakeline_onboard.mavlink.texts import Texts
from wakeline_onboard.mavlink.tuning import Tuning

_COMPONENT = mav.MAV_COMP_ID_ONBOARD_COMPUTER
_SILENCE = 0.6
"""Seconds without a reference after which the thrust is cut, as the watchdog would."""
_BRAKING_PERIOD = 0.1
_ORIGIN_WAIT = 3.0
"""Seconds of positions without the autopilot's origin, after which the boat's place stands in."""
_KEPT = ("GPS_RAW_INT", "SYS_STATUS", "SYSTEM_TIME", "GPS_GLOBAL_ORIGIN", "AUTOPILOT_VERSION")


class Link:
    """Every method takes the time, in seconds by any steady clock."""

    def __init__(self, address: str, vehicle: Vehicle, options: MavlinkOptions) -> None:
        self._vehicle, self._options = vehicle, options
        self.wire = Wire(address, options.system or 1, _COMPONENT)
        self._codec = self.wire.codec
        self.peer, self.modes = Peer(options, address), Modes()
        self.tuning, self.texts = Tuning(), Texts(self._codec)
        self._steering = Steering(vehicle, self.tuning)
        self.download: Download | None = None
        self.frame: LocalFrame | None = None
        """Of the samples. There are none until it is set."""
        self.order, self.report = Order(), Report()
        self.news: dict[str, Any] = {}
        """Optional telemetry that came in the last step, by the message's name."""
        self.vessels: list[Any] = []
        """The AIS_VESSEL messages of the last step."""
        self._boots, self._under_way = 0, False
        self._envelope: Envelope | None = None
        self._tuned: dict[str, float] | None = None
        """The parameters from which that was worked out."""
        self._beat = self._steered = self._braked = self._fed = -inf
        self._start_afresh()

    @property
    def origin(self) -> LocalFrame | None:
        """The autopilot's own or, if it does not say, where the boat is."""
        if told := self.latest.get("GPS_GLOBAL_ORIGIN"):
            return LocalFrame(told.latitude / 1e7, told.longitude / 1e7)
        return self.navigation.place if self._origin_requests > _ORIGIN_WAIT else None

    @property
    def is_stand_in(self) -> bool:
        version = self.latest.get("AUTOPILOT_VERSION")
        return version is not None and bytes(version.flight_custom_version) == STAND_IN

    @property
    def engaged(self) -> bool:
        """Whether the follower has been commanded in the present term."""
        return bool(self.modes.term) and self.order.term == self.modes.term

    def step(self, now: float) -> Sample | None:
        """Read what has come, and send what is due. Call it 10 times a second or more."""
        self.news, self.vessels = {}, []
        for message in self.wire.receive():
            if self.peer.admit(message, now):
                self._hear(message, now)
        if trouble := self.peer.fault(now, self.wire.problem):
            self.modes.end_term(trouble)  # The pilot may come and go unseen.
        if now - self._beat >= 1.0:
            self._beat = now
            self._each_second(connected=not trouble)
        if not trouble:
            self._ask(now)
        self._keep_mode(now)
        if self.tuning.settled and self.tuning.values != self._tuned:
            self._tuned, top_speed = dict(self.tuning.values), self._vehicle.limits.speed
            self._envelope = self.tuning.envelope(top_speed, self._steering.reached)
        fault = self.modes.fault if trouble else self.navigation.fault(now) or self.modes.fault
        self.report = Report(self.modes.term, fault, self._envelope)
        return None if trouble else self.navigation.sample(self.frame, now)

    def obey(self, order: Order, now: float) -> None:
        if order != self.order:
            self.order, self._fed = order, now
            self._keep_mode(now)

    def show(self, state: str, fault: str, now: float) -> None:
        """Hear the follower's state, and the name of its fault."""
        self._under_way = state in BUSY
        if self.peer.system:
            self.texts.show(state, fault, now)

    def steer(self, reference: Reference | None, state: VehicleState, now: float) -> None:
        """`reference` is the heading loop's: a speed through the water, and a yaw rate."""
        if not (reference and self.engaged and self.order.thrust and isfinite(sum(reference[:2]))):
            return
        dt, self._steered, self._fed = now - self._steered, now, now
        speed, rate = reference.surge, reference.yaw_rate
        blind = isinstance(reference, OpenLoop)
        if not blind:
            speed += into_frame(state.heading, state.current_east, state.current_north)[0]
        if dt > LONGEST_STEP or blind or self.modes.mode != GUIDED:
            self._steering.reset()
            dt = 0.0
        if self._options.compensate and not blind:
            rate = self._steering.rate_for(rate, state.surge, state.yaw_rate, dt)
        most = self.tuning.limit("WP_SPEED")
        self._send_target(clamp(speed, -most, most), rate)

    def _start_afresh(self) -> None:
        self.navigation, self.streams = Navigation(), Streams(self._options.rate)
        self.latest: dict[str, Any] = {}
        """The last of each kind of optional telemetry since the autopilot started."""
        self._origin_requests = 0

    def _hear(self, message: Any, now: float) -> None:
        if self.download is None:
            self._codec.srcSystem = self.peer.system
            self.download = Download(self._codec, self._target)
        if self._boots != self.peer.boots:
            self._boots = self.peer.boots
            self.modes.end_term(Cause.AUTOPILOT_REBOOTED.fault())
            self._start_afresh()
        kind = message.get_type()
        self.streams.hear(kind)
        if kind == "HEARTBEAT":
            self.modes.hear(message, now)
        elif kind == "PARAM_VALUE":
            self.tuning.hear(message)
        elif kind == "AIS_VESSEL":
            self.vessels.append(message)
        elif kind in _KEPT:
            self.latest[kind] = self.news[kind] = message
        else:
            self.navigation.hear(message, now)
            self.download.hear(message, now)

    @property
    def _target(self) -> tuple[int, int]:
        return self.peer.system, self.peer.component

    def _each_second(self, connected: bool) -> None:
        kind = mav.MAV_TYPE_ONBOARD_CONTROLLER, mav.MAV_AUTOPILOT_INVALID
        self._codec.heartbeat_send(*kind, 0, 0, mav.MAV_STATE_ACTIVE)
        if connected and "AUTOPILOT_VERSION" not in self.latest:
            self._command(mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION)
        if connected and not (self.frame or "GPS_GLOBAL_ORIGIN" in self.latest):
            self._command(mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN)
            self._origin_requests += bool(self.navigation.place)

    def _ask(self, now: float) -> None:
        for name, rate in self.streams.to_request(now):
            number = getattr(mav, f"MAVLINK_MSG_ID_{name}")
            self._command(mav.MAV_CMD_SET_MESSAGE_INTERVAL, number, 1e6 / rate)
        for name in self.tuning.to_request(now):
            self._codec.param_request_read_send(*self._target, name.encode(), -1)
        if self.download and self._options.missions:
            self.download.step(now, at_leisure=not self._under_way)
        self.texts.step(now)

    def _keep_mode(self, now: float) -> None:
        if not self.engaged:
            return
        steering = self.order.thrust and now - self._fed <= _SILENCE
        if self.modes.request(mode := GUIDED if steering else HOLD, now):
            self._command(mav.MAV_CMD_DO_SET_MODE, mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, mode)
        if not steering and self.modes.mode == GUIDED and now - self._braked >= _BRAKING_PERIOD:
            self._braked = now  # Until HOLD is confirmed, the last speed must not stand.
            self._send_target(0.0, 0.0)

    def _send_target(self, speed: float, yaw_rate: float) -> None:
        how = mav.MAV_FRAME_BODY_NED, SPEED_AND_TURN_RATE
        self._codec.set_position_target_local_ned_send(
            0, *self._target, *how, 0, 0, 0, speed, 0, 0, 0, 0, 0, 0, -yaw_rate
        )

    def _command(self, command: int, first: float, second: float = 0.0) -> None:
        self._codec.command_long_send(*self._target, command, 0, first, second, 0, 0, 0, 0, 0)
