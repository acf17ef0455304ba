"""Missions from other software: the topic `mission_path`, and the action `follow_mission`.

It works through the public services and `status`, as any other program could.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import isfinite
from time import monotonic
from typing import Any, NamedTuple

import numpy as np
import rclpy
from nav_msgs.msg import Path
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from std_srvs.srv import Trigger

from wakeline_core.errors import InputError
from wakeline_core.faults import Cause
from wakeline_core.files import Source
from wakeline_core.ros import topics
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.services import PLANNING_TIME, accepted, load_request
from wakeline_core.ros.stage import Stage
from wakeline_core.signals import State
from wakeline_msgs import msg, srv
from wakeline_msgs.action import FollowMission
from wakeline_onboard.frames import FrameTree
from wakeline_onboard.options import ServerOptions

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # The standalone set-up has none.
    TFMessage = None

_SILENCE = 10.0
"""Seconds for which a service or `status` is waited for."""


class _Pose(NamedTuple):
    frame: str
    point: tuple[float, float, float]


class MissionServer(Stage):
    own_thread = True

    def __init__(self) -> None:
        super().__init__("mission_server")
        self.configure({"mission_server": ServerOptions})
        kinds = {"load_mission": srv.LoadMission, "start": Trigger, "pause": Trigger}
        self._callers = {name: self.create_client(kind, name) for name, kind in kinds.items()}
        self._beat = rclpy.Future()
        self._status, self._heard = msg.Status(), 0.0
        self._last_path: tuple[list[_Pose], int] | None = None
        """With the id of its route."""
        self._waiting_path: Path | None = None
        self._taking_paths = self._loading = False
        # A coroutine holds its callback group while it waits.
        group = ReentrantCallbackGroup()
        self.create_subscription(Path, "mission_path", self._on_path, 1, callback_group=group)
        self._action = ActionServer(
            self,
            FollowMission,
            "follow_mission",
            self._execute,
            callback_group=group,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        self._users, self._senses = 0, (None, None)
        self.follow_frame()

    async def _on_path(self, path: Path) -> None:
        """Load the newest path. A planner may repeat one, which must not begin it again."""
        self._waiting_path = path
        if self._taking_paths:
            return
        self._taking_paths = True
        with self._awake():
            while self._waiting_path is not None:
                path, self._waiting_path = self._waiting_path, None
                try:
                    await self._take_path(_poses_of(path))
                except InputError as error:
                    self.get_logger().warning(f"mission_path refused: {error}")
        self._taking_paths = False

    async def _take_path(self, poses: list[_Pose]) -> None:
        route_id = (await self._next_status()).route_id
        if (poses, route_id) == self._last_path:
            return
        while not await self._can_place(poses):
            self.get_logger().warning("mission_path waits for odometry", throttle_duration_sec=30.0)
            if self._waiting_path is not None:
                return
            if route_id not in (0, self._status.route_id):
                raise InputError("another mission was loaded while it waited for odometry")
        self._last_path = poses, (await self._load(await self._source_of(poses)))[1]

    async def _execute(self, goal: Any) -> Any:
        result = FollowMission.Result()
        with self._awake():
            try:
                await self._follow(goal, await self._begin(goal, result))
                result.completed, result.message = True, self._status.reason
            except InputError as ending:
                result.message = str(ending)
        result.state = self._status.state
        if result.completed:
            goal.succeed()
        else:
            (goal.canceled if goal.is_cancel_requested else goal.abort)()
        self.get_logger().info(f"follow_mission: {result.message}")
        return result

    async def _begin(self, goal: Any, result: Any) -> int:
        """Load the goal's mission and start it. Returns the id of its route."""
        request = goal.request
        if bool(request.name) == bool(request.path.poses):
            raise InputError("give the goal either a name, with a file's content, or a path")
        if request.name and request.speed:
            raise InputError("the goal's speed is for a path; a mission has its own")
        source = Source(request.name, bytes(request.content))
        if not request.name:
            poses, deadline = _poses_of(request.path), monotonic() + _SILENCE
            while not await self._can_place(poses):
                if monotonic() > deadline:
                    raise InputError("no odometry has come, so its frame is not known; wait for it")
            source = await self._source_of(poses, request.speed)
        if (await self._next_status()).state == State.EMERGENCY_STOP:
            raise InputError("the emergency stop is latched; clear it first")
        result.warnings, route_id = await self._load(source)
        waiting = State.IDLE, State.PAUSED, State.FAILSAFE, State.HOMING, State.DETOUR
        if self._status.state in waiting:
            try:
                if not goal.is_cancel_requested:
                    await self._call("start", Trigger.Request())
            except InputError as refusal:
                if "already following" not in str(refusal):
                    raise
            await self._beat  # A status from before the answer may still be on its way.
            await self._next_status()
        return route_id

    async def _follow(self, goal: Any, route_id: int) -> None:
        """Returns when the mission is complete. Any other end raises InputError."""
        while True:
            status = self._status
            if status.route_id not in (route_id, 0):
                raise InputError(f"replaced by the mission {status.mission}")
            if status.state == State.DONE:
                return
            if goal.is_cancel_requested:
                if status.state in (*State.UNDER_WAY, State.FAILSAFE):
                    await self._call("pause", Trigger.Request())
                    await self._beat
                    await self._next_status()
                raise InputError(f"cancelled at {status.progress:.1f} m")
            elsewhere = State.HOMING, State.DETOUR, State.MANUAL
            left = status.state in (*State.ENDED, State.IDLE, *elsewhere)
            if left or status.fault == Cause.RESTARTED.label:
                raise InputError(status.reason)
            names = FollowMission.Feedback.get_fields_and_field_types()
            goal.publish_feedback(FollowMission.Feedback(**{n: getattr(status, n) for n in names}))
            await self._next_status()

    def _foreign(self, poses: list[_Pose]) -> set[str]:
        """The frames that the poses name, but for the user's own name for the odometry's."""
        options = self.options_of("mission_server", ServerOptions)
        return {pose.frame for pose in poses} - {"", options.frame.lstrip("/")}

    async def _can_place(self, poses: list[_Pose]) -> bool:
        """A frame's name means nothing until the odometry's own is known."""
        if self.frame_heard or not self._foreign(poses):
            return True
        # A user's own estimator does not announce the frame, which then keeps its default name.
        navigating = not (await self._next_status()).vehicle.fault
        return navigating and not self.count_publishers(topics.FRAME_NAME.name)

    async def _transforms(self, frames: set[str]) -> dict[str, Any]:
        """The matrix from each frame to the odometry's. /tf is busy, so it is heard only now."""
        if not frames:
            return {}
        tree, listeners, lack = FrameTree(), [], "the package tf2_msgs is not installed"
        if TFMessage:
            moving = topics.Topic("/tf", TFMessage, sensor=True, depth=100)
            fixed = topics.Topic("/tf_static", TFMessage, latched=True, depth=100)
            listeners = [
                self.subscribe(t, lambda m: tree.add(m.transforms)) for t in (moving, fixed)
            ]
            lack = "/tf and /tf_static have no transform between them"
        deadline = monotonic() + _SILENCE / 2
        try:
            while True:
                found = {frame: tree.between(frame, self.frame) for frame in frames}
                if not (missing := [frame for frame in frames if found[frame] is None]):
                    return found
                if not listeners or monotonic() > deadline:
                    raise InputError(
                        f"the path is in the frame {min(missing)[:60]!r}, the odometry is in "
                        f"{self.frame!r}, and {lack}; give the path in {self.frame!r}, or set "
                        "mission_server.frame if both names mean one frame"
                    )
                await self._beat
        finally:
            for listener in listeners:
                self.destroy_subscription(listener)

    async def _source_of(self, poses: list[_Pose], speed: float = 0.0) -> Source:
        """The path as a mission file, so that its run's log can be repeated."""
        moves = await self._transforms(self._foreign(poses) - {self.frame})
        points = [
            (np.dot(moves[frame], (*point, 1.0)) if frame in moves else point)[:2]
            for frame, point in poses
        ]
        lines = ["format_version: 1", "name: path"]
        if speed:
            lines.append(f"speed: {speed!r}")
        lines += ["waypoints:", *(f"  - [{east:.4f}, {north:.4f}]" for east, north in points)]
        return Source("path.yaml", "\n".join([*lines, ""]).encode())

    async def _load(self, source: Source) -> tuple[list[str], int]:
        """The mission's warnings, and its route's id once the follower has it."""
        while self._loading:
            await self._beat
        self._loading = True
        try:
            before = (await self._next_status()).route_id
            response = await self._call("load_mission", load_request(source), PLANNING_TIME)
            deadline = monotonic() + PLANNING_TIME / 4
            while (await self._next_status()).route_id in (before, 0):
                if monotonic() > deadline:
                    raise InputError("the follower did not take the mission; see its log")
        finally:
            self._loading = False
        return list(response.warnings), self._status.route_id

    async def _call(self, name: str, request: Any, longer: float = 0.0) -> Any:
        client = self._callers[name]
        await self._hear(f"answer from {name}", client.service_is_ready)
        answer = client.call_async(request)
        await self._hear(f"answer from {name}", answer.done, longer)
        accepted(answer.result())
        return answer.result()

    async def _next_status(self) -> msg.Status:
        asked = monotonic()
        await self._hear("status from the follower", lambda: self._heard >= asked)
        return self._status

    async def _hear(self, what: str, has_come: Callable[[], bool], longer: float = 0.0) -> None:
        deadline = monotonic() + _SILENCE + longer
        while not has_come():
            if monotonic() > deadline:
                raise InputError(f"no {what}; check that the nodes are running")
            await self._beat

    @contextmanager
    def _awake(self) -> Iterator[None]:
        """Listen and count time only while there is work, so that the node is free otherwise."""
        if not self._users:
            status = self.subscribe(topics.STATUS._replace(depth=1), self._on_status)
            self._senses = status, self.every(0.2, self._on_beat)
        self._users += 1
        try:
            yield
        finally:
            self._users -= 1
            if not self._users:
                self.destroy_subscription(self._senses[0])
                self.destroy_timer(self._senses[1])

    def _on_status(self, status: msg.Status) -> None:
        self._status, self._heard = status, monotonic()

    def _on_beat(self) -> None:
        beat, self._beat = self._beat, rclpy.Future()
        beat.set_result(None)


def _poses_of(path: Path) -> list[_Pose]:
    """A pose that names no frame is in the path's."""
    poses = []
    for each in path.poses:
        frame, at = each.header.frame_id or path.header.frame_id, each.pose.position
        poses.append(_Pose(frame.lstrip("/"), (at.x, at.y, at.z if isfinite(at.z) else 0.0)))
    points = {pose.point[:2] for pose in poses}
    if len(points) < 2 or not all(isfinite(east + north) for east, north in points):
        raise InputError("a path needs two or more different points, and all of them finite")
    return poses


def main() -> int:
    return run_nodes(MissionServer)
