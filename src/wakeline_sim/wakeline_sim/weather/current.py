"""A current that varies across a river, and with the tide."""

from math import cos, hypot, radians, tau

from wakeline_sim.options import SimOptions


def current_at(options: SimOptions, east: float, north: float, time: float) -> tuple[float, float]:
    """The options' current is that in midstream, at the height of the tidal stream."""
    to_east, to_north = options.current_east, options.current_north
    share = 1.0
    if options.river_width and (speed := hypot(to_east, to_north)):
        east, north = east - options.river_east, north - options.river_north
        across = (north * to_east - east * to_north) / speed
        share = max(1 - (2 * across / options.river_width) ** 2, 0.0)
    if options.tide_period:
        share *= cos(tau * time / options.tide_period + radians(options.tide_phase_deg))
    return share * to_east, share * to_north
