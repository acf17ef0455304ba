"""Learns, under way, how far a hull's response differs from its file."""

from wakeline_core.geometry import clamp
from wakeline_core.late_force import LateForce
from wakeline_core.vehicle import Axis, Vehicle

_DOUBT = 0.4**2
"""Variance of either scale before anything is learnt."""
_MEMORY = 600.0
"""Seconds in which that doubt returns."""
_QUIETEST = 0.003**2
"""Variance of the best measurement that is believed."""
_CORRELATION = 0.5
"""Seconds. Errors closer together than this are not counted as separate evidence."""
_WORST = 2.2
"""Neither scale goes beyond this factor, either way."""


class ResponseLearner:
    """Fits inertia · ẋ = thrust · force + coupling - drag · drag(x) by recursive least squares.

    Each term is first passed through s/(s + a)². That takes out steady pushes such as wind, and
    leaves the sensor's noise white, so that feedback does not bias the fit. Little is learnt while
    the vehicle runs true, and much in the first swing of a loop that rings.
    """

    def __init__(self, vehicle: Vehicle, axis: Axis) -> None:
        self.thrust = self.drag = 1.0
        """The true effect of each, over what the file says."""
        self._axis, self._force = axis, LateForce(vehicle)
        self._band = 0.5 / max(vehicle.dead_time, 0.25)
        self._thrust_variance = self._drag_variance = _DOUBT
        self._covariance, self._noise = 0.0, 10 * _QUIETEST
        self._effect = self._steady_effect = 0.0
        self._causes = self._steady_causes = 0j  # Force is the real part, and drag the imaginary.

    def step(self, before: float, now: float, command: float, coupling: float, dt: float) -> None:
        """Take in a step of `dt` seconds, in which the velocity went from `before` to `now`."""
        axis, share = self._axis, self._band * dt / (1 + self._band * dt)
        push = complex(self._force.step(command, dt).real, -axis.drag((before + now) / 2))
        self._causes += push * dt / axis.inertia - share * self._causes
        self._effect += now - before - coupling * dt / axis.inertia - share * self._effect
        self._steady_causes += share * (self._causes - self._steady_causes)
        self._steady_effect += share * (self._effect - self._steady_effect)
        causes = self._causes - self._steady_causes
        force, drag = causes.real, causes.imag

        surprise = self._effect - self._steady_effect - self.thrust * force - self.drag * drag
        self._noise += (surprise * surprise + _QUIETEST - self._noise) * share
        to_thrust = self._thrust_variance * force + self._covariance * drag
        to_drag = self._covariance * force + self._drag_variance * drag
        weight = 1 / (to_thrust * force + to_drag * drag + self._noise * _CORRELATION / dt)
        self.thrust = clamp(self.thrust + weight * to_thrust * surprise, 1 / _WORST, _WORST)
        self.drag = clamp(self.drag + weight * to_drag * surprise, 1 / _WORST, _WORST)
        fade = dt / _MEMORY
        self._thrust_variance += fade * (_DOUBT - self._thrust_variance) - weight * to_thrust**2
        self._drag_variance += fade * (_DOUBT - self._drag_variance) - weight * to_drag**2
        self._covariance -= fade * self._covariance + weight * to_thrust * to_drag
