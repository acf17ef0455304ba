"""The variables alone. test/nodes/test_other_hosts.py tries them with a second host."""

from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_bringup.transport import can_bind, on_loopback, on_network, over_udp

FAST_DDS, CYCLONE, ZENOH = "rmw_fastrtps_cpp", "rmw_cyclonedds_cpp", "rmw_zenoh_cpp"
RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
LOCAL = {RANGE: "LOCALHOST"}
DISTROS = "humble", "jazzy", "kilted", "rolling"
SHELLS = st.fixed_dictionaries(
    {},
    optional={
        RANGE: st.sampled_from(["SUBNET", "LOCALHOST", "OFF", "SYSTEM_DEFAULT"]),
        "ROS_LOCALHOST_ONLY": st.sampled_from("01"),
        "ROS_STATIC_PEERS": st.just("shore.invalid"),
        "ROS_DISCOVERY_SERVER": st.just("shore.invalid:11811"),
        "ROS2_EASY_MODE": st.just("192.0.2.2"),
        "FASTDDS_ENVIRONMENT_FILE": st.just("servers.json"),
        "FASTRTPS_DEFAULT_PROFILES_FILE": st.just("my.xml"),
        "FASTDDS_DEFAULT_PROFILES_FILE": st.just("my.xml"),
        "CYCLONEDDS_URI": st.just("my.xml"),
    },
)


def transports(env):
    """The type and the allowed addresses of each transport in the profile that `env` names."""
    (file,) = {value for name, value in env.items() if name.endswith("PROFILES_FILE")}
    return [
        (each.findtext("{*}type"), [address.text for address in each.findall(".//{*}address")])
        for each in ElementTree.parse(file).findall(".//{*}transport_descriptor")
    ]


@given(SHELLS, st.sampled_from(DISTROS), st.sampled_from([FAST_DDS, CYCLONE, ZENOH]))
def test_nothing_in_the_shell_bears_on_where_confined_nodes_listen(shell, distro, middleware):
    bare = {"ROS_DISTRO": distro, "HOME": "/boat"}
    confined = on_loopback(bare, middleware)
    assert on_loopback(bare | shell, middleware) == confined == on_loopback(confined, middleware)
    assert confined["HOME"] == "/boat"


@pytest.mark.parametrize("distro", [*DISTROS, ""])
def test_a_boat_listens_on_loopback_and_shares_no_memory(distro):
    env = over_udp(on_loopback({"ROS_DISTRO": distro}, FAST_DDS))
    assert transports(env)[0] == ("UDPv4", ["127.0.0.1"])
    assert {kind for kind, _ in transports(env)} == {"UDPv4"}
    # With either of ROS's own settings, it would add shared memory, and an open socket.
    assert env[RANGE] == "SYSTEM_DEFAULT" and "ROS_LOCALHOST_ONLY" not in env


@pytest.mark.parametrize(
    ("distro", "maker"),
    [("humble", "FASTRTPS"), ("jazzy", "FASTRTPS"), ("kilted", "FASTDDS"), ("rolling", "FASTDDS")],
)
def test_the_profile_is_named_in_the_variable_that_the_distribution_reads(distro, maker):
    env = over_udp(on_loopback({"ROS_DISTRO": distro}, FAST_DDS))
    assert [name for name in env if "PROFILES" in name] == [f"{maker}_DEFAULT_PROFILES_FILE"]


@pytest.mark.parametrize("middleware", [CYCLONE, ZENOH])
@pytest.mark.parametrize(
    ("distro", "setting"), [("humble", {"ROS_LOCALHOST_ONLY": "1"}), ("jazzy", LOCAL)]
)
def test_a_middleware_that_would_not_read_the_profile_gets_ross_own_setting(
    middleware, distro, setting
):
    assert setting.items() <= on_loopback({"ROS_DISTRO": distro}, middleware).items()
    assert can_bind(middleware) == (middleware == CYCLONE)


def test_shared_memory_can_be_asked_for_without_opening_the_network():
    shell = {"ROS_DISTRO": "jazzy", "FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT"}
    env = over_udp(on_loopback(shell, FAST_DDS))
    assert transports(env) == [("UDPv4", ["127.0.0.1"]), ("SHM", [])]


@pytest.mark.parametrize(
    "shell", [{}, {RANGE: "SUBNET"}, LOCAL | {"ROS_STATIC_PEERS": "shore.example"}]
)
def test_on_the_network_udp_is_asked_for_and_discovery_stays_as_it_was(shell):
    assert over_udp(on_network(shell)) == shell | {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}


@pytest.mark.parametrize(
    "own", [{"FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT"}, {"FASTRTPS_DEFAULT_PROFILES_FILE": "my.xml"}]
)
def test_on_the_network_the_users_own_choice_of_transport_stands(own):
    assert over_udp(on_network(own)) == own


@pytest.mark.parametrize("middleware", [FAST_DDS, CYCLONE])
@pytest.mark.parametrize("distro", DISTROS)
def test_the_network_can_be_asked_for_from_a_shell_that_is_kept_on_this_computer(
    distro, middleware
):
    bare = {"ROS_DISTRO": distro}
    assert on_network(on_loopback(bare, middleware)) == on_network(bare | LOCAL) == bare
