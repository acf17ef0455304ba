"""Raises what avoidance cannot mend by itself."""

from wakeline_core.faults import Cause
from wakeline_following.behaviours.avoid import Avoider
from wakeline_following.supervisor.monitors import Alarm, Situation
from wakeline_following.supervisor.options import HOLD, WARN


class TrafficMonitor:
    def __init__(self, avoider: Avoider) -> None:
        self._avoider = avoider

    def reset(self) -> None:
        self._avoider.blocked_for = 0.0

    def check(self, now: Situation) -> Alarm | None:
        avoider, patience = self._avoider, self._avoider.options.patience
        if avoider.blocked_for > patience:
            return Alarm(Cause.PATH_BLOCKED.fault(seconds=patience), HOLD)
        # Only a warning: any other action would take the boat off the least bad way.
        return Alarm(avoider.danger, WARN) if avoider.danger else None
