"""Units as people spell them in tables, each with its factor to SI or to degrees."""

from math import degrees

KNOT = 1852 / 3600


def _spelt(factors: dict[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in factors.items() for word in words.split()}


LENGTH = _spelt({"m metre metres meter meters": 1, "km kilometres kilometers": 1e3})
LENGTH |= _spelt({"cm": 0.01, "mm": 1e-3, "ft feet": 0.3048, "yd yards": 0.9144, "nm nmi": 1852})
SPEED = _spelt({"m/s ms mps ms1 msec": 1, "cm/s cms": 0.01, "km/h kmh kph kmph": 1 / 3.6})
SPEED |= _spelt({"kn kt kts knot knots": KNOT, "mph": 0.44704})
TIME = _spelt({"s sec secs seconds": 1, "ms": 1e-3, "us µs": 1e-6, "ns": 1e-9})
TIME |= _spelt({"min mins minutes": 60, "h hours": 3600, "day days": 86_400})
FORCE = {"n": 1.0, "kgf": 9.80665, "lbf": 4.44822}
ANGLE = _spelt({"deg degree degrees ° dd": 1, "rad radian radians": degrees(1), "e7 1e7": 1e-7})
