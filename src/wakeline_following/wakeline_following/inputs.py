"""What the follower is told besides the state, where there are no topics to bring it."""

from collections.abc import Sequence

from wakeline_core.traffic import Sighting
from wakeline_following.energy.gauge import Reading
from wakeline_following.follower import Follower


def hear(
    follower: Follower,
    targets: Sequence[Sighting],
    heartbeat: bool,
    battery: float | None,
    emergency_stop: bool,
    log_trouble: str,
) -> None:
    if targets:
        follower.avoid.hear(targets)
    if heartbeat:
        follower.failsafes.hear_heartbeat()
    if battery is not None:
        follower.failsafes.battery.hear(Reading(battery))
    if emergency_stop:
        follower.emergency_stop()
    follower.failsafes.log.hear(log_trouble)
