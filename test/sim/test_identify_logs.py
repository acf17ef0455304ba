"""Every kind of log gives `identify` the same motion and commands."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from hand_driven import drive, plain, write_bag, write_bin, write_csv, write_tlog
from wakeline_core.errors import InputError
from wakeline_core.vehicle_file import load_vehicle
from wakeline_studies.identification.logs.channels import converted, parse_map
from wakeline_studies.identification.logs.reading import read_logs
from wakeline_studies.identification.record import records_of

BOAT = load_vehicle("blueboat")
LOG = drive(BOAT, 30)


def record_of(file, *mapping):
    return records_of(read_logs([str(file)], BOAT, parse_map(mapping)), BOAT)[0]


def assert_is_the_drive(record):
    """Against the simulator's own velocities, which no reader of a pose has seen."""
    steps = len(record.time)
    assert steps >= 298
    assert record.usable.mean() > 0.95

    def mean(name):
        return ((LOG[name][1:] + LOG[name][:-1]) / 2)[:steps][record.usable]

    body = (record.velocity * np.exp(-1j * record.heading))[record.usable]
    assert np.std(body - mean("surge") - 1j * mean("sway")) < 0.06  # 1e-7° is a centimetre.
    assert body.real.mean() == pytest.approx(mean("surge").mean(), rel=0.01)
    assert record.yaw_rate[record.usable] == pytest.approx(mean("yaw_rate"), abs=0.01)
    for i in 0, 1:
        assert record.commands[i, 2::5] == pytest.approx(LOG[f"command_{i}"][:steps], abs=0.003)


def test_plain_csv_with_its_columns_in_any_order(tmp_path):
    assert_is_the_drive(
        record_of(write_csv(tmp_path / "a.csv", dict(reversed(plain(LOG).items()))))
    )


def test_an_autopilots_own_log_even_if_its_end_is_torn_off(tmp_path):
    pytest.importorskip("pymavlink")
    file = write_bin(tmp_path / "00000042.BIN", LOG)
    file.write_bytes(file.read_bytes()[:-7])
    assert_is_the_drive(record_of(file))


def test_a_ground_stations_log_goes_by_the_boats_clock(tmp_path):
    pytest.importorskip("pymavlink")
    assert_is_the_drive(record_of(write_tlog(tmp_path / "a.tlog", LOG)))


def test_a_ground_stations_log_without_parameters_needs_its_outputs_named(tmp_path):
    pytest.importorskip("pymavlink")
    file = write_tlog(tmp_path / "a.tlog", LOG, {})
    with pytest.raises(InputError, match=r"--map thrust_0=COLUMN.*PWM"):
        record_of(file)
    left = "thrust_0=SERVO_OUTPUT_RAW.servo3_raw:1900/1510/1100"
    assert_is_the_drive(
        record_of(file, left, "thrust_1=SERVO_OUTPUT_RAW.servo1_raw:1100/1510/1900")
    )


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_a_bag_whose_stamps_are_on_another_clock(tmp_path, storage):
    pytest.importorskip("rosbags")
    assert_is_the_drive(record_of(write_bag(tmp_path / "bag", LOG, storage)))


def test_a_matlab_file(tmp_path):
    savemat(tmp_path / "a.mat", plain(LOG))
    assert_is_the_drive(record_of(tmp_path / "a.mat"))


def test_other_names_units_and_frames(tmp_path):
    log = {
        "stamp": 1e3 * LOG["t"] + 5e6,
        "x": LOG["north"] / 0.3048,
        "y": 100 * LOG["east"],
        "psi": np.radians(90 - LOG["heading_deg"]),
        "u": LOG["surge"] * 3600 / 1852,
        "v": -LOG["sway"],
        "r": -np.degrees(LOG["yaw_rate"]),
        "left": 1500 - 400 * LOG["command_0"],
        "right": LOG["thrust_1"] / 9.80665,
    }
    pose = "t=stamp:ms,north=X:ft,east=y:cm,heading=psi:enu_rad"
    rest = "surge=u:knots,sway=-v,yaw_rate=-r:deg/s,thrust_0=left:1900/1500/1100,thrust_1=right:kgf"
    assert_is_the_drive(record_of(write_csv(tmp_path / "a.csv", log), pose, rest))


def as_clock(text):
    return re.sub(
        r"^(\d+\.\d+)", lambda m: f"2024-02-29 23:59:{float(m[1]):04.1f}", text, flags=re.M
    )


SAVED_AGAIN = {
    "German": lambda text: text.replace(",", ";").replace(".", ",").encode("cp1252"),
    "Unicode text": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "quoted": lambda text: re.sub(
        r"[^,\n]+", lambda m: f'"{m[0].replace(".", ",")}"', text
    ).encode(),
    "titled": lambda text: f"\ufeffTrial, east basin,,\n,,\n{text},,,\nTotal,1,2,3,4,5\n".encode(),
    "units row": lambda text: text.replace("\n", "\ns,m,m,°,N,N\n", 1).encode(),
    "headings": lambda text: text.replace("t,", "Time [s],", 1).replace("_deg", " (°)").encode(),
    "dates": lambda text: as_clock(text).encode(),
    "newest first": lambda text: "\n".join([(x := text.split())[0], *x[:0:-1]]).encode(),
}


@pytest.mark.parametrize("form", SAVED_AGAIN)
def test_csv_as_spreadsheets_save_it(tmp_path, form):
    file = write_csv(tmp_path / "a.csv", plain(LOG))
    file.write_bytes(SAVED_AGAIN[form](file.read_text()))
    assert_is_the_drive(record_of(file))


def test_a_slow_fix_that_is_repeated_does_not_make_the_boat_stop_and_start(tmp_path):
    held = {name: np.repeat(LOG[name][::5], 5) for name in ("east", "north")}
    record = record_of(write_csv(tmp_path / "a.csv", plain(LOG) | held))
    speed = np.hypot(LOG["surge"], LOG["sway"])[: len(record.time)]
    assert np.std((np.abs(record.velocity) - speed)[record.usable]) < 0.1


def test_a_span_counts_from_the_first_command(tmp_path):
    file = write_csv(tmp_path / "a.csv", plain(LOG) | {"t": LOG["t"] + 1000})
    (record,) = records_of(read_logs([str(file)], BOAT, {}, ["5,28"]), BOAT)
    assert record.time[[0, -1]] == pytest.approx([1005, 1027.9])


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.floats(-1, 1), st.integers(1300, 1700), st.booleans())
def test_pulses_come_back_as_the_command_that_made_them(command, trim, reverse):
    ends = (1900, 1100) if reverse else (1100, 1900)
    pulse = trim + abs(command) * (ends[command > 0] - trim)
    ((channel, pick),) = parse_map([f"thrust_0=x:{ends[0]}/{trim}/{ends[1]}"]).items()
    assert converted(np.array([pulse]), channel, pick, "") == pytest.approx([command], abs=1e-9)


@pytest.mark.parametrize(
    ("change", "mapping", "message"),
    [
        ({"heading_deg": None}, [], "no column gives 'heading_deg'.*it has t, east, north"),
        ({"thrust_1": None}, [], "no column gives 'thrust_1'"),
        ({"thrust_2": LOG["t"]}, [], "blueboat has 2 thrusters"),
        ({"T (s)": LOG["t"]}, [], "both 't' and 'T .s.' could give t"),
        ({"thrust_0": 1500 + 400 * LOG["command_0"]}, [], "looks like PWM"),
        ({"t": 1e3 * LOG["t"]}, [], "check the unit of time"),
        ({"t": LOG["t"] % 20}, [], "runs backwards, from 19.9 to 0 s"),
        ({"yaw_rate": -LOG["yaw_rate"]}, [], "'yaw_rate' is -1 times"),
        ({}, ["t=stamp"], "has no column 'stamp'"),
        ({}, ["t=t:fortnights"], "unknown unit 'fortnights'"),
        ({}, ["yaw=t"], "unknown channel 'yaw'"),
        ({}, ["thrust_0=t:1500/1100/1900"], "pulses for -1, 0 and 1 in that order"),
        ({}, ["command_0=thrust_0"], "runs from -1 to 1"),
    ],
)
def test_a_log_is_refused_with_the_cause(tmp_path, change, mapping, message):
    log = {name: row for name, row in (plain(LOG) | change).items() if row is not None}
    with pytest.raises(InputError, match=message):
        record_of(write_csv(tmp_path / "a.csv", log), *mapping)


def test_a_cell_that_is_no_number_is_named_by_its_line(tmp_path):
    file = write_csv(tmp_path / "a.csv", plain(LOG))
    file.write_text(file.read_text().replace("\n1.0000,", "\n1.0OOO,"))
    with pytest.raises(InputError, match=r"a\.csv:12: t must be a number, not '1.0OOO'"):
        record_of(file)


@pytest.mark.parametrize("suffix", ["csv", "bin", "tlog", "mat", "mcap", "db3"])
@pytest.mark.parametrize(
    "content", [b"", np.random.default_rng(0).bytes(3000)], ids=["empty", "noise"]
)
def test_a_file_that_is_no_log_is_refused(tmp_path, suffix, content):
    (file := tmp_path / f"a.{suffix}").write_bytes(content)
    with pytest.raises(InputError, match=rf"a\.{suffix}"):
        record_of(file)
