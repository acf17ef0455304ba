"""A made-up lake with an island, as an area to survey and as map tiles."""

import json
import sqlite3
from contextlib import closing
from io import BytesIO
from math import asinh, cos, pi, radians, sin, tan

from PIL import Image, ImageDraw
from pyproj import Proj

ORIGIN = 47.5, 8.7
WATER, LAND = (170, 211, 230), (214, 228, 190)
_PLANE = Proj(proj="aeqd", lat_0=ORIGIN[0], lon_0=ORIGIN[1], ellps="WGS84")


def degrees_of(east, north):
    """Latitude and longitude, by PROJ."""
    return _PLANE(east, north, inverse=True)[::-1]


def _blob(east, north, wide, high, corners, ripple=0.0):
    turns = [2 * pi * i / corners for i in range(corners)]
    sizes = [1 + ripple * (sin(3 * turn + 1) + 0.5 * cos(5 * turn)) for turn in turns]
    pairs = zip(turns, sizes, strict=True)
    return [(east + wide * k * cos(turn), north + high * k * sin(turn)) for turn, k in pairs]


SHORE, ISLAND = _blob(22, 0, 48, 33, 90, 0.05), _blob(26, 2, 5, 3.5, 30, 0.08)
AREA, ROUND_THE_ISLAND = _blob(22, 0, 30, 19, 10), _blob(26, 2, 7, 5, 6)


def geojson(*rings):
    closed = [[degrees_of(*point)[::-1] for point in (*ring, ring[0])] for ring in rings]
    geometry = {"type": "Polygon", "coordinates": closed}
    return json.dumps({"type": "Feature", "properties": {}, "geometry": geometry}).encode()


def write_mbtiles(file, zooms=(18, 19, 20), credit="<a href='x'>A made-up lake</a> &copy; nobody"):
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("CREATE TABLE metadata (name, value)")
        database.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        database.execute("INSERT INTO metadata VALUES ('attribution', ?)", [credit])
        for zoom in zooms:
            (west, north), (east, south) = _tile_at((-90, 80), zoom), _tile_at((140, -80), zoom)
            for x in range(int(west), int(east) + 1):
                for y in range(int(north), int(south) + 1):
                    row = zoom, x, 2**zoom - 1 - y, _picture(zoom, x, y)
                    database.execute("INSERT INTO tiles VALUES (?, ?, ?, ?)", row)
    return file


def _tile_at(point, zoom):
    lat, lon = degrees_of(*point)
    return (lon / 360 + 0.5) * 2**zoom, (0.5 - asinh(tan(radians(lat))) / (2 * pi)) * 2**zoom


def _picture(zoom, x, y):
    image, png = Image.new("RGB", (256, 256), LAND), BytesIO()
    for ring, colour in ((SHORE, WATER), (ISLAND, LAND)):
        places = (_tile_at(point, zoom) for point in ring)
        pixels = [(256 * (across - x), 256 * (down - y)) for across, down in places]
        ImageDraw.Draw(image).polygon(pixels, colour)
    image.save(png, "PNG", compress_level=1)
    return png.getvalue()
