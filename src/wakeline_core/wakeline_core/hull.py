"""The equations of a hull in the plane: inertia with added mass, Coriolis terms and drag.

With surge u, sway v and yaw rate r through the water, under forces X and Y and a moment N:

    m_u u̇ = X + m_v v r           - drag(u)
    m_v v̇ = Y - m_u u r           - drag(v)
    m_r ṙ = N + k (m_u - m_v) u v - drag(r)

where drag(x) = (linear + quadratic |x| + speed_drag |u|) x, and k scales the Munk moment.

They are written with arithmetic and `abs` alone, so that they take floats, NumPy arrays and CasADi
symbols alike.
"""

from dataclasses import dataclass, replace
from math import sqrt
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

if TYPE_CHECKING:  # The watchdog, which imports this, is spared NumPy.
    import numpy as np
    from numpy.typing import NDArray

Value = TypeVar("Value", float, "NDArray[np.float64]")
"""A CasADi symbol is untyped, and passes for either."""


@dataclass(frozen=True)
class Axis:
    """The hull's response along one axis. For yaw, read kg m², N m and rad/s."""

    inertia: float
    """Rigid and added together, kg."""
    linear_drag: float
    quadratic_drag: float
    speed_drag: float = 0.0
    """What each m/s of surge adds to the linear drag: the lift of a hull and its fins. In surge
    itself that is quadratic drag, and the vehicle file's reader counts it as such."""
    munk_scale: float = 1.0
    """For yaw alone: the Munk moment, as a share of that in an ideal fluid."""

    def drag(self, speed: Value, surge: Any = 0.0) -> Value:
        linear: Value = self.linear_drag + self.speed_drag * abs(surge)
        return (linear + self.quadratic_drag * abs(speed)) * speed

    def damping(self, speed: Value, surge: Any = 0.0) -> Value:
        """The slope of the drag."""
        linear: Value = self.linear_drag + self.speed_drag * abs(surge)
        return linear + 2 * self.quadratic_drag * abs(speed)

    def mean_acceleration(
        self, speed: Value, force: Value, seconds: float, surge: float = 0.0
    ) -> Value:
        """Over the next `seconds`, under a steady force, by the trapezoidal rule on the drag."""
        slope = self.damping(speed, surge)
        return (force - self.drag(speed, surge)) / (self.inertia + slope * seconds / 2)

    def speed_under(self, force: float, surge: float = 0.0) -> float:
        """The steady speed at which drag equals `force`."""
        linear = self.linear_drag + self.speed_drag * abs(surge)
        root = sqrt(linear**2 + 4 * self.quadratic_drag * abs(force))
        return 2 * force / (linear + root) if force else 0.0


def units_of(axis: str) -> dict[str, str]:
    """Those of an axis's figures, by their keys in a vehicle file."""
    units = ("kg", "N s/m", "N s²/m²", "N s²/m²")
    units = ("kg m²", "N m s", "N m s²", "N s²") if axis == "yaw" else units
    return dict(zip(("inertia", "linear_drag", "quadratic_drag", "speed_drag"), units, strict=True))


class Mismatch(NamedTuple):
    """How a real hull differs from its file, as the state filter learns it."""

    surge_drag: Any = 1.0
    sway_drag: Any = 1.0
    yaw_drag: Any = 1.0
    """Factors."""
    munk: Any = 0.0
    """Added to `Hull.munk`, kg."""


_AS_FILED = Mismatch()


class Hull(NamedTuple):
    surge: Axis
    sway: Axis
    yaw: Axis

    @property
    def munk(self) -> float:
        """The Munk moment for each unit of surge and of sway, kg."""
        return self.yaw.munk_scale * (self.surge.inertia - self.sway.inertia)

    def coupling(self, u: Value, v: Value, r: Value) -> tuple[Value, Value, Value]:
        """What the motion on the other two axes does to each: Coriolis forces and Munk moment."""
        m_u, m_v = self.surge.inertia, self.sway.inertia
        return m_v * v * r, -m_u * u * r, self.yaw.munk_scale * (m_u - m_v) * u * v

    def slip(self, u: float, r: float, side_force: float) -> float:
        """The sway in a steady turn, where each N m that holds the turn brings `side_force` N."""
        surge, sway, yaw = self
        # With N = drag(r) - munk u v, a part of the side force acts as linear drag on v.
        linear = max(sway.linear_drag + side_force * self.munk * u, 1e-9)
        force = side_force * yaw.drag(r, u) - surge.inertia * u * r
        return replace(sway, linear_drag=linear).speed_under(force, u)

    def accelerations(
        self, u: Value, v: Value, r: Value, wrench: tuple[Any, Any, Any], real: Mismatch = _AS_FILED
    ) -> tuple[Value, Value, Value]:
        """u̇, v̇ and ṙ under `wrench`, which is X, Y and N."""
        surge, sway, yaw = self
        X, Y, N = wrench
        k_u, k_v, k_r, more_munk = real
        on_surge, on_sway, on_yaw = self.coupling(u, v, r)
        return (
            (X + on_surge - k_u * surge.drag(u, u)) / surge.inertia,
            (Y + on_sway - k_v * sway.drag(v, u)) / sway.inertia,
            (N + on_yaw + more_munk * u * v - k_r * yaw.drag(r, u)) / yaw.inertia,
        )

    def turning_slopes(
        self, u: float, v: float, r: float, real: Mismatch = _AS_FILED
    ) -> tuple[float, float, float, float]:
        """Of v̇ by v and by r, and of ṙ by v and by r, numerically."""
        nudge, free = 1e-6, (0.0, 0.0, 0.0)
        _, dv, dr = self.accelerations(u, v, r, free, real)
        _, dv_v, dr_v = self.accelerations(u, v + nudge, r, free, real)
        _, dv_r, dr_r = self.accelerations(u, v, r + nudge, free, real)
        return (dv_v - dv) / nudge, (dv_r - dv) / nudge, (dr_v - dr) / nudge, (dr_r - dr) / nudge
