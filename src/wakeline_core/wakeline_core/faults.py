"""Everything that can go wrong, by name. docs/safety.md lists the same names.

Programs compare causes. The sentence is for people, and its wording may change.
"""

from enum import Enum
from typing import NamedTuple


class Cause(Enum):
    """Each value is the sentence, with places for the details."""

    NAVIGATION_MISSING = "no navigation on 'odom'"
    NAVIGATION_NOT_FINITE = "navigation is not finite"
    NAVIGATION_IMPOSSIBLE = "navigation reports an impossible speed"
    NAVIGATION_FROZEN = "navigation is frozen"
    NAVIGATION_JUMPED = "navigation jumped by {distance:.0f} m"
    NAVIGATION_BAD = "navigation cannot be trusted"
    ESTIMATOR_SILENT = "no state from the current estimator"
    DEAD_RECKONING = "dead reckoning, to within {metres:.1f} m: {why}"
    POSITION_UNCERTAIN = "waiting for a fix, with no room to be {metres:.1f} m out: {why}"
    FIX_POOR = "the fix has stepped or become poor, and counts for less"
    GYRO_WRONG = "the gyro is wrong, and is ignored"
    POSITION_SHIFTED = "the position has shifted for good; check it, then resume"
    WATER_SPEED_STUCK = "the water-speed sensor is stuck, and is ignored; check it for weed"

    LINK_LOST = "no link to the autopilot on {address}: {evidence}"
    AUTOPILOT_AMBIGUOUS = "there are several boats on the link: {evidence}"
    EKF_BAD = "the autopilot's EKF is bad: {evidence}"
    POSITION_STALE = "the autopilot has no fresh position: {evidence}"
    PILOT_TOOK_OVER = "the pilot has the boat, in {mode}; select GUIDED to hand it over"
    AUTOPILOT_FAILSAFE = "the autopilot's {name} has {act}; {remedy}"
    AUTOPILOT_DISARMED = "the autopilot is disarmed; arm it and select GUIDED"
    AUTOPILOT_REBOOTED = "the autopilot has restarted; arm it and select GUIDED"
    GUIDED_REFUSED = "the autopilot will not leave HOLD; select GUIDED from the ground station"
    MOTORS_STOPPED = "the autopilot has stopped the motors: {evidence}; release it, select GUIDED"
    COMMANDS_IGNORED = "the autopilot is heard, but ignores Wakeline: {evidence}"

    CHECKING_RESPONSE = "the vehicle does not move as its thrust should make it; testing it"
    COMPASS_WRONG = (
        "the compass is wrong, and is ignored; the heading is from the gyro and the track"
    )
    IMU_FROZEN = "the IMU is frozen, and is ignored; the heading is from the track alone"
    THRUSTERS_SWAPPED = "the thrusters are swapped: {evidence}"
    THRUSTER_REVERSED = "a thruster is reversed: {evidence}"
    THRUSTER_DEAD = "a thruster is dead or fouled: {evidence}"
    STEERING_REVERSED = "the steering is reversed: {evidence}"
    STEERING_DEAD = "the steering is dead or jammed: {evidence}"
    AGROUND = "the vehicle is aground or caught, or no thruster turns: thrust does not move it"

    FENCE_AHEAD = "geofence: the vehicle was about to go {where}"
    FENCE_BREACHED = "geofence: the vehicle is {where}"
    NO_WAY = "there is no way {whither} that keeps to the fence"
    NO_SAFE_WAY = "no way keeps {distance:g} m from {target}; taking the one that passes widest"
    PATH_BLOCKED = "traffic has kept the vehicle from its path for {seconds:g} s"
    OVERPOWERED = "wind or current is too strong for the vehicle; it heads into it until it eases"
    OFF_PATH = "more than {limit:g} m from the {goal}"
    NO_PROGRESS = "no progress in {seconds:g} s: the current is too strong, or a thruster is fouled"
    HEARTBEAT_LOST = "the operator's heartbeat is lost"
    BATTERY_LOW = "the battery is low"
    BATTERY_RESERVE = "the battery has only its reserve for the way home"
    BATTERY_CRITICAL = "the battery is critically low"
    BATTERY_SILENT = "the battery no longer reports its charge"
    LOG_FAILED = "the log cannot be written: {evidence}"
    RESTARTED = "{invitation}; the nodes have restarted, and keep station"
    CARRIED_TOO_FAST = "the current carries the vehicle faster than planned"
    METHOD_FAILED = "the method failed"
    EMERGENCY_STOP = "the emergency stop is latched"
    COLLISION = "the vehicle touched {target} at {time:.1f} s"
    OUT_OF_TIME = "the mission took far longer than planned"

    @property
    def label(self) -> str:
        """The name as it appears in `status`, `/diagnostics` and the log."""
        return self.name.lower()

    def fault(self, **details: object) -> "Fault":
        return Fault(self, self.value.format(**details))


class Fault(NamedTuple):
    cause: Cause
    sentence: str
