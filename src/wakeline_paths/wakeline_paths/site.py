"""The site's fence: one file that bounds every mission of a launch."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_paths.formats.sketch import NoRoute
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.loading import read_mission
from wakeline_paths.mission import Mission
from wakeline_paths.planning.placing import placed
from wakeline_paths.planning.planner import Planning


class Site(NamedTuple):
    zones: Sequence[Zone]
    origin: tuple[float, float] | None
    """Latitude and longitude of their east = north = 0; None for a file in local metres."""


@lru_cache(maxsize=4)
def _read(source: files.Source) -> Site:
    try:
        mission = read_mission(source)
        site = Site(mission.fence, mission.origin)
    except NoRoute as found:
        site = Site(found.zones, found.origin)
    if not site.zones:
        raise InputError(
            f"{source.name}: there is no fence in it; give a Wakeline YAML file with 'fence', a "
            "plan with a geofence, or GeoJSON whose polygons have the property 'fence'"
        )
    return site


def load_site(name: str) -> Site:
    """The fence of any mission file. It need have no route."""
    return _read(files.find("mission", name))


def site_zones(options: Planning) -> Sequence[Zone]:
    """Those of `mission.site_fence`, in the vehicle's frame."""
    if not options.site_fence:
        return ()
    (zones, origin), frame = load_site(options.site_fence), options.frame()
    if origin is None or origin == frame:
        return zones
    if frame is None:
        raise InputError(
            f"{options.site_fence} is tied to a latitude and longitude, but where the vehicle's "
            "own east = north = 0 lies is not known; give the origin as LAT,LON"
        )
    own = LocalFrame(*origin)
    return [
        zone._replace(points=[frame.to_local(*own.to_geographic(*at)) for at in zone.points])
        for zone in zones
    ]


def site_origin(options: Planning, mission: Mission | None) -> str:
    """`LAT,LON` for a launch with a geographic site fence and no origin; empty for any other."""
    if options.origin or not options.site_fence:
        return ""
    origin = load_site(options.site_fence).origin
    return "{!r},{!r}".format(*((mission and mission.origin) or origin)) if origin else ""


def on_site(mission: Mission, options: Planning) -> Mission:
    """The mission in the vehicle's frame, with the site's zones after its own."""
    if not options.site_fence:
        return mission
    options = replace(options, origin=options.origin or site_origin(options, mission))
    if frame := options.frame():
        mission = placed(mission, frame)
    return replace(mission, fence=[*mission.fence, *site_zones(options)])
