"""Keeping a vehicle's nodes on this computer, and out of the way of another vehicle's."""

import os
import re
import socket
import time
from array import array
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from hashlib import sha256
from ipaddress import IPv4Address, IPv6Address, ip_address
from pathlib import Path
from random import SystemRandom
from typing import Any

from wakeline_bringup import transport
from wakeline_core.errors import InputError


class NamespaceInUse(InputError):
    pass


def keep_to_loopback() -> None:
    """For this process, and all that it starts. It must not have made a node yet."""
    _adopt(transport.on_loopback(os.environ, transport.loaded_middleware()))


def set_reach(network: bool) -> None:
    """What `--network` decides: whether other computers and this process can see each other."""
    if network:
        _adopt(transport.on_network(os.environ))
    else:
        keep_to_loopback()


def keep_to_udp() -> None:
    """As a vehicle's nodes do. Between two users, shared memory delivers no messages."""
    _adopt(transport.over_udp(os.environ))


def _adopt(env: Mapping[str, str]) -> None:
    for name in os.environ.keys() - env.keys():
        del os.environ[name]
    os.environ.update(env)


def own_domain() -> int:
    text = os.environ.get("ROS_DOMAIN_ID", "").strip() or "0"
    if not (text.isdecimal() and int(text) <= 232):
        raise InputError(f"ROS_DOMAIN_ID must be a number from 0 to 232, not {text!r}")
    return int(text)


def require_ros() -> None:
    try:
        import rclpy  # noqa: F401

        import wakeline_msgs.msg  # noqa: F401
    except ImportError as error:
        raise InputError(
            f"this needs ROS 2 and the built workspace ({error}); use ./wakeline in a checkout, or "
            "source the install space. `wakeline sim` needs neither"
        ) from None


@contextmanager
def visitor(name: str, domain: int, namespace: str = "/") -> Iterator[Any]:
    """A hidden node in a context of its own, which leaves the process's signals alone."""
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    context = rclpy.Context()
    args = ["--ros-args", "--disable-external-lib-logs"]  # A full disk has no room for a log.
    rclpy.init(
        args=args, context=context, domain_id=domain, signal_handler_options=SignalHandlerOptions.NO
    )
    try:
        node = rclpy.create_node(
            f"_wakeline_{name}_{os.getpid()}",
            namespace=namespace,
            context=context,
            enable_rosout=False,
            start_parameter_services=False,
        )
        try:
            yield node
        finally:
            node.destroy_node()
    finally:
        context.try_shutdown()


def claim(namespace: str, domain: int, *, simulated: bool = True) -> socket.socket:
    """Take a namespace, for as long as the result stays open. Raises NamespaceInUse.

    A real vehicle's own drivers are expected in its namespace; a simulation expects no one.
    """
    # Discovery is too slow to settle two starts at the same moment. An abstract socket's name is
    # taken atomically, and freed however its owner ends.
    lock = socket.socket(socket.AF_UNIX)
    try:
        lock.bind(f"\0{_lock_name(namespace, domain)}")
    except OSError:
        occupant = "another Wakeline on this computer has it"
    else:
        occupant = "" if _deserted(domain) else _occupant(namespace, domain, simulated)
    if not occupant:
        return lock
    lock.close()
    raise NamespaceInUse(
        f"the namespace {namespace} is in use on ROS domain {domain} ({occupant}); "
        "end that, or choose another namespace or ROS_DOMAIN_ID"
    )


def claim_anywhere(namespace: str) -> tuple[int, socket.socket]:
    """Take a namespace on the caller's domain if it is free there, else on another."""
    # The ports of these domains lie below the ones that Linux hands out.
    domains = [own_domain(), *SystemRandom().sample(range(1, 102), 20)]
    for domain in domains[:-1]:
        try:
            return domain, claim(namespace, domain)
        except NamespaceInUse:
            continue
    return domains[-1], claim(namespace, domains[-1])


def is_claimed_here(namespace: str, domain: int) -> bool:
    """Whether a Wakeline on this computer has that namespace."""
    table = Path("/proc/net/unix")
    return table.exists() and f"@{_lock_name(namespace, domain)}".encode() in table.read_bytes()


def is_on_loopback() -> bool:
    middleware = transport.loaded_middleware()
    bound = transport.on_loopback(os.environ, middleware)
    same = transport.over_udp(bound) == transport.over_udp(os.environ)
    return same and transport.can_bind(middleware)


def open_ports(domain: int) -> list[int]:
    """Those of a ROS domain on which some process of this computer hears other computers."""
    return sorted({port for address, port in _sockets(domain) if not address.is_loopback})


def _lock_name(namespace: str, domain: int) -> str:
    return f"wakeline-{domain}-{sha256(namespace.encode()).hexdigest()[:32]}"


def _sockets(domain: int) -> Iterator[tuple[IPv4Address | IPv6Address, int]]:
    """The address and port of each UDP socket of a domain."""
    first = 7400 + 250 * domain  # The RTPS standard gives each domain 250 ports.
    for table in Path("/proc/net").glob("udp*"):
        for row in table.read_text().splitlines()[1:]:
            address, port = row.split()[1].split(":")
            if int(port, 16) - first in range(250):
                words = array("I", [int(word, 16) for word in re.findall(".{8}", address)])
                yield ip_address(words.tobytes()), int(port, 16)


def _deserted(domain: int) -> bool:
    """Whether it is plain, without listening, that no node can be reached on a domain."""
    return is_on_loopback() and Path("/proc/net/udp").exists() and not any(_sockets(domain))


def _occupant(namespace: str, domain: int, simulated: bool) -> str:
    outputs = ("thrust", "status", "sim/truth", *(("odom", "fix", "imu") if simulated else ()))
    with visitor("probe", domain) as node:
        # A node does not always answer a newcomer, but Fast DDS announces it every three seconds.
        deadline = time.monotonic() + 4.0
        while time.monotonic() < deadline:
            time.sleep(0.05)
            for topic in outputs:
                if node.count_publishers(f"{namespace}/{topic}"):
                    return f"something publishes {namespace}/{topic}"
            for listener in node.get_subscriptions_info_by_topic(f"{namespace}/thrust"):
                inside = listener.node_namespace == namespace and listener.node_name[0] != "_"
                if simulated and inside:
                    return f"{listener.node_name} listens to its thrust"
    return ""
