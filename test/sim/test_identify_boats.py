"""`identify` on boats that are driven by hand, with flawed sensors, and on two real boats."""

import re
from dataclasses import astuple

import numpy as np
import pytest

import blueboat
from boats import hull_figures, sea_trial, with_hull_scaled
from checkouts import ROOT
from hand_driven import drive, plain, write_bin, write_csv, write_tlog
from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.vehicle_file import load_vehicle
from wakeline_tools.cli import main

SHEET = ROOT / "test" / "stored" / "1" / "data_sheet.yaml"
RUDDER_LOG = ROOT.parent / "shared" / "logs" / "rudder_boat" / "step_resp_example.BIN.proc.mat"
BLUEBOAT = load_vehicle("blueboat")
slow = pytest.mark.slow


@pytest.fixture
def identify(tmp_path, capsys):
    """Gives the exit status, all that was printed, and the vehicle if one was written."""

    def run(*words):
        file = tmp_path / "boat.yaml"
        status = main(["identify", *map(str, words), "--out", str(file), "--no-report"])
        return (
            status,
            "".join(capsys.readouterr()),
            load_vehicle(str(file)) if file.exists() else None,
        )

    return run


def numbers(pattern, text):
    return [[float(x) for x in np.atleast_1d(match)] for match in re.findall(pattern, text)]


def test_the_sensors_errors_and_each_logs_current_are_found_with_the_hull(tmp_path, identify):
    flaws = {"antenna": 0.3 - 0.2j, "compass": (5, -4, 3), "late": 2}
    logs = [
        write_csv(tmp_path / f"{seed}.csv", plain(drive(BLUEBOAT, 90, seed, current, **flaws)))
        for seed, current in enumerate([0.3 + 0j, -0.1 + 0.2j])
    ]
    guess = tmp_path / "guess.yaml"
    guess.write_bytes(with_hull_scaled(BLUEBOAT, [0.5, 2, 2, 0.5, 2, 2, 2, 0.5, 2]).source.content)
    status, said, boat = identify(*logs, "--vehicle", guess)
    assert status == 0
    found = dict(re.findall(r"gnss\.(\w+)=(\S+)", said))
    compass = [float(found[f"heading_{key}_deg"]) for key in ("offset", "sine", "cosine")]
    assert compass == pytest.approx([5, -4, 3], abs=0.4)
    antenna = [float(found[f"antenna_{key}"]) for key in ("forward", "port")]
    assert antenna == pytest.approx([0.3, -0.2], abs=0.04)
    assert numbers(r"position delay +\| 0 +\| (\S+)", said) == [pytest.approx([0.2], abs=0.03)]
    currents = numbers(r"(\S+) east, (\S+) north", said)
    assert np.array(currents) == pytest.approx(np.array([[0.3, 0], [-0.1, 0.2]]), abs=0.015)
    assert boat.hull.surge.inertia == pytest.approx(BLUEBOAT.hull.surge.inertia, rel=0.05)
    assert astuple(boat.hull.yaw)[:4:3] == pytest.approx(astuple(BLUEBOAT.hull.yaw)[:4:3], rel=0.1)


@slow
@pytest.mark.parametrize(("name", "write"), [("a.bin", write_bin), ("a.tlog", write_tlog)])
def test_a_hull_is_fitted_from_an_autopilots_log(tmp_path, identify, name, write):
    pytest.importorskip("pymavlink")
    guess = tmp_path / "guess.yaml"
    text = BLUEBOAT.source.content.decode()
    for axis, wrong in (BLUEBOAT.hull.surge, 60), (BLUEBOAT.hull.yaw, 5):
        assert f"inertia: {axis.inertia}" in text
        text = text.replace(f"inertia: {axis.inertia}", f"inertia: {wrong}")
    guess.write_text(text)
    status, _, boat = identify(write(tmp_path / name, drive(BLUEBOAT, 90)), "--vehicle", guess)
    assert status == 0
    assert astuple(boat.hull.surge) == pytest.approx(astuple(BLUEBOAT.hull.surge), rel=0.1)

    def answer_in_yaw(each):
        """Damping at 1.5 m/s, and the whole lateness. Rounded fixes blur how that is shared."""
        damping = each.hull.yaw.damping(0.0, 1.5)
        return damping, each.hull.yaw.inertia / damping + each.thruster_delay + each.thruster_lag

    assert answer_in_yaw(boat) == pytest.approx(answer_in_yaw(BLUEBOAT), rel=0.1)


def test_a_guess_that_was_right_already_passes(tmp_path, identify):
    log = plain(drive(BLUEBOAT, 60))
    status, said, boat = identify(write_csv(tmp_path / "a.csv", log), "--vehicle", "blueboat")
    assert (status, "sensors" in said) == (0, False)
    assert boat.hull.yaw.inertia == pytest.approx(BLUEBOAT.hull.yaw.inertia, rel=0.05)


@pytest.mark.parametrize("name", ["rudder_boat", pytest.param("wamv", marks=slow)])
def test_a_boat_that_steers_by_servos(tmp_path, identify, name):
    truth, guess = load_vehicle(name), tmp_path / "guess.yaml"
    guess.write_bytes(with_hull_scaled(truth, [1.5, 2, 0.5, 1.5, 2, 2, 1.5, 2, 2]).source.content)
    log = write_csv(tmp_path / "a.csv", plain(drive(truth, 120, current=0.2j)))
    status, _, boat = identify(log, "--vehicle", guess)
    assert status == 0
    assert hull_figures(boat)[::3] == pytest.approx(hull_figures(truth)[::3], rel=0.1)
    assert boat.dead_time == pytest.approx(truth.dead_time, abs=0.04)
    assert boat.turning_radius == pytest.approx(truth.turning_radius, rel=0.15)


MISTAKES = {
    "thrusters 0 and 1 are swapped": lambda x: {
        "thrust_0": x["thrust_1"],
        "thrust_1": x["thrust_0"],
    },
    "thruster 1 has the wrong sign": lambda x: {"thrust_1": -x["thrust_1"]},
    "east and north are swapped": lambda x: {"east": x["north"], "north": x["east"]},
    "the heading is in radians": lambda x: {"heading_deg": np.radians(x["heading_deg"])},
    "too little motion": lambda x: {name: 0 * row for name, row in x.items() if name != "t"},
}


@pytest.mark.parametrize(
    "cause", [each if "little" in each else pytest.param(each, marks=slow) for each in MISTAKES]
)
def test_a_spoilt_log_is_refused_with_its_likely_cause(tmp_path, identify, cause):
    log = plain(drive(BLUEBOAT, 60))
    file = write_csv(tmp_path / "a.csv", log | MISTAKES[cause](log))
    status, said, boat = identify(file, "--vehicle", SHEET)
    assert (status, boat) == (1, None)
    assert f"likely cause: {cause}" in said


@slow
def test_a_rudder_with_the_wrong_sign_is_named(tmp_path, identify):
    file = write_csv(tmp_path / "a.csv", plain(drive(load_vehicle("rudder_boat"), 60)))
    status, said, _ = identify(file, "--vehicle", "rudder_boat", "--map", "steering_0=-steering_0")
    assert status == 1
    assert "steering command 0 has the wrong sign" in said


def test_a_fit_is_refused_if_it_does_not_predict_the_log_that_judges_it(tmp_path, identify):
    other = plain(drive(BLUEBOAT, 40, seed=1))
    other |= {name: row[::-1] for name, row in other.items() if name.startswith("thrust")}
    logs = (
        write_csv(tmp_path / "a.csv", plain(drive(BLUEBOAT, 40))),
        write_csv(tmp_path / "b.csv", other),
    )
    status, said, _ = identify(logs[0], "--judge", logs[1], "--vehicle", "blueboat")
    assert status == 1
    assert "no better than holding the last value" in said
    assert identify(logs[0], "--judge", logs[0], "--vehicle", "blueboat")[0] == 2


needs_logs = pytest.mark.skipif(not blueboat.STEPS, reason="the public logs are not in ../shared")


@needs_logs
def test_the_built_in_blueboat_predicts_the_drives_that_it_was_not_fitted_to():
    (surge, _, yaw_rate), _ = blueboat.errors(BLUEBOAT)
    assert (surge < 0.25, yaw_rate < 0.115) == (True, True)


@slow
@needs_logs
def test_the_real_blueboat_from_its_data_sheet(identify):
    options = "--judge", *blueboat.DRIVES, "--map", blueboat.MAP, "--vehicle", SHEET
    status, said, boat = identify(*blueboat.STEPS, *options)
    assert status == 0
    (surge, _, yaw_rate), held = blueboat.errors(boat)
    print(f"{said}\nsurge {surge:.3f} m/s, yaw rate {yaw_rate:.3f} rad/s; holding gives {held}")
    assert (surge < 0.25, yaw_rate < 0.115) == (True, True)
    assert 15 < boat.hull.surge.inertia < boat.hull.sway.inertia < 100
    assert 2 < boat.hull.yaw.inertia < 15
    # The logs' README has the antenna 0.14 m ahead and 0.38 m to starboard, and a swing of 8°.
    antenna = numbers(r"antenna_forward=(\S+) --set gnss.antenna_port=(\S+)", said)
    assert antenna == [pytest.approx([0.14, -0.38], abs=0.15)]
    (swing,) = numbers(r"sine_deg=(\S+) --set gnss.heading_cosine_deg=(\S+)", said)
    assert np.hypot(*swing) == pytest.approx(8, abs=2)


@slow
@needs_logs
def test_the_real_rudder_boat_answers_its_steps_as_its_readme_says(tmp_path, identify):
    (sheet := tmp_path / "sheet.yaml").write_text(
        "{format_version: 1, length: 1.0, beam: 0.3, mass: 5, max_speed: 5,\n"
        " thrusters: {max_force: 40, layout: [{position: [-0.4, 0]}]},\n"
        " rudders: [{position: [-0.5, 0], area: 0.003}]}\n"
    )
    outputs = "steering_0=RCOU_C1:1100/1500/1900,thrust_0=RCOU_C3:1100/1500/1900"
    status, said, _ = identify(
        RUDDER_LOG, "--vehicle", sheet, "--map", outputs, "--span", "150,255"
    )
    print(said)
    assert status == 0
    ((delay, lag),) = numbers(r"(\S+) s of delay and (\S+) s of lag", said)
    assert (delay, lag) == (pytest.approx(0.04, abs=0.03), pytest.approx(0.38, abs=0.08))


@slow
@needs_logs
def test_a_real_boat_that_weaves_on_one_heading_gets_a_hull_that_runs_straight(identify):
    files = sorted((blueboat.LOGS.parent / "vtec").glob("log?.csv"))
    status, said, boat = identify(*files[1::2], "--vehicle", files[0].with_name("guess.yaml"))
    assert status == 0 and "from the commands alone" in said and "keep to one heading" in said
    logs = [
        (np.array([log["surge"], log["sway"], log["yaw_rate"]]), log["thrust_0"], log["thrust_1"])
        for log in (np.genfromtxt(file, delimiter=",", names=True) for file in files[::2])
    ]
    (surge, _, yaw_rate), _ = blueboat.errors(boat, logs)
    print(f"surge {surge:.3f} m/s, yaw rate {yaw_rate:.3f} rad/s")
    assert (surge < 0.085, yaw_rate < 0.065) == (True, True)


def on_the_blueboat(vehicle, **sim):
    settings = {f"sim.{key}": value for key, value in {"vehicle": "blueboat", **sim}.items()}
    summary = simulate(
        Scenario.make("lawnmower", str(vehicle), {"mission.speed": 1, **settings})
    ).summary
    assert summary["completed"]
    return summary["cross_track_rms_m"]


def test_a_data_sheet_is_enough_to_follow_a_path():
    assert on_the_blueboat(SHEET) < 0.15


def after_a_trial(folder, seed):
    """The error on one ordinary day, with a file from the sensors' log of another."""
    settings = {"sim.vehicle": "blueboat", "sim.weather": "ordinary", "sim.seed": seed}
    assert sea_trial(folder, None, load_vehicle(str(SHEET)), settings=settings).state == "done"
    assert main(["identify", str(folder), "--no-report"]) == 0
    return on_the_blueboat(folder / "identified.yaml", weather="ordinary", seed=seed + 10)


@slow
def test_from_a_data_sheet_to_nine_centimetres_on_an_ordinary_day(tmp_path):
    assert after_a_trial(tmp_path / "run", 0) < 0.09
