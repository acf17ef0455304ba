"""The parameters of the link to an autopilot."""

from dataclasses import dataclass

from wakeline_core.parameters import Parameters, parameter


@dataclass(frozen=True)
class MavlinkOptions(Parameters):
    """The group `mavlink`."""

    system: int = parameter(
        0, least=0, most=254, fixed=True, doc="The boat's system id; 0 takes the only boat heard."
    )
    rate: float = parameter(
        20.0, "Hz", least=2, most=50, fixed=True, doc="Asked of positions and attitudes."
    )
    timeout: float = parameter(
        2.0, "s", least=1, most=30, fixed=True, doc="The link is lost after this much silence."
    )
    key_file: str = parameter(
        "", fixed=True, doc="Holds the passphrase or key with which the autopilot signs messages."
    )
    missions: bool = parameter(
        True, fixed=True, doc="Load the mission and fence that are on the autopilot."
    )
    compensate: bool = parameter(
        True, fixed=True, doc="Allow for the gain and lag of the autopilot's turn-rate loop."
    )
    line_relay: int = parameter(
        -1,
        least=-1,
        most=15,
        fixed=True,
        doc="A relay, from 0, that is on along lines; -1 is none.",
    )
    line_servo: int = parameter(
        0, least=0, most=32, fixed=True, doc="A servo output that marks lines too; 0 is none."
    )
    line_servo_on: int = parameter(1900, "µs", least=0, most=3000, fixed=True, doc="Along a line.")
    line_servo_off: int = parameter(1100, "µs", least=0, most=3000, fixed=True, doc="Elsewhere.")
