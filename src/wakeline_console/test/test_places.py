"""Positions are typed as crews write them."""

import pytest

from wakeline_console.places import read_place


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("47.501, 8.699", (47.501, 8.699)),
        ("47°30.06'N 8°41.94'E", (47.501, 8.699)),
        ("47 30.06 N, 8 41.94 E", (47.501, 8.699)),
        ("S 33 51 36 W 70 30 0", (-33.86, -70.5)),
        ("−16.5 179.9", (-16.5, 179.9)),
        ("47,5; 8,7", (47.5, 8.7)),
        ("47,5, 8,7", (47.5, 8.7)),
        ("0 0", (0, 0)),
        ("8.7 E, 47.5 N", None),
        ("47 61 N, 8 0 E", None),
        ("91, 8", None),
        ("47 30 8 42", None),  # Or 47° and 30° 8' 42".
        ("", None),
    ],
)
def test_degrees(text, degrees):
    assert read_place(text, in_degrees=True) == (degrees and pytest.approx(degrees, abs=1e-9))


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        (" −200, 40.5 ", (-200, 40.5)),
        ("0 0", (0, 0)),
        ("1", None),
        ("1, nan", None),
        ("1,2,3", None),
    ],
)
def test_metres(text, metres):
    assert read_place(text, in_degrees=False) == metres
