"""Other people's odometry: which frame it is in, and what it marks as not provided."""

from collections.abc import Sequence
from math import inf, isfinite, sqrt

from wakeline_core.geometry import into_frame
from wakeline_core.signals import LONGEST_STEP, Deviations, Odometry
from wakeline_navigation.gnss import NoSample
from wakeline_navigation.options import GnssOptions
from wakeline_navigation.trackers import TurnTracker, VelocityTracker

NO_IDEA = 1e4
"""A variance. Drivers write 99999 or 1e6 for a rate that they do not measure."""


def provided(*variances: float) -> bool:
    """Whether rates with these variances were measured. Zero only says that it is not known."""
    return not any(variance < 0 or variance >= NO_IDEA for variance in variances)


def _yaw_variance(covariance: Sequence[float]) -> float:
    """Of a 6 × 6 matrix. -1 for the first angle alone marks all three, as in an IMU's message."""
    return covariance[35] or min(covariance[21], 0.0)


def deviations(pose: Sequence[float], twist: Sequence[float]) -> Deviations:
    """What the two covariances of a message state."""
    heading, rate = _yaw_variance(pose), _yaw_variance(twist)
    return Deviations(
        sqrt(max(pose[0], pose[7], 0.0)) if isfinite(pose[0] + pose[7]) else inf,
        _deviation(twist[0], twist[7]),
        inf if heading < 0 else sqrt(heading) if provided(heading) and isfinite(heading) else 0.0,
        _deviation(rate),
    )


def _deviation(*variances: float) -> float:
    return sqrt(max(0.0, *variances)) if provided(*variances) else inf


class OdometryInput:
    def __init__(self) -> None:
        self.frame: str | None = None
        """That of the samples that are taken; None before the first."""
        self._heard = self._tracked = -inf
        self._turn, self._motion = TurnTracker(), VelocityTracker()

    def check_frame(self, frame: str, now: float) -> None:
        """Raises NoSample for a second frame, unless the first has fallen silent."""
        if self.frame not in (None, frame) and now - self._heard <= LONGEST_STEP:
            raise NoSample(f"it is in the frame {frame[:60]!r}, and the rest in {self.frame!r}")
        self.frame, self._heard = frame, now

    def complete(
        self, sample: Odometry, pose: Sequence[float], twist: Sequence[float], time: float
    ) -> Odometry:
        """Rates that the covariances mark as missing come from the pose, for the supervisor."""
        if _yaw_variance(pose) < 0 or not isfinite(sum(sample[:3])):
            return sample
        if not provided(_yaw_variance(twist)):
            sample = sample._replace(yaw_rate=self._turn.step(sample.heading, time))
        if not provided(twist[0], twist[7]):
            position, dt = complex(sample.east, sample.north), time - self._tracked
            self._motion.step(position, sample.heading, GnssOptions.smoothing, dt)
            self._tracked, velocity = time, self._motion.velocity
            surge, sway = into_frame(sample.heading, velocity.real, velocity.imag)
            # A driver that measures only the speed ahead marks the sway alone.
            sample = sample._replace(surge=sample.surge if provided(twist[0]) else surge, sway=sway)
        return sample
