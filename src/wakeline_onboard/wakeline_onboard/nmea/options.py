"""The parameters of NMEA input."""

import re
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec

from wakeline_core.document import parse_number
from wakeline_core.errors import InputError, unknown
from wakeline_core.parameters import Parameters, parameter
from wakeline_onboard.nmea.readings import QUANTITIES


def require_libraries() -> None:
    if not (find_spec("pynmeagps") and find_spec("serial")):
        raise InputError("NMEA input needs two libraries ('pip install pynmeagps pyserial')")


@dataclass(frozen=True)
class NmeaOptions(Parameters):
    """The group `nmea`."""

    ignore: str = parameter(
        "", doc="Talkers, sentences or quantities to leave out, as in AI,HDM,IIVTG,rate_of_turn."
    )
    variation_deg: str = parameter(
        "auto", doc="Added to a magnetic heading; east is positive. auto takes the instruments'."
    )
    require_checksum: bool = parameter(
        True, doc="False accepts sentences that have none. A wrong one is never accepted."
    )

    def __post_init__(self) -> None:
        _ = self.ignored, self.variation  # Each raises InputError for a bad value.

    @cached_property
    def ignored(self) -> frozenset[str]:
        """Quantities in lower case, and the rest in capitals."""
        names = set()
        for name in self.ignore.replace(",", " ").lower().split():
            if name in QUANTITIES.values():
                names.add(name)
            elif re.fullmatch(r"\$?(\w{2,3}|\w{5})", name, re.ASCII):
                names.add(name.lstrip("$").upper())
            else:
                cause = unknown("quantity", name, QUANTITIES.values())
                raise InputError(f"nmea.ignore: {cause}, or name a talker or sentence, as in IIHDG")
        return frozenset(names)

    @cached_property
    def variation(self) -> float | None:
        """None takes it from the instruments."""
        if self.variation_deg.lower() == "auto":
            return None
        try:
            if abs(degrees := parse_number(self.variation_deg)) <= 180:
                return degrees
        except ValueError:
            pass
        raise InputError(
            "nmea.variation_deg must be auto, or from -180 to 180 with east positive, "
            f"not {self.variation_deg[:60]!r}"
        )
