from math import nan
from types import SimpleNamespace as Record

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial.transform import Rotation

from wakeline_onboard.frames import FrameTree

triples = st.tuples(*[st.floats(-3, 3)] * 3)


def transform(parent, child, shift=(0, 0, 0), turn=(0, 0, 0, 1)):
    """With the fields of a TransformStamped."""
    moves = Record(
        translation=Record(**dict(zip("xyz", shift, strict=True))),
        rotation=Record(**dict(zip("xyzw", turn, strict=True))),
    )
    return Record(header=Record(frame_id=parent), child_frame_id=child, transform=moves)


@given(st.tuples(*[triples] * 3), st.tuples(*[triples] * 3), triples)
def test_a_point_goes_up_one_branch_and_down_another(shifts, turns, point):
    a, b, c = (Rotation.from_rotvec(turn) for turn in turns)
    tree = FrameTree()
    tree.add([transform("earth", "site", shifts[0], a.as_quat())])
    tree.add([transform("/site", "quay", shifts[1], b.as_quat())])
    tree.add([transform("earth", "odom", shifts[2], c.as_quat())])
    on_earth = a.apply(b.apply(point) + shifts[1]) + shifts[0]
    moved = np.dot(tree.between("quay", "odom"), (*point, 1))
    assert moved[:3] == approx(c.inv().apply(on_earth - shifts[2]), abs=1e-9)


def test_nothing_joins_frames_across_a_gap_a_ring_or_a_transform_that_is_none():
    tree = FrameTree()
    tree.add([transform("a", "b"), transform("b", "a"), transform("map", "odom")])
    tree.add([transform("map", "c", (nan, 0, 0)), transform("map", "d", turn=(0, 0, 0, 0))])
    assert [tree.between(frame, "odom") for frame in "abcde"] == [None] * 5
