"""The stand-in as a whole: it answers each message, and moves the boat on a period at a time."""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import clamp
from wakeline_core.mavlink.rover import DO_AUX_FUNCTION, GROUND_STATION, MOTOR_STOP, RTL
from wakeline_core.vehicle import Vehicle
from wakeline_sim.options import SimOptions
from wakeline_sim.stand_in.boat import PERIOD, Boat
from wakeline_sim.stand_in.channel import Channel
from wakeline_sim.stand_in.fence import Fence
from wakeline_sim.stand_in.missions import Missions
from wakeline_sim.stand_in.parameters import PARAMETERS
from wakeline_sim.stand_in.rover import Rover
from wakeline_sim.stand_in.telemetry import ON_REQUEST, STREAMED, Telemetry

_NAMES = {getattr(mav, f"MAVLINK_MSG_ID_{name}"): name for name in (*STREAMED, *ON_REQUEST)}


class StandIn:
    def __init__(
        self,
        addresses: Sequence[str],
        vehicle: Vehicle,
        options: SimOptions,
        origin: LocalFrame,
        parameters: Mapping[str, float] | None = None,
        *,
        system: int = 1,
        loss: float = 0.0,
        clock: float = 0.0,
    ) -> None:
        """`loss` is the share of packets that is lost each way. `clock` is seconds since 1970."""
        self._options, self._origin, self._system, self._clock = options, origin, system, clock
        self.boat, self.parameters = Boat(vehicle, options), {**PARAMETERS, **(parameters or {})}
        if not self.boat.skid:
            self.parameters |= {"SERVO1_FUNCTION": 26, "SERVO3_FUNCTION": 70}  # Rudder, throttle.
        self.channels = [
            Channel(address, system, loss, f"{options.seed} {index}")
            for index, address in enumerate(addresses)
        ]
        self.missions = Missions(lambda: self.telemetry.degrees_at(*self.rover.home), self.say)
        self.ticks = 0
        self._texts: list[str] = []
        self._boot(0.0)

    @property
    def time(self) -> float:
        return self.ticks * PERIOD

    def step(self) -> list[Any]:
        """Move on by one period. Returns the messages that came in it."""
        now, awake, heard = self.time, self.time >= self._woke, []
        before, breaches = (self.rover.mode, self.rover.armed), self.rover.failsafes.breaches
        for channel in self.channels:
            for message in channel.receive():
                if awake:
                    heard.append(message)
                    self._route(message, channel)
        self.rover.step(now)
        self.ticks += 1
        # Its clock reads 2 s when it first speaks.
        self.telemetry.uptime = self.time - self._woke + 2.0
        self.telemetry.clock = self._clock and self._clock + self.time
        if awake:
            self.missions.step(now)
            if before != (self.rover.mode, self.rover.armed):
                self._tell_all(self.telemetry.message("HEARTBEAT"))
            if breaches != self.rover.failsafes.breaches:
                self._tell_all(self.telemetry.message("FENCE_STATUS"))
            for text in self._texts:
                self._tell_all(mav.MAVLink_statustext_message(mav.MAV_SEVERITY_INFO, text.encode()))
            for channel in self.channels:
                channel.stream(self.telemetry, self.time)
        self._texts.clear()
        return heard

    def pilot(self, mode: int, armed: bool = True) -> None:
        """Do as the pilot's transmitter would."""
        self.rover.set_mode(mode)
        self.rover.arm(armed)
        self._tell_all(self.telemetry.message("HEARTBEAT"))

    def reboot(self) -> None:
        self._boot(self.time + 4.0)  # A boot takes that many seconds.

    def say(self, text: str) -> None:
        """It goes out after the heartbeat that shows a new mode."""
        self._texts.append(text)

    def sign(self, key: bytes | None) -> None:
        for channel in self.channels:
            channel.wire.sign(key)

    def close(self) -> None:
        for channel in self.channels:
            channel.wire.close()

    def _boot(self, woke: float) -> None:
        self.outputs: dict[str, float] = {}
        """What each relay and free servo was last set to."""
        fences = mav.MAV_MISSION_TYPE_FENCE
        fence = Fence(self.parameters, self._origin, lambda: self.missions.lists[fences])
        self._woke, self.rover = woke, Rover(self.boat, self.parameters, self.say, fence)
        self.telemetry = Telemetry(self.boat, self.rover, self._origin, self._options)
        for channel in self.channels:
            channel.reset()

    def _tell_all(self, message: Any) -> None:
        for channel in self.channels if self.time >= self._woke else ():
            channel.send(message)

    def _route(self, message: Any, channel: Channel) -> None:
        system, component = (getattr(message, f"target_{x}", 0) for x in ("system", "component"))
        if (system, component) != (self._system, mav.MAV_COMP_ID_AUTOPILOT1):
            for other in self.channels:
                if other is not channel:
                    other.forward(message)
        if system in (0, self._system) and component in (0, mav.MAV_COMP_ID_AUTOPILOT1):
            self._answer(message, channel)

    def _answer(self, message: Any, channel: Channel) -> None:
        kind, rover = message.get_type(), self.rover
        sender = message.get_srcSystem(), message.get_srcComponent()
        if kind == "SET_POSITION_TARGET_LOCAL_NED":
            rover.aim(message, self.time)
        elif kind == "HEARTBEAT" and sender[0] == self.parameters["MAV_GCS_SYSID"]:
            rover.failsafes.ground_station_heard = self.time
        elif kind in ("COMMAND_LONG", "COMMAND_INT"):
            result = self._command(message.command, message.param1, message.param2, channel)
            channel.send(mav.MAVLink_command_ack_message(message.command, result, 0, 0, *sender))
        elif kind == "SET_MODE":
            rover.set_mode(message.custom_mode)
        elif kind == "MANUAL_CONTROL" and sender[0] == GROUND_STATION:
            rover.sticks = clamp(message.z / 1e3, -1, 1), clamp(-message.y / 1e3, -1, 1)
        elif kind == "REQUEST_DATA_STREAM":
            rate = message.req_message_rate if message.start_stop else 0
            channel.set_stream(message.req_stream_id, rate)
        elif kind == "TIMESYNC" and not message.tc1:
            nanoseconds = round(self.telemetry.uptime * 1e9)
            channel.send(mav.MAVLink_timesync_message(nanoseconds, message.ts1))
        elif kind.startswith("PARAM_"):
            self._answer_parameter(message, channel)
        elif kind.startswith("MISSION_"):
            self.missions.hear(message, channel, self.time)

    def _command(self, command: int, first: float, second: float, channel: Channel) -> int:
        first, second = (number if isfinite(number) else 0.0 for number in (first, second))
        name, rover = _NAMES.get(int(first), ""), self.rover
        if command == mav.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES:
            command, name = mav.MAV_CMD_REQUEST_MESSAGE, "AUTOPILOT_VERSION"
        if command == mav.MAV_CMD_DO_SET_MODE:
            done = int(first) % 2 == 1 and rover.set_mode(int(second))
        elif command == mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
            done = rover.set_mode(RTL)
        elif command == mav.MAV_CMD_COMPONENT_ARM_DISARM:
            done = rover.arm(first == 1)
        elif command == mav.MAV_CMD_SET_MESSAGE_INTERVAL:
            if done := name in STREAMED:
                channel.set_interval(name, second)
        elif command == mav.MAV_CMD_REQUEST_MESSAGE:
            if done := bool(name):
                channel.send(self.telemetry.message(name))
        elif command == mav.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN:
            if done := first == 1 and not rover.armed:
                self.reboot()
        elif command == DO_AUX_FUNCTION:
            if (done := first == MOTOR_STOP) and second != 1:  # The middle position does nothing.
                rover.motor_stop = bool(second)
        elif mav.MAV_CMD_DO_SET_RELAY <= command <= mav.MAV_CMD_DO_REPEAT_SERVO:
            done = self._switch(command, int(first), second)
        elif command == mav.MAV_CMD_DO_CHANGE_SPEED:
            done = False  # As under speed and turn-rate targets.
        else:
            return int(mav.MAV_RESULT_UNSUPPORTED)
        return int(mav.MAV_RESULT_ACCEPTED if done else mav.MAV_RESULT_FAILED)

    def _switch(self, command: int, number: int, value: float) -> bool:
        """It has six relays. An output that has a function of its own is refused."""
        if command in (mav.MAV_CMD_DO_SET_RELAY, mav.MAV_CMD_DO_REPEAT_RELAY):
            name, free = f"relay {number}", 0 <= number < 6
        else:
            name, free = f"servo {number}", not self.parameters.get(f"SERVO{number}_FUNCTION")
        sets = command in (mav.MAV_CMD_DO_SET_RELAY, mav.MAV_CMD_DO_SET_SERVO)
        if free and sets:  # A repeat ends as it began.
            self.outputs[name] = value
        return free

    def _answer_parameter(self, message: Any, channel: Channel) -> None:
        kind, names = message.get_type(), list(self.parameters)

        def value(name: str) -> Any:
            figures = self.parameters[name], mav.MAV_PARAM_TYPE_REAL32, len(names)
            return mav.MAVLink_param_value_message(name.encode(), *figures, names.index(name))

        if kind == "PARAM_REQUEST_LIST":
            channel.busy_until = self.time + 2.0
            for name in names:
                channel.send(value(name))
        elif kind == "PARAM_REQUEST_READ":
            index = message.param_index
            if (name := names[index] if 0 <= index < len(names) else message.param_id) in names:
                channel.send(value(name))
        elif kind == "PARAM_SET" and message.param_id in names:
            if 0 <= message.param_value <= 1e6:
                self.parameters[message.param_id] = message.param_value
            self._tell_all(value(message.param_id))
