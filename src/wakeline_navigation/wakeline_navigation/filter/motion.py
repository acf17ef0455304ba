"""How the states move from one tick to the next, and the Jacobian of that step.

The equations are those of `wakeline_core.hull`, with disturbances added and a learnt factor on each
term. They are written out here because the Jacobian needs each term by itself.
"""

from collections.abc import Sequence
from math import copysign, cos, exp, sin

from wakeline_core.authority import hard_over
from wakeline_core.linear import Array
from wakeline_core.signals import GUST_TIME
from wakeline_core.vehicle import Vehicle
from wakeline_navigation.filter import states as s
from wakeline_navigation.filter.thrusters import Thrusters

_VELOCITY = s.SURGE, s.SWAY, s.YAW_RATE
_FORCES = s.FORCE_EAST, s.FORCE_NORTH, s.GUST_EAST, s.GUST_NORTH
_PLACES = s.places(
    {
        s.EAST: (s.HEADING, s.SURGE, s.SWAY, s.CURRENT_EAST),
        s.NORTH: (s.HEADING, s.SURGE, s.SWAY, s.CURRENT_NORTH),
        s.HEADING: (s.YAW_RATE,),
        s.SURGE: (*_VELOCITY, *_FORCES, s.THRUST, s.SURGE_DRAG),
        s.SWAY: (*_VELOCITY, *_FORCES, s.THRUST, s.SWAY_DRAG),
        s.YAW_RATE: (*_VELOCITY, s.MOMENT, s.GUST_MOMENT, *range(s.TURNING, s.IMBALANCE + 1)),
        **{gust: (gust,) for gust in (s.GUST_EAST, s.GUST_NORTH, s.GUST_MOMENT)},
    }
)
_HEAD_ON = 0.5
"""The force of wind and waves from ahead, as a share of that from abeam: hulls are long."""
_NO_TERMS = (0.0,) * 7


class Motion:
    def __init__(self, vehicle: Vehicle, commands: Sequence[float]) -> None:
        hull = self._hull = vehicle.hull
        self._thrusters = Thrusters(vehicle, commands)
        self._munk, self._munk_size = hull.munk, abs(hull.munk) + 0.1 * hull.surge.inertia
        self._arm = max(abs(thruster.wrench.yaw) for thruster in vehicle.thrusters)
        if vehicle.servos:  # Steering that is a little off centre turns the boat in the same way.
            cruise = 0.4 * vehicle.limits.speed
            self._arm = max(self._arm, hard_over(vehicle, cruise).yaw / hull.surge.drag(cruise))
        self._terms: Sequence[float] = _NO_TERMS
        self._thrust = 0.0
        self.smoothing = 0.0
        """Seconds over which the terms are averaged before their factors are learnt from them.
        In waves the thrust answers the very noise that it would be compared with."""
        self.acceleration = (0.0, 0.0, 0.0)
        """East, north and yaw, in the last step."""

    def munk(self, x: Sequence[float]) -> float:
        return self._munk + x[s.MUNK] * self._munk_size

    def steady_moment(self, x: Sequence[float]) -> float:
        return x[s.MOMENT] * self._hull.yaw.inertia + x[s.IMBALANCE] * self._arm * self._thrust

    def advance(self, x: list[float], commands: Sequence[float], dt: float, into: Array) -> None:
        """Move all but the waves of `x` on, and write that part of the Jacobian `into`."""
        surge, sway, yaw = self._hull
        m_u, m_v, m_r, half = surge.inertia, sway.inertia, yaw.inertia, dt / 2
        X, Y, N = self._thrusters.step(commands, dt, x[s.SURGE])
        self._thrust = X
        east, north, psi, u, v, r, c_e, c_n, f_e, f_n, g_e, g_n, _, g_m = x[: s.COMPASS]
        k_x, k_u, k_v, k_n, k_r = x[s.THRUST : s.MUNK]
        k_x, k_u, k_v, k_n, k_r = 1 + k_x, 1 + k_u, 1 + k_v, 1 + k_n, 1 + k_r
        c, n = cos(psi + r * half), sin(psi + r * half)
        f_e, f_n = m_u * (f_e + g_e), m_u * (f_n + g_n)
        drag_u, drag_v, drag_r = surge.drag(u), sway.drag(v, u), yaw.drag(r, u)
        munk, moment = self.munk(x), k_n * N + self.steady_moment(x) + m_r * g_m - k_r * drag_r

        # The midpoint rule, with the drag taken implicitly so that no hull is too stiff.
        d_u, d_v, d_r = k_u * surge.damping(u), k_v * sway.damping(v, u), k_r * yaw.damping(r, u)
        h_u, h_v, h_r = dt / (m_u + d_u * half), dt / (m_v + d_v * half), dt / (m_r + d_r * half)
        r_mid = r + h_r * (moment + munk * u * v) / 2
        du = h_u * (k_x * X + _HEAD_ON * (c * f_e + n * f_n) + m_v * v * r_mid - k_u * drag_u)
        u_mid = u + du / 2
        dv = h_v * (k_x * Y + c * f_n - n * f_e - m_u * u_mid * r_mid - k_v * drag_v)
        v_mid = v + dv / 2
        dr = h_r * (moment + munk * u_mid * v_mid)
        r_mid = r + dr / 2
        w_e, w_n = c * u_mid - n * v_mid, n * u_mid + c * v_mid
        x[: s.SURGE] = east + (w_e + c_e) * dt, north + (w_n + c_n) * dt, psi + r_mid * dt
        x[s.SURGE : s.CURRENT_EAST] = u + du, v + dv, r + dr
        fade = exp(-dt / GUST_TIME)
        x[s.GUST_EAST], x[s.GUST_NORTH], x[s.GUST_MOMENT] = fade * g_e, fade * g_n, fade * g_m
        to_east, to_north = (c * du - n * dv) / dt, (n * du + c * dv) / dt
        self.acceleration = to_east - r_mid * w_n, to_north + r_mid * w_e, dr / dt

        terms: Sequence[float] = X, Y, N, drag_u, drag_v, drag_r, u * v
        if not any(commands):  # Other hands may be driving, which would teach nonsense.
            terms = _NO_TERMS
        elif self.smoothing:
            share = dt / (dt + self.smoothing)
            terms = [old + share * (new - old) for old, new in zip(self._terms, terms, strict=True)]
        X, Y, N, drag_u, drag_v, drag_r, uv = self._terms = terms
        ahead, aside = _HEAD_ON * h_u * m_u, h_v * m_u
        uc, un, vc, vn = ahead * c, ahead * n, aside * c, aside * n
        by_u = copysign(1.0, u)  # Drag in sway and in yaw grows with the speed.
        v_by_u = -h_v * m_u * r - h_v * k_v * sway.speed_drag * by_u * v
        r_by_u = h_r * munk * v - h_r * k_r * yaw.speed_drag * by_u * r
        into.put(_PLACES, (
            -w_n * dt, c * dt, -n * dt, dt,
            w_e * dt, n * dt, c * dt, dt,
            dt,
            1 - h_u * d_u, h_u * m_v * r, h_u * m_v * v, uc, un, uc, un, h_u * X, -h_u * drag_u,
            v_by_u, 1 - h_v * d_v, -h_v * m_u * u, -vn, vc, -vn, vc, h_v * Y, -h_v * drag_v,
            r_by_u, h_r * munk * u, 1 - h_r * d_r, h_r * m_r, h_r * m_r,
            h_r * N, -h_r * drag_r, h_r * self._munk_size * uv, h_r * self._arm * X,
            fade, fade, fade,
        ))  # fmt: skip
