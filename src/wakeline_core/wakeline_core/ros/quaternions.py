"""Headings to and from quaternions: tf_transformations, or else the library that it wraps."""

from math import isfinite, nan
from typing import Any

from geometry_msgs.msg import Quaternion

try:
    from tf_transformations import euler_from_quaternion, quaternion_from_euler
except (ImportError, AttributeError):  # Missing, or too old for this NumPy.
    from transforms3d.euler import euler2quat, quat2euler

    def euler_from_quaternion(xyzw: Any) -> Any:
        return quat2euler([xyzw[3], *xyzw[:3]])

    def quaternion_from_euler(roll: float, pitch: float, yaw: float) -> Any:
        w, x, y, z = euler2quat(roll, pitch, yaw)
        return x, y, z, w


def heading_of(q: Quaternion) -> float:
    """The yaw, anticlockwise from east. NaN for a quaternion that is no rotation."""
    size = q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w
    if not (isfinite(size) and size > 0.25):
        return nan
    return float(euler_from_quaternion([q.x, q.y, q.z, q.w])[2])


def quaternion_of(heading: float) -> Quaternion:
    x, y, z, w = quaternion_from_euler(0.0, 0.0, heading)
    return Quaternion(x=float(x), y=float(y), z=float(z), w=float(w))
