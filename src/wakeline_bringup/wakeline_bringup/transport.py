"""The environment variables that decide where the nodes' messages can go, and by what means.

ROS's discovery range LOCALHOST does not keep others out: it only stops looking for them. Its
sockets still listen on every network, and answer a computer that names this one as a static peer.
So the middleware itself is bound to the loopback interface.
"""

from collections.abc import Mapping
from pathlib import Path

_FAST_DDS, _CYCLONE = "fastrtps", "cyclonedds"
_PROFILE, _UDP_PROFILE, _HUMBLES_PROFILE = (
    str(Path(__file__).with_name("profiles") / f"{name}.xml")
    for name in ("loopback", "loopback_udp", "loopback_humble")
)
_CYCLONE_PROFILE = (
    "<CycloneDDS><Domain><General><Interfaces>"
    '<NetworkInterface address="127.0.0.1"/>'
    "</Interfaces></General></Domain></CycloneDDS>"
)
_RANGE, _HUMBLES_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_LOCALHOST_ONLY"
_PEERS = "ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS2_EASY_MODE", "FASTDDS_ENVIRONMENT_FILE"
_OLD_FILE, _NEW_FILE = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
_SKIP_FILE = "SKIP_DEFAULT_XML_FILE"
"""Fast DDS would otherwise let a profile in the working folder override ours."""
_TRANSPORTS, _CYCLONE_FILE = "FASTDDS_BUILTIN_TRANSPORTS", "CYCLONEDDS_URI"
DISCOVERY = (
    *(_RANGE, _HUMBLES_RANGE, *_PEERS, "ROS_SUPER_CLIENT"),
    *(_OLD_FILE, _NEW_FILE, _SKIP_FILE, _CYCLONE_FILE),
)
"""Every variable that can let another computer in."""


def loaded_middleware() -> str:
    """The one that rclpy loads. Empty where there is no ROS."""
    try:
        from rclpy.utilities import get_rmw_implementation_identifier
    except ImportError:
        return ""
    return str(get_rmw_implementation_identifier())


def can_bind(middleware: str) -> bool:
    """Whether `on_loopback` shuts other computers out. If not, it only stops looking for them."""
    return _FAST_DDS in middleware or _CYCLONE in middleware


def hears_defaults(middleware: str) -> bool:
    """Whether a node `on_loopback` finds one on the same computer that has default settings."""
    return _FAST_DDS in middleware


def on_loopback(env: Mapping[str, str], middleware: str) -> dict[str, str]:
    """ROS's own setup script opens discovery to the subnet, so that is no choice of the user's."""
    kept = {name: value for name, value in env.items() if name not in DISCOVERY}
    distro = env.get("ROS_DISTRO", "")
    if _FAST_DDS in middleware:
        # Any other range would have ROS add transports of its own to the profile's.
        return kept | _fast_dds_profile(distro) | {_RANGE: "SYSTEM_DEFAULT", _SKIP_FILE: "1"}
    if distro == "humble":  # which binds Cyclone DDS to loopback itself
        return kept | {_HUMBLES_RANGE: "1"}
    bound = {_CYCLONE_FILE: _CYCLONE_PROFILE} if _CYCLONE in middleware else {}
    return kept | bound | {_RANGE: "LOCALHOST"}


def _fast_dds_profile(distro: str) -> dict[str, str]:
    """Fast DDS 3, from Kilted on, renamed the variable. Distributions go by the alphabet."""
    if not distro:
        return {_OLD_FILE: _PROFILE, _NEW_FILE: _PROFILE}
    if distro >= "kilted":
        return {_NEW_FILE: _PROFILE}
    return {_OLD_FILE: _PROFILE if distro >= "jazzy" else _HUMBLES_PROFILE}


def on_network(env: Mapping[str, str]) -> dict[str, str]:
    """The shell's settings, less any that would leave no other computer within reach."""
    profiles = _PROFILE, _UDP_PROFILE, _HUMBLES_PROFILE, _CYCLONE_PROFILE
    ours = [name for name, value in env.items() if value in profiles]
    dropped = [_HUMBLES_RANGE, *ours, *([_SKIP_FILE, _RANGE] if ours else [])]
    if env.get(_RANGE) in ("LOCALHOST", "OFF") and not any(map(env.get, _PEERS)):
        dropped.append(_RANGE)
    return {name: value for name, value in env.items() if name not in dropped}


def over_udp(env: Mapping[str, str]) -> dict[str, str]:
    """Keep a vehicle's nodes off Fast DDS's shared memory, unless the user has chosen otherwise.

    A process that is killed in the middle of a message can leave its reader there deaf for good,
    and that reader may be a thruster's driver. Over UDP, processes share no lock.
    """
    if env.get(_TRANSPORTS):
        return dict(env)
    if files := [name for name in (_OLD_FILE, _NEW_FILE) if env.get(name)]:
        return {**env, **{name: _UDP_PROFILE for name in files if env[name] == _PROFILE}}
    return {**env, _TRANSPORTS: "UDPv4"}
