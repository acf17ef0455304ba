"""Angles and frames in the plane. Angles are radians, anticlockwise from east."""

from math import cos, degrees, pi, radians, remainder, sin, tau


def wrap(angle: float) -> float:
    """The same direction, between -π and π."""
    return remainder(angle, tau)


def from_compass(heading_deg: float) -> float:
    """An angle from compass degrees, which run clockwise from north."""
    return wrap(pi / 2 - radians(heading_deg))


def to_compass(angle: float) -> float:
    """Compass degrees, from 0 to 360."""
    return (90.0 - degrees(angle)) % 360.0


def into_frame(angle: float, east: float, north: float) -> tuple[float, float]:
    """A world vector as (ahead, to port) in a frame that points along `angle`."""
    c, s = cos(angle), sin(angle)
    return c * east + s * north, c * north - s * east


def out_of_frame(angle: float, ahead: float, port: float) -> tuple[float, float]:
    """The inverse of `into_frame`."""
    c, s = cos(angle), sin(angle)
    return c * ahead - s * port, s * ahead + c * port


def clamp(value: float, low: float, high: float) -> float:
    """The value held between two bounds. NaN stays NaN, so that it can be caught."""
    return low if value < low else high if value > high else value
