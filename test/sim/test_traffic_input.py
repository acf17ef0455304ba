"""Tables of ships, AIS sentences and logs, and MAVLink's AIS_VESSEL."""

from itertools import pairwise
from math import degrees, pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ais_sentences import description, position, sentences
from checkouts import ROOT
from wakeline_core import ais
from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_sim.options import SimOptions
from wakeline_sim.traffic.fleet import Fleet, traffic_of
from wakeline_sim.traffic.table import MOST_SHIPS, Ship, read_table
from wakeline_tools.cli import main

needs_pyais = pytest.mark.skipif(not ais.has_pyais(), reason="needs pyais")
HEADER = "east,north,course_deg,speed"
EQUATOR, METRES_A_DEGREE = LocalFrame(0.0, 0.0), 111_319.5
HARBOUR = ROOT.parent / "shared" / "logs" / "nmea" / "gofree-merrimac.log"


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}\n10,-20.5,90,1.5\n",
        "Harbour, Monday\n\nSpeed;East;North;Course deg\n1,5;10;-20,5;90\n;;;\n",
        '"east"\t"north"\t"course_deg"\t"speed"\t\n# a ferry\n10\t−20.5\t90\t1.5\t',
    ],
)
def test_a_table_is_read_however_it_was_saved(text):
    assert read_table("t.csv", text) == [Ship(10, -20.5, 90, 1.5, name="ship 1")]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("1,2,3,4", "begin it with east,north,course_deg,speed"),
        ("east,north,course,speed", "t.csv:1: unknown column 'course' (did you mean 'course_deg'"),
        ("east,north,speed", "no column course_deg"),
        (f"{HEADER}\n1,2,3", "t.csv:2: speed must be a finite number"),
        (f"{HEADER}\n1,2,3,-4", "speed must be from 0 to 60"),
        (f"{HEADER}\n1,nan,3,4", "north must be a finite number"),
        (f"{HEADER}\n1,2,3,4,5", "more values than the 4 columns"),
        (HEADER + "\n1,2,3,4" * (MOST_SHIPS + 1), "limit of 1,000 ships"),
        pytest.param("!AIVDM,1,1,,A,100000000000,0*00", "has no times", marks=needs_pyais),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_file_is_refused_with_its_cause(text, said, tmp_path, capsys):
    (file := tmp_path / "t.csv").write_text(text)
    assert main(["sim", "line", "--traffic", str(file), "--out", str(tmp_path / "run")]) == 2
    assert said in capsys.readouterr().err and not (tmp_path / "run").exists()


@given(st.text('0123456789,;.-e"\n\t #x', max_size=60))
def test_any_table_gives_finite_ships_or_a_refusal(body):
    try:
        ships = read_table("t.csv", f"{HEADER}\n{body}")
    except InputError as error:
        assert str(error).startswith("t.csv:")
    else:
        assert all(np.isfinite(ship[:6]).all() for ship in ships)


def reports(seconds, **options):
    fleet = Fleet([Ship(0, 0, 90, 2)], SimOptions(**options))
    return [(t / 10, seen) for t in range(10 * seconds) for seen in fleet.reports(t / 10)]


def test_simulated_ais_has_its_gaps_and_its_noise_and_can_be_late():
    heard = reports(6000, traffic_reports="ais", traffic_delay=4.0)
    gaps = np.diff([time for time, _ in heard])
    assert gaps.min() > 5.8 and 25 < gaps.max() < 54.2 and np.median(gaps) < 10
    errors = [seen.place.real - 2 * (time - 4) for time, seen in heard]
    assert np.std(errors) == pytest.approx(3, rel=0.15) and abs(np.mean(errors)) < 0.5


def test_simulated_ships_turn_by_the_angle_that_is_set():
    heard = [seen for _, seen in reports(600, traffic_turn_deg=40.0)]
    turns = np.degrees(np.angle([b.velocity / a.velocity for a, b in pairwise(heard)]))
    assert set(abs(turns).round()) == {0, 40} and 6 <= np.count_nonzero(turns.round()) <= 20
    assert abs(np.diff([seen.place for seen in heard])).max() < 2 + 1e-9


@needs_pyais
def test_a_ship_is_placed_by_the_middle_of_its_hull_and_its_course_if_it_has_no_heading():
    decoder = ais.Decoder()
    assert [*map(decoder.hear, description("FERRY", 80, 20, 2, 10))] == [None, None]
    seen = decoder.hear(position(0, 0.001)).sighting(EQUATOR)
    assert (seen.id, seen.name, seen.length, seen.beam, seen.heading) == (
        "7",
        "FERRY",
        100,
        12,
        None,
    )
    assert seen.place == pytest.approx(METRES_A_DEGREE / 1000 + 30 - 4j, abs=0.1)
    assert seen.velocity == pytest.approx(5.144, abs=0.001)
    moored = decoder.hear(position(0, 0.001, knots=0, course=360)).sighting(EQUATOR)
    assert (moored.velocity, moored.length, moored.beam) == (0, 160, 20)


@needs_pyais
def test_what_ais_marks_as_unknown_is_not_taken_for_a_value():
    decoder = ais.Decoder()
    assert decoder.hear(position(91, 181)) is None
    seen = decoder.hear(position(0, 0, knots=102.3, course=360, heading=0)).sighting(EQUATOR)
    assert (seen.velocity, seen.heading) == (None, pytest.approx(pi / 2))


@needs_pyais
def test_a_long_range_report_is_read_with_its_status_and_its_coarse_position():
    fields = [(27, 6), (3, 2), (7, 30), (0, 2), (1, 4), (3, 18), (0, 17), (63, 6), (511, 9), (0, 2)]
    seen = ais.Decoder().hear(sentences(fields)[0]).sighting(EQUATOR)
    assert seen.place == pytest.approx(METRES_A_DEGREE * 0.3 / 60, abs=0.5)
    assert (seen.velocity, seen.kind, seen.lying) == (None, "class_a", "anchored")
    assert seen.deviation > 50


@needs_pyais
@pytest.mark.parametrize(
    ("aid", "virtual", "kept"),
    [(28, 1, True), (4, 1, True), (20, 1, True), (29, 1, False), (29, 0, True)],
)
def test_a_virtual_mark_counts_unless_it_only_guides(aid, virtual, kept):
    fields = [(21, 6), (0, 2), (7, 30), (aid, 5), (0, 226), (virtual, 1), (0, 2)]
    assert bool(ais.Decoder().hear(sentences(fields)[0])) == kept


@needs_pyais
def test_a_moored_ships_size_is_passed_on_as_soon_as_it_is_heard():
    decoder = ais.Decoder()
    decoder.hear(position(0, 0, knots=0, heading=90))
    first, again = ([*map(decoder.hear, description("FERRY", 80, 20, 2, 10))] for _ in range(2))
    assert first[-1].sighting(EQUATOR).length == 100 and again == [None, None]


@needs_pyais
def test_the_boats_own_transponder_is_no_target_even_when_it_is_relayed():
    decoder = ais.Decoder()
    assert [decoder.hear(position(0, 0, kind=kind)) for kind in ("VDO", "VDM")] == [None, None]
    assert decoder.hear(position(0, 0, mmsi=8)).mmsi == 8


@needs_pyais
@given(st.integers(0, 27), st.integers(0, 2**420), st.integers(0, 420))
def test_any_payload_gives_a_usable_report_or_none(kind, rest, bits):
    decoder = ais.Decoder()
    found = [*map(decoder.hear, sentences([(kind, 6), (rest, max(bits, 1))]))]
    assert all(report is None or not report.sighting(EQUATOR).flaw for report in found)
    assert decoder.hear(position(0, 0, mmsi=2**30 - 2)[:-2] + b"ZZ") is None


@needs_pyais
def test_a_log_is_played_by_its_own_clock_through_midnight(tmp_path):
    fix = "$GPRMC,{},A,0000.000,N,00000.000,E,0,0,010126,,*00"
    lines = [fix.format(235958), position(0, 0.001).decode(), fix.format("000003")]
    (file := tmp_path / "a.log").write_text("\r\n".join([*lines, position(0, 0.002).decode()]))
    replay = traffic_of(SimOptions(traffic=str(file)))
    east = [[round(seen.place.real) for seen in replay.reports(t)] for t in (0, 4.9, 5)]
    assert east == [[111], [], [223]]


@needs_pyais
@pytest.mark.skipif(not HARBOUR.exists(), reason="needs ../shared/logs/nmea")
def test_a_real_harbours_log_gives_over_a_hundred_ships():
    heard = traffic_of(SimOptions(traffic=str(HARBOUR))).reports(150)
    assert 100 < len({seen.id for seen in heard}) < 200
    assert not any(seen.flaw for seen in heard)


@pytest.mark.parametrize("field", [300, 58], ids=["cm/s", "tenths of a knot"])
def test_an_autopilots_ships_get_their_true_speed_whichever_unit_it_sends(field):
    mav = pytest.importorskip("pymavlink.dialects.v20.ardupilotmega")
    from wakeline_onboard.mavlink.vessels import Vessels

    def vessel(time, age=0):
        lon, flags = round(1e7 * (100 + 3 * time) / METRES_A_DEGREE), 2 + 4 + 64 + 4096
        about = 0, 0, 0, 10, 10, 2, 2, b"", b"TUG", age, flags
        return mav.MAVLink_ais_vessel_message(7, 0, lon, 9000, 8000, field, *about)

    vessels = Vessels()
    assert vessels.hear(vessel(0), 0).sighting(EQUATOR).velocity is None
    assert vessels.hear(vessel(0, age=5), 5) is None
    seen = vessels.hear(vessel(10, age=2), 12).sighting(EQUATOR)
    assert (seen.velocity, seen.place) == pytest.approx((3, 130), abs=0.05)
    assert (seen.name, seen.length, seen.age) == ("TUG", 20, 2)
    assert degrees(seen.heading) == pytest.approx(10)
