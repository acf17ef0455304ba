from pathlib import Path

import pytest

from wakeline_bringup.transport import over_udp

FAST_DDS = "rmw_fastrtps_cpp"
RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
LOCAL = {RANGE: "LOCALHOST"}


@pytest.mark.parametrize(
    "env",
    [
        {},
        {RANGE: "SUBNET"},
        {RANGE: "OFF"},
        LOCAL | {"ROS_STATIC_PEERS": "shore.example"},
        LOCAL | {"ROS_LOCALHOST_ONLY": "1"},
        LOCAL | {"ROS_DISTRO": "humble"},
    ],
)
def test_udp_is_asked_for_and_discovery_stays_as_it_was(env):
    assert over_udp(env, FAST_DDS) == env | {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}


def test_a_profile_takes_the_place_of_the_range_localhost():
    env = over_udp(LOCAL, FAST_DDS)
    assert env[RANGE] == "SYSTEM_DEFAULT"
    assert Path(env["FASTRTPS_DEFAULT_PROFILES_FILE"]).is_file()


@pytest.mark.parametrize(
    ("distro", "maker"), [("jazzy", "FASTRTPS"), ("kilted", "FASTDDS"), ("rolling", "FASTDDS")]
)
def test_the_profile_is_named_in_the_variable_that_the_distribution_reads(distro, maker):
    env = over_udp(LOCAL | {"ROS_DISTRO": distro}, FAST_DDS)
    assert [name for name in env if "PROFILES" in name] == [f"{maker}_DEFAULT_PROFILES_FILE"]


def test_a_middleware_that_would_not_read_the_profile_keeps_its_range():
    assert over_udp(LOCAL, "rmw_cyclonedds_cpp") == LOCAL


@pytest.mark.parametrize(
    "own", [{"FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT"}, {"FASTRTPS_DEFAULT_PROFILES_FILE": "my.xml"}]
)
def test_the_users_own_choice_of_transport_stands(own):
    assert over_udp(LOCAL | own, FAST_DDS) == LOCAL | own
