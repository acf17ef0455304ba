"""Missions from other software: a Path on a topic, and the action."""

from math import cos, nan, sin

import pytest

pytest.importorskip("wakeline_msgs.action")

from action_msgs.msg import GoalStatus
from nav_msgs.msg import Path
from rclpy.action import ActionClient

from real_nodes import path, wait_for
from wakeline_core.ros import topics
from wakeline_msgs.action import FollowMission


class Client:
    def __init__(self, lab, **settings):
        # As on a boat, nothing starts by itself.
        settings = {"follower.autostart": False, "sim.speedup": 10, **settings}
        self.action = ActionClient(lab.node, FollowMission, "follow_mission")
        self.statuses, self.remote, self.feedback = lab.listen(topics.STATUS), lab.remote(), []
        lab.start(lab.simulation("line", settings=settings))
        wait_for(lambda: self.action.server_is_ready() and self.statuses, "the server")

    def send(self, **fields):
        self.feedback.clear()
        hear = lambda message: self.feedback.append(message.feedback)  # noqa: E731
        future = self.action.send_goal_async(FollowMission.Goal(**fields), hear)
        wait_for(future.done, "the goal's acceptance")
        return future.result()

    def under_way(self, **fields):
        goal = self.send(**fields)
        wait_for(lambda: self.feedback and self.feedback[-1].progress > 1, "feedback")
        return goal

    def outcome(self, goal):
        future = goal.get_result_async()
        wait_for(future.done, "the result")
        return future.result().status, future.result().result


def test_a_goal_is_followed_with_feedback_and_ends_as_the_mission_does(lab):
    client = Client(lab)
    # A planner's path: a quarter circle of 8 m, with a pose every 5 cm.
    arc = [(8 * sin(step / 160), 8 - 8 * cos(step / 160)) for step in range(252)]
    status, result = client.outcome(client.send(path=path(*arc), speed=0.8))
    assert (status, result.completed, result.state) == (GoalStatus.STATUS_SUCCEEDED, True, "done")
    progress = [feedback.progress for feedback in client.feedback]
    assert progress == sorted(progress) and progress[0] < progress[-1]
    assert client.feedback[-1].length == pytest.approx(8 * 251 / 160, rel=0.005)
    wait_for(lambda: client.statuses[-1].state == "done", "the status, which can lag the result")
    assert max(status.speed for status in client.statuses) == pytest.approx(0.8, abs=0.01)
    boat = client.statuses[-1].vehicle
    assert (boat.east, boat.north) == pytest.approx(arc[-1], abs=1.5)

    goal = client.under_way(path=path((8, 8), (8, 900)))
    goal.cancel_goal_async()
    status, result = client.outcome(goal)
    assert (status, result.completed) == (GoalStatus.STATUS_CANCELED, False)
    wait_for(lambda: client.statuses[-1].state == "paused", "the pause")

    first = client.under_way(path=path((8, 8), (8, 800)))
    for fields, said in [
        ({}, "either a name"),
        ({"name": "lawnmover"}, "did you mean 'lawnmower'"),
        ({"name": "a.csv", "content": b"nonsense"}, "a.csv"),
        ({"path": path((0, 0), (9, 9), frame="quay")}, "frame 'quay'"),
        ({"path": path((0, 0), (nan, 9))}, "finite"),
        ({"path": path((0, 0), (9, 9)), "speed": -1.0}, "speed"),
    ]:
        status, result = client.outcome(client.send(**fields))
        assert status == GoalStatus.STATUS_ABORTED and said in result.message
    assert client.statuses[-1].state == "following"

    second = client.send(name="north.csv", content=b"east,north\n8,8\n8,700\n")
    status, result = client.outcome(first)
    assert (status, result.message) == (GoalStatus.STATUS_ABORTED, "replaced by the mission north")
    wait_for(lambda: client.feedback and client.feedback[-1].length == 692, "the second's feedback")
    client.remote.command("emergency_stop")
    status, result = client.outcome(second)
    assert (status, result.state) == (GoalStatus.STATUS_ABORTED, "emergency_stop")
    assert "latched" in client.outcome(client.send(name="line"))[1].message


def test_a_path_on_the_topic_is_loaded_once_and_waits_for_start(lab):
    planner = lab.publisher(topics.Topic("mission_path", Path))
    client = Client(lab)

    def repeat_until(message, condition):
        wait_for(lambda: planner.publish(message) or condition(client.statuses[-1]), "the path")

    straight = path((0, 0), (500, 0))
    repeat_until(straight, lambda status: status.length == 500)
    loaded = client.statuses[-1]
    assert (loaded.state, loaded.reason) == ("idle", "waiting for start")
    client.remote.command("start")
    repeat_until(straight, lambda status: status.progress > 5)
    repeat_until(path((0, 0)), lambda _: "mission_path refused" in lab.printed())
    assert (client.statuses[-1].route_id, client.statuses[-1].state) == (
        loaded.route_id,
        "following",
    )
    repeat_until(path((0, 0), (400, 0)), lambda status: status.length == 400)
    assert client.statuses[-1].state == "following"
