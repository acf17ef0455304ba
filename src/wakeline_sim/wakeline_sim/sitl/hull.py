"""Wakeline's simulated hull and weather, as the physics behind SITL's JSON back end."""

import json
import socket
import struct
from math import pi
from threading import Thread

from wakeline_core.geometry import into_frame, out_of_frame, wrap
from wakeline_core.mavlink.rover import GRAVITY
from wakeline_core.signals import Odometry
from wakeline_core.vehicle import Vehicle
from wakeline_sim.options import SimOptions
from wakeline_sim.stand_in.boat import PERIOD, Boat

_SERVOS = struct.Struct("<HHI3H")
"""A magic number, the frame rate, the frame's number, and the first pulses in microseconds."""


class Hull:
    """It answers each frame of the firmware's outputs, and so keeps the firmware's time."""

    def __init__(self, vehicle: Vehicle, options: SimOptions) -> None:
        self.boat, self._units = Boat(vehicle, options), vehicle.thrusters
        self.moored = True
        """While it is, neither the motors nor the weather move it."""
        self.time = 0.0
        """Seconds for which it has been afloat."""
        self._truth = Odometry(*self.boat.truth[:3], 0.0, 0.0, 0.0)
        self._frames, self._open = 0, True
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.settimeout(0.2)
        self.port: int = self._socket.getsockname()[1]
        self._thread = Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._open = False
        self._thread.join()
        self._socket.close()

    def _serve(self) -> None:
        answered, answer = None, b""
        while self._open:
            try:
                packet, firmware = self._socket.recvfrom(256)
                _, _, frame, first, _, third = _SERVOS.unpack_from(packet)
            except (TimeoutError, struct.error):
                continue
            if frame != answered:  # It asks again when an answer is late.
                answered, answer = frame, self._frame(_share(first), _share(third))
            self._socket.sendto(answer, firmware)

    def _frame(self, first: float, third: float) -> bytes:
        """The outputs are the motors to port and to starboard, or the rudder and the motor."""
        before = self._truth
        if not self.moored:
            if self.boat.skid:
                self.boat.drive([first if t.port > 0 else third for t in self._units], 0, self.time)
            else:
                self.boat.drive([third] * len(self._units), -first, self.time)
            self._truth, self.time = self.boat.truth, self.time + PERIOD
        self._frames += 1
        state = _sensed(before, self._truth)
        # The firmware truncates each step to whole microseconds, so each is made a little longer.
        state["timestamp"] = self._frames * (PERIOD + 1e-9)
        return f"\n{json.dumps(state, separators=(',', ':'))}\n".encode()


def _share(pulse: int) -> float:
    return (pulse - 1500) / 500 if pulse else 0.0


def _sensed(before: Odometry, after: Odometry) -> dict[str, object]:
    """North-east-down. The inertial sensors give the frame's differences, so that all agree."""
    turn = wrap(after.heading - before.heading)
    start, end = (complex(*out_of_frame(*each[2:5])) for each in (before, after))
    push = (end - start) / PERIOD
    ahead, port = into_frame(after.heading - turn / 2, push.real, push.imag)
    return {
        "imu": {"gyro": [0, 0, -turn / PERIOD], "accel_body": [ahead, -port, -GRAVITY]},
        "position": [after.north, after.east, 0],
        "attitude": [0, 0, wrap(pi / 2 - after.heading)],
        "velocity": [end.imag, end.real, 0],
    }
