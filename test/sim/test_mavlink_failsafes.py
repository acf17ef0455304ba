"""The autopilot's failsafes, motor stop, fence and signing, on the stand-in in lock-step."""

from contextlib import ExitStack, suppress
from hashlib import sha256
from math import dist, hypot

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

pytest.importorskip("pymavlink")

from pymavlink.dialects.v20 import ardupilotmega as mav

from rehearsing import commanded, has_no_thrust, item, received, said, told, troubles
from wakeline_bringup.onboard import Onboard
from wakeline_core.autopilot import Area, Boundary
from wakeline_core.errors import InputError
from wakeline_core.mavlink.key import read_key
from wakeline_core.vehicle_file import load_vehicle
from wakeline_onboard.mavlink.advice import advise
from wakeline_onboard.mavlink.findings import judge
from wakeline_onboard.mavlink.settings import Settings
from wakeline_paths.formats.sketch import mission_from_waypoints
from wakeline_paths.planning.boundary import plan_within
from wakeline_paths.planning.planner import Planning
from wakeline_sim.stand_in.events import happen
from wakeline_sim.stand_in.parameters import PARAMETERS
from wakeline_studies.benchmarks._rehearsal import ORIGIN, Rehearsal

MANUAL, ACRO, HOLD, LOITER, RTL, GUIDED = 0, 1, 4, 5, 11, 15
RIVER = {"sim.current_east": -0.3}
QUICK = {"FS_GCS_TIMEOUT": 1, "FS_TIMEOUT": 1, "BATT_LOW_TIMER": 1}
PLANNING = Planning(speed=1.0, origin=f"{ORIGIN.lat},{ORIGIN.lon}")


@pytest.fixture
def ready():
    """A boat that has been handed over, and whose parameters have been read."""
    with ExitStack() as stack:

        def make(settings=None, parameters=None, fence=(), key=None, **how):
            given = {"mission.speed": 1, **(settings or {})}, {**QUICK, **(parameters or {})}
            run = stack.enter_context(Rehearsal("lawnmower", *given, **how))
            run.stand_in.missions.lists[1] = [*fence]
            run.stand_in.sign(key)
            return run

        yield make


@pytest.fixture
def under_way(ready):
    def start(*args, **how):
        run = ready(*args, **how)
        run.prepare()
        run.follower.start()
        run.run_for(6)
        assert run.stand_in.boat.truth.surge > 0.7
        return run

    return start


def sag(run):
    run.stand_in.boat.battery.charge = 0.45  # 14.8 V, which is not low for Wakeline itself.


def shrink_the_fence(run):
    run.stand_in.parameters["FENCE_RADIUS"] = 1.0


FAILSAFES = {
    "ground station failsafe": (
        {},
        "FS_ACTION",
        lambda r: happen(r.stand_in, "ground_station_loss"),
    ),
    "radio failsafe": (
        {"FS_THR_ENABLE": 1},
        "FS_ACTION",
        lambda r: happen(r.stand_in, "radio_loss"),
    ),
    "battery failsafe": ({"BATT_LOW_VOLT": 15}, "BATT_FS_LOW_ACT", sag),
    "fence": ({"FENCE_ENABLE": 1, "AVOID_ENABLE": 0}, "FENCE_ACTION", shrink_the_fence),
}


def failing(under_way, name, action, settings=RIVER, **how):
    parameters, acted_by, cause = FAILSAFES[name]
    run = under_way(settings, {**parameters, acted_by: action, "FS_OPTIONS": 1}, **how)
    return run, lambda: cause(run)


@pytest.mark.parametrize("name", FAILSAFES)
@pytest.mark.parametrize(
    ("action", "act"), [(1, "selected RTL"), (2, "selected HOLD"), (5, "disarmed it")]
)
def test_each_failsafe_is_named_and_the_pilot_is_never_blamed(under_way, name, action, act):
    run, fail = failing(under_way, name, action)
    fail()
    seen = set()
    for _ in range(200):
        run.step()
        seen.add(run.follower.status.fault)
    assert seen == {"", "autopilot_failsafe"} and commanded(run) == []
    assert run.follower.status.reason.startswith(f"the autopilot's {name} has {act};")


@pytest.mark.parametrize("name", FAILSAFES)
def test_a_failsafe_is_named_even_if_its_status_text_is_lost(under_way, name):
    run, fail = failing(under_way, name, 6)
    run.stand_in.rover.failsafes._say = lambda text: None
    fail()
    run.run_for(4)
    assert f"the autopilot's {name} has selected LOITER" in run.follower.status.reason


@pytest.mark.parametrize("name", FAILSAFES)
@pytest.mark.parametrize(("action", "later"), [(0, 0), (6, 4)])
def test_the_pilot_is_named_while_a_failsafe_stands(under_way, name, action, later):
    run, fail = failing(under_way, name, action)
    fail()
    run.run_for(2.1 + later)
    run.stand_in.pilot(RTL)
    run.run_for(2)
    assert told(run) == ("paused", "pilot_took_over")


@pytest.mark.parametrize(("check", "act"), [(1, "selected HOLD"), (2, "disarmed it")])
def test_the_crash_check_is_named(under_way, check, act):
    run = under_way({"sim.current_east": -0.3}, {"FS_CRASH_CHECK": check})
    run.follower.pause()
    run.run_until(lambda: run.stand_in.rover.mode == HOLD)
    run.run_for(0.5)
    assert f"the autopilot's crash check has {act}" in run.follower.status.reason
    assert "FS_CRASH_CHECK to 0" in troubles(run)["crash check"]


def test_a_failsafe_that_finds_the_boat_in_wakelines_hold_is_not_driven_out_of(under_way):
    run, fail = failing(under_way, "battery failsafe", 2)
    happen(run.stand_in, "bad_ekf")
    run.run_for(2)
    fail()
    run.run_for(3)
    happen(run.stand_in, "bad_ekf", begins=False)
    assert has_no_thrust(run, 5) and "battery failsafe" in run.follower.status.reason


@pytest.mark.parametrize("name", FAILSAFES)
@pytest.mark.parametrize(("action", "linked"), [(1, True), (6, True), (6, False)])
def test_the_emergency_stop_holds_through_each_failsafe(under_way, name, action, linked):
    run, fail = failing(under_way, name, action)
    run.follower.emergency_stop()
    run.run_for(0.3)
    happen(run.stand_in, "link_loss", begins=not linked)
    fail()
    modes = set()
    for _ in range(300):
        run.step()
        modes.add(run.stand_in.rover.mode)
        assert not any(run.stand_in.boat.commands)
    assert modes - {HOLD}, "the failsafe did not act"
    happen(run.stand_in, "link_loss", begins=False)
    run.run_for(2)
    run.follower.clear_emergency_stop()
    assert has_no_thrust(run, 2) and not run.stand_in.rover.motor_stop


@pytest.mark.parametrize("loss", [0.0, 0.2])
def test_the_emergency_stop_ends_a_failsafes_run_and_yields_only_to_the_sticks(under_way, loss):
    run, fail = failing(under_way, "battery failsafe", 1, loss=loss)
    rover = run.stand_in.rover
    fail()
    run.run_until(lambda: rover.mode == RTL)
    run.follower.emergency_stop()
    run.run_for(2)
    assert has_no_thrust(run, 2) and rover.mode == HOLD
    run.stand_in.pilot(LOITER)
    assert has_no_thrust(run, 3) and rover.mode == HOLD
    rover.sticks = 0.5, 0.0
    run.stand_in.pilot(MANUAL)
    run.run_until(lambda: min(run.stand_in.boat.commands) > 0.4, most=2 if loss else 0.1)
    run.run_for(3)
    assert rover.mode == MANUAL and told(run)[0] == "emergency_stop"


@pytest.mark.parametrize("mode", [GUIDED, MANUAL])
def test_ended_under_the_emergency_stop_wakeline_leaves_a_boat_that_the_pilot_can_arm(
    under_way, mode
):
    run, fail = failing(under_way, "ground station failsafe", 1)
    run.follower.emergency_stop()
    run.run_for(1)
    run.stand_in.pilot(mode)
    run.run_for(1)
    run._tick = lambda _: None  # The follower has ended.
    run.run_until(lambda: run.link.leave(run.time), most=1)
    run.alive, rover = False, run.stand_in.rover
    assert rover.armed == (mode == MANUAL) and not rover.motor_stop
    fail()
    assert mode == MANUAL or has_no_thrust(run, 4)


@pytest.mark.parametrize("whose", ["switch before", "switch after", "command"])
def test_clearing_the_emergency_stop_does_not_release_anothers_motor_stop(under_way, whose):
    run = under_way(parameters={"RC7_OPTION": 31})
    if whose == "command":
        happen(run.stand_in, "motor_stop")
    run.stand_in.rover.flip(7, True) if whose == "switch before" else None
    run.run_for(2)
    run.follower.emergency_stop()
    run.run_for(1)
    run.stand_in.rover.flip(7, True) if whose == "switch after" else None
    run.run_for(1)
    run.follower.clear_emergency_stop()
    run.run_for(2)
    assert run.stand_in.rover.motor_stop


@pytest.mark.parametrize("start_heading", [90, 270], ids=["ahead", "turning on the spot"])
def test_the_autopilots_motor_stop_is_named_and_its_release_moves_nothing(ready, start_heading):
    run = ready({"sim.start_heading_deg": start_heading}, vehicle="blueboat")
    run.prepare()
    run.follower.start()
    run.run_for(3)
    happen(run.stand_in, "motor_stop")
    run.run_until(lambda: told(run) == ("paused", "motors_stopped"), most=2)
    run.run_for(10)
    happen(run.stand_in, "motor_stop", begins=False)
    assert has_no_thrust(run, 2) and told(run) == ("paused", "motors_stopped")
    run.stand_in.pilot(GUIDED)
    run.run_for(0.5)
    run.follower.resume()
    run.run_until(lambda: run.follower.status.progress > 8)


@pytest.mark.parametrize("stopped", [False, True])
def test_a_rudder_boats_motor_stop_is_told_from_its_idling(under_way, stopped):
    run = under_way(vehicle="rudder_boat")
    happen(run.stand_in, "motor_stop", stopped)
    for _ in range(60):
        run.follower.drive(float(stopped), 0.0, 0.3)
        run.run_for(0.1)
    assert told(run) == (("paused", "motors_stopped") if stopped else ("manual", ""))


def test_start_is_refused_while_the_transmitters_motor_stop_is_on(ready):
    run = ready(parameters={"RC9_OPTION": 31})
    run.prepare()
    run.stand_in.rover.flip(9, True)
    run.run_for(4)
    with pytest.raises(InputError, match="the motor stop on channel 9 is on"):
        run.follower.start()
    run.stand_in.rover.flip(9, False)
    run.run_for(0.5)
    run.follower.start()


@pytest.mark.parametrize("action", [0, 1, 2])
@pytest.mark.parametrize("first", ["wakeline", "autopilot"])
def test_after_a_gap_in_gps_the_boat_goes_on_by_itself(under_way, action, first):
    run = under_way(RIVER, {"FS_EKF_ACTION": action})
    happen(run.stand_in, "bad_ekf")
    if first == "autopilot":
        run.stand_in.rover.failsafes._doubted = 1.0
    run.run_for(10)
    assert run.stand_in.rover.failsafes.critical and told(run) == ("failsafe", "ekf_bad")
    happen(run.stand_in, "bad_ekf", begins=False)
    run.run_until(lambda: run.follower.status.progress > 12, most=25)
    assert not [text for text in said(run) if "paused" in text]


def test_no_trial_is_made_behind_an_autopilot_in_a_swift_river(ready):
    river = {"sim.current_east": -1.0, "sim.start_heading_deg": 270}
    run = ready({"mission.speed": 0.3, **river}, vehicle="blueboat")
    run.prepare()
    run.run_for(10)  # It loiters, stern to the current.
    run.follower.start()
    for _ in range(600):
        run.run_for(0.1)
        assert told(run) == ("following", "")
    # A half turn at 30°/s loses 6 m, and the loiter has lost 3 m.
    assert run.follower.status.progress > 0.3 * (60 - 6) - 6 - 3


def test_ships_are_asked_for(ready):
    run = ready(parameters={"AIS_TYPE": 1})
    ship = mav.MAVLink_ais_vessel_message(*[1] * 13, b"", b"", 0, 0)
    run.stand_in.telemetry.ships.append(ship)
    run.run_until(lambda: run.link.vessels, most=5)
    run.run_until(lambda: run.link.settings.settled)
    assert "no class B" in troubles(run)["AIS"]


BOX = [(-10, -10), (31.5, -10), (31.5, 20), (-10, 20)]


def nearest_the_fence(run, waypoints, heeding):
    """Planned as the paths node does it. Metres, and the true speed along the bow there."""
    run.prepare()
    run.run_until(lambda: run.link.report.boundary.margin and run.link.download.text is not None)
    report, mission = run.link.report, mission_from_waypoints(waypoints)
    vehicle = report.envelope.around(load_vehicle("blueboat"))
    boundary = report.boundary if heeding else Boundary()
    run.follower.load(plan_within(boundary, mission, vehicle, PLANNING))
    run.follower.start()
    track, room = [], run.stand_in.rover.fence.room
    with suppress(TimeoutError):
        run.run_until(lambda: track.append(run.stand_in.boat.truth) or told(run)[0] == "done", 70)
    return min((room(complex(*at[:2])), at.surge) for at in track)


@pytest.mark.parametrize(("kind", "heeding"), [("box", True), ("circle", True), ("box", False)])
def test_a_turn_near_the_fence_is_planned_clear_of_the_autopilots_avoidance(ready, kind, heeding):
    fence = [item(5001, *at, 4) for at in BOX] if kind == "box" else []
    radius = 300 if fence else hypot(30, 8) + 1.5
    run = ready({}, {"FENCE_ENABLE": 1, "FENCE_RADIUS": radius}, fence, vehicle="blueboat")
    room, speed = nearest_the_fence(run, [(0, 0), (30, 0), (30, 8), (20, 8)], heeding)
    unhindered = told(run)[0] == "done" and max(run.errors) < 0.15 and speed > 0.4
    assert unhindered == heeding and (2 < room < 3.5 or not heeding)


def boxed(margin, *islands):
    def places(points):
        return tuple(ORIGIN.to_geographic(*at) for at in points)

    areas = (Area(False, places([centre]), radius) for centre, radius in islands)
    return Boundary((Area(True, places(BOX)), *areas), margin)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.integers(-9, 31), st.integers(-9, 19)), min_size=2, max_size=5, unique=True
    ),
    st.sampled_from([1.0, 2.0, 5.0]),
)
def test_any_plan_in_a_box_keeps_the_margin(waypoints, margin):
    mission = mission_from_waypoints(waypoints)
    route = plan_within(boxed(margin), mission, load_vehicle("blueboat"), PLANNING)
    assert not route.crossing
    for east, north in (at[:2] for section in route.sections for at in section.shape.outline()):
        assert min(east + 10, 31.5 - east, north + 10, 20 - north) >= margin
    assert route.margin >= margin


@pytest.mark.parametrize(
    ("end", "how"), [((25, 0), "within the 2 m that the autopilot keeps"), ((40, -9), "outside")]
)
def test_a_leg_that_the_autopilot_would_fight_does_not_start(end, how):
    mission = mission_from_waypoints([(0, 0), end])
    route = plan_within(boxed(2, ((12, 4), 3)), mission, load_vehicle("blueboat"), PLANNING)
    assert how in route.refusal(0, 0) and dist(route.sections[-1].shape.end[:2], end) < 1e-6


@pytest.mark.parametrize("radius", [30, 300, 900])
def test_a_waypoint_is_moved_no_further_than_the_margin_of_a_circle_needs(radius):
    circle = Boundary((Area(True, (tuple(ORIGIN),), radius),), 2.0)
    mission = mission_from_waypoints([(0, 0), (0.6 * (radius - 1), 0.8 * (radius - 1))])
    route = plan_within(circle, mission, load_vehicle("blueboat"), PLANNING)
    assert route.length == pytest.approx(radius - 2.5, abs=0.05) and not route.crossing


@pytest.fixture
def key_file(tmp_path):
    (file := tmp_path / "key").write_text("correct horse\n")
    return str(file)


KEY = sha256(b"correct horse").digest()


def test_with_the_key_a_signing_autopilot_is_steered_and_forgeries_are_not_heard(
    under_way, key_file
):
    run = under_way({"mavlink.key_file": key_file}, key=KEY)
    assert all(message.get_signed() for _, message in run.heard)
    wire = run.stand_in.channels[0].wire
    for key in None, bytes(32):
        forger = mav.MAVLink(wire, 1, 1)
        forger.signing.secret_key, forger.signing.sign_outgoing = key, bool(key)
        forger.signing.timestamp = 2**47
        forger.heartbeat_send(11, 3, 129, MANUAL, 4)
    run.run_for(4)
    assert told(run) == ("following", "")


@pytest.mark.parametrize(
    ("ours", "theirs", "fault", "why"),
    [
        (False, KEY, "commands_ignored", "it signs its messages"),
        (True, bytes(32), "link_lost", "signed with another key"),
        (True, None, "link_lost", "not signed"),
    ],
)
def test_a_key_that_is_missing_or_wrong_is_named(ready, key_file, ours, theirs, fault, why):
    run = ready({"mavlink.key_file": key_file if ours else ""}, key=theirs)
    run.stand_in.pilot(GUIDED)
    run.run_for(8)
    assert run.link.report.fault.cause.label == fault and why in troubles(run)["link"]
    with pytest.raises(InputError, match=why):
        run.follower.start()


def test_a_link_that_fails_one_way_is_named_and_needs_resume(under_way, monkeypatch):
    run = under_way()
    with monkeypatch.context() as patch:
        patch.setattr(run.stand_in, "_route", lambda *_: None)
        run.run_until(lambda: told(run) == ("paused", "commands_ignored"), most=4.5)
        since = run.time + 0.1
        run.run_for(5)
    run.run_for(3)
    assert told(run) == ("paused", "")
    assert received(run, "SET_POSITION_TARGET_LOCAL_NED", since) == []


@pytest.mark.parametrize("text", ["correct horse", "\ufeff correct horse\r\n", KEY.hex().upper()])
def test_a_key_file_has_a_passphrase_or_the_key(tmp_path, text):
    (tmp_path / "key").write_text(text)
    assert read_key(str(tmp_path / "key"), "here") == KEY


@pytest.mark.parametrize(
    ("text", "cause"), [(None, "cannot be read"), ("\n", "one line"), ("a\nb", "one line")]
)
def test_a_bad_key_file_is_refused_before_the_launch(tmp_path, text, cause):
    if text is not None:
        (tmp_path / "key").write_text(text)
    given = {"mavlink.key_file": str(tmp_path / "key")}
    with pytest.raises(InputError, match=f"mavlink.key_file: .*{cause}"):
        Onboard("blueboat", mavlink="udpin:127.0.0.1:14551", settings=given).graph()


def test_a_blueboat_as_delivered_lacks_only_the_failsafes_in_hold(ready):
    run = ready()
    run.prepare()
    run.run_until(lambda: run.link.settings.settled, most=8)
    assert [*troubles(run)] == ["failsafes"]
    subjects = {subject for _, subject, _ in judge(run.link, run.time)}
    assert {"ground station", "radio", "battery failsafe", "crash check", "fence", "AIS"} < subjects


@pytest.mark.parametrize(
    ("changed", "subject", "remedy"),
    [
        ({"MAV_GCS_SYSID": 1}, "ground station", "set MAV_GCS_SYSID to 255"),
        ({"FS_ACTION": 2}, "ground station", "set FS_ACTION to 1"),
        ({"BATT_FS_CRT_ACT": 1}, "battery failsafe", "set BATT_CRT_VOLT"),
        ({"FS_EKF_THRESH": 0.3}, "EKF failsafe", "set it to 0.8"),
        ({"FENCE_ENABLE": 1}, "fence", "set FENCE_ACTION to 1"),
        ({"PRX1_TYPE": 2}, "proximity", "bit 1 of AVOID_ENABLE"),
        ({"OA_TYPE": 1}, "path planner", "keep-out zones"),
        ({"FRAME_CLASS": 1}, "frame", "set FRAME_CLASS to 2"),
        ({"FLTMODE_GCSBLOCK": 1024}, "modes", "bit 10 of FLTMODE_GCSBLOCK"),
        ({"STICK_MIXING": 1}, "sticks", "set STICK_MIXING to 0"),
        ({"SCHED_LOOP_RATE": 20}, "streams", "SCHED_LOOP_RATE to 25"),
    ],
)
def test_a_parameter_that_would_surprise_gets_a_remedy(changed, subject, remedy):
    given = Settings()
    for name, value in {**PARAMETERS, "FS_OPTIONS": 1, **changed}.items():
        given.hear(mav.MAVLink_param_value_message(name.encode(), value, 9, 1, 0))
    found = advise(given, Boundary() if given["FENCE_ENABLE"] else None, 1, 20.0)
    [(named, advised)] = [(named, advised) for named, _, advised in found if advised]
    assert named == subject and remedy in advised
