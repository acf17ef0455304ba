"""A mission on ArduPilot's own simulator, where that is installed."""

import os
import shutil
import socket
from math import hypot

import pytest

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")
pytest.importorskip("pymavlink")

from pymavlink import mavutil

from real_nodes import wait_for
from wakeline_core.ros import topics

SITL = os.environ.get("WAKELINE_SITL") or shutil.which("ardurover")
HOLD, GUIDED = 4, 15
DEFAULTS = {"FRAME_CLASS": 2, "SERVO1_FUNCTION": 73, "SERVO3_FUNCTION": 74, "FS_THR_ENABLE": 0}
DEFAULTS |= {"ARMING_CHECK": 0, "ARMING_SKIPCHK": -1, "CRUISE_SPEED": 2, "CRUISE_THROTTLE": 30}
"""A skid-steered boat, with no calibration to ask for. Each release has one name for the checks."""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.mark.slow
@pytest.mark.skipif(not SITL, reason="ArduPilot's SITL (ardurover) is not installed")
def test_sitl_follows_a_line_and_is_stopped(lab):
    (lab.folder / "boat.parm").write_text("".join(f"{k} {v}\n" for k, v in DEFAULTS.items()))
    ours, pilots = free_port(), free_port()
    lab.popen(
        *(SITL, "--model", "motorboat-skid", "--home", "38.7658,-9.0928,0,90", "--wipe"),
        *("--defaults", "boat.parm", "--serial0", f"udpclient:127.0.0.1:{ours}"),
        *("--serial1", f"udpclient:127.0.0.1:{pilots}", "--serial2", "none"),
    )
    address, statuses = f"udpin:127.0.0.1:{ours}", lab.listen(topics.STATUS)
    options = "--vehicle", "catamaran", "--speed", "1.5", "--memory", "memory"
    lab.popen("wakeline", "onboard", "line", "--mavlink", address, *options)
    pilot = mavutil.mavlink_connection(f"udpin:127.0.0.1:{pilots}", source_system=254)

    def mode():
        while pilot.recv_msg():
            pass
        beat = pilot.messages.get("HEARTBEAT")
        return beat.custom_mode if beat and pilot.motors_armed() else None

    def hand_over():
        pilot.recv_match(type="HEARTBEAT", blocking=True, timeout=2)
        pilot.mav.command_long_send(1, 1, 176, 0, 1, GUIDED, 0, 0, 0, 0, 0)
        pilot.mav.command_long_send(1, 1, 400, 0, 1, 0, 0, 0, 0, 0, 0)
        return mode() == GUIDED

    wait_for(lambda: statuses and statuses[-1].reason == "waiting for start", "the EKF", 300)
    wait_for(hand_over, "SITL to be armed and in GUIDED")
    wait_for(lambda: "mode: armed, in GUIDED" in lab.printed(), "Wakeline to see that")
    (remote := lab.remote()).command("start")
    wait_for(lambda: statuses[-1].state == "done", "the end of the line", 300)
    settled = [s for s in statuses if s.state == "following" and s.progress > s.length / 2]
    assert max(abs(s.cross_track) for s in settled) < 1
    assert max(hypot(s.vehicle.surge, s.vehicle.sway) for s in settled) > 1
    remote.command("stop")
    wait_for(lambda: mode() == HOLD, "zero thrust")
    pilot.close()
