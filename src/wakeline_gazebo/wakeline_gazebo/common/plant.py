"""A vehicle in either Gazebo, stepped in lock-step. plugin/vessel.hpp describes the protocol."""

import socket
from collections.abc import Callable
from contextlib import ExitStack, suppress
from math import cos, inf, isfinite, sin, tan
from pathlib import Path
from time import monotonic
from typing import ClassVar, NamedTuple, NoReturn, TypeVar

from wakeline_core.geometry import into_frame
from wakeline_core.signals import Odometry
from wakeline_core.vehicle import Vehicle
from wakeline_gazebo.common import drawing
from wakeline_gazebo.common.run_folder import RunFolder
from wakeline_gazebo.common.server import Server
from wakeline_gazebo.common.world import DEFAULT_WORLD, STEP
from wakeline_gazebo.model import sdf
from wakeline_sim.options import SimOptions
from wakeline_sim.plant import Drive, Load, PlantError

_PROTOCOL = "2"
_ANSWER_TIME = 30.0
_T = TypeVar("_T")


class Attitude(NamedTuple):
    """What the plane leaves out."""

    up: float
    """Of the centre of gravity, from the surface."""
    roll: float
    pitch: float


class LockstepPlant:
    """A `Plant`. A subclass names its Gazebo's `Run`, and is also its `PlantFactory`.

    It starts Gazebo itself, unless `listen` names the socket of a `RunFolder` on which something
    else does.
    """

    Run: ClassVar[type[RunFolder]]
    truth: Odometry
    attitude: Attitude

    def __init__(
        self,
        vehicle: Vehicle,
        options: SimOptions,
        *,
        world: str = DEFAULT_WORLD,
        gui: bool = False,
        listen: Path | None = None,
    ) -> None:
        self._channels = vehicle.channels
        self._patience = inf if gui else _ANSWER_TIME  # the window has a pause button
        self._server: Server | None = None
        self._received = b""
        self._resources = ExitStack()
        try:
            with socket.socket(socket.AF_UNIX) as listener:
                if listen is None:
                    run = self.Run(vehicle, options, world, gui)
                    self._resources.callback(run.remove)
                    _listen(listener, run.socket)
                    self._server = Server(run)
                    self._resources.callback(self._server.stop)
                else:
                    _listen(listener, listen)
                self._socket = self._await(listener, listener.accept, patience=90.0)[0]
            self._resources.enter_context(self._socket)
            self._resources.callback(self._send, "quit")
            if self._receive() != ["hello", _PROTOCOL]:
                self._fail("has a plugin from another version of Wakeline; build again")
            self._read_state()
            if self._server:
                self._server.open_window()
        except BaseException:
            self.close()
            raise

    def bear(self, load: Load) -> None:
        self._send("load", *load)

    def advance(self, drive: Drive, dt: float) -> None:
        commands = [c if isfinite(c) else 0.0 for c in drive.commands] or [0.0] * self._channels
        self._send("step", round(dt / STEP), drive.current_east, drive.current_north, commands)
        self._read_state()

    def show(self, points: drawing.Points) -> None:
        """Draw a path on the water in place of the last, and turn the camera on it."""
        self._send("draw", drawing.path_link(points))
        self._send("look", drawing.camera_pose(points, self.truth[:2]))

    def close(self) -> None:
        self._resources.close()

    def _read_state(self) -> None:
        verb, *words = self._receive()
        numbers = [float(word) for word in words]
        if verb == "diverged" or not all(map(isfinite, numbers)):
            self._fail("has diverged; check the vehicle's inertia and drag")
        east, north, up, roll, pitch, heading, to_east, to_north, _, x, y, z = numbers
        surge, sway = into_frame(heading, to_east, to_north)
        yaw_rate = z + (x * cos(heading) + y * sin(heading)) * tan(pitch)
        self.truth = Odometry(east, north, heading, surge, sway, yaw_rate)
        self.attitude = Attitude(up, roll, pitch)

    def _send(self, *words: object) -> None:
        with suppress(OSError):  # the answer will be missed, and that is reported
            self._socket.settimeout(_ANSWER_TIME)
            self._socket.sendall(f"{sdf.text(words)}\n".encode())

    def _receive(self) -> list[str]:
        while b"\n" not in self._received:
            chunk = self._await(self._socket, lambda: self._socket.recv(4096), self._patience)
            if not chunk:
                self._fail("has ended unexpectedly")
            self._received += chunk
        line, _, self._received = self._received.partition(b"\n")
        return line.decode().split()

    def _await(self, source: socket.socket, read: Callable[[], _T], patience: float) -> _T:
        deadline = monotonic() + patience
        while True:
            try:
                source.settimeout(0.2)
                return read()
            except TimeoutError:
                pass
            except OSError:
                self._fail("has ended unexpectedly")
            if self._server and (trouble := self._server.trouble()):
                self._fail(trouble)
            if monotonic() > deadline:
                self._fail(f"has not answered for {patience:g} s")

    def _fail(self, cause: str) -> NoReturn:
        said = self._server and self._server.complaints()
        self.close()
        raise PlantError(f"Gazebo {cause}" + (f" (it said: {said})" if said else ""))


def _listen(listener: socket.socket, path: Path) -> None:
    """The path appears only once it is listened on, so the plugin can tell late from gone."""
    draft = path.with_name("draft")
    listener.bind(str(draft))
    listener.listen(1)
    draft.replace(path)
