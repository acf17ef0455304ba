"""Which stretches of a route still targets close, against the geometry of a circle."""

from math import sqrt

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core.traffic import Sighting
from wakeline_following.traffic.blockage import blockage_of
from wakeline_following.traffic.hazards import Hazards
from wakeline_following.traffic.outlook import Outlook
from wakeline_following.traffic.tracker import Target

DISTANCE, ROOM, STEP = 15.0, 20.0, 5.0
METRES = np.arange(0.0, 400.0, STEP)
EASTWARDS = Outlook(METRES, METRES + 0j, np.ones(len(METRES), complex), METRES)


def closed_by(*buoys, notice=np.inf):
    targets = [Target(Sighting(str(at), at, 0j), 0.0) for at in buoys]
    return blockage_of(EASTWARDS, Hazards(targets, 0.0, 0j, DISTANCE), ROOM, notice)


@given(st.floats(40, 350), st.floats(-14, 14))
def test_a_buoy_closes_the_chord_of_its_circle(east, north):
    blockage, half = closed_by(complex(east, north)), sqrt(DISTANCE**2 - north**2)
    [(entry, beyond)] = blockage.pressing
    assert east - half - STEP - 0.5 < METRES[entry] <= east - half
    assert east + half <= METRES[beyond] < east + half + STEP + 0.5
    assert blockage.open_times[-1] == METRES[-1] - (METRES[beyond] - METRES[entry])


def test_a_run_between_two_buoys_is_open_only_if_the_boat_can_use_it():
    assert len(closed_by(102, 152).pressing) == 1
    assert len(closed_by(102, 202).pressing) == 2


def test_a_way_may_rejoin_before_a_stretch_only_until_that_is_pressing():
    assert closed_by(102, notice=30).open_for[0] == 85 - ROOM
    assert closed_by(102, notice=90).open_for[0] == np.inf


def test_a_stretch_over_the_end_of_the_route_is_endless():
    assert closed_by(390).is_endless and not closed_by(350).is_endless
