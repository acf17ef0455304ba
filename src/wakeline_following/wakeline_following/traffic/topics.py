"""The follower's side of `targets` and `traffic`."""

from collections import deque
from math import inf
from time import monotonic

from wakeline_core.ros import traffic
from wakeline_core.ros.messages import SECOND, stamp_of
from wakeline_core.ros.stage import Stage
from wakeline_following.behaviours.avoid import Avoider
from wakeline_following.traffic import kept
from wakeline_following.traffic.quarters import INSIDE
from wakeline_following.traffic.roadmap import preload
from wakeline_following.traffic.tracker import MOST_TARGETS
from wakeline_msgs import msg


class TrafficTopics:
    def __init__(self, node: Stage, avoider: Avoider) -> None:
        self._node, self._avoider, self._shown = node, avoider, avoider.picture
        self._inbox: deque[tuple[int, msg.Target]] = deque(maxlen=5 * MOST_TARGETS)
        self._outlet = node.publisher(traffic.TRAFFIC)
        # In real time, planning and publishing wait until the tick's thrust has gone out.
        self._stamp, self._timer = 0, node.every(0.03, self._catch_up)
        self._timer.cancel()
        self._memory, self._kept_at = node.memory("targets.json"), -inf
        avoider.hear(kept.recall(self._memory, node.launch_id))
        avoider.plans_between_ticks = not node.lockstep
        node.subscribe(traffic.TARGETS, self._on_targets)

    def hand_over(self, stamp: int) -> None:
        """Before a tick, with the stamp of the last one, at which the tracker's clock stands."""
        sightings = []
        for _ in range(min(len(self._inbox), 100)):  # A flood must not hold up the thrust.
            age = (stamp - self._inbox[0][0]) / SECOND
            if self._node.lockstep and -1 < age < 0:  # It may or may not have come in time.
                break
            told, target = self._inbox.popleft()
            seen = traffic.sighting_of(target)
            if flaw := seen.flaw:
                self._complain(f"the target {seen.id[:40]!r} is ignored: {flaw}")
            else:
                late = age if told and 0 < age < 60.0 else 0.0  # Or it is by another clock.
                sightings.append(seen._replace(age=seen.age + late))
        if sightings:
            self._avoider.hear(sightings)

    def after_tick(self, stamp: int) -> None:
        self._stamp, avoider = stamp, self._avoider
        if avoider.room < INSIDE * avoider.options.distance:  # So that it can set off at once.
            preload()
        if self._node.lockstep:
            self._show()
        elif (avoider.has_planning or avoider.picture is not self._shown) and (
            self._timer.is_canceled()
        ):
            self._timer.reset()

    def _catch_up(self) -> None:
        self._timer.cancel()
        self._avoider.plan()
        self._show()

    def _show(self) -> None:
        if (picture := self._avoider.picture) is not self._shown:
            self._shown = picture
            self._outlet.publish(traffic.traffic_message(self._stamp, self._node.frame, picture))
            if (
                not self._node.lockstep and monotonic() - self._kept_at > 10.0
            ):  # It spares the disk.
                self._kept_at = monotonic()
                kept.keep(self._memory, self._node.launch_id, self._avoider.moored)

    def _on_targets(self, message: msg.Targets) -> None:
        frame, ours = message.header.frame_id, self._node.frame
        if frame and frame != ours:
            self._complain(
                f"targets in the frame {frame[:40]!r} are ignored; give them in {ours!r}"
            )
            return
        stamp = stamp_of(message.header.stamp)
        self._inbox.extend((stamp, target) for target in message.targets)

    def _complain(self, text: str) -> None:
        self._node.get_logger().warning(text, throttle_duration_sec=10.0)
