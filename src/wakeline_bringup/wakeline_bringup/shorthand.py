"""The short ways to write common settings, shared by command options and launch arguments."""

from collections.abc import Iterable, Mapping

from wakeline_bringup.scenario import Switch
from wakeline_bringup.settings import checked
from wakeline_core.document import parse_number
from wakeline_core.errors import InputError, unknown
from wakeline_core.parameters import Setting
from wakeline_sim.options import SCALED

_KEYS = {
    "method": ["follower.method"],
    "published": ["follower.published"],
    "speed": ["mission.speed"],
    "heading": ["mission.heading"],
    "origin": ["mission.origin"],
    "current": ["sim.current_east", "sim.current_north"],
    "weather": ["sim.weather"],
    "weather_from": ["sim.weather_from_deg"],
    "start": ["sim.start_east", "sim.start_north", "sim.start_heading_deg"],
    "sensors": ["sim.sensors"],
    "water_speed": ["sim.water_speed"],
    "true_vehicle": ["sim.vehicle"],
    "plant": ["sim.plant"],
    "seed": ["sim.seed"],
    "speedup": ["sim.speedup"],
    "fence": ["mission.site_fence"],
    "crs": ["mission.crs", "mission.site_fence_crs"],
    "home": ["follower.home"],
    "run_on": ["sim.run_on"],
    "fault": ["sim.faults"],
    "traffic": ["sim.traffic"],
}
NAMES = (*_KEYS, "mismatch")


def expand(given: Mapping[str, str | None], place: str = "--{}") -> dict[str, Setting]:
    """Settings from the texts given for `NAMES`. `place` spells a name as the user wrote it."""
    settings: dict[str, Setting] = {}
    for name in NAMES:
        if (text := given.get(name)) is None:
            continue
        where = place.format(name.replace("_", "-") if place[0] == "-" else name)
        for key, value in _pairs(name, text, where):
            settings[key] = checked(key, value, where)
        if name in ("speed", "speedup") and text != "max" and not settings[_KEYS[name][0]]:
            raise InputError(f"{where} must be above 0")
    return settings


def _pairs(name: str, text: str, where: str) -> Iterable[tuple[str, str]]:
    if name == "mismatch":
        return [_scale(item, where) for item in text.split(",")]
    keys = _KEYS[name]
    if name == "crs":
        return [(key, text) for key in keys]
    if len(keys) == 1:
        return [(keys[0], "0" if (name, text) == ("speedup", "max") else text)]
    values = text.split(",")
    if len(values) != len(keys):
        form = ",".join(key.split("_", 1)[1].upper() for key in keys)
        raise InputError(f"{where}: write {form}, not {text!r}")
    return zip(keys, values, strict=True)


def _scale(item: str, where: str) -> tuple[str, str]:
    name, equals, value = (part.strip() for part in item.partition("="))
    if name not in SCALED or not equals:
        raise InputError(f"{where}: {unknown('scale', name, SCALED)}, as in mass=1.3,drag=0.7")
    return f"sim.{name}_scale", value


def parse_switch(text: str) -> Switch:
    when, _, method = text.partition(":")
    try:
        time = parse_number(when)
    except ValueError:
        time = -1.0
    if time < 0 or not method:
        raise InputError(f"--switch: write SECONDS:METHOD, as in 60:aguiar, not {text!r}")
    return Switch(time, method)
