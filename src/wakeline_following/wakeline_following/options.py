"""The follower's own parameters."""

from dataclasses import dataclass

from wakeline_core.parameters import Parameters, parameter


@dataclass(frozen=True)
class FollowerOptions(Parameters):
    """The group `follower`."""

    method: str = parameter("preview", fixed=True, doc="The first method; `set_method` changes it.")
    compensate: bool = parameter(
        True, doc="Allow for current, sideslip and lag. False gives the paper's plain law."
    )
    blend_time: float = parameter(
        1.0, "s", above=0, doc="Time constant of the hand-over from one method to the next."
    )
    approach_distance: float = parameter(
        15.0, "m", above=0, doc="From further off than this, take a straight run to the path."
    )
    arrival_radius: float = parameter(
        2.0, "m", above=0, doc="A stop, or the end, counts as reached only within this distance."
    )
    keep_station: bool = parameter(
        True, doc="Keep station when paused or done. False lets the vehicle drift."
    )
    station_radius: float = parameter(
        0.5, "m", least=0, doc="When keeping station, a smaller error is left alone."
    )
    autostart: bool = parameter(
        False, fixed=True, doc="Start each mission as it arrives, as simulations do."
    )
    one_lap: bool = parameter(False, doc="End an endless mission after its first lap.")
    real_time: bool = parameter(
        True,
        fixed=True,
        doc="False waits for slow solvers, so that a lock-step run repeats exactly.",
    )
