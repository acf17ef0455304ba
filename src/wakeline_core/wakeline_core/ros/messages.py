"""Signals to and from ROS messages. A stamp is a whole number of nanoseconds."""

from math import nan

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry as OdometryMessage
from sensor_msgs.msg import BatteryState, NavSatFix, NavSatStatus
from std_msgs.msg import Header

from wakeline_core.estimates import Estimates, Steering, estimates_of, with_estimates, with_moment
from wakeline_core.faults import Cause, Fault
from wakeline_core.ros.quaternions import heading_of, quaternion_of
from wakeline_core.ros.topics import BODY_FRAME, FRAME
from wakeline_core.signals import (
    Odometry,
    OpenLoop,
    Reference,
    Senses,
    Status,
    Thrust,
    VehicleState,
    WaterVelocity,
    Wrench,
)
from wakeline_msgs import msg

SECOND = 10**9
_CAUSES = {cause.label: cause for cause in Cause}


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
    state = VehicleState(*(getattr(message, name) for name in VehicleState._fields))
    if len(message.estimates) != len(Estimates._fields):
        return state
    return with_estimates(state, Estimates(*message.estimates), _sample_of(message))


def _sample_of(message: msg.VehicleState) -> Odometry | None:
    return Odometry(*message.sample) if len(message.sample) == len(Odometry._fields) else None


def state_message(
    stamp: int, state: VehicleState, senses: Senses | None = None
) -> msg.VehicleState:
    message = msg.VehicleState(stamp=time_message(stamp), **_typed(VehicleState(*state)))
    message.estimates.extend(estimates_of(state) or ())
    if senses:
        message.sample.extend(senses.sample or ())
        message.force.extend(senses.force + senses.steering)
        message.fault_name = senses.fault.cause.label if senses.fault else ""
        message.warning_name = senses.warning.cause.label if senses.warning else ""
        message.shifts = senses.shifts
    return message


def senses_of(message: msg.VehicleState, servos: int = 0) -> Senses:
    """The commands to a vehicle's `servos` follow the forces, in the same field."""
    thrusters = max(len(message.force) - servos, 0)
    fault, warning = _CAUSES.get(message.fault_name), _CAUSES.get(message.warning_name)
    return Senses(
        _sample_of(message),
        tuple(message.force[:thrusters]),
        Fault(fault, message.fault) if fault and message.fault else None,
        Fault(warning, warning.value) if warning else None,
        message.shifts,
        tuple(message.force[thrusters:]),
    )


def reference_of(message: msg.Reference) -> Reference | None:
    heading = message.heading if message.has_heading else None
    kind = OpenLoop if message.open_loop else Reference
    reference = kind(message.surge, message.yaw_rate, heading, message.sway)
    if message.moment_share:
        reference = with_moment(reference, message.yaw_moment, message.moment_share)
    return reference if message.active else None


def reference_message(state: msg.VehicleState, reference: Reference | None) -> msg.Reference:
    if reference is None:
        return msg.Reference(state=state)
    return msg.Reference(
        state=state,
        active=True,
        open_loop=isinstance(reference, OpenLoop),
        surge=float(reference.surge),
        sway=float(reference.sway),
        yaw_rate=float(reference.yaw_rate),
        has_heading=reference.heading is not None,
        heading=float(reference.heading or 0.0),
        yaw_moment=float(reference.moment) if isinstance(reference, Steering) else 0.0,
        moment_share=float(reference.share) if isinstance(reference, Steering) else 0.0,
    )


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
    return Status(*(getattr(message, name) for name in Status._fields))


def status_message(state: msg.VehicleState, status: Status) -> msg.Status:
    return msg.Status(
        header=Header(stamp=state.stamp, frame_id=FRAME), vehicle=state, **_typed(status)
    )


def _typed(signal: VehicleState | Status) -> dict[str, object]:
    """The fields in their declared types. ROS takes no int, or NumPy number, for a float."""
    kinds = type(signal).__annotations__
    return {name: kinds[name](value) for name, value in signal._asdict().items()}
