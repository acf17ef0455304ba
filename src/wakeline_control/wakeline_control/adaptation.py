"""Learns, under way, how far a hull's response in yaw differs from its file."""

from wakeline_core.geometry import clamp
from wakeline_core.late_force import LateForce
from wakeline_core.vehicle import Vehicle

_DOUBT = 0.4**2
"""Variance of each figure, as a share of its size, before anything is learnt."""
_MEMORY = 300.0
"""Seconds in which that doubt returns."""
_RETREAT = 5.0
"""The same, while the file explains the motion better than what was learnt."""
_QUIETEST = 0.003**2
"""Variance of the best measurement that is believed."""
_CORRELATION = 0.5
"""Seconds. Errors closer together than this are not counted as separate evidence."""
_WORST = 2.2
"""The effect of thrust stays within this factor of the file's, and drag within its square."""


class YawLearner:
    """Fits m_r ṙ = thrust · N - drag · drag(r) + munk · u v by recursive least squares.

    Each term is first passed through s/(s + a)². That takes out steady pushes such as wind, and
    leaves the gyro's noise white, so that feedback does not bias the fit. Little is learnt while
    the vehicle runs true, and much in the first swing of a loop that rings.
    """

    def __init__(self, vehicle: Vehicle) -> None:
        surge, sway, self._yaw = vehicle.hull
        self.thrust = self.drag = 1.0
        """The true effect of each, over what the file says."""
        self.munk = self._filed_munk = vehicle.hull.munk
        """The Munk moment for each unit of surge and of sway, kg."""
        self._most_munk = _WORST * max(surge.inertia, sway.inertia)
        self._munk_doubt = _DOUBT * (abs(self.munk) + 0.1 * surge.inertia) ** 2
        self._moment = LateForce(vehicle, turning=True)
        self._band = 0.5 / max(vehicle.dead_time, 0.25)
        self._covariance = (_DOUBT, _DOUBT, self._munk_doubt, 0.0, 0.0, 0.0)
        self._noise = self._filed_noise = 10 * _QUIETEST
        # Two terms to each complex number, since all four pass through the same filter.
        self._filters = (0j, 0j, 0j, 0j)

    def step(
        self, before: float, now: float, moment: float, uv: float, dt: float, surge: float = 0.0
    ) -> None:
        """Take in `dt` seconds under the commanded `moment`, with the yaw rate at either end."""
        share, per_moment = self._band * dt / (1 + self._band * dt), dt / self._yaw.inertia
        a, b, steady_a, steady_b = self._filters
        late, drag = self._moment.step(moment, dt).real, self._yaw.drag((before + now) / 2, surge)
        a += complex(late, -drag) * per_moment - share * a
        b += complex(uv * per_moment, now - before) - share * b
        steady_a += share * (a - steady_a)
        steady_b += share * (b - steady_b)
        self._filters = a, b, steady_a, steady_b
        a, b = a - steady_a, b - steady_b

        t, d, m = a.real, a.imag, b.real
        surprise = b.imag - self.thrust * t - self.drag * d - self.munk * m
        self._noise += (surprise * surprise + _QUIETEST - self._noise) * share
        miss = b.imag - t - d - self._filed_munk * m
        self._filed_noise += (miss * miss + _QUIETEST - self._filed_noise) * share
        tt, dd, mm, td, tm, dm = self._covariance
        to_t, to_d, to_m = (
            tt * t + td * d + tm * m,
            td * t + dd * d + dm * m,
            tm * t + dm * d + mm * m,
        )
        weight = 1 / (to_t * t + to_d * d + to_m * m + self._noise * _CORRELATION / dt)
        surprise *= weight
        self.thrust = clamp(self.thrust + to_t * surprise, 1 / _WORST, _WORST)
        self.drag = clamp(self.drag + to_d * surprise, 1 / _WORST**2, _WORST**2)
        self.munk = clamp(self.munk + to_m * surprise, -self._most_munk, self._most_munk)
        fade = dt / _MEMORY
        if self._filed_noise < 0.8 * self._noise:  # Waves can teach it wrong.
            fade = dt / _RETREAT
            self.thrust += fade * (1 - self.thrust)
            self.drag += fade * (1 - self.drag)
            self.munk += fade * (self._filed_munk - self.munk)
        self._covariance = (
            tt + fade * (_DOUBT - tt) - weight * to_t * to_t,
            dd + fade * (_DOUBT - dd) - weight * to_d * to_d,
            mm + fade * (self._munk_doubt - mm) - weight * to_m * to_m,
            td - fade * td - weight * to_t * to_d,
            tm - fade * tm - weight * to_t * to_m,
            dm - fade * dm - weight * to_d * to_m,
        )
