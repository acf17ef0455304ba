"""Every topic that joins the stages: its name, type and quality of service, stated once."""

from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, TwistStamped, TwistWithCovarianceStamped, Vector3Stamped
from nav_msgs.msg import Odometry, Path
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import BatteryState, Imu, NavSatFix, Range, TimeReference
from std_msgs.msg import Bool, Empty, String

from wakeline_msgs import msg

FRAME = "map"
"""East-north-up, about the origin: the name of our own odometry's frame, and of a nameless one."""
BODY_FRAME = "base_link"


class Topic(NamedTuple):
    name: str
    type: Any
    latched: bool = False
    sensor: bool = False
    """Heard as best effort, which suits both kinds of publisher."""
    depth: int = 1
    may_be_latched: bool = False
    """Its publishers are other people's, latched or not. A message may be heard more than once."""

    def qos(self, *, listening: bool) -> QoSProfile:
        lossy = self.sensor and listening
        return QoSProfile(
            depth=self.depth,
            reliability=ReliabilityPolicy.BEST_EFFORT if lossy else ReliabilityPolicy.RELIABLE,
            durability=(
                DurabilityPolicy.TRANSIENT_LOCAL if self.latched else DurabilityPolicy.VOLATILE
            ),
        )


ODOM = Topic("odom", Odometry, sensor=True)
WATER_VELOCITY = Topic("water_velocity", TwistStamped, sensor=True)
FIX = Topic("fix", NavSatFix, sensor=True)
IMU = Topic("imu", Imu, sensor=True)
VELOCITY = Topic("velocity", TwistStamped, sensor=True)
"""Of the antenna over ground, east and north."""
VELOCITY_WITH_COVARIANCE = VELOCITY._replace(type=TwistWithCovarianceStamped)
FIX_QUALITY = Topic("fix_quality", String, sensor=True)
"""The value of a `FixQuality`, at least once a second."""
TIME_REFERENCE = Topic("time_reference", TimeReference, sensor=True)
"""The satellites' UTC at the header's stamp, for a computer whose own clock is wrong."""
DEPTH = Topic("depth", Range, sensor=True)
"""Of the water below the transducer."""
HEARTBEAT = Topic("heartbeat", Empty, sensor=True)
BATTERY = Topic("battery", BatteryState, sensor=True)
TELEOP = Topic("teleop", Twist, sensor=True)
TELEOP_STAMPED = Topic("teleop_stamped", TwistStamped, sensor=True)
EMERGENCY_STOP = Topic("emergency_stop", Bool, sensor=True, depth=10, may_be_latched=True)

ORIGIN = Topic("origin", NavSatFix, latched=True)
FRAME_NAME = Topic("frame", String, latched=True)
"""Of the odometry. Every position that the nodes give is in it."""
ROUTE = Topic("route", msg.Route, latched=True)
PATH = Topic("path", Path, latched=True)
FENCE = Topic("fence", msg.Fence, latched=True)
STATE = Topic("state", msg.VehicleState)
CURRENT = Topic("current", Vector3Stamped)
STATUS = Topic("status", msg.Status, depth=10)
LINE_EVENTS = Topic("line_events", msg.LineEvent, latched=True, depth=10)
SWITCH = Topic("switch", msg.Switch, depth=100)
"""Each of the mission's orders to a relay or a servo, when it is due."""
REFERENCE = Topic("reference", msg.Reference)
RATE_REFERENCE = Topic("reference/rates", msg.Reference)
EFFORTS = {axis: Topic(f"effort/{axis}", msg.Effort) for axis in ("surge", "sway", "yaw")}
THRUST = Topic("thrust", msg.Thrust)
ABILITY = Topic("ability", msg.Ability, latched=True)
DIAGNOSTICS = Topic("diagnostics", DiagnosticArray, depth=10)
"""What the links to hardware say of themselves, once a second. `ctl check` shows it."""
REHEARSAL = Topic("rehearsal", Empty, latched=True)
"""Sent by a link whose boat is a simulated one, so that the log says so."""
LOG_FOLDER = Topic("log_folder", String, latched=True)
LOG_TROUBLE = Topic("log_trouble", String, latched=True)
"""Why the log cannot be written; empty when it can."""

TICK = Topic("sim/tick", msg.Tick)
TRUTH = Topic("sim/truth", msg.Truth, depth=10)
CONDITIONS = Topic("sim/conditions", msg.Conditions, depth=10)
