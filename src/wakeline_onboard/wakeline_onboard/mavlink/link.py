"""The whole link: what is heard becomes a report and samples, and references become commands."""

from math import inf, isfinite
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.autopilot import BUSY, Boundary, Envelope, Order, Report
from wakeline_core.faults import Cause, Fault
from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import clamp, into_frame
from wakeline_core.mavlink.key import read_key
from wakeline_core.mavlink.rover import (
    DO_AUX_FUNCTION,
    GROUND_STATION,
    GUIDED,
    HOLD,
    MOTOR_STOP,
    SPEED_AND_TURN_RATE,
    STAND_IN,
)
from wakeline_core.mavlink.wire import Wire
from wakeline_core.signals import LONGEST_STEP, Reference, State, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_onboard.mavlink.answers import Answers
from wakeline_onboard.mavlink.failsafes import Failsafes
from wakeline_onboard.mavlink.fence import Fence, braking
from wakeline_onboard.mavlink.latency import USUAL, Latency
from wakeline_onboard.mavlink.modes import Modes
from wakeline_onboard.mavlink.motors import Motors, MotorStop
from wakeline_onboard.mavlink.navigation import Navigation, Sample
from wakeline_onboard.mavlink.options import MavlinkOptions
from wakeline_onboard.mavlink.peer import Peer
from wakeline_onboard.mavlink.plan import Download
from wakeline_onboard.mavlink.settings import Settings
from wakeline_onboard.mavlink.steering import CREEP, Steering
from wakeline_onboard.mavlink.streams import Streams
from wakeline_onboard.mavlink.switches import Switches
from wakeline_onboard.mavlink.texts import Texts
from wakeline_onboard.mavlink.tuning import Tuning

_COMPONENT = mav.MAV_COMP_ID_ONBOARD_COMPUTER
_KEPT = ("GPS_RAW_INT", "SYS_STATUS", "SYSTEM_TIME", "GPS_GLOBAL_ORIGIN", "AUTOPILOT_VERSION")


class Link:
    """Every method takes the time, in seconds by any steady clock."""

    def __init__(self, address: str, vehicle: Vehicle, options: MavlinkOptions) -> None:
        self._vehicle, self._options = vehicle, options
        key = read_key(options.key_file, "mavlink.key_file")
        self.wire = Wire(address, options.system or 1, _COMPONENT, key)
        self._codec = self.wire.codec
        self.peer, self.settings = Peer(options, address), Settings()
        self._failsafes, self.fence = Failsafes(self.settings), Fence(self.settings)
        self.modes, self._answers = Modes(self._failsafes), Answers()
        self.motors, self.motor_stop = Motors(self.settings), MotorStop()
        self.switches = Switches(options)
        self.latched: bool | None = None
        """Whether the emergency stop is on; None until the follower has said."""
        self.trouble: Fault | None = None
        """Why nothing can be had of the autopilot."""
        self.stranger = ""
        """The address of a sender that has lately been turned away."""
        self._found_stopped = False
        """Whether the motors were last seen stopped by another, with no switch to show it."""
        self._signed = self._connected = False
        self._turned_away = -inf
        self.tuning, self.texts = Tuning(), Texts(self._codec)
        self._steering, self.latency = Steering(vehicle, self.tuning), Latency()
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
        """The autopilot's own or, if three requests bring none, where the boat is."""
        if told := self.latest.get("GPS_GLOBAL_ORIGIN"):
            return LocalFrame(told.latitude / 1e7, told.longitude / 1e7)
        return self.navigation.place if self._origin_requests > 3 else None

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
            if self.wire.is_welcome(message.sender) and self.peer.admit(message, now):
                self.wire.keep_to(message)
                self._hear(message, now)
        self._keep_port(now)
        lost = self.peer.fault(now, self.wire.problem or self._mismatch)
        self.trouble = lost or self._deafness
        if self.trouble:
            self.modes.end_term(self.trouble)  # The pilot may come and go unseen.
        if now - self._beat >= 1.0:
            self._beat = now
            self._each_second(now, connected=not lost)
        if not lost:
            self._ask(now)
        self.modes.step(now)
        self._watch_motors(now)
        self._keep_mode(now)
        if not self.modes.is_unexplained(now):
            self.report = self._reported(now)
        unsound = lost or self._failsafes.ekf_has_failed(now)
        return None if unsound else self.navigation.sample(self.frame, now)

    def obey(self, order: Order, now: float) -> None:
        if order != self.order:
            self.order, self._fed = order, now
            self._keep_mode(now)

    def show(self, state: str, fault: str, now: float) -> None:
        """Hear the follower's state, and the name of its fault."""
        self._under_way, self.latched = state in BUSY, state == State.EMERGENCY_STOP
        self.switches.show(state == State.FOLLOWING, now)
        self._keep_mode(now)
        if self.peer.system:
            self.texts.show(state, fault, now)

    def steer(self, reference: Reference | None, state: VehicleState, now: float) -> None:
        """`reference` is the heading loop's: a speed through the water, and a yaw rate."""
        if not (
            reference
            and self.engaged
            and self.order.thrust
            and isfinite(reference.surge + reference.yaw_rate)
        ):
            return
        dt, self._steered, self._fed = now - self._steered, now, now
        speed, rate = reference.surge, reference.yaw_rate
        blind = reference.open_loop
        if not blind:
            speed += into_frame(state.heading, state.current_east, state.current_north)[0]
        if dt > LONGEST_STEP or blind or self.modes.mode != GUIDED:
            self._steering.reset()
            dt = 0.0
        if self._options.compensate and not blind:
            self._steering.latency = self.latency.seconds
            rate = self._steering.rate_for(rate, state.surge, state.yaw_rate, dt)
        most = self.tuning.limit("WP_SPEED")
        self._send_target(clamp(speed, -most, most) or CREEP, rate)
        self.motors.expect_turn(rate, state.yaw_rate, now)

    def leave(self, now: float) -> bool:
        """Cut the thrust, if the boat is Wakeline's. Call it until it returns that all is done.

        Under the emergency stop it also disarms, and only then releases the motor stop. Nobody
        would be left to release that for the pilot, who can arm without Wakeline.
        """
        self.obey(self.order._replace(thrust=False), now)
        self.switches.on_a_line = False
        if self.modes.armed and self.motor_stop.ours and self._is_holding:
            self._command(mav.MAV_CMD_COMPONENT_ARM_DISARM, 0)
            return False
        self.latched = False
        busy = self.motor_stop.ours or not (self.trouble or self.switches.are_done)
        return not (busy or (self.engaged and self.modes.mode != HOLD))

    @property
    def _is_holding(self) -> bool:
        """Whether the motors are to be kept off, though a mode is not Wakeline's to select."""
        return self.modes.is_halting or (bool(self.latched) and not self.modes.is_by_hand)

    @property
    def _mismatch(self) -> str:
        """Why messages have been refused since the last that was believed, if any have."""
        signing = self._codec.signing
        if not signing.reject_count:
            return ""
        if signing.badsig_count:
            return "its messages are signed with another key than that in mavlink.key_file"
        return "its messages are not signed; give it the key too, or remove mavlink.key_file"

    @property
    def _deafness(self) -> Fault | None:
        if not self._answers.missing:
            return None
        evidence = "check that the link and its routers carry messages both ways"
        if self._signed and not self._options.key_file:
            evidence = "it signs its messages; put its passphrase in a file, for mavlink.key_file"
        return Cause.COMMANDS_IGNORED.fault(evidence=evidence)

    def _reported(self, now: float) -> Report:
        if self.tuning.settled and self.tuning.values != self._tuned:
            self._tuned, top_speed = dict(self.tuning.values), self._vehicle.limits.speed
            self._envelope = self.tuning.envelope(top_speed, self._steering)
        envelope, boundary = self._envelope, Boundary()
        if self.download:
            boundary = self.fence.boundary(self.download.fence, now)
        if not (self.report.envelope or self._knows_the_fence(now)):
            envelope = None  # Nothing is planned without it.
        if envelope and boundary.margin:
            slowing = braking(self.tuning.values.get("ATC_DECEL_MAX") or envelope.acceleration)
            envelope = envelope._replace(acceleration=min(envelope.acceleration, slowing))
        fault = self.trouble or self.navigation_fault(now) or self.modes.fault
        fault, late = fault or self._others_stop(now), self.latency.seconds - USUAL
        return Report(self.modes.term, fault, envelope, boundary, late)

    def _knows_the_fence(self, now: float) -> bool:
        if not self.fence.is_enabled(now):
            return self.settings.settled or "FENCE_ENABLE" in self.settings.values
        read = self.download and (self.download.text is not None or self.download.problem)
        return bool(read) and self.settings.settled

    def navigation_fault(self, now: float) -> Fault | None:
        failed = self._failsafes.ekf_has_failed(now)
        failsafe = Cause.EKF_BAD.fault(evidence="its failsafe is on") if failed else None
        return self.navigation.fault(now) or failsafe

    def _others_stop(self, now: float) -> Fault | None:
        return None if self.motor_stop.ours else self.motors.fault(now)

    def _watch_motors(self, now: float) -> None:
        """Without HOLD, the autopilot's loops would be at full output when the stop is released."""
        if self.modes.mode != GUIDED or not self.engaged or self.motor_stop.ours:
            self.motors.forget()
        if self.engaged and not self.latched and (fault := self._others_stop(now)):
            self.modes.halt(fault)
            self._found_stopped = self.motors.is_unexplained
        elif self.modes.term or self.modes.is_by_hand:
            self._found_stopped = False

    def _keep_port(self, now: float) -> None:
        was_connected, self._connected = self._connected, not self.peer.is_silent(now)
        if was_connected and not self._connected:
            self.wire.let_go()
        if sender := self.wire.stranger:
            self.stranger, self._turned_away = "{}:{}".format(*sender), now
        elif now - self._turned_away > 6.0:  # It is told of for long enough for `ctl check`.
            self.stranger = ""
        self.wire.stranger = None

    def _start_afresh(self) -> None:
        self.navigation, self.streams = Navigation(), Streams(self._options.rate)
        self.latest: dict[str, Any] = {}
        """The last of each kind of optional telemetry since the autopilot started."""
        self._origin_requests = 0
        self.switches.start_afresh()

    def _hear(self, message: Any, now: float) -> None:
        if self.download is None:
            self._codec.srcSystem = self.peer.system
            self.download = Download(self._codec, self._target)
        if self._boots != self.peer.boots:
            self._boots = self.peer.boots
            self.modes.end_term(Cause.AUTOPILOT_REBOOTED.fault())
            self._start_afresh()
        kind = message.get_type()
        self._codec.signing.reject_count = self._codec.signing.badsig_count = 0
        self.streams.hear(kind)
        self._failsafes.hear(message, now)
        self.motors.hear(message, now)
        self.fence.hear(message, self.modes.armed, now)
        if kind == "HEARTBEAT":
            self._signed = bool(message.get_header().incompat_flags & mav.MAVLINK_IFLAG_SIGNED)
            self.modes.hear(message, now)
        elif kind == "COMMAND_ACK":
            self._hear_answer(message)
        elif kind == "PARAM_VALUE":
            self.tuning.hear(message)
            self.settings.hear(message)
        elif kind == "TIMESYNC":
            self.latency.hear(message, now)
        elif kind == "AIS_VESSEL":
            self.vessels.append(message)
        elif kind in _KEPT:
            self.latest[kind] = self.news[kind] = message
        else:
            self.navigation.hear(message, now)
            self.download.hear(message, now)

    def _hear_answer(self, answer: Any) -> None:
        """A ground station's may be overheard."""
        if answer.target_component in (0, _COMPONENT) and answer.target_system != GROUND_STATION:
            self._answers.hear()
            self.switches.hear(answer)
            if answer.command == DO_AUX_FUNCTION:
                self.motor_stop.hear(answer)

    @property
    def _target(self) -> tuple[int, int]:
        return self.peer.system, self.peer.component

    def _each_second(self, now: float, connected: bool) -> None:
        kind = mav.MAV_TYPE_ONBOARD_CONTROLLER, mav.MAV_AUTOPILOT_INVALID
        self._codec.heartbeat_send(*kind, 0, 0, mav.MAV_STATE_ACTIVE)
        if connected:
            self._codec.timesync_send(*self.latency.question(now))
        if connected and "AUTOPILOT_VERSION" not in self.latest:
            self._command(mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION)
        if connected and not (self.frame or "GPS_GLOBAL_ORIGIN" in self.latest):
            self._command(mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN)
            self._origin_requests += bool(self.navigation.place)

    def _ask(self, now: float) -> None:
        if order := self.switches.command(now):
            self._command(int(order[0]), *order[1:])
        if self._answers.due(now, self.peer.heard):
            self._command(mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_HOME_POSITION)
            self.streams.want("RC_CHANNELS", 4.0 if self.motors.switches else 0.0)
        for name, rate in self.streams.to_request(now):
            number = getattr(mav, f"MAVLINK_MSG_ID_{name}")
            self._command(mav.MAV_CMD_SET_MESSAGE_INTERVAL, number, 1e6 / rate)
        # Together they would overflow the autopilot's queue.
        for name in self.tuning.to_request(now) or self.settings.to_request(now):
            self._codec.param_request_read_send(*self._target, name.encode(), -1)
        if self.download and (self._options.missions or self.fence.is_enabled(now)):
            self.download.step(now, at_leisure=not self._under_way)
        self.texts.step(now)

    def _keep_mode(self, now: float) -> None:
        self._keep_motor_stop(now)
        if not (self.engaged or (self._is_holding and self.modes.armed)):
            return
        fed = now - self._fed <= 0.6  # Without a reference the thrust is cut, as by the watchdog.
        steering = not self._is_holding and self.order.thrust and fed
        if self.modes.request(mode := GUIDED if steering else HOLD, now):
            self._command(mav.MAV_CMD_DO_SET_MODE, mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, mode)
        if not steering and self.modes.mode == GUIDED and now - self._braked >= 0.1:
            self._braked = now  # Until HOLD is confirmed, the last speed must not stand.
            self._send_target(0.0, 0.0)

    def _keep_motor_stop(self, now: float) -> None:
        if self.latched is None or not self.peer.system or self.modes.mode < 0:
            return
        others = self.motors.switch or self._found_stopped
        wanted = self.latched and not self.modes.is_by_hand
        if (stop := self.motor_stop.command(wanted, bool(others), now)) is not None:
            self._command(DO_AUX_FUNCTION, MOTOR_STOP, 2 if stop else 0)  # A switch's high and low.

    def _send_target(self, speed: float, yaw_rate: float) -> None:
        how = mav.MAV_FRAME_BODY_NED, SPEED_AND_TURN_RATE
        self._codec.set_position_target_local_ned_send(
            0, *self._target, *how, 0, 0, 0, speed, 0, 0, 0, 0, 0, 0, -yaw_rate
        )

    def _command(self, command: int, *params: float) -> None:
        self._codec.command_long_send(*self._target, command, 0, *params, *[0] * (7 - len(params)))
