"""`identify` and `tune`, on logs with the noise of a real boat's sensors."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from boats import hull_figures, plant_of, rms_after, sea_trial, with_hull_scaled
from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_bringup.settings import from_gain_file
from wakeline_core.files import Source
from wakeline_core.vehicle_file import load_vehicle, read_vehicle
from wakeline_following.registry import suitable_methods
from wakeline_tools.cli import main

CATAMARAN = load_vehicle("catamaran")
CURRENT = {"sim.current_east": 0.06, "sim.current_north": -0.08}
MIXED = [0.5, 2, 2, 2, 0.5, 0.5, 2, 0.5, 2]
slow = pytest.mark.slow


def wakeline(*words):
    return main([str(word) for word in words])


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trial") / "run"
    wrong = with_hull_scaled(CATAMARAN, MIXED)
    text = wrong.source.content + b"limits: {speed: 2.0}\ngains: {los: {lookahead: 3}}\n"
    truth = replace(CATAMARAN, thruster_delay=0.2)
    sea_trial(folder, truth, read_vehicle(Source("boat.yaml", text)), settings=CURRENT)
    return folder


@pytest.fixture
def run(trial, tmp_path):
    return shutil.copytree(trial, tmp_path / "run")


def edit_rows(run, edit):
    header, *rows = (run / "track.csv").read_text().splitlines()
    rows = edit([dict(zip(header.split(","), row.split(","), strict=True)) for row in rows])
    lines = [",".join(rows[0]), *(",".join(row.values()) for row in rows)]
    (run / "track.csv").write_text("\n".join(lines) + "\n")


def scaled(column, factor):
    return lambda rows: [{**row, column: str(factor * float(row[column]))} for row in rows]


def assert_is_the_catamaran(file):
    fitted = load_vehicle(str(file))
    # Sway stays slow, so its quadratic drag is the least sure.
    tolerance = np.array([0.05, 0.1, 0.05, 0.05, 0.15, 0.4, 0.05, 0.1, 0.1])
    assert np.all(np.abs(hull_figures(fitted) / hull_figures(CATAMARAN) - 1) < tolerance)
    assert (fitted.thruster_delay, fitted.thruster_lag) == pytest.approx((0.2, 0.12), abs=0.02)
    return fitted


def test_the_fit_finds_the_true_boat_and_keeps_the_rest_of_its_file(run, capsys):
    assert wakeline("identify", run) == 0
    fitted = assert_is_the_catamaran(run / "identified.yaml")
    assert fitted.thrusters == CATAMARAN.thrusters
    assert (fitted.limits.speed, fitted.gains) == (2.0, {"los.lookahead": "3"})
    out, err = capsys.readouterr()
    assert "0.06 east, -0.08 north" in out
    assert "NOT SETTLED" not in out
    assert "gains were kept" in err
    assert "data:image/svg" in (run / "identified.html").read_text()


def test_gaps_spikes_and_driving_by_hand_do_not_spoil_the_fit(run):
    def spoil(rows):
        for row in rows[300:400]:
            row.update(state="idle", thrust_0="0", thrust_1="0")
        rows[500]["surge"], rows[600]["yaw_rate"] = "nan", "0.9"
        return rows[:800] + rows[850:]

    edit_rows(run, spoil)
    assert wakeline("identify", run, "--no-report") == 0
    assert_is_the_catamaran(run / "identified.yaml")


def test_many_short_gaps_do_not_spoil_the_fit(run):
    edit_rows(run, lambda rows: [row for i, row in enumerate(rows) if i % 50 > 6])
    assert wakeline("identify", run, "--no-report") == 0
    assert_is_the_catamaran(run / "identified.yaml")


def test_a_corrected_thrust_curve_scales_the_whole_hull(run, tmp_path):
    stronger = CATAMARAN.source.text().replace("40.0", "80.0").replace("28.0", "56.0")
    (tmp_path / "stronger.yaml").write_text(stronger)
    assert wakeline("identify", run, "--vehicle", tmp_path / "stronger.yaml", "--no-report") == 0
    hull = load_vehicle(str(run / "identified.yaml")).hull
    assert [axis.inertia for axis in hull] == pytest.approx([33, 52, 6.4], rel=0.05)


def test_thrusters_listed_in_the_wrong_order_are_named_and_give_no_file(run, capsys):
    def swap(rows):
        return [{**row, "thrust_0": row["thrust_1"], "thrust_1": row["thrust_0"]} for row in rows]

    edit_rows(run, swap)
    assert wakeline("identify", run, "--no-report") == 1
    assert "swapped; check the thrusters' order" in capsys.readouterr().err
    assert not (run / "identified.yaml").exists()


def test_a_straight_run_says_what_it_could_not_settle(tmp_path, capsys):
    spins = with_hull_scaled(CATAMARAN, MIXED)
    sea_trial(tmp_path / "run", CATAMARAN, spins, "line", {"mission.speed": 1.5})
    assert wakeline("identify", tmp_path / "run", "--no-report") == 1
    assert "the boat ran straight, but this hull cannot" in capsys.readouterr().err

    wrong = with_hull_scaled(CATAMARAN, [0.5, 2, 2, 1, 3, 0.5, 2, 8, 2])  # This one runs straight.
    (guess := tmp_path / "guess.yaml").write_bytes(wrong.source.content)
    assert wakeline("identify", tmp_path / "run", "--vehicle", guess, "--no-report") == 0
    assert "sway inertia, sway linear_drag, sway quadratic_drag" in capsys.readouterr().err
    file = tmp_path / "run" / "identified.yaml"
    assert "NOT SETTLED" in file.read_text()
    assert load_vehicle(str(file)).hull.sway == wrong.hull.sway


@pytest.mark.parametrize(
    ("edit", "options", "message"),
    [
        (lambda rows: rows[:100], [], "needs at least 20"),
        (lambda rows: rows[::12], [], "gaps leave 0 s"),
        (scaled("yaw_rate", -1), [], "'yaw_rate' is -1 times"),
        (scaled("yaw_rate", 180 / np.pi), [], "'yaw_rate' is 57 times"),
        (scaled("surge", 3600 / 1852), [], "'surge' is 1.9 times"),
        (lambda rows: rows[::-1], [], "time runs backwards"),
        (lambda rows: [{k: v for k, v in r.items() if k != "sway"} for r in rows], [], "'sway'"),
        (list, ["--vehicle", "medusa_vector"], "has 4 thrusters"),
        (list, ["--out", __file__], "already exists"),
    ],
)
def test_identify_refuses_with_the_cause(run, capsys, edit, options, message):
    edit_rows(run, edit)
    assert wakeline("identify", run, *options) == 2
    assert message in capsys.readouterr().err
    assert not (run / "identified.yaml").exists()


@pytest.mark.parametrize(
    ("name", "factors", "sensor"),
    [
        ("otter", MIXED, False),
        pytest.param("otter", [2] * 9, True, marks=slow),
        pytest.param("catamaran", [0.5] * 9, True, marks=slow),
        pytest.param("catamaran", MIXED, False, marks=slow),
    ],
)
def test_from_a_file_that_is_wrong_by_two_to_five_centimetres(tmp_path, name, factors, sensor):
    truth, sensors = load_vehicle(name), {"sim.water_speed": sensor}
    file, gains = tmp_path / "boat.yaml", tmp_path / "boat.gains.yaml"
    status = sea_trial(tmp_path / "run", truth, with_hull_scaled(truth, factors), settings=sensors)
    assert status.state == "done"
    assert wakeline("identify", tmp_path / "run", "--out", file, "--no-report") == 0
    assert wakeline("tune", "--vehicle", file, "--method", "preview", "--speed", 1) == 0

    settings = {**from_gain_file(str(gains)), **sensors, "mission.speed": 1.0}
    result = simulate(Scenario.make("lawnmower", str(file), settings), make_plant=plant_of(truth))
    assert result.summary["completed"]
    print(f"\n{name}: {rms_after(result.track):.4f} m RMS on the true boat")
    assert rms_after(result.track) <= 0.05


def test_tune_mends_a_poor_gain_and_leaves_the_users_own_alone(tmp_path):
    file, gains = tmp_path / "ideal.yaml", tmp_path / "gains.yaml"
    text = load_vehicle("kinematic").source.text() + "gains: {maurya: {k1: 0.1}}\n"
    file.write_text(text)
    options = "--method", "maurya", "--set", "maurya.k2=0.002", "--out", gains
    wakeline("tune", "--vehicle", file, *options)
    tuned = from_gain_file(str(gains))
    assert tuned["maurya.k1"] > 0.15
    assert tuned["maurya.k2"] == 0.002


def test_tune_says_when_the_gains_fail_their_check(tmp_path, capsys):
    options = "--method", "los", "--set", "los.lookahead=500", "--out", tmp_path / "gains.yaml"
    assert wakeline("tune", "--vehicle", "kinematic", *options) == 1
    assert "FAILED" in capsys.readouterr().out


@slow
def test_tune_covers_every_method_by_default(tmp_path):
    gains = tmp_path / "gains.yaml"
    assert wakeline("tune", "--vehicle", "kinematic", "--out", gains, "--jobs", 2) == 0
    groups = {key.partition(".")[0] for key in from_gain_file(str(gains))}
    assert groups == set(suitable_methods(load_vehicle("kinematic")))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--speed", "9"], "more than otter can hold"),
        (["--model-error", "30"], "from 0 to 0.9"),
        (["--method", "fully_actuated"], "push sideways"),
        (["--out", __file__], "already exists"),
    ],
)
def test_tune_refuses_with_the_cause(capsys, options, message):
    assert wakeline("tune", "--vehicle", "otter", *options) == 2
    assert message in capsys.readouterr().err
