"""Positions are typed as crews write them."""

import pytest

from wakeline_console.places import read_place
from wakeline_core.errors import InputError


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
        ("47,5 8,7", (47.5, 8.7)),
        ("47,5001,8,7005", (47.5001, 8.7005)),
        ("47°30’03,6”N 8°41‘56.4“E", (47.501, 8.699)),
    ],
)
def test_degrees(text, degrees):
    assert read_place(text, in_degrees=True) == pytest.approx(degrees, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        (" −200, 40.5 ", (-200, 40.5)),
        ("0 0", (0, 0)),
        ("1,5; -2,25", (1.5, -2.25)),
    ],
)
def test_metres(text, metres):
    assert read_place(text, in_degrees=False) == metres


@pytest.mark.parametrize(
    ("text", "in_degrees", "reason"),
    [
        ("47.5001, 8.70O5", True, "the letter O"),
        ("8.7 E, 47.5 N", True, "a latitude and then a longitude"),
        ("47 61 N, 8 0 E", True, "a latitude and then a longitude"),
        ("91, 8", True, "a latitude and then a longitude"),
        ("47 30 8 42", True, "two ways"),  # Or 47° and 30° 8' 42".
        ("", True, "a latitude and then a longitude"),
        ("1", False, "east and north"),
        ("1, nan", False, "the letter a"),
        ("1,2,3", False, "two ways"),
        ("1,200; 3", False, "east and north"),
    ],
)
def test_what_is_no_position_is_refused_with_the_reason(text, in_degrees, reason):
    with pytest.raises(InputError, match=reason):
        read_place(text, in_degrees)
