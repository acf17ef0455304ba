"""Commanding running nodes from Python, through their public services and topics alone."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

from rcl_interfaces.srv import SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from std_srvs.srv import Trigger

from wakeline_bringup.network import visitor
from wakeline_bringup.stages import holder_of
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.parameters import Setting
from wakeline_core.ros import topics
from wakeline_core.ros.services import PLANNING_TIME, accepted, change_request, load_request
from wakeline_core.ros.topics import Topic
from wakeline_msgs import srv


class NoAnswer(InputError):
    pass


class Remote:
    """Each command returns the node's message, or raises InputError with its refusal."""

    def __init__(self, node: Any, timeout: float) -> None:
        self.node, self.timeout = node, timeout
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        self._clients: dict[str, Any] = {}
        self._heard: dict[str, Any] = {}

    def command(self, name: str) -> str:
        """start, pause, resume, home, stop, emergency_stop or clear_emergency_stop."""
        return accepted(self.call(name, Trigger, Trigger.Request()))

    def start_at_line(self, line: int) -> str:
        request = srv.StartAtLine.Request(line=line)
        return accepted(self.call("start_at_line", srv.StartAtLine, request))

    def set_method(self, method: str) -> str:
        request = srv.SetMethod.Request(method=method)
        return accepted(self.call("set_method", srv.SetMethod, request))

    def set_home(self, position: Sequence[float] = ()) -> str:
        request = srv.SetHome.Request(position=[*map(float, position)])
        return accepted(self.call("set_home", srv.SetHome, request))

    def go_to(self, position: Sequence[float]) -> str:
        request = srv.GoTo.Request(position=[*map(float, position)])
        return accepted(self.call("go_to", srv.GoTo, request))

    def load(self, mission: Source) -> tuple[str, list[str]]:
        """The message, and the mission's warnings."""
        response = self.call("load_mission", srv.LoadMission, load_request(mission), PLANNING_TIME)
        return accepted(response), list(response.warnings)

    def set_parameter(self, key: str, value: Setting) -> str:
        service = f"{holder_of(key)}/set_parameters_atomically"
        accepted(self.call(service, SetParametersAtomically, change_request(key, value)))
        return f"{key} is now {value}"

    def latest(self, topic: Topic, wait: float = 0.0) -> Any:
        """The last message heard on a topic, waiting up to `wait` seconds for a first; or None."""
        name = topic.name
        if name not in self._heard:
            self._heard[name] = None
            qos = topic._replace(depth=1).qos(listening=True)
            self.node.create_subscription(
                topic.type, name, lambda message: self._heard.update({name: message}), qos
            )
        deadline = time.monotonic() + wait
        # A spin runs one callback, and the spin after each batch of them runs none. So it takes
        # two rounds to be sure of a look at the topics as they are now.
        for _ in range(2 * (len(self._heard) + len(self._clients) + 2)):
            self._executor.spin_once(0.0)
        while self._heard[name] is None and (left := deadline - time.monotonic()) > 0:
            self._executor.spin_once(min(left, 0.1))
        return self._heard[name]

    def status(self) -> Any:
        """The latest wakeline_msgs/Status."""
        return self.latest(topics.STATUS, self.timeout) or self._give_up(topics.STATUS.name)

    def call(self, name: str, service: Any, request: Any, longer: float = 0.0) -> Any:
        """A service's response. `longer` is how long the service itself may take."""
        if name not in self._clients:
            self._clients[name] = self.node.create_client(service, name)
        client = self._clients[name]
        if not client.wait_for_service(self.timeout):
            self._give_up(name)
        began = time.monotonic()
        asked = [client.call_async(request)]
        while (waited := time.monotonic() - began) < self.timeout + longer:
            self._executor.spin_once(0.1)
            if answered := [future for future in asked if future.done()]:
                return answered[0].result()
            # For some seconds after a restart, DDS still offers the service of the dead process.
            if waited > len(asked) * (4.0 + longer):
                asked.append(client.call_async(request))
        return self._give_up(name)

    def _give_up(self, name: str) -> NoReturn:
        raise NoAnswer(
            f"no answer on {self.node.get_namespace()}/{name} in {self.timeout:g} s; check that "
            f"the nodes run in this namespace, on ROS domain {self.node.context.get_domain_id()}. "
            "From another computer, both their launch and `wakeline ctl` need --network"
        )


@contextmanager
def connected(namespace: str, domain: int, timeout: float = 10.0) -> Iterator[Remote]:
    with visitor("remote", domain, namespace) as node:
        yield Remote(node, timeout)
