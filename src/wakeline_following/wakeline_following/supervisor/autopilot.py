"""What the supervisor knows of an autopilot. On a boat without one, nothing here has any effect."""

from dataclasses import replace

from wakeline_core.autopilot import Report
from wakeline_core.faults import Cause, Fault
from wakeline_core.signals import Senses
from wakeline_core.vehicle import Ability, Vehicle

_NAVIGATIONAL = (Cause.LINK_LOST, Cause.AUTOPILOT_AMBIGUOUS, Cause.EKF_BAD, Cause.POSITION_STALE)


class Autopilot:
    def __init__(self) -> None:
        self.report: Report | None = None
        self.term = ""
        """The one in which the operator last commanded the vehicle."""

    @property
    def obstacle(self) -> str:
        """Why the vehicle may not set off now; empty if it may."""
        return self.report.fault.sentence if self.report and self.report.fault else ""

    @property
    def offered(self) -> bool:
        """Whether Wakeline would be obeyed."""
        return self.report is None or bool(self.report.term)

    @property
    def withdrawal(self) -> Fault | str:
        """Why the operator's last command no longer stands, if it does not; or else empty."""
        if self.report is None or (self.term and self.term == self.report.term):
            return ""
        if self.report.fault and not self.report.term:
            return self.report.fault
        return "the autopilot is in GUIDED again, and keeps the boat here; resume when ready"

    def ability(self, vehicle: Vehicle, *, measured: bool = False) -> Ability:
        """For guidance, whose speeds are through the water, while the autopilot's are over ground.

        Twice its limit leaves room to stem a current, and the way home is at half of that.
        """
        report = self.report or Report()
        if not (envelope := report.measured if measured else report.envelope):
            return Ability(vehicle.limits)
        return envelope._replace(speed=2 * envelope.speed).ability(vehicle)

    def accept(self) -> None:
        """The operator has given a command."""
        self.term = self.report.term if self.report else ""

    def explained(self, senses: Senses) -> Senses:
        """With the reason why navigation has stopped, if the link knows it."""
        fault = self.report.fault if self.report and senses.fault else None
        return replace(senses, fault=fault) if fault and fault.cause in _NAVIGATIONAL else senses
