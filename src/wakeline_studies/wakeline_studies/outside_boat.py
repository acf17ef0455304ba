"""A boat in weather that shares no code, and few assumptions, with Wakeline's simulator.

It is written from Fossen's handbook in his frame, north-east-down, and takes from Wakeline only
the figures of a vehicle file. Its days are as severe as `--weather`'s, but modelled otherwise:

|           | Here                                               | In Wakeline                    |
|-----------|----------------------------------------------------|--------------------------------|
| Hull      | Full mass matrix, cross-flow drag by strips (6.4)  | Three separate axes            |
| Thrusters | Less thrust at speed; a dead band with a step      | A dead band with none          |
| Steering  | A servo with a rate limit; a rudder whose force is | Delay, lag and rate; lift that |
|           | square to it, and goes as the sine of its angle    | rises straight to a stall      |
| Wind      | Harris's spectrum, veering; Blendermann's loads    | Gauss-Markov speed; two areas  |
| Waves     | Bretschneider, cos² spread; the hull lags, and yaws| JONSWAP; the hull is in phase, |
|           | with the slope                                     | and yaws with the shear        |
| Drift     | Newman's approximation, with a moment              | The envelope, with none        |
| Sensors   | Its own, with fixes out of step with the ticks     |                                |

`truth` is what those sensors report, so run it with the simulator's perfect ones.
"""

from collections import deque
from collections.abc import Sequence
from math import atan2, copysign, cos, hypot, pi, radians, remainder, sin, sqrt
from typing import Any, NamedTuple

import numpy as np

from wakeline_core.signals import Odometry
from wakeline_core.vehicle import Vehicle
from wakeline_core.windage import windage_of
from wakeline_sim.options import SimOptions
from wakeline_sim.plant import Drive

_Size = tuple[float, float, float, float]
"""Length, beam, front area and side area."""

G, WATER, AIR = 9.81, 1025.0, 1.226
STEP = 0.02
PORT_THRUST = 0.8
"""The share of its force that a thruster on the port side has."""


class Severity(NamedTuple):
    current: float
    wind_speed: float
    wave_height: float
    """Significant."""
    wave_period: float
    """At the spectrum's peak."""


DAYS = {"ordinary": Severity(0.2, 5.0, 0.25, 2.5), "rough": Severity(0.4, 9.0, 0.5, 3.2)}


class Breeze:
    """With a deviation of a fifth of its speed along the wind, and of a tenth across it."""

    def __init__(self, towards: float, speed: float, random: np.random.Generator) -> None:
        edges = np.geomspace(0.004, 1.0, 41)
        hertz = random.uniform(edges[:-1], edges[1:])
        energy = np.diff(edges) / (2 + (hertz * 50) ** 2) ** (5 / 6)
        self.speed, self.amplitude = speed, speed / 5 * np.sqrt(2 * energy / energy.sum())
        self.omega, self.phase = 2 * pi * hertz, random.uniform(0, 2 * pi, (2, 40))
        self.towards = towards

    def load(self, t: float, psi: float, u: float, v: float, size: _Size) -> Sequence[float]:
        length, _, front, side = size
        along, across = np.cos(self.omega * t + self.phase).dot(self.amplitude).tolist()
        speed = hypot(self.speed + along, 0.5 * across)
        angle = self.towards + atan2(0.5 * across, self.speed + along) - psi
        u_rw, v_rw = u - speed * cos(angle), v - speed * sin(angle)
        gamma, q = -atan2(v_rw, u_rw), AIR / 2 * (u_rw**2 + v_rw**2)
        cd_t, cd_l, delta = 0.9, 0.7 * front / side, 0.4
        shared = 1 - delta / 2 * (1 - cd_l / cd_t) * sin(2 * gamma) ** 2
        x, y = -q * side * cd_l * cos(gamma) / shared, q * side * cd_t * sin(gamma) / shared
        return x, y, -0.18 * (abs(gamma) - pi / 2) * length * y


class Chop:
    def __init__(
        self, towards: float, day: Severity, length: float, random: np.random.Generator
    ) -> None:
        edges = np.linspace(0.6, 2.6, 61) * 2 * pi / day.wave_period
        self.omega = random.uniform(edges[:-1], edges[1:])
        energy = self.omega**-5 * np.exp(-1.25 * (2 * pi / day.wave_period / self.omega) ** 4)
        self.amplitude = day.wave_height / 4 * np.sqrt(2 * energy / energy.sum())
        angles = np.linspace(-pi / 2, pi / 2, 181)
        spread = np.cos(angles) ** 2
        self.beta = towards + 0.5 * random.choice(angles, 60, p=spread / spread.sum())
        self.k, self.phase = self.omega**2 / G, random.uniform(0, 2 * pi, 60)
        self.towards = towards
        # A second-order lag, whose corner is at the wave that is as long as the hull.
        ratio = self.omega / sqrt(2 * pi * G / length)
        response = 0.8 * self.amplitude / (1 - ratio**2 + 1.4j * ratio)
        c, s = np.cos(self.beta), np.sin(self.beta)
        # It yaws with the slope across it, k sin(β - ψ), which has a part by cos ψ and by sin ψ.
        motions = np.array([c, s, 0.1j * self.k * s, -0.1j * self.k * c]) * response
        # The frequency of encounter has a part at rest, and one by each component of velocity.
        met = self.omega, -self.k * c, -self.k * s
        reflected = np.minimum(0.05 * self.omega / 3.2, 1.0)  # Short waves more than long ones.
        rates = (motion * part for part in met for motion in motions)
        self.sums = np.array([*(-1j * motions), *rates, self.amplitude * np.sqrt(reflected)])
        self.phases = 1j * np.array([*met, self.phase]).T

    def at(
        self, t: float, pose: Sequence[float], to_north: float, to_east: float, size: _Size
    ) -> tuple[Any, Any, Any]:
        """The motion in north, east and heading, the rates of those, and the drift's load."""
        north, east, psi = pose
        sums = self.sums.dot(np.exp(self.phases.dot((t, north, east, 1.0))))
        groups, real = WATER * G / 2 * abs(complex(sums[-1])) ** 2, sums.real.tolist()
        rates = [real[i] + real[i + 4] * to_north + real[i + 8] * to_east for i in range(4, 8)]
        moved, rates = ([x, y, a * cos(psi) + b * sin(psi)] for x, y, a, b in (real[:4], rates))
        (length, beam, *_), c, s = size, cos(self.towards - psi), sin(self.towards - psi)
        sway = groups * length * s * (0.3 + 0.7 * abs(s))
        drift = groups * beam * c, sway, -0.05 * length * sway * c
        return moved, rates, drift


class OutsideBoat:
    """`track` has the time, east and north of the slow motion, and `commands` what was sent."""

    def __init__(
        self,
        vehicle: Vehicle,
        options: SimOptions,
        seed: int = 0,
        fix_period: float = 0.2,
        wander: float = 0.0,
        day: Severity = DAYS["ordinary"],
        bearings: tuple[float, float] | None = None,
    ) -> None:
        """`bearings` are where wind and current go to, in radians; by default, the seed says."""
        self.random = random = np.random.default_rng([seed, 2011])
        self.vehicle, self.size = vehicle, windage_of(vehicle)[:4]
        towards = radians(20 + 60 * seed)
        towards, setting = bearings or (towards, towards - 1.9)
        self.breeze = Breeze(towards, day.wind_speed, random)
        self.chop = Chop(towards + 0.2, day, self.size[0], random)
        self.own_current = day.current * cos(setting), day.current * sin(setting)
        self._add_current(options.current_east, options.current_north)

        m_u, m_v, m_r = (axis.inertia for axis in vehicle.hull)
        coupled = 0.02 * self.size[0] * m_v  # The centre of mass is a little forward.
        self.mass = m_u, m_v, m_r, coupled
        self.strips = [self.size[0] * (i - 3.5) / 8 for i in range(8)]
        in_strips = vehicle.hull.sway.quadratic_drag * sum(abs(x) ** 3 for x in self.strips) / 8
        self.other_yaw_drag = max(vehicle.hull.yaw.quadratic_drag - in_strips, 0.0)

        heading = radians(options.start_heading_deg)
        self.x = [options.start_north, options.start_east, heading, 0.0, 0.0, 0.0]
        self.steps, self.shafts = 0, [0.0] * len(vehicle.thrusters)
        self.angles = [0.0] * len(vehicle.servos)
        rest = (*self.shafts, *self.angles)
        self.sent = deque[Sequence[float]]([rest] * round(vehicle.thruster_delay / STEP))
        self.track: list[tuple[float, float, float]] = []
        self.commands: list[tuple[float, ...]] = []

        self.fix_steps, self.wander = round(fix_period / STEP), wander
        self.wandered = random.normal(0, 1, 2)
        self.deviation = random.uniform(0, 2 * pi), random.choice([-1, 1])
        self.load: list[float] = []
        self.seen = deque([self._meet_the_weather()] * 11, maxlen=11)
        self._take_a_fix()
        self._report()

    @property
    def pose(self) -> tuple[float, float, float]:
        """The true one of the slow motion, in Wakeline's frame."""
        return self.x[1], self.x[0], pi / 2 - self.x[2]

    def advance(self, drive: Drive, dt: float) -> None:
        self._add_current(drive.current_east, drive.current_north)
        self.track.append((self.steps * STEP, self.x[1], self.x[0]))
        self.commands.append(tuple(drive.commands))
        for _ in range(round(dt / STEP)):
            self.sent.append(drive.commands)
            tau = [a + b for a, b in zip(self._thrust(self.sent.popleft()), self.load, strict=True)]
            middle = [
                x + STEP / 2 * dx for x, dx in zip(self.x, self._rates(self.x, tau), strict=True)
            ]
            self.x = [x + STEP * dx for x, dx in zip(self.x, self._rates(middle, tau), strict=True)]
            self.steps += 1
            self.seen.append(self._meet_the_weather())
            if self.steps % self.fix_steps == 4:
                self._take_a_fix()
        self._report()

    def close(self) -> None:
        """There is nothing to release."""

    def _add_current(self, east: float, north: float) -> None:
        """The simulator's, as of a river or a fault, to the day's own."""
        self.current = self.own_current[0] + north, self.own_current[1] + east

    def _thrust(self, commands: Sequence[float]) -> Sequence[float]:
        x = y = n = 0.0
        vehicle, forces = self.vehicle, []
        for i, servo in enumerate(vehicle.servos):
            gap = commands[len(self.shafts) + i] * servo.max_angle - self.angles[i]
            self.angles[i] += copysign(min(abs(gap) / (servo.lag + STEP), servo.rate), gap) * STEP
        angles = iter(self.angles)
        for i, (unit, command) in enumerate(zip(vehicle.thrusters, commands, strict=False)):
            wanted = 0.0 if abs(command) < 0.06 else max(min(command, 1.0), -1.0)
            self.shafts[i] += (wanted - self.shafts[i]) * STEP / (vehicle.thruster_lag + STEP / 2)
            shaft, power = self.shafts[i], unit.exponent
            force = (unit.max_force if shaft > 0 else -unit.max_reverse_force) * abs(shaft) ** power
            force *= 1 - 0.1 * copysign(1, shaft) * self.x[3] / vehicle.limits.speed
            force *= PORT_THRUST if unit.port > 0 else 1.0
            forces.append(force)
            angle = unit.angle + (next(angles) if unit.steering else 0.0)
            ahead, starboard = force * cos(angle), -force * sin(angle)
            x, y, n = x + ahead, y + starboard, n + unit.forward * starboard + unit.port * ahead
        for blade, angle in zip(vehicle.rudders, angles, strict=True):
            wash = 0.0 if blade.behind is None else blade.wash * max(forces[blade.behind], 0.0)
            flow = WATER / 2 * blade.area * self.x[3] * abs(self.x[3]) + wash
            normal = flow * blade.lift_slope * sin(angle)  # Square to the blade.
            ahead, starboard = -normal * sin(angle), -normal * cos(angle)
            x, y, n = x + ahead, y + starboard, n + blade.forward * starboard + blade.port * ahead
        return x, y, n

    def _rates(self, x: Sequence[float], tau: Sequence[float]) -> Sequence[float]:
        """M ν̇ + C(ν) ν + D(ν) ν = τ, in velocities through the water."""
        _, _, psi, u, v, r = x
        (m11, m22, m33, m23), (surge, sway, yaw) = self.mass, self.vehicle.hull
        across = turning = 0.0
        for arm in self.strips:
            flow = (v + arm * r) * abs(v + arm * r) * sway.quadratic_drag / 8
            across, turning = across + flow, turning + arm * flow
        p_u, p_v = m11 * u, m22 * v + m23 * r
        f_x = tau[0] + p_v * r - surge.linear_drag * u - surge.quadratic_drag * u * abs(u)
        f_y = tau[1] - p_u * r - (sway.linear_drag + sway.speed_drag * abs(u)) * v - across
        f_n = tau[2] - p_v * u + p_u * v - yaw.linear_drag * r - self.other_yaw_drag * r * abs(r)
        f_n -= turning + yaw.speed_drag * abs(u) * r - (1 - yaw.munk_scale) * (m22 - m11) * u * v
        determinant = m22 * m33 - m23**2
        return (
            u * cos(psi) - v * sin(psi) + self.current[0],
            u * sin(psi) + v * cos(psi) + self.current[1],
            r,
            f_x / m11,
            (m33 * f_y - m23 * f_n) / determinant,
            (m22 * f_n - m23 * f_y) / determinant,
        )

    def _meet_the_weather(self) -> tuple[float, ...]:
        """Set the load, and return the antenna's position and velocity, heading and yaw rate."""
        (north, east, psi, u, v, r), t, (c_n, c_e) = self.x, self.steps * STEP, self.current
        to_north, to_east = u * cos(psi) - v * sin(psi) + c_n, u * sin(psi) + v * cos(psi) + c_e
        u, v = to_north * cos(psi) + to_east * sin(psi), to_east * cos(psi) - to_north * sin(psi)
        moved, rates, drift = self.chop.at(t, (north, east, psi), to_north, to_east, self.size)
        wind = self.breeze.load(t, psi, u, v, self.size)
        self.load = [a + b for a, b in zip(wind, drift, strict=True)]
        psi, r = psi + moved[2], r + rates[2]
        return (
            north + moved[0] - 0.1 * cos(psi),
            east + moved[1] - 0.1 * sin(psi),
            to_north + rates[0] + 0.1 * r * sin(psi),
            to_east + rates[1] - 0.1 * r * cos(psi),
            psi,
            r,
        )

    def _take_a_fix(self) -> None:
        keep = 1 - self.fix_steps * STEP / 100
        self.wandered = keep * self.wandered + self.random.normal(0, sqrt(1 - keep**2), 2)
        noise = self.random.normal(0, (0.02, 0.02, 0.03, 0.03))
        noise[:2] += self.wander * self.wandered
        self.fix = (self.seen[-10][:4] + noise).tolist()  # 0.2 s old by the next tick

    def _report(self) -> None:
        north, east, to_north, to_east = self.fix
        psi, r = (self.seen[-6][4:] + self.random.normal(0, (0.006, 0.006))).tolist()
        phase, side = self.deviation
        psi += radians(2.5) * (int(side) + sin(psi + phase))
        u, v = to_north * cos(psi) + to_east * sin(psi), to_east * cos(psi) - to_north * sin(psi)
        self.truth = Odometry(east, north, remainder(pi / 2 - psi, 2 * pi), u, -v, -r)
