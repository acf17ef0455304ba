"""What sentences mean, whatever is done to them on the way, and which talker is believed."""

from datetime import datetime, timedelta, timezone
from math import isfinite, radians

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from talkers import gga, rmc, sentence
from wakeline_core.errors import InputError
from wakeline_core.fix_quality import FixQuality
from wakeline_onboard.nmea.findings import Level, judge_quantities, judge_source
from wakeline_onboard.nmea.framing import LONGEST, Framer
from wakeline_onboard.nmea.instruments import Instruments
from wakeline_onboard.nmea.options import NmeaOptions
from wakeline_onboard.nmea.readings import Course, Depth, Heading, Position, TurnRate, WaterSpeed

KNOT = 0.514444
MEANINGS = {
    "GPHDT,274.07,T": Heading(274.07),
    "GNTHS,77.5,A": Heading(77.5),
    "HCHDM,238.0,M": Heading(238.0, magnetic=True),
    "HCHDG,2.0,1.5,E,7.1,W": Heading(356.4),
    "HCHDG,98.3,0.5,W,,": Heading(97.8, magnetic=True),
    "HEROT,-120.0,A": TurnRate(radians(2)),
    "GPVTG,180.0,T,,M,2.0,N,3.7,K,A": Course(-2j * KNOT),
    "GPVTG,90,T,,M,,N,3.6,K": Course(1 + 0j),
    "GPVTG,,T,,M,0.02,N,0.04,K,D": Course(0j),
    "VWVHW,,T,,M,3.0,N,5.6,K": WaterSpeed(3 * KNOT),
    "VDVBW,-1.0,0.5,A,,,V": WaterSpeed(-KNOT, -0.5 * KNOT),
    "SDDPT,12.4,0.3": Depth(12.4),
    "SDDBT,10.0,f,,M,,F": Depth(3.048),
    "SDDBT,,f,,M,2.5,F": Depth(4.572),
}
POSITIONS = (
    "GPGGA,123519,4807.038,S,01131.000,W,1,08,0.9,545.4,M,46.9,M,,",
    "GNGNS,123519,4807.038,S,01131.000,W,NA,08,0.9,545.4,46.9,,",
    "GPRMC,123519,A,4807.038,S,01131.000,W,022.4,084.4,230394,003.1,W",
    "GPGLL,4807.038,S,01131.000,W,123519,A,A",
)
OTHERS = "GPGST,123519,1,1,1,0,0.4,0.7,1", "GPZDA,123519,23,03,1994,00,00"


def listener(**options):
    return Instruments(NmeaOptions(**options))


def play(script, **options):
    """The samples from (time, bytes) or (time, bytes, source)."""
    instruments, samples = listener(**options), []
    for now, data, *source in [*script, (1e9, b"")]:
        samples += instruments.hear(source[0] if source else "port", data, now)
    return samples


def readings(*data, kind=object, **options):
    found = play([(0.0, each) for each in data], **options)
    return [reading for _, reading in found if isinstance(reading, kind)]


@pytest.mark.parametrize("body", MEANINGS)
def test_a_sentence_is_read_in_si_units_with_port_positive(body):
    [reading] = readings(sentence(body))
    assert type(reading) is type(MEANINGS[body])
    assert tuple(reading) == pytest.approx(tuple(MEANINGS[body]), abs=1e-5)


@pytest.mark.parametrize("end", ["", ",123519", ",123519,"])
def test_an_old_gll_needs_no_status(end):
    [fix] = readings(sentence(f"GPGLL,4807.038,N,01131.000,E{end}"), kind=Position)
    assert (fix.quality, fix.lat) == (FixQuality.SINGLE, pytest.approx(48.1173))


@pytest.mark.parametrize("weeks", [0, 1024, 2048])
def test_a_receiver_that_has_lost_count_of_the_weeks_gives_today_s_date(weeks):
    today = datetime.now(timezone.utc).replace(hour=0, minute=0, second=2, microsecond=0)
    day = f"{today - timedelta(weeks=weeks):%d%m%y}"
    *_, fix = readings(rmc(1, day=day), rmc(2, day=day), kind=Position)
    assert fix.utc == today.timestamp()


@pytest.mark.parametrize("body", POSITIONS)
def test_south_and_west_are_negative(body):
    [fix] = readings(sentence(body), kind=Position)
    assert (fix.lat, fix.lon) == pytest.approx((-48.1173, -11.5166667))
    assert (fix.quality, fix.time_of_day) == (FixQuality.SINGLE, 45319)


def test_a_position_that_is_reckoned_typed_or_simulated_is_no_fix():
    found = [readings(gga(0, quality=number))[0].quality.value for number in range(9)]
    assert found == ["none", "single", "differential", "single", "rtk_fixed", "rtk_float"] + 3 * [
        "none"
    ]
    for body in (
        "GPGLL,4807.038,N,01131.000,E,123519,A,E",
        "GPRMC,123519,V,4807.0,N,01131.0,E,1,2,,,",
    ):
        assert [each.quality for each in readings(sentence(body))] == [FixQuality.NONE]


@pytest.mark.parametrize(
    "body",
    [
        *("GPHDT,,T", "GPHDT,nan,T", "GPHDT,400,T", "GNTHS,77.5,V", "HEROT,10,V", "HEROT,inf,A"),
        *("GPVTG,,T,,M,3.0,N,,K,A", "GPVTG,10,T,,M,3.0,N,,K,N", "GPVTG,054.7,034.4,005.5,010.2"),
        *("SDDPT,0.0,0.3", "SDDPT,-4,0", "VDVBW,1,0,V,,,V", "PGRMC,A,218.8,100"),
        "GPGGA,123519,4807.038,,01131.000,E,1,08,0.9,,,,,,",
        "GPGGA,123519,4877.038,N,01131.000,E,1,08,0.9,,,,,,",
        "GPGGA,123519,9107.038,N,01131.000,E,1,08,0.9,,,,,,",
    ],
)
def test_what_is_void_or_impossible_gives_no_reading(body):
    assert readings(sentence(body)) == []


def test_a_magnetic_heading_takes_the_receivers_variation_unless_the_user_gives_one():
    heard = sentence(POSITIONS[2]), sentence("HCHDM,1.0,M")
    assert readings(*heard, kind=Heading) == [Heading(pytest.approx(357.9))]
    assert readings(*heard, kind=Heading, variation_deg="4") == [Heading(5.0)]


def test_a_sentence_without_a_checksum_is_taken_only_on_request():
    bare, wrong = b"$SDDPT,3.5,0\r\n", sentence("SDDPT,4.5,0").replace(b"4.5", b"4.6")
    assert readings(bare, wrong) == []
    assert readings(bare, wrong, b"$SDDPT,1", require_checksum=False) == [Depth(3.5)]


def test_tag_blocks_binary_messages_and_missing_line_ends_are_passed_over():
    depths = [sentence(f"SDDPT,{metres},0") for metres in (1, 2, 3)]
    stream = (
        b"\\s:r1,c:15*3A\\" + depths[0].strip() + depths[1] + b"\xb5b$\x00!\xff12:00 " + depths[2]
    )
    assert readings(stream) == [Depth(1), Depth(2), Depth(3)]


def test_a_line_that_never_ends_is_not_kept():
    framer = Framer()
    for data in b"$GPGGA,", *[b"1" * 4096] * 10:
        assert framer.feed(data) == [] and len(framer._rest) < LONGEST


@pytest.mark.parametrize(
    "bad", [{"ignore": "headings"}, {"variation_deg": "3W"}, {"variation_deg": "200"}]
)
def test_a_bad_option_is_named(bad):
    with pytest.raises(InputError, match=f"nmea.{next(iter(bad))}"):
        NmeaOptions(**bad)


@pytest.mark.parametrize("name", ["HC", "hdm", "$HCHDM", "AI, heading"])
def test_a_talker_a_sentence_or_a_quantity_can_be_ignored(name):
    assert readings(sentence("HCHDM,1,M"), sentence("SDDPT,2,0"), ignore=name) == [Depth(2)]


def test_a_compass_stands_in_only_while_the_true_heading_is_lost():
    script = []
    for tenth in range(60):
        true = "" if 20 <= tenth < 40 else "10"
        script.append((tenth / 10, sentence(f"GPHDT,{true},T") + sentence("HCHDG,20,,,1,E")))
    used = {round(time * 10): heading.degrees for time, heading in play(script)}
    assert {used[tenth] for tenth in (*range(20), *range(41, 60))} == {10}
    assert {used[tenth] for tenth in range(25, 40)} == {21}


def test_two_receivers_do_not_alternate_and_the_better_fix_is_used():
    script = []
    for tenth in range(60):
        quality = 4 if tenth < 20 else 0 if tenth < 40 else 2
        script.append((tenth / 10, gga(tenth / 10, 10, quality=quality), "bow"))
        script.append((tenth / 10 + 0.01, gga(tenth / 10, 20, quality=2), "stern"))
    fixes = [fix.lat for _, fix in play(script) if fix.quality is not FixQuality.NONE]
    assert fixes == [10] * 20 + [20] * 40


def test_a_receivers_older_sentences_do_not_hide_that_it_has_no_fix():
    script = [(n / 5, gga(n / 5, quality=6) + rmc(n / 5)) for n in range(10)]
    assert {r.quality for _, r in play(script) if isinstance(r, Position)} == {FixQuality.NONE}


def test_a_fix_that_is_repeated_or_overtaken_is_dropped_but_a_clock_may_be_set():
    heard = (gga(seconds) for seconds in (100, 100, 100.4, 100.2, 100.6, 40, 40.2))
    assert [fix.time_of_day for fix in readings(*heard)] == [100, 100.4, 100.6, 40, 40.2]


@pytest.mark.parametrize("order", ["GRH", "RGH", "HRG", "GVH", "VHG", "VGH"])
def test_a_fix_is_given_after_the_course_and_heading_of_its_own_epoch(order):
    script = []
    for n in range(1, 8):
        said = {"G": gga(n), "R": rmc(n, knots=n), "H": sentence(f"GPHDT,{n},T")}
        said["V"] = sentence(f"GPVTG,90,T,,M,{n},N,,K")
        script += [(n + 0.02 * place, said[letter]) for place, letter in enumerate(order)]
    last, paired = {}, []
    for _, reading in play(script):
        last[type(reading)] = reading
        if isinstance(reading, Position) and reading.time_of_day > 2:
            paired.append((round(last[Course].velocity.real / KNOT), last[Heading].degrees))
    assert paired == [(n, n) for n in range(3, 8)]


def test_a_fix_does_not_wait_long_for_a_course_that_was_lost():
    instruments = listener()
    instruments.hear("port", gga(0) + rmc(0), 0.0)
    assert instruments.hear("port", gga(1), 1.0) == []
    assert [fix.time_of_day for _, fix in instruments.hear("port", b"", 1.21)] == [1]


def test_a_fix_is_timed_by_the_receiver_and_dated_across_midnight():
    delays = [0.02, 0.02, 0.09, 0.02, 0.15, 0.05, 0.02, 0.12]
    script = [
        (50 + n / 5 + delay, gga(86_399 + n / 5) + (rmc(86_399, day="311225") if n == 0 else b""))
        for n, delay in enumerate(delays)
    ]
    fixes = [sample for sample in play(script) if isinstance(sample.reading, Position)][1:]
    new_year = datetime(2026, 1, 1, tzinfo=timezone.utc).timestamp()
    assert [fix.utc - new_year for _, fix in fixes] == pytest.approx(
        [n / 5 - 1 for n in range(1, 8)], abs=1e-5
    )
    assert [t for t, _ in fixes] == pytest.approx([50.02 + n / 5 for n in range(1, 8)], abs=2e-3)


def test_the_receivers_own_estimate_of_its_error_goes_with_its_fixes_while_it_is_fresh():
    script = [(0, sentence(OTHERS[0])), (1, gga(1)), (9, gga(9))]
    assert [fix.deviation for _, fix in play(script)] == [0.7, None]


@pytest.mark.parametrize(
    ("data", "level", "said"),
    [
        (b"\xf8\x80\x00" * 50, Level.FAIL, "check the baud rate"),
        (b"$SDDPT,3.5,0\r\n" * 5, Level.FAIL, "nmea.require_checksum=false"),
        (gga(0) + gga(1)[:30] + gga(2).replace(b"N", b"S"), Level.WARN, "and 2 damaged"),
        (gga(0)[9:] + gga(1), Level.OK, "1 sentences, and 0 damaged"),
    ],
)
def test_a_port_is_judged_by_what_comes_from_it(data, level, said):
    instruments = listener()
    instruments.hear("port", data, 0.0)
    found = judge_source("port", instruments, 1.0)
    assert found.level is level and said in found.text
    assert "nothing comes" in judge_source("port", instruments, 9.0).text


def test_a_slow_or_magnetic_heading_and_a_lost_fix_are_reported():
    def found(body, now=4.0):
        instruments = listener()
        for second in range(5):
            instruments.hear("port", sentence(body), second)
        return " ".join(each.text for each in judge_quantities(instruments, now) if each.level)

    assert "1.0 Hz; steering needs 5 Hz" in found("GPHDT,1,T")
    assert "set nmea.variation_deg" in found("HCHDM,1,M")
    assert "no fix" in found("GPGGA,,,,,,0,00,99.99,,,,,,")
    assert "none for 6 s" in found("GPHDT,1,T", now=10.0)


@given(st.floats(-89.9, 89.9), st.floats(-180, 180), st.lists(st.integers(0, 160)))
def test_any_position_survives_being_cut_anywhere(lat, lon, cuts):
    data, cuts = gga(1, lat, lon) + gga(2, lat, lon), sorted(cuts)
    pieces = [data[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
    assert [fix[1:3] for fix in readings(*pieces)] == [pytest.approx((lat, lon), abs=1e-8)] * 2


@settings(max_examples=200)
@given(st.binary(max_size=300), st.integers(0, 70), st.integers(1, 255))
def test_noise_or_one_wrong_byte_costs_only_the_sentence_that_it_hits(noise, at, flip):
    hit = bytearray(gga(1, 10, 20))
    hit[at] ^= flip
    found = readings(noise, bytes(hit), noise, gga(2, 10, 20))
    assert found[-1].time_of_day == 2 and {fix[1:3] for fix in found} == {(10, 20)}


FIELDS = st.one_of(
    st.sampled_from(["", "nan", "-inf", "1e999", "-0", ".", "1_0", "9" * 40, "0000.", "60", "S"]),
    st.text("0123456789.-+eE ANVW", max_size=12),
)
MUTANTS = st.tuples(
    st.sampled_from([*MEANINGS, *POSITIONS, *OTHERS]),
    st.dictionaries(st.integers(1, 12), FIELDS, max_size=3),
    st.integers(2, 30),
)


@settings(max_examples=300)
@given(st.lists(MUTANTS, max_size=8))
def test_whatever_the_fields_hold_a_reading_is_one_that_could_be_true(mutants):
    instruments = listener()
    for now, (body, changes, length) in enumerate(mutants):
        fields = [changes.get(n, field) for n, field in enumerate(body.split(","))][:length]
        for time, reading in instruments.hear("port", sentence(",".join(fields)), now / 10):
            assert isfinite(time)
            if not isinstance(reading, Position):
                assert abs(reading[0]) <= (12_000 if isinstance(reading, Depth) else 360)
            elif reading.quality is not FixQuality.NONE:
                assert abs(reading.lat) <= 90 and abs(reading.lon) <= 180
        assert all(each.text for each in judge_quantities(instruments, now / 10))
