"""Signals to and from ROS messages. A stamp is a whole number of nanoseconds."""

from dataclasses import replace
from math import nan
from typing import TypeVar

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry as OdometryMessage
from sensor_msgs.msg import BatteryState, NavSatFix, NavSatStatus
from std_msgs.msg import Header

from wakeline_core.faults import Cause, Fault
from wakeline_core.ros.quaternions import heading_of, quaternion_of
from wakeline_core.ros.topics import BODY_FRAME, FRAME
from wakeline_core.signals import (
    MOTION,
    Estimates,
    Odometry,
    PathAhead,
    Reference,
    Senses,
    Status,
    Thrust,
    Uncertainty,
    VehicleState,
    WaterVelocity,
    Wrench,
)
from wakeline_msgs import msg

SECOND = 10**9
_CAUSES = {cause.label: cause for cause in Cause}
_PLAIN = float, int, bool, str
_Signal = TypeVar("_Signal")


def stamp_of(time: Time) -> int:
    return int(time.sec * SECOND + time.nanosec)


def time_message(stamp: int) -> Time:
    return Time(sec=stamp // SECOND, nanosec=stamp % SECOND)


def header(stamp: int, frame: str = FRAME) -> Header:
    return Header(stamp=time_message(stamp), frame_id=frame)


def battery_message(
    stamp: int, share: float, volts: float = nan, amperes: float = nan
) -> BatteryState:
    """`amperes` is what the battery gives. What is not measured is NaN, as the message asks."""
    unknown = dict.fromkeys(("temperature", "charge", "capacity", "design_capacity"), nan)
    measured = {"percentage": share, "voltage": volts, "current": -amperes}
    return BatteryState(header=header(stamp, ""), present=True, **measured, **unknown)


def origin_message(lat: float, lon: float) -> NavSatFix:
    message = NavSatFix(header=header(0), latitude=lat, longitude=lon)
    message.status.status = NavSatStatus.STATUS_FIX
    return message


def odometry_of(message: OdometryMessage) -> Odometry:
    pose, twist = message.pose.pose, message.twist.twist
    east, north, heading = pose.position.x, pose.position.y, heading_of(pose.orientation)
    return Odometry(east, north, heading, twist.linear.x, twist.linear.y, twist.angular.z)


def odometry_message(stamp: int, sample: Odometry) -> OdometryMessage:
    message = OdometryMessage(header=header(stamp), child_frame_id=BODY_FRAME)
    pose, twist = message.pose.pose, message.twist.twist
    pose.position.x, pose.position.y = float(sample.east), float(sample.north)
    pose.orientation = quaternion_of(sample.heading)
    twist.linear.x, twist.linear.y, twist.angular.z = map(float, sample[3:])
    return message


def water_of(message: TwistStamped) -> WaterVelocity:
    return WaterVelocity(message.twist.linear.x, message.twist.linear.y)


def water_message(stamp: int, water: WaterVelocity) -> TwistStamped:
    message = TwistStamped(header=header(stamp, BODY_FRAME))
    message.twist.linear.x, message.twist.linear.y = map(float, water)
    return message


def state_of(message: msg.VehicleState) -> VehicleState:
    fault, warning = _CAUSES.get(message.fault_name), _CAUSES.get(message.warning_name)
    senses = Senses(
        _signal(Odometry, message.sample[0]) if message.sample else None,
        tuple(message.force),
        Fault(fault, message.fault) if fault and message.fault else None,
        Fault(warning, warning.value) if warning else None,
        message.shifts,
        tuple(message.steering),
        message.reckoned_for,
        tuple(message.without),
    )
    return VehicleState(
        **{name: getattr(message, name) for name in MOTION},
        fault=message.fault,
        estimates=_signal(Estimates, message.estimates),
        uncertainty=_signal(Uncertainty, message.uncertainty),
        senses=senses,
    )


def state_message(stamp: int, state: VehicleState) -> msg.VehicleState:
    senses = state.senses
    return msg.VehicleState(
        stamp=time_message(stamp),
        **_typed(state),
        estimates=msg.Estimates(**_typed(state.estimates)),
        uncertainty=msg.Uncertainty(**_typed(state.uncertainty)),
        fault_name=senses.fault.cause.label if senses.fault else "",
        warning_name=senses.warning.cause.label if senses.warning else "",
        sample=[msg.Sample(**_typed(senses.sample))] if senses.sample else [],
        force=[*map(float, senses.force)],
        steering=[*map(float, senses.steering)],
        shifts=senses.shifts,
        reckoned_for=float(senses.reckoned_for),
        without=[*senses.without],
    )


def reference_of(message: msg.Reference) -> Reference | None:
    if not message.active:
        return None
    heading = message.heading if message.has_heading else None
    ahead = _signal(PathAhead, message.ahead[0]) if message.ahead else None
    ahead = ahead and replace(ahead, times=tuple(ahead.times), courses=tuple(ahead.courses))
    return Reference(
        message.surge, message.yaw_rate, heading, message.sway, message.open_loop, ahead
    )


def reference_message(state: msg.VehicleState, reference: Reference | None) -> msg.Reference:
    if reference is None:
        return msg.Reference(state=state)
    message = msg.Reference(
        state=state,
        active=True,
        **_typed(reference),
        has_heading=reference.heading is not None,
        heading=float(reference.heading or 0.0),
    )
    if ahead := reference.ahead:
        message.ahead = [msg.PathAhead(**_typed(ahead), times=ahead.times, courses=ahead.courses)]
    return message


def thrust_of(message: msg.Thrust) -> Thrust:
    wrench = Wrench(message.surge_force, message.sway_force, message.yaw_moment)
    return Thrust(tuple(message.force), tuple(message.command), wrench)


def thrust_message(stamp: int, thrust: Thrust) -> msg.Thrust:
    return msg.Thrust(
        header=header(stamp, BODY_FRAME),
        force=[*map(float, thrust.force)],
        command=[*map(float, thrust.command)],
        surge_force=float(thrust.wrench.surge),
        sway_force=float(thrust.wrench.sway),
        yaw_moment=float(thrust.wrench.yaw),
    )


def status_of(message: msg.Status) -> Status:
    return _signal(Status, message)


def status_message(state: msg.VehicleState, status: Status) -> msg.Status:
    return msg.Status(
        header=Header(stamp=state.stamp, frame_id=FRAME), vehicle=state, **_typed(status)
    )


def _signal(kind: type[_Signal], message: object) -> _Signal:
    """From a message whose fields have the same names."""
    return kind(*[getattr(message, name) for name in kind.__annotations__])


def _typed(signal: object) -> dict[str, object]:
    """The plain fields in their declared types. ROS takes no int, or NumPy number, for a float."""
    kinds = type(signal).__annotations__.items()
    return {name: kind(getattr(signal, name)) for name, kind in kinds if kind in _PLAIN}
