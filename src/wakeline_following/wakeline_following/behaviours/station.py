"""Keeping station, with or without sideways thrust."""

from math import atan2, hypot

from wakeline_core.geometry import clamp, into_frame, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle


class StationKeeper:
    """Stems the current and closes on a point. An under-actuated vehicle weathervanes."""

    def __init__(self, vehicle: Vehicle, east: float, north: float, heading: float) -> None:
        self._vehicle = vehicle
        self.east, self.north, self._heading = east, north, heading

    def steer(self, state: VehicleState, radius: float, dt: float) -> Reference:
        vehicle, limits = self._vehicle, self._vehicle.limits
        east, north = self.east - state.east, self.north - state.north
        distance = max(hypot(east, north), 1e-9)
        # Slow enough for the heading to keep up, and nothing within the radius.
        closing = max(distance - radius, 0.0) * 0.2 / max(vehicle.turn_lag + vehicle.dead_time, 1)
        closing = min(closing, 0.3 * limits.speed) / distance
        east, north = closing * east - state.current_east, closing * north - state.current_north
        ahead, port = into_frame(state.heading, east, north)
        surge = clamp(ahead, -0.3 * limits.speed, limits.speed)

        # The weaker the need, the slower the turn, so that noise cannot swing the vehicle.
        need = clamp(hypot(east, north) / vehicle.steerage_speed - 0.15, 0.0, 1.0)
        if vehicle.fully_actuated and abs(port) < 0.5 * limits.sway_speed:
            need = 0.0
        turn = need * wrap(atan2(north, east) - self._heading)
        self._heading += dt * clamp(turn, -0.7 * limits.yaw_rate, 0.7 * limits.yaw_rate)
        sway = clamp(port, -limits.sway_speed, limits.sway_speed)
        return Reference(surge, 0.0, self._heading, sway)
