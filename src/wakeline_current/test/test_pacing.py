from itertools import pairwise
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core.signals import LONGEST_STEP
from wakeline_current.pacing import Pacer


@pytest.mark.parametrize("rate", [5, 7, 10, 15, 30, 50, 200])
def test_odometry_is_thinned_to_the_control_rate_and_none_is_taken_for_missing(rate):
    pacer, jitter, ticks = Pacer(10.0, 0.0), Random(1), 0
    for sample in range(100 * rate):
        now = (sample + jitter.uniform(0, 0.2)) / rate
        assert pacer.overdue(now) is None
        ticks += pacer.admit(1.7e9 + now, now)
    assert ticks == pytest.approx(100 * min(rate, 10), abs=2)


def test_ticks_go_on_through_a_gap_and_samples_are_taken_up_after_it():
    pacer = Pacer(10.0, 0.0)
    assert pacer.admit(50.0, 0.0)
    steps = [pacer.overdue(tenth / 10) for tenth in range(1, 21)]
    assert steps[:2] == [None, None]
    assert sum(steps[2:]) == pytest.approx(2.0)
    assert pacer.admit(52.05, 2.05)


@pytest.mark.parametrize("leap", [-1000.0, -2.0, 5.0, 1e6])
def test_a_clock_that_leaps_is_followed_at_once(leap):
    pacer = Pacer(10.0, 0.0)
    assert all(pacer.admit(5000 + tenth / 10, tenth / 10) for tenth in range(10))
    assert all(pacer.admit(5000 + leap + tenth / 10, tenth / 10) for tenth in range(10, 20))


def test_a_clock_that_stands_still_gives_no_tick_however_long_it_does():
    pacer = Pacer(10.0, 0.0)
    assert pacer.admit(50.0, 0.0)
    for tenth in range(1, 100):
        assert not pacer.admit(50.0, tenth / 10)
        assert (pacer.overdue(tenth / 10) is None) == (tenth < 3)
    assert pacer.admit(50.1, 10.0)


@pytest.mark.parametrize("rate", [10, 50])
@pytest.mark.parametrize("back", [0.05, 0.2, 0.5, 0.99])
def test_a_clock_that_is_set_back_a_little_costs_under_half_a_second(rate, back):
    pacer, ticks = Pacer(10.0, 0.0), []
    for sample in range(10 * rate):
        now = sample / rate
        pacer.overdue(now)
        if pacer.admit(100 + now - back * (now >= 3), now):
            ticks.append(now)
    assert max(b - a for a, b in pairwise([*ticks, 10])) < 0.5


def ticks_of(clock, rate, seconds=20, delay=lambda: 0.0):
    """(steady clock, tick's time, whether it had a sample), less the leaps that were owned to."""
    pacer, ticks, leaps = Pacer(10.0, 0.0, 1.7e9), [], 0.0
    events = [(n / rate + delay(), clock(n, n / rate)) for n in range(1, seconds * rate)]
    events += [(tenth / 10 + 0.003, None) for tenth in range(seconds * 10)]
    for now, stamp in sorted(events, key=lambda event: event[0]):
        if pacer.overdue(now) is not None if stamp is None else pacer.admit(stamp, now):
            leaps += 0.0 if stamp is None else pacer.leap
            ticks.append((now, pacer.time - leaps, stamp is not None))
    return ticks


def assert_real_seconds(ticks):
    assert all(0 < b[1] - a[1] < LONGEST_STEP for a, b in pairwise(ticks))
    assert all(abs(time - 1.7e9 - now) < 0.4 for now, time, _ in ticks)
    assert len(ticks) > 3 * ticks[-1][0]


@pytest.mark.parametrize("rate", [10, 50])
@pytest.mark.parametrize(
    ("clock", "sampled"),
    [
        pytest.param(lambda n, t: 1.7e9 + t + 18 * (n % 2), 0.98, id="two clocks"),
        pytest.param(lambda n, t: 5e5 + t - 18 * (n % 2), 0.98, id="two, and neither ours"),
        pytest.param(lambda n, t: 1.7e9 + t + 3600 * (t // 2), 0.98, id="leaps"),
        pytest.param(lambda n, t: 1.7e9 + t % 4, 0.98, id="replayed"),
        pytest.param(lambda n, t: 1.7e9 + t / 2, 0.95, id="slow"),
        pytest.param(lambda n, t: 1.7e9 + t * 3, 0.95, id="fast"),
        pytest.param(lambda n, t: 1.7e12 + t * 1000, 0.98, id="in milliseconds"),
        pytest.param(lambda n, t: 1.7e9 - t, 0.8, id="backwards"),
        pytest.param(lambda n, t: 1.7e9 + min(t, 10), 0.49, id="stalls"),
    ],
)
def test_ticks_keep_real_time_and_their_samples_whatever_the_stamps_do(clock, sampled, rate):
    ticks = ticks_of(clock, rate)
    assert_real_seconds(ticks)
    assert sampled * 200 <= sum(had for *_, had in ticks) <= 205


@given(
    st.lists(st.floats(-2, 2) | st.floats(-1e6, 1e6), min_size=1), st.integers(1, 30), st.booleans()
)
def test_no_stamps_can_stop_the_ticks_or_bend_their_time(errors, each, running):
    assert_real_seconds(
        ticks_of(lambda n, t: 1.7e9 + t * running + errors[n // each % len(errors)], 20)
    )


@pytest.mark.parametrize("ahead", [0.0, -0.1, 18.0, -1.7e9])
def test_sound_stamps_keep_their_spacing_however_unevenly_they_arrive(ahead):
    jitter = Random(2)
    ticks = ticks_of(lambda n, t: 1.7e9 + ahead + t, 10, delay=lambda: jitter.uniform(0, 0.08))
    steps = [b[1] - a[1] for a, b in pairwise(ticks[2:])]
    assert steps == pytest.approx([0.1] * len(steps), abs=1e-6)


def test_a_clock_that_drifts_as_a_crystal_does_keeps_its_spacing_for_hours():
    pacer, jitter, times = Pacer(2.0, 0.0, 1.7e9), Random(3), []
    for n in range(1, 20_000):
        assert pacer.admit(1.7e9 + n / 2 * 1.0001, n / 2 + jitter.uniform(0, 0.08))
        times.append(pacer.time)
    assert max(abs(b - a - 0.50005) for a, b in pairwise(times)) < 1e-6


@pytest.mark.parametrize(
    ("error", "leaps"),
    [
        (lambda n: -500 * (n >= 20), {70: -500}),
        (lambda n: 3000 * (n >= 20), {70: 3000}),
        (lambda n: 18 * (n % 2), {}),
        (lambda n: 18 * (20 <= n < 60), {}),
        (lambda n: n / 20, {}),
    ],
)
def test_only_a_clock_that_stays_sound_after_a_leap_is_followed(error, leaps):
    pacer, found = Pacer(10.0, 0.0, 1000.0), {}
    for n in range(1, 200):
        if pacer.admit(1000 + n / 10 + error(n), n / 10) and pacer.leap:
            found[n] = pacer.leap
            assert pacer.time == pytest.approx(1000 + n / 10 + error(n))
    assert found == pytest.approx(leaps)


def test_a_sample_that_was_held_up_is_not_taken_for_a_fresh_one():
    pacer = Pacer(10.0, 0.0, 100.0)
    assert pacer.admit(100.1, 0.1)
    assert not pacer.admit(100.2, 0.8)
    assert pacer.admit(100.8, 0.81) and pacer.time == 100.8


def test_trusted_stamps_set_the_pace_and_may_start_again():
    pacer = Pacer(10.0, 0.0, 1.7e9, trusting=True)
    for sample in range(100):  # Five times real time, with a reset half way.
        stamp = sample % 50 / 10
        assert pacer.overdue(sample / 50) is None
        assert pacer.admit(stamp, sample / 50) and pacer.time == stamp
