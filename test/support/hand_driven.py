"""A boat that is driven by hand, and its log in each form that `identify` reads."""

import struct
from functools import cache

import numpy as np

from wakeline_core.geodesy import LocalFrame
from wakeline_sim.plant import Drive
from wakeline_sim.vessel import Vessel

SITE = LocalFrame(63.4, 10.3)
SERVOS = {
    **{"SERVO1_FUNCTION": 74, "SERVO1_MIN": 1100, "SERVO1_TRIM": 1510, "SERVO1_MAX": 1900},
    **{"SERVO3_FUNCTION": 73, "SERVO3_MIN": 1100, "SERVO3_TRIM": 1510, "SERVO3_MAX": 1900},
    "SERVO3_REVERSED": 1,
}
"""As on a BlueBoat: output 1 is the right thruster, and 3 the left, which is reversed."""


def drive(vehicle, seconds=150, seed=0, current=0j, antenna=0j, compass=(0, 0, 0), late=0):
    """The columns of a plain CSV log, with a command and a force for each thruster.

    The true heading is the compass's plus compass[0] + compass[1] sin + compass[2] cos of it, in
    degrees. Positions are `late` samples old.
    """
    random, count = np.random.default_rng(seed), len(vehicle.thrusters)
    vessel, rows = Vessel(vehicle, (0.0, 0.0, 0.0), (current.real, current.imag)), []
    for k in range(10 * seconds):
        if k % 30 == 0:
            commands = random.uniform(-0.6, 0.6, vehicle.channels)
            commands[:count] = commands[:count] / 2 + random.choice([0.0, 0.3, 0.5, 0.7])
        rows.append([*vessel.truth, *commands])
        vessel.advance(Drive(commands.tolist(), None, current.real, current.imag), 0.1)
    east, north, heading, surge, sway, yaw_rate, *commands = np.array(rows).T
    true = read = np.pi / 2 - heading
    for _ in range(20):
        read = true - np.radians(compass[0] + compass[1] * np.sin(read) + compass[2] * np.cos(read))
    fixes = east + 1j * north + antenna * np.exp(1j * heading)
    fixes = np.concatenate([np.repeat(fixes[:1], late), fixes[: len(fixes) - late]])
    log = {"t": np.arange(len(rows)) / 10, "east": fixes.real, "north": fixes.imag}
    log |= {"heading_deg": np.degrees(read) % 360, "surge": surge, "sway": sway}
    log["yaw_rate"] = yaw_rate
    for i, thruster in enumerate(vehicle.thrusters):
        log[f"thrust_{i}"] = np.array([thruster.force(each) for each in commands[i]])
        log[f"command_{i}"] = commands[i]
    return log | {f"steering_{i}": row for i, row in enumerate(commands[count:])}


def plain(log):
    """Only what the plainest CSV has."""
    dropped = ("surge", "sway", "yaw_rate", "command")
    return {name: row for name, row in log.items() if not name.startswith(dropped)}


def write_csv(file, log):
    rows = np.transpose(list(log.values()))
    np.savetxt(file, rows, "%.4f", ",", header=",".join(log), comments="")
    return file


def _samples(log):
    """Time, latitude, longitude, compass heading, and the pulses of outputs 1 and 3."""
    right = np.interp(log["command_1"], [-1, 0, 1], [1100, 1510, 1900])
    left = np.interp(log["command_0"], [-1, 0, 1], [1900, 1510, 1100])
    for i, time in enumerate(log["t"]):
        lat, lon = (round(1e7 * x) for x in SITE.to_geographic(log["east"][i], log["north"][i]))
        yield 40 + time, lat, lon, log["heading_deg"][i], round(right[i]), round(left[i])


def write_bin(file, log):
    """ArduPilot's format: two marks, a type and a packed body, with FMT to describe each type."""
    kinds = {
        "FMT": (128, "BBnNZ", "<BB4s16s64s", "Type,Length,Name,Format,Columns"),
        "PARM": (64, "QNf", "<Q16sf", "TimeUS,Name,Value"),
        "POS": (65, "QLLf", "<Qiif", "TimeUS,Lat,Lng,Alt"),
        "ATT": (66, "QccC", "<QhhH", "TimeUS,Roll,Pitch,Yaw"),
        "RCOU": (67, "QHHH", "<QHHH", "TimeUS,C1,C2,C3"),
    }

    def packed(kind, *values):
        values = [each.encode() if isinstance(each, str) else each for each in values]
        return bytes([0xA3, 0x95, kinds[kind][0]]) + struct.pack(kinds[kind][2], *values)

    parts = [
        packed("FMT", number, 3 + struct.calcsize(layout), name, letters, columns)
        for name, (number, letters, layout, columns) in kinds.items()
    ]
    parts += [packed("PARM", 1, name, value) for name, value in SERVOS.items()]
    for time, lat, lon, heading, right, left in _samples(log):
        stamp = round(1e6 * time)
        parts += [packed("POS", stamp, lat, lon, 0), packed("RCOU", stamp, right, 0, left)]
        parts.append(packed("ATT", stamp, 0, 0, round(100 * heading)))
    file.write_bytes(b"".join(parts))
    return file


def write_tlog(file, log, parameters=SERVOS):
    """Each MAVLink frame follows the time at which it was heard, up to 0.3 s after it was sent."""
    from pymavlink.dialects.v20 import ardupilotmega as mavlink

    boat, random, parts = mavlink.MAVLink(None, 1, 1), np.random.default_rng(0), []

    def send(time, message):
        heard = round(1e6 * (1.7e9 + time + random.uniform(0, 0.3)))
        parts.append(struct.pack(">Q", heard) + message.pack(boat))

    for name, value in parameters.items():
        send(39, boat.param_value_encode(name.encode(), value, 9, len(parameters), 0))
    velocity = (log["surge"] + 1j * log["sway"]) * np.exp(1j * np.radians(90 - log["heading_deg"]))
    for i, (time, lat, lon, heading, right, left) in enumerate(_samples(log)):
        ms, east, north = (
            round(x) for x in (1e3 * time, 100 * velocity[i].real, 100 * velocity[i].imag)
        )
        yaw = np.radians((heading + 180) % 360 - 180)
        send(time, boat.global_position_int_encode(ms, lat, lon, 0, 0, north, east, 0, 0))
        send(time, boat.attitude_encode(ms, 0, 0, yaw, 0, 0, -log["yaw_rate"][i]))
        send(time, boat.servo_output_raw_encode(1000 * ms, 0, right, 0, left, 0, 0, 0, 0, 0))
    file.write_bytes(b"".join(parts))
    return file


@cache
def _types():
    from rosbags.typesys import Stores, get_typestore

    return get_typestore(Stores.ROS2_HUMBLE)


def write_bag(folder, log, storage="MCAP"):
    """Odometry on a simulator's clock, and each thruster's force as a plain number."""
    from rosbags.rosbag2 import StoragePlugin, Writer

    def make(kind, *fields):
        return _types().types[kind.replace("/", "/msg/")](*fields)

    def vector(*xyz):
        return make("geometry_msgs/Vector3", *xyz)

    with Writer(folder, version=8, storage_plugin=StoragePlugin[storage]) as bag:
        topics = {}

        def send(topic, time, message):
            kind = message.__msgtype__
            if topic not in topics:
                topics[topic] = bag.add_connection(topic, kind, typestore=_types())
            data = _types().serialize_cdr(message, kind)
            bag.write(topics[topic], 10**18 + round(1e9 * time), data)

        for i, time in enumerate(log["t"]):
            half = np.radians(90 - log["heading_deg"][i]) / 2
            stamp = make("builtin_interfaces/Time", *divmod(round(1e9 * time), 10**9))
            point = make("geometry_msgs/Point", log["east"][i], log["north"][i], 0.0)
            turn = make("geometry_msgs/Quaternion", 0.0, 0.0, np.sin(half), np.cos(half))
            pose = make("geometry_msgs/Pose", point, turn)
            rates = vector(log["surge"][i], log["sway"][i], 0.0), vector(0, 0, log["yaw_rate"][i])
            twist = make("geometry_msgs/Twist", *rates)
            odometry = make(
                "nav_msgs/Odometry",
                make("std_msgs/Header", stamp, "odom"),
                "base_link",
                make("geometry_msgs/PoseWithCovariance", pose, np.zeros(36)),
                make("geometry_msgs/TwistWithCovariance", twist, np.zeros(36)),
            )
            send("/boat/odom", time, odometry)
            for n in 0, 1:
                force = make("std_msgs/Float64", log[f"thrust_{n}"][i])
                send(f"/boat/thruster_{n}/force", time, force)
    return folder
