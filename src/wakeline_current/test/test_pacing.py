from itertools import pairwise
from random import Random

import pytest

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
