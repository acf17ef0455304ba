"""What the stand-in says of itself, in MAVLink's frames and units."""

from collections import deque
from math import atan2, hypot, inf, pi
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import out_of_frame, to_compass, wrap
from wakeline_core.mavlink.rover import HOLD, MANUAL, STAND_IN
from wakeline_sim.options import SimOptions
from wakeline_sim.stand_in.boat import Boat
from wakeline_sim.stand_in.rover import Rover

STREAMS = {
    mav.MAV_DATA_STREAM_EXTENDED_STATUS: ("SYS_STATUS", "GPS_RAW_INT", "FENCE_STATUS"),
    mav.MAV_DATA_STREAM_RC_CHANNELS: ("SERVO_OUTPUT_RAW", "RC_CHANNELS"),
    mav.MAV_DATA_STREAM_POSITION: ("GLOBAL_POSITION_INT", "LOCAL_POSITION_NED"),
    mav.MAV_DATA_STREAM_EXTRA1: ("ATTITUDE",),
    mav.MAV_DATA_STREAM_EXTRA2: ("VFR_HUD",),
    mav.MAV_DATA_STREAM_EXTRA3: ("EKF_STATUS_REPORT", "SYSTEM_TIME"),
}
UNASKED = ("HEARTBEAT", *(name for names in STREAMS.values() for name in names))
STREAMED = (*UNASKED, "AIS_VESSEL")
ON_REQUEST = ("GPS_GLOBAL_ORIGIN", "HOME_POSITION", "AUTOPILOT_VERSION")
_SOUND_EKF = 0x33F
_CAPABILITIES = (
    mav.MAV_PROTOCOL_CAPABILITY_MISSION_INT
    | mav.MAV_PROTOCOL_CAPABILITY_COMMAND_INT
    | mav.MAV_PROTOCOL_CAPABILITY_SET_POSITION_TARGET_LOCAL_NED
    | mav.MAV_PROTOCOL_CAPABILITY_MAVLINK2
    | mav.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE
)


class Telemetry:
    """`message` makes each by the method of its name."""

    def __init__(self, boat: Boat, rover: Rover, frame: LocalFrame, options: SimOptions) -> None:
        self._boat, self._rover, self._frame, self._noise = boat, rover, frame, options.noise
        self.uptime = self.clock = 0.0
        """Seconds since the boot, and since 1970."""
        self.stale = False
        """The position stands where it last was."""
        self.ships: deque[Any] = deque()
        """AIS_VESSEL messages that are yet to be sent."""
        self._origin = boat.truth[:2]
        """The estimator's origin is where the boat was at the boot."""
        self._last = boat.estimate

    def message(self, name: str) -> Any:
        """None for one that cannot be given now."""
        if not self.stale:
            self._last = self._boat.estimate
        return getattr(self, f"_{name.lower()}")()

    def degrees_at(self, east: float, north: float) -> tuple[int, int]:
        lat, lon = self._frame.to_geographic(east, north)
        return round(lat * 1e7), round(lon * 1e7)

    @property
    def _stamp(self) -> int:
        return round(self.uptime * 1e3) % 2**32

    @property
    def _velocity(self) -> tuple[float, float]:
        """North and east."""
        east, north = out_of_frame(*self._last[2:5])
        return north, east

    def _heartbeat(self) -> Any:
        rover = self._rover
        flags = mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mav.MAV_MODE_FLAG_MANUAL_INPUT_ENABLED
        flags |= mav.MAV_MODE_FLAG_SAFETY_ARMED if rover.armed else 0
        flags |= mav.MAV_MODE_FLAG_GUIDED_ENABLED if rover.mode != MANUAL else 0
        state = mav.MAV_STATE_STANDBY if rover.mode == HOLD else mav.MAV_STATE_ACTIVE
        state = mav.MAV_STATE_CRITICAL if rover.failsafes.critical else state
        kind = mav.MAV_TYPE_SURFACE_BOAT, mav.MAV_AUTOPILOT_ARDUPILOTMEGA
        return mav.MAVLink_heartbeat_message(*kind, flags, rover.mode, state, 3)

    def _global_position_int(self) -> Any:
        velocity = (round(100 * part) for part in self._velocity)
        heading = round(100 * to_compass(self._boat.estimate.heading)) % 36000
        return mav.MAVLink_global_position_int_message(
            self._stamp, *self.degrees_at(*self._last[:2]), 0, 0, *velocity, 0, heading
        )

    def _local_position_ned(self) -> Any:
        if self.stale:
            return None
        east, north = self._last.east - self._origin[0], self._last.north - self._origin[1]
        return mav.MAVLink_local_position_ned_message(
            self._stamp, north, east, 0, *self._velocity, 0
        )

    def _attitude(self) -> Any:
        boat = self._boat.estimate
        yaw = wrap(pi / 2 - boat.heading)
        return mav.MAVLink_attitude_message(self._stamp, 0, 0, yaw, 0, 0, -boat.yaw_rate)

    def _gps_raw_int(self) -> Any:
        (north, east), error = self._velocity, hypot(self._noise.position, self._noise.wander)
        fix = mav.GPS_FIX_TYPE_3D_FIX if self._noise.wander else mav.GPS_FIX_TYPE_RTK_FIXED
        course = round(100 * to_compass(atan2(north, east))) % 36000
        motion = round(100 * hypot(north, east)), course
        place = *self.degrees_at(*self._last[:2]), 0
        return mav.MAVLink_gps_raw_int_message(
            self._stamp * 1000, fix, *place, 70, 120, *motion, 18, h_acc=round(1e3 * error)
        )

    def _ekf_status_report(self) -> Any:
        if self._rover.located:
            return mav.MAVLink_ekf_status_report_message(_SOUND_EKF, 0.05, 0.05, 0.05, 0.05, 0)
        flags = mav.EKF_ATTITUDE | mav.EKF_CONST_POS_MODE
        return mav.MAVLink_ekf_status_report_message(flags, 1.2, 1.2, 0.05, 0.05, 0)

    def _sys_status(self) -> Any:
        failsafes, fence = self._rover.failsafes, self._rover.fence
        healthy = {
            mav.MAV_SYS_STATUS_SENSOR_MOTOR_OUTPUTS: True,
            mav.MAV_SYS_STATUS_SENSOR_BATTERY: not failsafes.battery,
            mav.MAV_SYS_STATUS_SENSOR_RC_RECEIVER: failsafes.radio_lost == inf,
            **({mav.MAV_SYS_STATUS_GEOFENCE: not failsafes.breached} if fence.enabled else {}),
        }
        sensors = sum(healthy), sum(healthy), sum(bit for bit in healthy if healthy[bit])
        battery = round(1e3 * failsafes.volts), -1, round(100 * self._boat.battery.charge)
        return mav.MAVLink_sys_status_message(*sensors, 0, *battery, 0, 0, 0, 0, 0, 0)

    def _fence_status(self) -> Any:
        breached, count = self._rover.failsafes.breached, self._rover.failsafes.breaches % 65536
        kind = mav.FENCE_BREACH_BOUNDARY if breached else mav.FENCE_BREACH_NONE
        status = mav.MAVLink_fence_status_message(int(breached), count, kind, 0)
        return status if self._rover.fence.enabled else None

    def _servo_output_raw(self) -> Any:
        commands, stamp = self._boat.commands, self._stamp * 1000 % 2**32
        first, third = (1510 + round(400 * commands[index]) for index in (0, -1))  # Microseconds.
        return mav.MAVLink_servo_output_raw_message(stamp, 0, first, 0, third, 0, 0, 0, 0, 0)

    def _rc_channels(self) -> Any:
        pulses = self._rover.channels.values()
        return mav.MAVLink_rc_channels_message(self._stamp, len(pulses), *pulses, 0, 0, 255)

    def _ais_vessel(self) -> Any:
        return self.ships.popleft() if self.ships else None

    def _vfr_hud(self) -> Any:
        speed, heading = hypot(*self._velocity), int(to_compass(self._last.heading))
        throttle = round(100 * self._rover.throttle) % 65536
        return mav.MAVLink_vfr_hud_message(speed, speed, heading, throttle, 0, 0)

    def _system_time(self) -> Any:
        return mav.MAVLink_system_time_message(round(self.clock * 1e6), self._stamp)

    def _gps_global_origin(self) -> Any:
        return mav.MAVLink_gps_global_origin_message(*self.degrees_at(*self._origin), 0)

    def _home_position(self) -> Any:
        place = self.degrees_at(*self._rover.home)
        return mav.MAVLink_home_position_message(*place, 0, 0, 0, 0, [1, 0, 0, 0], 0, 0, 0)

    def _autopilot_version(self) -> Any:
        nothing = [0] * 8
        return mav.MAVLink_autopilot_version_message(
            _CAPABILITIES, 0x040500FF, 0, 0, 0, [*STAND_IN], nothing, nothing, 0, 0, 0
        )
