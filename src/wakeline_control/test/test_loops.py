"""The loops against a hull that is integrated here, from the textbook's equations."""

from cmath import rect
from collections import deque
from dataclasses import replace
from math import pi, radians, sin

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_control.allocation.allocator import Allocator
from wakeline_control.loops import HeadingLoop, SpeedLoop, SwayLoop, YawRateLoop
from wakeline_core.geometry import wrap
from wakeline_core.signals import (
    Estimates,
    Odometry,
    PathAhead,
    Reference,
    VehicleState,
    WaterVelocity,
    Wrench,
)
from wakeline_core.vehicle_file import load_vehicle
from wakeline_current.estimator import Estimator

MEDUSA, VECTOR = load_vehicle("medusa"), load_vehicle("medusa_vector")
DT, SUBSTEPS = 0.1, 10


class Rig:
    def __init__(self, vehicle=MEDUSA, settings=None, mass=1.0, drag=1.0, thrust=1.0):
        settings = settings or {}
        self.heading, self.allocator = HeadingLoop(vehicle, settings), Allocator(vehicle)
        self.loops = [kind(vehicle, settings) for kind in (SpeedLoop, SwayLoop, YawRateLoop)]
        self.vehicle, self.scales = vehicle, (mass, drag, thrust)
        self.state, self.achieved, self.force = VehicleState(), Wrench(), np.zeros(3)
        self.late = deque([Wrench()] * round(vehicle.thruster_delay * SUBSTEPS / DT))
        self.time, self.place, self.thrust, self.estimator = 0.0, 0j, vehicle.rest, None

    def run(self, reference, seconds, push=lambda time: (0.0, 0.0, 0.0)):
        """Heading, surge, sway, yaw rate and the wrench achieved, a row each."""
        rows = []
        for _ in range(round(seconds / DT)):
            state = self.estimated() if self.estimator else self.state
            references = reference, reference, self.heading.step(state, reference, DT)
            pairs = zip(self.loops, references, strict=True)
            demand = [loop.step(state, each, self.achieved, DT) for loop, each in pairs]
            demand[1] *= self.vehicle.fully_actuated
            self.thrust = self.allocator.share(Wrench(*demand))
            self.achieved = self.thrust.wrench
            for _ in range(SUBSTEPS):
                self._euler(DT / SUBSTEPS, push(self.time))
            rows.append((*self.motion, *self.achieved))
        return np.array(rows).T

    def estimated(self):
        sample = Odometry(self.place.real, self.place.imag, *self.motion)
        return self.estimator.step(sample, WaterVelocity(*sample[3:5]), self.thrust, DT)

    @property
    def motion(self):
        return self.state.heading, self.state.surge, self.state.sway, self.state.yaw_rate

    def _euler(self, h, push):
        (mass, drag, thrust), hull = self.scales, self.vehicle.hull
        self.late.append(self.achieved)
        self.force += (np.array(self.late.popleft()) - self.force) * h / self.vehicle.thruster_lag
        psi, u, v, r = self.motion
        m_u, m_v, m_r = (mass * axis.inertia for axis in hull)
        x, y, n = (thrust * self.force + push).tolist()
        u, v, r = (
            u + h * (x + m_v * v * r - drag * hull.surge.drag(u)) / m_u,
            v + h * (y - m_u * u * r - drag * hull.sway.drag(v)) / m_v,
            r + h * (n + (m_u - m_v) * u * v - drag * hull.yaw.drag(r)) / m_r,
        )
        self.place += h * complex(u, v) * rect(1, psi + h * r / 2)
        self.state, self.time = VehicleState(0, 0, wrap(psi + h * r), u, v, r), self.time + h


@given(st.floats(-pi, pi), st.floats(0.01, 3.1), st.sampled_from([-1, 1]), st.integers(-3, 3))
def test_the_heading_loop_turns_the_short_way(heading, turn, side, laps):
    reference = Reference(0.5, heading=heading + side * turn + 2 * pi * laps)
    rates = HeadingLoop(MEDUSA, {}).step(VehicleState(heading=heading), reference, DT)
    assert 0 < side * rates.yaw_rate <= MEDUSA.limits.yaw_rate


def test_a_turn_through_due_west_is_as_smooth_as_any_other():
    west, east = Rig(), Rig()
    west.state, east.state = VehicleState(heading=radians(179)), VehicleState(heading=radians(-1))
    moments = [
        rig.run(Reference(0.5, heading=radians(to)), 10)[6] for rig, to in ((west, -179), (east, 1))
    ]
    assert moments[0] == pytest.approx(moments[1], abs=1e-6)
    assert west.state.heading == pytest.approx(radians(-179), abs=1e-3)


def test_heading_damping_uses_the_measured_rate():
    loop, reference = HeadingLoop(MEDUSA, {"heading.kd": 0.5}), Reference(0.5, heading=0.0)
    assert loop.step(VehicleState(yaw_rate=0.2), reference, DT).yaw_rate == pytest.approx(-0.1)


def test_feed_forward_alone_holds_the_published_force():
    loop = SpeedLoop(MEDUSA, {"speed.kp": 0, "speed.ki": 0})
    # 0.2 × 0.5 + 25 × 0.5².
    assert loop.step(VehicleState(), Reference(0.5), Wrench(), DT) == pytest.approx(6.35)


@pytest.mark.parametrize("name", ["medusa", "medusa_vector", "catamaran", "otter"])
def test_steps_of_speed_and_heading_settle_with_little_overshoot(name):
    rig = Rig(load_vehicle(name))
    surge = rig.run(Reference(1.0, heading=0.0), 15)[1]
    heading = rig.run(Reference(1.0, heading=0.3), 20)[0]
    assert surge.max() < 1.1
    assert surge[-1] == pytest.approx(1.0, abs=0.01)
    assert heading.max() < 0.3 * 1.2
    assert heading[-1] == pytest.approx(0.3, abs=0.005)


def test_steady_pushes_leave_no_error():
    rig = Rig(VECTOR)
    rig.run(Reference(0.5, heading=1.0, sway=0.2), 60, lambda time: (-5.0, 8.0, 0.5))
    assert rig.motion[:3] == pytest.approx((1.0, 0.5, 0.2), abs=0.002)


def test_an_impossible_speed_does_not_wind_the_loop_up():
    rig = Rig(thrust=0.5)
    rig.run(Reference(3.0, heading=0.0), 120)
    assert rig.achieved.surge == pytest.approx(72, abs=0.1)
    assert abs(rig.loops[0].pid.integral) < 5
    assert rig.run(Reference(0.5, heading=0.0), 10)[1][60:] == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize("heading_first", [True, False])
def test_the_hand_over_between_heading_and_yaw_rate_is_bumpless(heading_first):
    loop, state = HeadingLoop(MEDUSA, {}), VehicleState()
    references = [Reference(0.5, heading=0.5), Reference(0.5, yaw_rate=-0.2)]
    first, second = references if heading_first else references[::-1]
    rates = [loop.step(state, each, DT).yaw_rate for each in [first] * 5 + [second] * 100]
    fresh = HeadingLoop(MEDUSA, {}).step(state, second, DT).yaw_rate
    assert np.abs(np.diff(rates)).max() < 0.1 * abs(rates[0] - fresh)
    assert rates[-1] == pytest.approx(fresh, abs=1e-3)


def test_retuning_under_way_gives_no_jolt():
    rig, reference = Rig(drag=1.4), Reference(0.8, yaw_rate=0.1)
    before = rig.run(reference, 80)[4:, -1:]
    for loop in rig.loops:
        gains = loop.pid.gains
        loop.pid.gains = replace(gains, kp=1.3 * gains.kp, ki=2 * gains.ki)
    assert np.abs(rig.run(reference, 5)[4:] - before).max() < 0.05


@pytest.mark.parametrize("kind", [SpeedLoop, SwayLoop, YawRateLoop])
@pytest.mark.parametrize("pause", [(None, DT), (Reference(0.0), 5.0), (Reference(0.0), -1.0)])
def test_after_a_stop_or_a_break_in_time_a_loop_is_as_new(kind, pause):
    used, new, reference = kind(VECTOR, {}), kind(VECTOR, {}), Reference(0.5, 0.1, sway=0.1)
    force = 0.0
    for _ in range(50):
        force = used.step(VehicleState(), reference, Wrench(force, force, force), DT)
    assert used.pid.integral > 0
    answers = [
        [loop.step(VehicleState(), each, Wrench(), dt) for each, dt in (pause, (reference, DT))]
        for loop in (used, new)
    ]
    assert answers[0] == answers[1]


def adapting(**how):
    """The rig's lag acts on the force, and the filter's on the shaft: alike on a straight curve."""
    vehicle = replace(MEDUSA, thrusters=tuple(replace(t, exponent=1.0) for t in MEDUSA.thrusters))
    rig = Rig(vehicle, **how)
    rig.estimator = Estimator(vehicle, {})
    return rig


def zigzag(rig):
    return [rig.run(Reference(0.7, heading=aim), 15) for aim in (0.4, -0.4, 0.4, 0.0)][-1]


@pytest.mark.parametrize(("mass", "drag", "thrust"), [(1.3, 0.7, 0.7), (0.7, 0.7, 1.3)])
def test_the_yaw_loop_learns_how_the_hull_differs_from_its_file(mass, drag, thrust):
    rig = adapting(mass=mass, drag=drag, thrust=thrust)
    assert np.abs(zigzag(rig)[0][-30:]).max() < 0.01
    learnt = rig.estimated().estimates
    assert learnt.turning_scale == pytest.approx(thrust / mass, rel=0.1)
    assert learnt.yaw_drag_scale == pytest.approx(drag / mass, rel=0.15)
    assert MEDUSA.hull.munk + learnt.extra_munk == pytest.approx(48.5 - 58.5, rel=0.2)


def test_without_adaptation_that_hull_weaves():
    rig = adapting(settings={"yaw_rate.adapt": False}, mass=1.3, drag=0.7, thrust=0.7)
    assert np.abs(zigzag(rig)[0][-30:]).max() > 0.03


@pytest.mark.parametrize("period", [1.5, 3.0, 7.0])
def test_waves_mislead_the_adaptation_but_never_unsettle_the_loop(period):
    rig, reference = adapting(), Reference(0.8, heading=0.0)
    rough = rig.run(reference, 90, lambda time: (0.0, 0.0, 0.7 * sin(2 * pi * time / period)))
    assert np.abs(rough[0]).max() < 0.2
    assert np.abs(rig.run(reference, 40)[0][-100:]).max() < 0.02


@pytest.mark.parametrize("dt", [-500.0, 3000.0, float("nan")])
def test_a_break_in_time_does_not_upset_the_regulator(dt):
    state = VehicleState(surge=0.5, estimates=Estimates(surge=0.5, thrust_known=True))
    ahead = PathAhead(0.0, (0.0, 1.0, 5.0), (0.0, 0.0, 0.0), 1.0, 0.04, 0.5, 0.3)
    loop, reference = YawRateLoop(MEDUSA, {}), Reference(0.5, ahead=ahead)
    assert [loop.step(state, reference, Wrench(), each) for each in (DT, dt, DT)] == [0, 0, 0]
