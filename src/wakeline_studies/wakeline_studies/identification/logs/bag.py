"""ROS 2 bags, by rosbags. A column is a topic and the path to a field: /odom.twist.twist.linear.x.

An element of an array is named by its number, and a quaternion gains the field `yaw`.
"""

import re
from array import array
from collections.abc import Container, Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from functools import cache
from importlib.util import find_spec
from math import atan2, nan
from pathlib import Path
from typing import Any

import numpy as np

from wakeline_core.errors import InputError
from wakeline_navigation.odometry_input import provided
from wakeline_studies.identification.logs.run import DRIVEN
from wakeline_studies.identification.logs.table import Array, Pick, Series, Table, spelt_plainly

_LONGEST_ARRAY = 36
_ODOMETRY = {
    "east": "pose.pose.position.x",
    "north": "pose.pose.position.y",
    "heading_deg": "pose.pose.orientation.yaw",
    "surge": "twist.twist.linear.x",
    "sway": "twist.twist.linear.y",
    "yaw_rate": "twist.twist.angular.z",
}
_FIX = {"lat": "latitude", "lon": "longitude"}
_IMU = {"heading_deg": "orientation.yaw", "yaw_rate": "angular_velocity.z"}
_VARIANCES = {
    "twist.twist.linear.x": "twist.covariance.0",
    "twist.twist.linear.y": "twist.covariance.7",
    "twist.twist.angular.z": "twist.covariance.35",
    "angular_velocity.z": "angular_velocity_covariance.0",
}
"""Where a driver marks a field as one that it does not measure."""
_OUTLET = re.compile(r".*/(?:thruster_(\d+)/(force|command)|steering_(\d+)/command)")


def read_bag(path: str, thrusters: int, mapped: Container[str]) -> Table:
    """`mapped` are the columns that the user has named, spelt plainly."""
    with _opened(path) as bag:
        first = {}
        for connection in bag.connections:
            if connection.msgtype in bag.typestore.fielddefs:
                for _, _, data in bag.messages([connection]):
                    first[connection.topic] = bag.deserialize(data, connection.msgtype)
                    break
    names = {
        f"{topic}.{field}": (topic, field)
        for topic, message in first.items()
        for field in _fields(message)
    }
    usual, notes = _usual(first, thrusters)
    columns = {pick.column for pick in usual.values()}
    wanted = [at for name, at in names.items() if name in columns or spelt_plainly(name) in mapped]

    @cache
    def read(topic: str) -> dict[str, Array]:
        """Only numbers are kept, since whole messages take a hundred times the memory."""
        paths, numbers = [field for each, field in wanted if each == topic], array("d")
        with _opened(path) as bag:
            found = bag.messages([each for each in bag.connections if each.topic == topic])
            for connection, time, data in found:
                message = bag.deserialize(data, connection.msgtype)
                numbers.extend((time * 1e-9, _stamp(message) if hasattr(message, "header") else 0))
                numbers.extend(_value(message, field) for field in paths)
        rows = np.asarray(numbers).reshape(-1, len(paths) + 2)
        return dict(zip(("TIME", "STAMP", *paths), rows.T, strict=True))

    def column(name: str) -> Series:
        topic, field = names[name]
        time, stamps, values = (read(topic)[key] for key in ("TIME", "STAMP", field))
        # Stamps are free of the jitter of delivery, but their clock may not be the recorder's.
        if np.any(np.diff(stamps) < 0) or np.ptp(stamps) < 0.5 * np.ptp(time):
            return Series(time, values)
        late = np.median(time - stamps)
        return Series(stamps + (late if abs(late) > 1.0 else 0.0), values)

    usual = {channel: pick for channel, pick in usual.items() if pick.column in names}
    return Table(path, list(names), column, usual, [f"{path}: {note}" for note in notes])


def _usual(first: dict[str, Any], thrusters: int) -> tuple[dict[str, Pick], list[str]]:
    columns: dict[str, str] = {}
    notes = []

    def take(kind: str, likeliest: str, paths: dict[str, str]) -> bool:
        topics = sorted(topic for topic, each in first.items() if each.__msgtype__ == kind)
        if not topics:
            return False
        topic = next((name for name in topics if name.endswith(likeliest)), topics[0])
        if len(topics) > 1:
            notes.append(f"of {', '.join(topics)}, {topic} is read; --map chooses another")
        columns.update({channel: f"{topic}.{path}" for channel, path in paths.items()})
        return True

    if not take("nav_msgs/msg/Odometry", "/odom", _ODOMETRY):
        take("sensor_msgs/msg/NavSatFix", "/fix", _FIX)
        take("sensor_msgs/msg/Imu", "/imu", _IMU)
    for topic in first:
        if match := _OUTLET.fullmatch(topic):
            kind = {"force": "thrust", "command": "command", None: "steering"}[match[2]]
            columns[f"{kind}_{match[1] or match[3]}"] = f"{topic}.data"
    thrust = {f"thrust_{i}": f"force.{i}" for i in range(thrusters)}
    thrust |= {f"steering_{i}": f"command.{thrusters + i}" for i in range(_LONGEST_ARRAY)}
    take("wakeline_msgs/msg/Thrust", "/thrust", thrust)
    take("wakeline_msgs/msg/Status", "/status", {"active": "state"})
    units = {"heading_deg": "enu_rad"}
    return {key: Pick(name, units.get(key, "")) for key, name in columns.items()}, notes


def _fields(value: Any, path: str = "") -> Iterator[str]:
    if is_dataclass(value):
        for field in fields(value):
            if field.name.islower() and field.name not in ("header", "__msgtype__"):
                yield from _fields(getattr(value, field.name), f"{path}{field.name}.")
        if hasattr(value, "w"):
            yield f"{path}yaw"
    elif isinstance(value, np.ndarray):
        yield from (f"{path}{i}" for i in range(min(len(value), _LONGEST_ARRAY)))
    elif isinstance(value, int | float) or path == "state.":
        yield path[:-1]


def _value(message: Any, path: str) -> float:
    if path in _VARIANCES and not provided(_value(message, _VARIANCES[path])):
        return nan
    value = message
    for part in path.split("."):
        if part.isdigit():
            value = value[int(part)] if int(part) < len(value) else nan
        elif part == "yaw" and hasattr(value, "w"):
            x, y, z, w = value.x, value.y, value.z, value.w
            value = atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
        else:
            value = getattr(value, part)
    return float(value in DRIVEN if isinstance(value, str) else value)


def _stamp(message: Any) -> float:
    return float(message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec)


@contextmanager
def _opened(path: str) -> Iterator[Any]:
    if not find_spec("rosbags"):
        raise InputError(f"{path}: a bag needs the library rosbags ('pip install rosbags')")
    from rosbags.highlevel import AnyReader
    from rosbags.typesys import Stores, get_typestore

    try:
        # Bags from before Iron do not hold the definitions of their types.
        with AnyReader([Path(path)], default_typestore=get_typestore(Stores.ROS2_HUMBLE)) as bag:
            yield bag
    except Exception as error:  # Each storage format has errors of its own.
        raise InputError(
            f"{path}: cannot be read as a ROS 2 bag ({error}); try 'ros2 bag reindex'"
        ) from None
