"""Keeping a vehicle's nodes off Fast DDS's shared memory.

A process that is killed in the middle of a message can leave its reader there deaf for good, and
that reader may be a thruster's driver. Over UDP, processes share no lock.
"""

from collections.abc import Mapping
from pathlib import Path

_LOOPBACK_PROFILE = Path(__file__).with_name("loopback_udp.xml")
_USERS_OWN = (
    "FASTDDS_BUILTIN_TRANSPORTS",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
)
_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"


def over_udp(env: Mapping[str, str], middleware: str = "") -> dict[str, str]:
    """The environment for a vehicle's nodes. `middleware` defaults to the one that rclpy loads."""
    if not middleware:
        from rclpy.utilities import get_rmw_implementation_identifier

        middleware = get_rmw_implementation_identifier()
    if "fastrtps" not in middleware or any(map(env.get, _USERS_OWN)):
        return dict(env)
    only_loopback = (
        env.get(_RANGE) == "LOCALHOST"
        and env.get("ROS_DISTRO") != "humble"  # which ignores the range
        and env.get("ROS_LOCALHOST_ONLY") != "1"
        and not (env.get("ROS_STATIC_PEERS") or env.get("ROS_DISCOVERY_SERVER"))
    )
    if only_loopback:
        # Under LOCALHOST, ROS adds shared memory whatever else is asked; a profile takes its place.
        # Fast DDS 3, from Kilted on, renamed the variable. Distributions go by the alphabet.
        maker = "FASTDDS" if env.get("ROS_DISTRO", "") >= "kilted" else "FASTRTPS"
        profile = {f"{maker}_DEFAULT_PROFILES_FILE": str(_LOOPBACK_PROFILE)}
        return {**env, **profile, _RANGE: "SYSTEM_DEFAULT"}
    return {**env, "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
