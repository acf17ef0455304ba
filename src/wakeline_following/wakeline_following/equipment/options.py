"""The parameters of the messages to equipment."""

from dataclasses import dataclass
from ipaddress import IPv4Address

from wakeline_core.errors import InputError
from wakeline_core.parameters import Parameters, parameter


@dataclass(frozen=True)
class EquipmentOptions(Parameters):
    """The group `equipment`."""

    udp: str = parameter("", fixed=True, doc="`IP:PORT` that is told of each line's start and end.")
    start_text: str = parameter(
        "LINE START {line}", fixed=True, doc="Sent there at a start, with the line's number."
    )
    end_text: str = parameter("LINE END {line}", fixed=True, doc="Sent there at an end.")

    def __post_init__(self) -> None:
        self.address()

    def address(self) -> tuple[str, int] | None:
        """No name will do: looking it up could hold up the thrust."""
        if not self.udp:
            return None
        host, _, port = self.udp.rpartition(":")
        try:
            if 0 < int(port) < 65536:
                return str(IPv4Address(host)), int(port)
        except ValueError:
            pass
        raise InputError(f"equipment.udp must be like 192.168.2.9:5000, not {self.udp[:60]!r}")
