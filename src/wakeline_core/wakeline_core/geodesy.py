"""Between latitude and longitude on WGS-84, in degrees, and metres east and north of an origin."""

from collections.abc import Sequence
from functools import cache
from math import atan2, cos, degrees, hypot, radians, sin
from typing import TYPE_CHECKING, NamedTuple

from wakeline_core.document import parse_number
from wakeline_core.geometry import wrap

if TYPE_CHECKING:
    from pyproj import Geod

Pair = tuple[float, float]


@cache
def _earth() -> "Geod":
    from pyproj import Geod

    return Geod(ellps="WGS84")


class LocalFrame(NamedTuple):
    """The azimuthal equidistant plane about an origin. It has no zones, and so no seams.

    Distances and bearings from the origin are exact. Other lengths are too long by at most one
    part in a million within 15 km of it, and 0.1% within 490 km.
    """

    lat: float
    lon: float

    def to_local(self, lat: float, lon: float) -> Pair:
        """East and north."""
        bearing, _, distance = _earth().inv(self.lon, self.lat, lon, lat)
        return distance * sin(radians(bearing)), distance * cos(radians(bearing))

    def to_geographic(self, east: float, north: float) -> Pair:
        """Latitude, and longitude from -180 to 180."""
        bearing = degrees(atan2(east, north))
        lon, lat, _ = _earth().fwd(self.lon, self.lat, bearing, hypot(east, north))
        return lat, lon

    def rotation_at(self, lat: float, lon: float) -> float:
        """Radians to add to an angle from true east at that place, to have it in this frame."""
        out, back, distance = _earth().inv(self.lon, self.lat, lon, lat)
        return wrap(radians(back + 180 - out)) if distance > 1e-3 else 0.0


def geodesic_length(positions: Sequence[Pair]) -> float:
    """Metres along (latitude, longitude) positions, by the shortest way between each two."""
    if len(positions) < 2:
        return 0.0
    lats, lons = zip(*positions, strict=True)
    return float(_earth().line_length(lons, lats))


def from_utm(easting: float, northing: float, zone: int, south: bool) -> Pair:
    """Latitude and longitude of a UTM position."""
    from pyproj import Proj

    lon, lat = Proj(proj="utm", zone=zone, south=south, ellps="WGS84")(
        easting, northing, inverse=True
    )
    return lat, lon


def to_utm(lat: float, lon: float) -> tuple[float, float, int]:
    """Easting, northing and zone."""
    from pyproj import Proj

    zone = int((lon + 180) // 6) % 60 + 1
    easting, northing = Proj(proj="utm", zone=zone, south=lat < 0, ellps="WGS84")(lon, lat)
    return easting, northing, zone


def parse_origin(text: str) -> LocalFrame:
    """Read `LAT,LON`. Raises ValueError with a cause that follows a value's name."""
    try:
        lat, lon = map(parse_number, text.split(","))
        if abs(lat) <= 90 and abs(lon) <= 180:
            return LocalFrame(lat, lon)
    except ValueError:
        pass
    raise ValueError(f"must be LAT,LON in degrees, as in 38.766,-9.093, not {text[:60]!r}")
