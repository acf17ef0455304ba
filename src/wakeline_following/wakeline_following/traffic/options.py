"""The parameters of keeping clear of traffic."""

from dataclasses import dataclass

from wakeline_core.parameters import Parameters, parameter


@dataclass(frozen=True)
class AvoidanceOptions(Parameters):
    """The group `avoidance`."""

    enabled: bool = parameter(True, doc="False tracks and shows targets, but does not avoid them.")
    distance: float = parameter(
        15.0, "m", least=1, most=5000, doc="Keep this far from the hull of every target."
    )
    lookahead: float = parameter(
        60.0,
        "s",
        least=5,
        most=1200,
        doc="Give way this long before the distance would be lost; sooner if the boat needs it.",
    )
    stand_on: float = parameter(
        0.45, least=0.1, most=1, doc="The share of that time at which a stand-on boat acts."
    )
    memory: float = parameter(
        180.0, "s", above=0, most=86_400, doc="The least silence that can show a target to be gone."
    )
    patience: float = parameter(
        600.0, "s", above=0, doc="Give the mission up after this long blocked, with no progress."
    )
    own_id: str = parameter("", doc="The boat's own MMSI or track id, which is never a target.")
