"""Boats with each kind of steering, made from the built-in ones, and a plant of another make."""

from cmath import rect
from math import atan2, copysign, pi, radians, sin, sqrt

from wakeline_core.files import Source
from wakeline_core.signals import Odometry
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


class Launch:
    """A boat of the size of `rudder_boat`, which shares no code or figure with its file.

    Its rudder works at its true angle of attack, in a slipstream, and so is a fin too. The linkage
    has slack and is off centre, the propeller walks, and the thrust falls with speed.
    """

    STEP = 0.01

    def __init__(self, _, options):
        self.place = complex(options.start_east, options.start_north)
        self.heading = radians(90 - options.start_heading_deg)
        self.current = complex(options.current_east, options.current_north)
        self.u = self.v = self.r = self.shaft = self.horn = self.blade = 0.0

    @property
    def truth(self):
        ground = complex(self.u, self.v) + self.current * rect(1, -self.heading)
        heading = (self.heading + pi) % (2 * pi) - pi
        return Odometry(self.place.real, self.place.imag, heading, ground.real, ground.imag, self.r)

    def advance(self, drive, dt):
        for _ in range(round(dt / self.STEP)):
            self._step(*drive.commands, self.STEP)

    def _step(self, throttle, helm, h):
        u, v, r = self.u, self.v, self.r
        self.shaft += (throttle - self.shaft) * h / 0.3
        self.horn += max(min((radians(35) * helm - self.horn) / 0.15, 1.7), -1.7) * h
        self.blade = max(min(self.blade, self.horn + radians(0.5)), self.horn - radians(0.5))
        thrust = self.shaft * (70 * abs(self.shaft) - 4 * u)
        along = sqrt(u * u + 0.4 * max(thrust, 0) / (512 * 0.005))
        across = 0.7 * (v - 0.7 * r)
        attack = self.blade + radians(2) - atan2(across, along)
        normal = 512 * 0.0055 * (along**2 + across**2) * 1.5 * sin(2 * attack)
        aside = normal + 0.03 * thrust
        ahead = thrust - normal * sin(self.blade) - copysign(8.5 * u * u, u) - u
        self.u += h * (ahead + 40 * v * r) / 25
        self.v += h * (aside - 25 * u * r - (8 + 30 * abs(u) + 90 * abs(v)) * v) / 40
        self.r += h * (-0.7 * aside - 11 * u * v - (0.7 + 7 * abs(u) + 6 * abs(r)) * r) / 5.5
        self.heading += h * self.r
        self.place += h * (complex(self.u, self.v) * rect(1, self.heading) + self.current)

    def close(self):
        pass
