"""Maps are read from their files, and a file that will not do says why."""

import json
import sqlite3
from contextlib import closing
from itertools import product
from pathlib import Path

import pytest

from wakeline_bringup.console import Console
from wakeline_console.maps import read_layer
from wakeline_core.errors import InputError

NUMBERED = Path(__file__).with_name("data") / "numbered.pmtiles"
"""By the writer of pmtiles 3.8.1, with leaves of 16 entries. Each tile holds its own address,
except that all of zoom 2 are "sea", and 3/5/2 is left out."""
PNG = b"\x89PNG north-west"


def mbtiles(file, *tiles):
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("CREATE TABLE metadata (name, value)")
        database.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        database.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", tiles)
    return str(file)


def test_every_tile_of_a_pmtiles_file_is_found():
    layer = read_layer(str(NUMBERED))
    assert layer.about == {"kind": "tiles", "zooms": [0, 19], "credit": "Numbered tiles"}
    for zoom in range(5):
        for x, y in product(range(2**zoom), repeat=2):
            missing = zoom == 4 or (zoom, x, y) == (3, 5, 2)
            expected = None if missing else b"sea" if zoom == 2 else b"%d/%d/%d" % (zoom, x, y)
            assert layer.tiles.tile(zoom, x, y) == expected
    assert layer.tiles.tile(19, 274814, 183390) == b"19/274814/183390"


def test_the_rows_of_an_mbtiles_file_count_from_the_south(tmp_path):
    tiles = read_layer(mbtiles(tmp_path / "a lake?#1.db", (1, 0, 1, PNG))).tiles
    assert (tiles.tile(1, 0, 0), tiles.tile(1, 0, 1)) == (PNG, None)


def test_a_tile_address_lets_the_page_reach_that_site_alone():
    assert read_layer("https://{s}.tiles.example/{z}/{x}/{y}.png").site == "https://*.tiles.example"
    assert read_layer("http://127.0.0.1:81/t?z={z}&x={x}&y={-y}").site == "http://127.0.0.1:81"


@pytest.mark.parametrize(
    "url", ["https://a.example/", "file:///{z}/{x}/{y}", "https://a.example/{z}/{x}/{y}/{key}"]
)
def test_other_addresses_are_refused(url):
    with pytest.raises(InputError, match="a tile address looks like"):
        read_layer(url)


def point(*coordinates):
    return json.dumps({"type": "Point", "coordinates": coordinates}).encode()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "must be MBTiles, PMTiles 3 or GeoJSON"),
        (b"[1]", "must be MBTiles"),
        (b'{"type": "Lake"}', "must be MBTiles"),
        (b'{"type": "FeatureCollection", "features": []}', "nothing in it"),
        (point(500_000, 5_200_000), "not in degrees"),
        (NUMBERED.read_bytes()[:140], "damaged"),
        (NUMBERED.read_bytes()[:99] + b"\x01" + NUMBERED.read_bytes()[100:], "vector tiles"),
        (b"SQLite format 3\0" + bytes(200), "damaged"),
    ],
    ids=range(8),
)
def test_a_bad_map_is_explained(tmp_path, content, words):
    (file := tmp_path / "map").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_layer(str(file))


def test_empty_and_vector_mbtiles_are_refused(tmp_path):
    with pytest.raises(InputError, match="has no tiles"):
        read_layer(mbtiles(tmp_path / "empty"))
    with pytest.raises(InputError, match="vector tiles"):
        read_layer(mbtiles(tmp_path / "vector", (0, 0, 0, b"\x1f\x8b")))


def test_a_missing_map_is_found_before_anything_starts(tmp_path):
    with pytest.raises(InputError, match="no such map"):
        Console().with_maps(f"{NUMBERED};{tmp_path / 'absent'}", "")
