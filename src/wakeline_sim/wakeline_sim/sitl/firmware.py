"""Starting an installed SITL, and being its ground station."""

import ctypes
import os
import shutil
import signal
import socket
import subprocess
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from math import pi
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Lock, Thread
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import into_frame, wrap
from wakeline_core.mavlink.rover import GROUND_STATION
from wakeline_core.signals import Odometry
from wakeline_core.vehicle import Vehicle
from wakeline_sim.options import SimOptions
from wakeline_sim.sitl.hull import Hull
from wakeline_sim.sitl.parameters import DELIVERED, OWN_BOATS, fittings, weather
from wakeline_sim.stand_in.boat import PERIOD

FLAT_OUT = 100.0
"""A speed-up that SITL does not reach."""
_PR_SET_PDEATHSIG = 1
_TRACK_RATE = 10
_ASKED = {"SYSTEM_TIME": _TRACK_RATE, "SIM_STATE": _TRACK_RATE, "EKF_STATUS_REPORT": 2}


def installed() -> str | None:
    """The program that `WAKELINE_SITL` names, or else `ardurover` on the PATH."""
    return shutil.which(os.environ.get("WAKELINE_SITL") or "ardurover")


class Sitl:
    """The firmware, running until `close`. A thread hears it, as system 255."""

    def __init__(
        self,
        addresses: Sequence[str],
        boat: Vehicle | str,
        options: SimOptions,
        origin: LocalFrame,
        parameters: Mapping[str, float] | None = None,
    ) -> None:
        """`boat` is one of `OWN_BOATS`, or a vehicle for Wakeline's simulator.

        It sends to each of `addresses`, which are `udpout:HOST:PORT`. It runs flat out until its
        EKF has a position, and in real time when this returns.
        """
        if not (program := installed()):
            raise InputError(
                "ArduPilot's SITL is not installed: put ardurover on the PATH, or name it in "
                "WAKELINE_SITL; see docs/sitl.md"
            )
        if len(addresses) > 2 or not all(x.startswith("udpout:") for x in addresses):
            raise InputError("SITL takes one or two addresses, as in udpout:127.0.0.1:14551")
        self.origin, self.time = origin, 0.0
        self.latest: dict[str, Any] = {}
        """The last message of each kind."""
        self.texts: list[str] = []
        """The status texts so far."""
        self.track: deque[tuple[float, Odometry]] = deque(maxlen=_TRACK_RATE * 3600)
        """The firmware's time and the boat's true state, for the last hour."""
        self.beating = True
        """False silences the ground station's heartbeat."""
        self._values: dict[str, float] = {}
        self._waypoints: list[Any] = []
        self._closed, self._lock, self._peer = Event(), Lock(), None
        self.codec = mav.MAVLink(self, GROUND_STATION, mav.MAV_COMP_ID_MISSIONPLANNER)
        self.codec.robust_parsing = True
        with ExitStack() as stack:
            self.hull = None if isinstance(boat, str) else Hull(boat, options)
            if self.hull:
                stack.callback(self.hull.close)
                given = {**DELIVERED, **fittings(self.hull.boat.skid), "SIM_RATE_HZ": 1 / PERIOD}
                model = ["JSON:127.0.0.1", "--sim-port-out", str(self.hull.port)]
            else:
                model = [str(boat)]
                given = {**OWN_BOATS[model[0]], **fittings("skid" in model[0]), **weather(options)}
            home = *origin.to_geographic(0.0, 0.0), 0, options.start_heading_deg
            command = [program, "--model", *model, "--home", ",".join(map(str, home))]
            self._start(stack, command, addresses, {**given, **(parameters or {})})
            self._await_position()
            self._stack = stack.pop_all()

    def __enter__(self) -> "Sitl":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._stack.close()

    @property
    def version(self) -> str:
        *numbers, kind = self.latest["AUTOPILOT_VERSION"].flight_sw_version.to_bytes(4, "big")
        stage = {mav.FIRMWARE_VERSION_TYPE_OFFICIAL: "", mav.FIRMWARE_VERSION_TYPE_DEV: "-dev"}
        return f"Rover {'.'.join(map(str, numbers))}{stage.get(kind, '-beta')}"

    @property
    def truth(self) -> Odometry:
        return self.track[-1][1]

    @property
    def mode(self) -> int:
        return int(self.latest["HEARTBEAT"].custom_mode)

    @property
    def armed(self) -> bool:
        return bool(self.latest["HEARTBEAT"].base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)

    def pilot(self, mode: int, armed: bool = True) -> None:
        """Select a mode and arm, and wait until the firmware shows it."""

        def ask() -> None:
            self.command(mav.MAV_CMD_DO_SET_MODE, mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, mode)
            self.command(mav.MAV_CMD_COMPONENT_ARM_DISARM, armed)
            self.command(mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_HEARTBEAT)

        self.wait_for(lambda: (self.mode, self.armed) == (mode, armed), "change its mode", ask)

    def set(self, name: str, value: float) -> None:
        """Change a parameter, and wait for its echo."""
        self._values.pop(name, None)

        def ask() -> None:
            self.send("param_set", 1, 1, name.encode(), value, mav.MAV_PARAM_TYPE_REAL32)

        self.wait_for(lambda: name in self._values, f"take the parameter {name}", ask, 10.0)

    def upload(self, waypoints: Sequence[tuple[float, float]]) -> None:
        """A mission through these points, east and north of the origin."""
        how = mav.MAV_FRAME_GLOBAL_RELATIVE_ALT, mav.MAV_CMD_NAV_WAYPOINT, 0, 1, 0, 0, 0, 0
        places = (self.origin.to_geographic(*point) for point in [(0.0, 0.0), *waypoints])
        self._waypoints = [(*how, round(lat * 1e7), round(lon * 1e7), 0) for lat, lon in places]
        self.latest.pop("MISSION_ACK", None)
        self.send("mission_count", 1, 1, len(self._waypoints))
        self.wait_for(lambda: "MISSION_ACK" in self.latest, "take the mission")

    def command(self, command: int, *values: float) -> None:
        self.send("command_long", 1, 1, command, 0, *values, *[0] * (7 - len(values)))

    def send(self, message: str, *fields: object) -> None:
        """By the message's name in lower case."""
        with self._lock:
            getattr(self.codec, f"{message}_send")(*fields)

    def write(self, data: bytes) -> None:
        if self._peer:
            self._socket.sendto(data, self._peer)

    def wait_for(
        self,
        condition: Callable[[], object],
        what: str,
        ask: Callable[[], None] = lambda: None,
        most: float = 180.0,
    ) -> None:
        """`ask` is repeated meanwhile. Raises InputError if SITL ends, or after `most` seconds."""
        deadline, asked = time.monotonic() + most, 0.0
        while not condition():
            if self._process.poll() is not None:
                said = self._output.read_text(errors="replace").strip().splitlines()[-1:]
                raise InputError(f"SITL has ended, with status {self._process.returncode}: {said}")
            if (now := time.monotonic()) > deadline:
                raise InputError(f"SITL did not {what} in {most:g} s; it said {self.texts[-3:]}")
            if now - asked > 0.5:
                asked = now
                ask()
            time.sleep(0.05)

    def _start(
        self,
        stack: ExitStack,
        command: list[str],
        addresses: Sequence[str],
        parameters: Mapping[str, float],
    ) -> None:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="wakeline-sitl-")))
        (folder / "boat.parm").write_text("".join(f"{k} {v}\n" for k, v in parameters.items()))
        # SITL would listen for a transmitter on every address. It cannot, on a port that is taken.
        self._socket, taken = (stack.enter_context(_on_loopback()) for _ in range(2))
        ours, theirs = f"udpout:127.0.0.1:{self._socket.getsockname()[1]}", [*addresses, "", ""]
        # It would also listen on each serial port that is not named. 3 and 4 are its receivers.
        ports = {0: theirs[0], 1: ours, 2: theirs[1], 5: "", 6: "", 7: "", 8: ""}
        for number, address in ports.items():
            command += [f"--serial{number}", address.replace("udpout:", "udpclient:") or "none"]
        command += ["--rc-in-port", str(taken.getsockname()[1]), "--speedup", str(FLAT_OUT)]
        self._output, prctl = folder / "output.txt", ctypes.CDLL(None).prctl
        self._process = subprocess.Popen(
            [*command, "--defaults", "boat.parm"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=stack.enter_context(self._output.open("wb")),
            stderr=subprocess.STDOUT,
            start_new_session=True,
            preexec_fn=lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL),
        )
        stack.callback(self._process.wait)
        stack.callback(self._process.kill)
        thread = Thread(target=self._listen, daemon=True)
        thread.start()
        stack.callback(thread.join)
        stack.callback(self._closed.set)

    def _await_position(self) -> None:
        def ask() -> None:
            for name, rate in _ASKED.items():
                number = getattr(mav, f"MAVLINK_MSG_ID_{name}")
                self.command(mav.MAV_CMD_SET_MESSAGE_INTERVAL, number, 1e6 / rate)
            self.command(mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION)

        def located() -> bool:
            report = self.latest.get("EKF_STATUS_REPORT")
            told = self.track and {"HEARTBEAT", "AUTOPILOT_VERSION"} <= self.latest.keys()
            return bool(told and report and report.flags & mav.EKF_POS_HORIZ_ABS)

        self.wait_for(located, "find its position", ask)
        self.set("SIM_SPEEDUP", 1)

    def _listen(self) -> None:
        self._socket.settimeout(0.2)
        while not self._closed.is_set():
            try:
                data, self._peer = self._socket.recvfrom(65536)
            except TimeoutError:
                continue
            for message in self.codec.parse_buffer(data) or ():
                if message.get_type() == "STATUSTEXT":
                    self.texts.append(message.text)
                elif message.get_srcComponent() == mav.MAV_COMP_ID_AUTOPILOT1:
                    self._hear(message)

    def _hear(self, message: Any) -> None:
        kind = message.get_type()
        self.latest[kind] = message
        if kind == "SYSTEM_TIME":
            self.time = message.time_boot_ms / 1e3
        elif kind == "SIM_STATE":
            self.track.append((self.time, self._state_of(message)))
        elif kind == "PARAM_VALUE":
            self._values[message.param_id] = message.param_value
        elif kind in ("MISSION_REQUEST", "MISSION_REQUEST_INT") and self._waypoints:
            self.send("mission_item_int", 1, 1, message.seq, *self._waypoints[message.seq])
        elif kind == "HEARTBEAT":
            if self.hull and self.armed:
                self.hull.moored = False
            if self.beating:  # In answer, so that it keeps up at any speed.
                self.send("heartbeat", mav.MAV_TYPE_GCS, mav.MAV_AUTOPILOT_INVALID, 0, 0, 0)

    def _state_of(self, state: Any) -> Odometry:
        heading = wrap(pi / 2 - state.yaw)
        place = self.origin.to_local(state.lat_int / 1e7, state.lon_int / 1e7)
        return Odometry(*place, heading, *into_frame(heading, state.ve, state.vn), -state.zgyro)


def _on_loopback() -> socket.socket:
    port = socket.socket(type=socket.SOCK_DGRAM)
    port.bind(("127.0.0.1", 0))
    return port
