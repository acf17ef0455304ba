"""The parts of the link to an autopilot, each on messages made by hand."""

import os
import socket
from contextlib import ExitStack, closing
from math import cos, degrees, isfinite, nan, pi, radians, sin

import pytest
from hypothesis import given
from hypothesis import strategies as st

pytest.importorskip("pymavlink")

from pymavlink.dialects.v20 import ardupilotmega as mav

from waiting import wait_for
from wakeline_core.autopilot import Order
from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_core.mavlink.address import checked_address
from wakeline_core.mavlink.wire import Wire
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle_file import load_vehicle
from wakeline_onboard.mavlink.failsafes import Failsafes
from wakeline_onboard.mavlink.findings import battery_of, judge
from wakeline_onboard.mavlink.latency import Latency
from wakeline_onboard.mavlink.link import Link
from wakeline_onboard.mavlink.modes import Modes
from wakeline_onboard.mavlink.navigation import Navigation
from wakeline_onboard.mavlink.options import MavlinkOptions
from wakeline_onboard.mavlink.peer import Peer
from wakeline_onboard.mavlink.settings import Settings
from wakeline_onboard.mavlink.texts import Texts

MANUAL, HOLD, RTL, GUIDED = 0, 4, 11, 15
HERE = LocalFrame(60.0, 5.0)
CATAMARAN = load_vehicle("catamaran")


def sent_by(message, system=1, component=1):
    message.pack(mav.MAVLink(None, system, component))
    return message


def heartbeat(mode=GUIDED, armed=True, kind=11, firmware=3):
    return mav.MAVLink_heartbeat_message(kind, firmware, 129 if armed else 1, mode, 4, 3)


def position(stamp, lat=600_000_000, north=0, east=0):
    return mav.MAVLink_global_position_int_message(stamp, lat, 50_000_000, 0, 0, north, east, 0, 0)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (" udpin:0.0.0.0:14551 ", "udpin:0.0.0.0:14551"),
        ("UDPIN://127.0.0.1:14551", "udpin:127.0.0.1:14551"),
        ("127.0.0.1:14551", "udpin:127.0.0.1:14551"),
        ("tcp:blueos.local:5777", "tcp:blueos.local:5777"),
        ("/dev/ttyNONE0, 57600", "/dev/ttyNONE0,57600"),
        ("/dev/ttyNONE0:57600", "/dev/ttyNONE0,57600"),
    ],
)
def test_an_address_may_be_typed_in_the_usual_ways(typed, meant):
    assert checked_address(typed, "mavlink") == meant


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("udpinn:127.0.0.1:14551", "did you mean 'udpin'"),
        ("udpin:14551", "needs a host and a port"),
        ("udpin:127.0.0.1:99999", "from 1 to 65535"),
        ("/dev/ttyNONE0,fast", "no baud rate"),
        (__file__, "is a file"),
        ("/tmp/absent.tlog", "is a file"),
        ("14551", "is unclear"),
        ("x" * 1000, "is no address"),
    ],
)
def test_a_bad_address_is_refused_with_the_cause(typed, cause):
    with pytest.raises(InputError, match=cause):
        checked_address(typed, "mavlink")


def test_a_tcp_server_that_restarts_is_found_again():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        with closing(Wire(f"tcp:127.0.0.1:{server.getsockname()[1]}", 1, 191)) as wire:
            for mode in (MANUAL, GUIDED):
                with server.accept()[0] as autopilot:
                    autopilot.sendall(b"noise" + sent_by(heartbeat(mode)).get_msgbuf())
                    assert wait_for(wire.receive)[0].custom_mode == mode
                wait_for(lambda: wire.receive() or not wire.is_open)


def test_a_listening_tcp_port_lets_go_of_a_peer_that_has_fallen_silent():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        place = probe.getsockname()
    with closing(Wire("tcpin:{}:{}".format(*place), 1, 191)) as wire, ExitStack() as peers:
        for mode in (MANUAL, GUIDED):
            wait_for(lambda: wire.is_open)
            peer = peers.enter_context(socket.create_connection(place))
            peer.sendall(sent_by(heartbeat(mode)).get_msgbuf())
            assert wait_for(wire.receive)[0].custom_mode == mode
            wire.let_go()


def test_a_listening_udp_port_is_shared_with_nobody():
    with socket.socket(type=socket.SOCK_DGRAM) as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        with closing(Wire("udpin:{}:{}".format(*holder.getsockname()), 1, 191)) as wire:
            assert "in use" in wait_for(lambda: wire.problem)


def test_a_serial_port_that_takes_nothing_holds_nothing_up():
    far, near = os.openpty()
    with closing(Wire(os.ttyname(near), 1, 191)) as wire:
        wait_for(lambda: wire.is_open)
        for _ in range(2000):
            wire.write(bytes(250))
        assert 0 < wire.bytes_sent < 2000 * 250
    os.close(far)
    os.close(near)


def test_a_serial_port_that_is_missing_is_named_as_the_cause():
    link = Link("/dev/ttyNONE0", CATAMARAN, MavlinkOptions())
    with closing(link.wire):
        wait_for(lambda: link.wire.problem)
        link.step(0.0)
    assert link.report.fault.cause.label == "link_lost"
    assert "No such file" in link.report.fault.sentence


@pytest.mark.parametrize(
    ("beat", "system", "cause"),
    [
        (heartbeat(kind=2), 1, "no boat that runs ArduPilot"),
        (heartbeat(firmware=12), 1, "no boat that runs ArduPilot"),
        (heartbeat(), 255, "give it one from 1 to 254"),
        (heartbeat(kind=6, firmware=8), 255, "no heartbeat has come"),
    ],
)
def test_a_copter_px4_or_a_ground_station_is_not_taken_for_the_boat(beat, system, cause):
    peer = Peer(MavlinkOptions(), "here")
    assert not any(peer.admit(sent_by(beat, system), now) for now in range(9))
    assert cause in peer.fault(9, "").sentence


@given(
    st.lists(st.tuples(st.sampled_from([MANUAL, RTL, HOLD, GUIDED, "cut", "go"]), st.booleans()))
)
def test_whatever_the_order_of_events_no_mode_of_the_pilots_is_overruled(events):
    modes, mode, pilots = Modes(Failsafes(Settings())), MANUAL, MANUAL
    for now, (event, armed) in enumerate(events):
        modes.hear(heartbeat(mode, armed), now)
        if isinstance(event, int):
            pilots, mode = event if event != mode else pilots, event
            modes.hear(heartbeat(mode, armed), now)
        elif modes.term and modes.request(wanted := HOLD if event == "cut" else GUIDED, now):
            assert armed and pilots == GUIDED
            modes.hear(heartbeat(mode := wanted, armed), now + 0.1)
        assert bool(modes.term) != bool(modes.fault)


def test_no_mode_is_asked_for_on_an_old_heartbeat():
    modes = Modes(Failsafes(Settings()))
    modes.hear(heartbeat(), 0.0)
    assert not modes.request(HOLD, 0.9)
    modes.hear(heartbeat(), 1.0)
    assert modes.request(HOLD, 1.0)


def test_a_heeling_boats_body_rates_give_its_rate_of_turn():
    # Heading east and turning to starboard at 0.2 rad/s, heeled by 20°, and setting to the north.
    navigation, heel = Navigation(), radians(20)
    rates = 0.0, 0.2 * sin(heel), 0.2 * cos(heel)
    navigation.hear(mav.MAVLink_attitude_message(1000, heel, 0, pi / 2, *rates), 0.0)
    navigation.hear(position(1100, lat=600_001_000, north=30, east=150), 0.1)
    odometry = navigation.sample(HERE, 0.1).odometry
    # A degree of latitude is 111,412 m at 60°, and the bow has come round for another 0.1 s.
    assert odometry[:3] == pytest.approx((0, 11.1412, -0.02), abs=1e-3)
    assert odometry[3:] == pytest.approx((1.494, 0.330, -0.2), abs=1e-3)


def test_far_from_the_origin_north_is_turned_as_the_meridians_converge():
    navigation = Navigation()
    navigation.hear(position(0), 0.0)
    heading = navigation.sample(LocalFrame(60.0, 4.0), 0.0).odometry.heading
    assert degrees(heading) == pytest.approx(90 + sin(radians(60)), abs=0.01)


@pytest.mark.parametrize(
    ("flags", "ratio", "seconds", "bad"),
    [
        (0x33F, 0.5, 3, False),
        (0x33F, 0.9, 0.5, False),
        (0x33F, 0.9, 1.5, True),
        *((0x33F & ~flag, 0, 0, True) for flag in (1, 2, 16)),
        *((0x33F | flag, 0, 0, True) for flag in (128, 1024, 32768)),
    ],
)
def test_the_ekf_is_judged_by_its_flags_and_lasting_variances(flags, ratio, seconds, bad):
    navigation = Navigation()
    for now in (0, seconds):
        navigation.hear(mav.MAVLink_ekf_status_report_message(flags, 0, ratio, 0, 0, 0), now)
    navigation.hear(position(0), seconds)
    assert (navigation.sample(HERE, seconds) is None) == bad


def test_a_boat_at_rest_is_stale_only_once_its_local_position_has_stopped():
    navigation = Navigation()
    for now in range(20):
        navigation.hear(position(1000 * now), now)
        if now < 15:
            navigation.hear(mav.MAVLink_local_position_ned_message(0, 0, 0, 0, 0, 0, 0), now)
        assert bool(navigation.fault(now)) == (now > 16)


@pytest.mark.parametrize(
    ("millivolts", "percent", "read"),
    [(15200, 60, (15.2, 0.6)), (15200, -1, (15.2, nan)), (0, -1, None), (65535, 0, None)],
)
def test_a_battery_that_is_not_measured_is_not_taken_for_empty(millivolts, percent, read):
    status = mav.MAVLink_sys_status_message(0, 0, 0, 0, millivolts, -1, percent, *[0] * 6)
    assert battery_of(status) == (read and pytest.approx(read, nan_ok=True))


def test_a_long_text_goes_in_pieces_of_which_the_last_is_short():
    pieces = []

    class Codec:
        def statustext_send(self, severity, text, number=0, index=0):
            pieces.append((len(text), number, index))

    (texts := Texts(Codec())).say("é" * 90)
    texts.step(0.0)
    assert pieces == [(50, 1, 0), (50, 1, 1), (0, 1, 2)]


class Loopback:
    """A port that gives what a test puts in, and keeps what the link writes."""

    fd = None

    def __init__(self):
        self.incoming, self.written = b"", b""

    def recv(self, most):
        data, self.incoming = self.incoming, b""
        return data

    def write(self, data):
        self.written += data

    def close(self):
        pass


HEARD = (0, 1, 2, 22, 24, 30, 32, 33, 36, 44, 47, 49, 65, 73, 74, 77, 148, 162, 193, 242, 253)
PARAMETERS = b"WP_SPEED", b"ATC_STR_RAT_MAX", b"ATC_STR_RAT_FF", b"ATC_STR_RAT_P", b"ATC_STR_RAT_I"


def framed(number, payload):
    """Any bytes as a message of that kind from system 1, with a sound checksum."""
    kind = mav.mavlink_map[number]
    payload = payload[: kind.unpacker.size]
    body = bytes([len(payload), 0, 0, 0, 1, 1, number, 0, 0]) + payload
    return b"\xfd" + body + mav.x25crc(body + bytes([kind.crc_extra])).crc.to_bytes(2, "little")


@given(
    st.lists(st.builds(framed, st.sampled_from(HEARD), st.binary(min_size=1, max_size=80))),
    st.lists(st.floats(width=32), min_size=5, max_size=5),
    st.binary(max_size=40),
)
def test_no_message_makes_the_link_fail_arm_or_send_a_wild_number(packets, values, noise):
    port = Loopback()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Wire, "connect", lambda _: port)
        link = Link("here", CATAMARAN, MavlinkOptions(system=1))
        wait_for(lambda: link.wire.is_open)
    link.frame = HERE
    for name, value in zip(PARAMETERS, values, strict=True):
        message = mav.MAVLink_param_value_message(name, value, 9, 1, 0)
        port.incoming += sent_by(heartbeat()).get_msgbuf() + sent_by(message).get_msgbuf()
    for tick, packet in enumerate([b"", *packets, noise]):
        port.incoming += packet
        sample = link.step(now := tick / 10)
        assert sample is None or isfinite(sum(sample.odometry))
        link.obey(Order(link.report.term, True), now)
        link.steer(Reference(1.0, 0.3), VehicleState(surge=1.0), now)
        assert [*judge(link, now)]
    written = mav.MAVLink(None).parse_buffer(port.written)
    targets = [m for m in written if m.get_type() == "SET_POSITION_TARGET_LOCAL_NED"]
    assert targets and all(0 <= m.vx <= 1 and abs(m.yaw_rate) < 10 for m in targets)
    assert not [m for m in written if m.get_type() == "COMMAND_LONG" and m.command == 400]


def test_latency_is_the_links_and_the_nodes_whatever_one_stall_or_a_ground_station_says():
    latency = Latency()
    assert latency.seconds == 0.3
    for now in range(30):
        _, stamp = latency.question(now)
        latency.hear(mav.MAVLink_timesync_message(7, stamp), now + (0.9 if now == 29 else 0.08))
        latency.hear(mav.MAVLink_timesync_message(7, stamp - 5 * 10**8), now + 0.1)
        latency.answered(0.7 if now == 29 else 0.02)
    assert latency.seconds == pytest.approx(0.1, abs=0.025)


def test_the_velocity_is_that_of_the_position_but_for_a_reset_of_it():
    navigation, sways = Navigation(), []
    for tick in range(200):  # It goes due east at 2 m/s, and claims 0.05 m/s to the north too.
        lat, lon = HERE.to_geographic(tick / 10, 3.0 * (tick >= 150))
        place = round(lat * 1e7), round(lon * 1e7), 0, 0
        position = mav.MAVLink_global_position_int_message(50 * tick, *place, 5, 200, 0, 9000)
        navigation.hear(position, tick / 20)
        sways.append(navigation.sample(HERE, tick / 20).odometry.sway)
    assert max(map(abs, sways[80:150])) < 0.01 and max(map(abs, sways[150:])) < 0.06
