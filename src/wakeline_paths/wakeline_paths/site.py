"""The site's fence: one file that bounds every mission of a launch."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_paths.formats.coordinates import like_degrees
from wakeline_paths.formats.features import Features
from wakeline_paths.formats.sketch import NoRoute
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.loading import read_content
from wakeline_paths.mission import Mission
from wakeline_paths.planning.placing import placed
from wakeline_paths.planning.planner import Planning


class Site(NamedTuple):
    zones: Sequence[Zone]
    origin: tuple[float, float] | None
    """Latitude and longitude of their east = north = 0; None for a file in local metres."""
    warnings: Sequence[str] = ()


@lru_cache(maxsize=4)
def _read(source: files.Source, crs: str) -> Site:
    try:
        content = read_content(source, Planning(crs=crs))
    except NoRoute as found:
        site = Site(found.zones, found.origin)
    else:
        if isinstance(content, Features):
            content.draw_site()
            site = Site(content.chart.zones, content.chart.frame, [*content.chart.notes])
        else:
            site = Site(content.fence, content.origin)
    if not site.zones:
        raise InputError(
            f"{source.name}: there is no fence in it; give a file with a polygon or a closed line, "
            "a table of corners, a plan with a geofence, or Wakeline YAML with 'fence'"
        )
    if site.origin is None and any(
        like_degrees(zone.points) for zone in site.zones if not zone.radius
    ):
        doubt = f"{source.name}: these look like degrees, but are taken as local metres"
        return site._replace(warnings=[*site.warnings, doubt])
    return site


def load_site(name: str, crs: str = "") -> Site:
    """The fence of any mission file, or the outline of a file of polygons. It needs no route."""
    return _read(files.find("mission", name), crs)


def _site(options: Planning) -> Site:
    return load_site(options.site_fence, options.site_fence_crs)


def site_zones(options: Planning) -> Sequence[Zone]:
    """Those of `mission.site_fence`, in the vehicle's frame."""
    if not options.site_fence:
        return ()
    (zones, origin, _), frame = _site(options), options.frame()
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
    origin = _site(options).origin
    return "{!r},{!r}".format(*((mission and mission.origin) or origin)) if origin else ""


def on_site(mission: Mission, options: Planning) -> Mission:
    """The mission in the vehicle's frame, with the site's zones after its own."""
    if not options.site_fence:
        return mission
    options = replace(options, origin=options.origin or site_origin(options, mission))
    if frame := options.frame():
        mission = placed(mission, frame)
    fence = [*mission.fence, *site_zones(options)]
    return replace(mission, fence=fence, warnings=[*mission.warnings, *_site(options).warnings])
