"""`wakeline onboard` as a user starts it, with the free-running simulator as its boat."""

import os
import time
from contextlib import suppress
from pathlib import Path

from std_msgs.msg import Float64

from real_nodes import wait_for
from wakeline_bringup import graph
from wakeline_core.ros import topics
from wakeline_core.ros.topics import Topic

SLUGGISH = {"sim.drag_scale": 30.0}
"""A boat that cannot reach its speed, and so is given full thrust."""
FLAT_OUT = (
    *("--set", "failsafe.response_action=warn"),  # Such a hull is as good as aground.
    "--speed",
    "1",
    "--set",
    "failsafe.progress_share=0",
    "--set",
    "output.twist_topic=cmd_vel",
)


def driver(name):
    return Topic(name, Float64)


class Boat:
    def __init__(self, lab, *options, vehicle="medusa", plant=None, env=None):
        """`plant` holds the simulator's parameters. With False, there is no boat."""
        self.lab, self.remote = lab, lab.remote()
        self._command = ("wakeline", "onboard", "--vehicle", vehicle, "--memory", "memory")
        self._env = {**os.environ, **(env or {})}
        self.statuses = lab.listen(topics.STATUS)
        self.launch(*options)
        if plant is not False:
            # After the launch, which would refuse a namespace that holds a simulator.
            parameters = {"vehicle": vehicle, **(plant or {})}
            self.plant = lab.start(graph.Graph("/medusa", [graph.alone("simulator")], parameters))

    def launch(self, *options):
        self.launcher = self.lab.popen(*self._command, *options, env=self._env)
        wait_for(lambda: self.launcher.poll() is not None or self.pid("watchdog"), "the launch")
        assert self.launcher.poll() is None, self.lab.printed()

    def pid(self, executable):
        """Of the launcher's child by that name; None while there is none."""
        with suppress(OSError):
            pid = self.launcher.pid
            for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
                words = Path(f"/proc/{child}/cmdline").read_text().split("\0")
                if any(word.endswith(f"/{executable}") for word in words[:2]):
                    return int(child)
        return None

    def signal(self, executable, number):
        pid = wait_for(lambda: self.pid(executable), executable)
        os.kill(pid, number)
        return pid

    def status_when(self, condition, what):
        """The first status from now on that meets the condition."""
        self.statuses.clear()
        return wait_for(lambda: next(filter(condition, self.statuses[:]), None), what)

    def ready(self):
        return self.status_when(lambda s: s.state == "idle" and s.route_id, "a boat that is ready")

    def start(self):
        self.ready()
        self.remote.command("start")


class Trace:
    """When each message came on an output, and the largest magnitude in it."""

    def __init__(self, lab, topic):
        self.heard = []
        qos = topic._replace(depth=100).qos(listening=True)
        lab.node.create_subscription(topic.type, topic.name, self._hear, qos)

    def _hear(self, message):
        if hasattr(message, "twist"):
            values = message.twist.linear.x, message.twist.linear.y, message.twist.angular.z
        else:
            values = [message.data] if isinstance(message, Float64) else message.command
        self.heard.append((time.monotonic(), max(map(abs, values))))

    @property
    def last(self):
        return self.heard[-1][1] if self.heard else None

    def first(self, condition, since, what):
        """Seconds from `since` to the first value after it that meets the condition."""
        found = lambda: [when for when, value in self.heard[:] if when > since and condition(value)]  # noqa: E731
        return wait_for(found, what)[0] - since

    def reaches(self, least):
        self.first(lambda value: value >= least, time.monotonic(), f"an output of {least}")

    def zero_after(self, since):
        return self.first(lambda value: value == 0, since, "a zero")
