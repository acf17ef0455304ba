"""Real nodes for a test, on a ROS domain of its own. The `lab` fixture gives a Lab."""

import os
import random
import signal
import socket
import subprocess
import threading
from contextlib import ExitStack, suppress

import rclpy
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.executors import SingleThreadedExecutor

from waiting import PATIENCE, wait_for  # noqa: F401  The tests of nodes take both from here.
from wakeline_bringup import graph, network
from wakeline_bringup.processes import started
from wakeline_bringup.remote import connected
from wakeline_bringup.scenario import Scenario


def _free_domain(stack):
    for domain in random.SystemRandom().sample(range(2, 102, 2), 50):
        lock = stack.enter_context(socket.socket(socket.AF_UNIX))
        with suppress(OSError):
            lock.bind(f"\0wakeline-test-domain-{domain}")
            return domain
    raise AssertionError("no ROS domain is free")


class Lab:
    """Whatever is started here is ended with the test."""

    def __init__(self, folder, stack: ExitStack):
        self.folder, self._stack = folder, stack
        self.domain = _free_domain(stack)
        self.output = folder / "output.txt"
        """All that the nodes and commands print."""
        self._output = stack.enter_context(self.output.open("ab"))
        self._node = None

    def printed(self):
        return self.output.read_text(errors="replace")

    def start(self, nodes: graph.Graph):
        """Returns the Processes."""
        return self._stack.enter_context(started(nodes, self.domain, self._output))

    def simulation(self, mission="lawnmower", vehicle="medusa", settings=None, **options):
        """The graph of a simulation, not yet started. `options` are those of graph.simulation."""
        scenario = Scenario.make(mission, vehicle, settings)
        options = {"log_parent": str(self.folder / "runs"), **options}
        return graph.simulation(scenario, mission=mission, vehicle=vehicle, **options)

    def popen(self, *command, **how):
        """A command in a process group of its own, as a terminal would start it."""
        how = {"stdout": self._output, "stderr": self._output, "cwd": self.folder, **how}
        child = subprocess.Popen([*map(str, command)], start_new_session=True, **how)
        self._stack.callback(_end_group, child)
        return child

    def remote(self, namespace="/medusa"):
        return self._stack.enter_context(connected(namespace, self.domain, PATIENCE))

    @property
    def node(self):
        """A node in /medusa that spins in the background."""
        if self._node is None:
            self._node = self._stack.enter_context(network.visitor("test", self.domain, "/medusa"))
            executor, done = SingleThreadedExecutor(context=self._node.context), rclpy.Future()
            executor.add_node(self._node)

            def spin():
                while not done.done():
                    executor.spin_once(0.05)

            thread = threading.Thread(target=spin)
            thread.start()
            self._stack.callback(thread.join)
            self._stack.callback(done.set_result, None)
        return self._node

    def listen(self, topic):
        """A list that grows by every message on one of wakeline_core.ros.topics.

        Discovery can take seconds, however much `remote` has heard: wait for a first message.
        """
        heard, qos = [], topic._replace(depth=1000).qos(listening=True)
        self.node.create_subscription(topic.type, topic.name, heard.append, qos)
        return heard

    def publisher(self, topic, *, best_effort=False):
        return self.node.create_publisher(topic.type, topic.name, topic.qos(listening=best_effort))


def _end_group(child):
    with suppress(ProcessLookupError, subprocess.TimeoutExpired):
        if child.poll() is None:
            os.killpg(child.pid, signal.SIGINT)
            child.wait(20)
    with suppress(ProcessLookupError):
        os.killpg(child.pid, signal.SIGKILL)
    child.wait()


def path(*points, frame="map"):
    message = Path()
    message.header.frame_id = frame
    for east, north in points:
        message.poses.append(PoseStamped())
        position = message.poses[-1].pose.position
        position.x, position.y = float(east), float(north)
    return message
