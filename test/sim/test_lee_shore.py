"""A sound boat keeps inside its fence and goes on, judged by the true track."""

import numpy as np
import pytest

from stored_cases import stored
from supervised import boat, box, mission, outside_box, places, until
from wakeline_core.signals import Reference
from wakeline_studies.campaign.running import verdict


@pytest.mark.parametrize("case", stored("campaign/shore", pytest.mark.slow))
def test_a_survey_of_a_small_lake_goes_on_in_rough_weather(case):
    assert verdict(case).findings == []


@pytest.mark.parametrize("vehicle", ["otter", "blueboat", "rudder_boat", "wamv"])
def test_a_boat_that_is_steered_at_the_fence_sheers_off_and_finishes(vehicle):
    loop = boat("", mission("[[0, 0], [50, 0]]", box(12), 1.5), vehicle)
    loop.run_for(3)
    loop.follower.helm.steer = lambda *_: Reference(2.0, 0.0, 1.5)
    reasons = {loop.tick().reason for _ in range(200)}
    del loop.follower.helm.steer
    until(loop, "done")
    assert "sheering off from the fence" in reasons
    assert places(loop).imag.max() > 6 and outside_box(loop, 12) <= 0
    assert set(loop.track["state"]) == {"following", "done"}


def test_a_current_that_nothing_can_stem_is_named_before_the_breach():
    loop = boat("cross_current=4@10", mission(zones=box(25)))
    assert until(loop, "aborted").fault == "fence_ahead"
    assert outside_box(loop, 25) <= 0


@pytest.mark.parametrize(("weather", "least", "most"), [("calm", 0.8, 1.2), ("rough", 2.0, 8.0)])
def test_a_line_along_the_shore_is_moved_off_it_only_in_a_sea(weather, least, most):
    shore = "  - keep_in: {polygon: [[-30, -30], [200, -30], [200, 1], [40, 1], [-30, 30]]}\n"
    loop = boat("", mission("[[0, 0], [80, 0]]", shore, 1.5), "catamaran", sim__weather=weather)
    until(loop, "done")
    along = places(loop)[(places(loop).real > 50) & (places(loop).real < 70)]
    assert least < np.median(1 - along.imag) < most
