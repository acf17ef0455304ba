"""The parameters of the boat-facing nodes."""

import re
from dataclasses import dataclass
from itertools import chain

from wakeline_core.errors import InputError
from wakeline_core.parameters import Parameters, parameter

_TOPIC = re.compile(r"/?[A-Za-z]\w*(/[A-Za-z_]\w*)*", re.ASCII)


def checked_topic(name: str, place: str) -> str:
    if not _TOPIC.fullmatch(name) or len(name) > 200:
        raise InputError(
            f"{place}: {name!r} is no topic name; use letters, digits, _ and /, as in /port/thrust"
        )
    return name


@dataclass(frozen=True)
class OutputOptions(Parameters):
    """The group `output`."""

    force_topics: str = parameter(
        "thruster_{}/force",
        fixed=True,
        doc="Topics for newtons: one a thruster with commas between, {} for its number, or none.",
    )
    command_topics: str = parameter(
        "thruster_{}/command", fixed=True, doc="The same for the commands, from -1 to 1."
    )
    steering_topics: str = parameter(
        "steering_{}/command", fixed=True, doc="The same for each servo's command, from -1 to 1."
    )
    angle_topics: str = parameter(
        "steering_{}/angle", fixed=True, doc="The same for its angle, in radians anticlockwise."
    )
    twist_topic: str = parameter(
        "", fixed=True, doc="Topic for the references. Empty is none, or for an autopilot cmd_vel."
    )
    twist_over_ground: bool = parameter(
        True, doc="Its velocity is over ground. False gives it through the water."
    )
    autopilot: bool = parameter(
        False, fixed=True, doc="The boat closes the velocity loops itself: only the twist goes out."
    )
    timeout: float = parameter(
        0.6, "s", least=0.1, most=10, fixed=True, doc="An output silent for this long is zeroed."
    )

    def topics(self, thrusters: int) -> tuple[list[str], list[str], list[str]]:
        """The names for the forces, the commands and the twist. Any list may be empty."""
        twist = _names("twist_topic", self.twist_topic, 1)
        if self.autopilot:
            return [], [], twist or ["cmd_vel"]
        forces = _names("force_topics", self.force_topics, thrusters)
        commands = _names("command_topics", self.command_topics, thrusters)
        _check_distinct(["thrust", *forces, *commands, *twist])
        return forces, commands, twist

    def servo_topics(self, thrusters: int, servos: int) -> tuple[list[str], list[str]]:
        """The names for the servos' commands and for their angles."""
        if self.autopilot:
            return [], []
        commands = _names("steering_topics", self.steering_topics, servos)
        angles = _names("angle_topics", self.angle_topics, servos)
        _check_distinct(["thrust", *chain(*self.topics(thrusters)), *commands, *angles])
        return commands, angles


def _check_distinct(names: list[str]) -> None:
    if twice := next((name for name in names if names.count(name) > 1), ""):
        raise InputError(f"output: {twice!r} would carry two things; give each its own topic")


def _names(key: str, text: str, count: int) -> list[str]:
    if text.lower() in ("", "none"):
        return []
    if "{}" in text:
        names = [text.replace("{}", str(number)) for number in range(count)]
    else:
        names = [name.strip() for name in text.split(",")]
    if len(names) != count:
        raise InputError(f"output.{key} must name {count} topics, not {len(names)}: {text!r}")
    return [checked_topic(name, f"output.{key}") for name in names]


@dataclass(frozen=True)
class ServerOptions(Parameters):
    """The group `mission_server`."""

    frame: str = parameter(
        "", doc="Another name for the odometry's frame: a Path in it is taken as it is."
    )
