"""Boats with each kind of steering, made from the built-in ones."""

from wakeline_core.files import Source
from wakeline_core.vehicle_file import load_vehicle, read_vehicle


def changed(name, old="", new="", more=""):
    text = load_vehicle(name).source.text()
    assert old in text
    return read_vehicle(Source("changed.yaml", (text.replace(old, new) + more).encode()))


RUDDER_BOAT, WAMV = load_vehicle("rudder_boat"), load_vehicle("wamv")
_STERN = RUDDER_BOAT.source.text().partition("    - {position: [-0.6, 0]}")
OUTBOARD = changed(
    "rudder_boat",
    "".join(_STERN[1:]),
    "    - {position: [-0.7, 0], steering: {max_angle_deg: 35}}\n",
)
TWIN_RUDDERS = changed(
    "catamaran",
    more="rudders: [{position: [-0.6, 0.33], area: 0.005}, {position: [-0.6, -0.33], area: 0.005}]",
)
STEERED = {
    "rudder": RUDDER_BOAT,
    "outboard": OUTBOARD,
    "twin_rudders": TWIN_RUDDERS,
    "azimuths": WAMV,
}
