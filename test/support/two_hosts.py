"""A boat's computer and another on its Wi-Fi: two network namespaces, joined by a veth pair.

Nothing in them can reach this computer's own network. Run as a script, this is the other
computer's user, who looks for the boat with plain rclpy and asks it to start.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from waiting import wait_for

BOAT, SHORE = "192.0.2.1", "192.0.2.2"
"""Addresses that RFC 5737 keeps for examples."""
_PRIVATE = "mount -t tmpfs none /dev/shm && {ip} link set lo up && echo up && exec sleep 3600"
_SETTINGS = "ROS_", "ROS2_", "FAST", "SKIP_DEFAULT_XML", "CYCLONE"
_NOT_DISCOVERY = "ROS_DISTRO", "ROS_DOMAIN_ID", "ROS_LOG_DIR", "ROS_VERSION"
_WINDOW = 4.0
"""Seconds. Fast DDS announces every process at least once in three."""


class Unavailable(Exception):
    pass


def default_shell(**more):
    """The environment as ROS's own setup script leaves it."""
    env = {
        name: value
        for name, value in os.environ.items()
        if name in _NOT_DISCOVERY or not name.startswith(_SETTINGS)
    }
    if env.get("ROS_DISTRO") == "humble":
        return env | {"ROS_LOCALHOST_ONLY": "0"} | more
    return env | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"} | more


class Host:
    """It has its own /dev/shm too, so that only the cable joins it to the other."""

    def __init__(self, lab, ip, *unshare):
        command = *unshare, "--net", "--mount", "sh", "-c", _PRIVATE.format(ip=ip)
        holder = lab.popen(*command, stdout=subprocess.PIPE)
        with holder.stdout:
            if holder.stdout.readline() != b"up\n":
                raise Unavailable(f"network namespaces are not permitted: {lab.printed()}")
        self.lab, self.pid = lab, holder.pid
        self.enter = "nsenter", f"--target={self.pid}", "--user", "--preserve-credentials"

    def _inside(self, command):
        return [*self.enter, "--net", "--mount", f"--wd={self.lab.folder}", *map(str, command)]

    def start(self, *command, **env):
        return self.lab.popen(*self._inside(command), env=default_shell(**env))

    def run(self, *command, **env):
        how = {"capture_output": True, "text": True, "timeout": 180}
        return subprocess.run(self._inside(command), env=default_shell(**env), **how)

    def visit(self, sign, **env):
        """What a user of this host finds of /medusa, once something publishes the topic `sign`."""
        done = self.run(sys.executable, Path(__file__), sign, **env)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout.splitlines()[-1])


def two_hosts(lab):
    """Raises Unavailable."""
    ip = shutil.which("ip", path=f"{os.environ['PATH']}:/usr/sbin")
    if not (ip and shutil.which("unshare") and shutil.which("nsenter")):
        raise Unavailable("needs ip, unshare and nsenter, from iproute2 and util-linux")
    boat = Host(lab, ip, "unshare", "--user", "--map-root-user")
    shore = Host(lab, ip, *boat.enter, "unshare")
    cable = boat.run(ip, *f"link add name wifi type veth peer name wifi netns {shore.pid}".split())
    if cable.returncode:
        raise Unavailable(f"a veth pair is not permitted: {cable.stderr}")
    for host, address in (boat, BOAT), (shore, SHORE):
        host.run(ip, "address", "add", f"{address}/24", "dev", "wifi").check_returncode()
        host.run(ip, "link", "set", "wifi", "up").check_returncode()
    # Fast DDS leaves out an interface that has no carrier yet.
    links = lambda: [host.run(ip, "link", "show", "wifi").stdout for host in (boat, shore)]  # noqa: E731
    wait_for(lambda: all("state UP" in link for link in links()), "the link")
    return boat, shore


def _visit(sign):
    import rclpy
    from std_srvs.srv import Trigger

    rclpy.init()
    node = rclpy.create_node("stranger", namespace="/medusa")
    start = node.create_client(Trigger, "start")
    wait_for(lambda: node.count_publishers(sign), sign, 170)
    start.wait_for_service(_WINDOW)
    answer = start.call_async(Trigger.Request())
    rclpy.spin_until_future_complete(node, answer, timeout_sec=60 * start.service_is_ready() + 0.5)
    sees = node.count_publishers("status") > 0
    print(json.dumps({"sees": sees, "starts": answer.done() and answer.result().success}))
    rclpy.shutdown()


if __name__ == "__main__":
    _visit(sys.argv[1])
