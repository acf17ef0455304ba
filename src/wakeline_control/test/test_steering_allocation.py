from math import radians

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_control.allocation.allocator import Allocator
from wakeline_core.files import Source
from wakeline_core.signals import VehicleState, Wrench
from wakeline_core.vehicle_file import load_vehicle, read_vehicle

HULL = load_vehicle("rudder_boat").source.text().partition("\nthrusters:")[0]


def boat(layout, rest=""):
    text = f"{HULL}\nthrusters: {{max_force: 60, layout: [{layout}]}}\n{rest}"
    return read_vehicle(Source("boat.yaml", text.encode()))


AZIMUTH = "steering: {max_angle_deg: 180}"
BOATS = {
    "rudder": load_vehicle("rudder_boat"),
    "outboard": boat("{position: [-0.7, 0], steering: {max_angle_deg: 35}}"),
    "twin rudders": boat(
        "{position: [-0.6, 0.2]}, {position: [-0.6, -0.2]}",
        "rudders: [{position: [-0.7, 0.2], area: 0.005}, {position: [-0.7, -0.2], area: 0.005}]",
    ),
    "rudder and bow thruster": boat(
        "{position: [-0.6, 0]}, {position: [0.6, 0], angle_deg: 90}",
        "rudders: [{position: [-0.7, 0], area: 0.005}]",
    ),
    "wamv": load_vehicle("wamv"),
    "fore and aft": boat(f"{{position: [0.6, 0], {AZIMUTH}}}, {{position: [-0.6, 0], {AZIMUTH}}}"),
    "no reverse": boat(
        f"{{position: [0.6, 0], max_reverse_force: 0, {AZIMUTH}}}, "
        f"{{position: [-0.6, 0], max_reverse_force: 0, {AZIMUTH}}}"
    ),
}


def settled(vehicle, demand, surge):
    allocator = Allocator(vehicle)
    return [allocator.share(demand, VehicleState(surge=surge), None, 0.5) for _ in range(12)][-1]


def test_the_rudder_angle_is_the_one_worked_out_from_its_lift():
    thrust = settled(BOATS["rudder"], Wrench(9.0, 0.0, 2.0), 1.0)
    flow = 0.5 * 1025 * 0.005 * 1.0**2 + 0.35 * thrust.force[0]
    assert thrust.command[1] * radians(35) == pytest.approx(-2.0 / (0.7 * 2.8 * flow), rel=1e-3)


@pytest.mark.parametrize("name", BOATS)
@pytest.mark.parametrize("moment", [-1.5, 1.5])
def test_a_push_and_a_turn_within_reach_are_given(name, moment):
    scale = 40 if name == "wamv" else 1
    given_ = settled(BOATS[name], Wrench(12.0 * scale, 0.0, moment * scale), 1.0).wrench
    assert (given_.surge, given_.yaw) == pytest.approx((12.0 * scale, moment * scale), rel=0.02)


@pytest.mark.parametrize("name", ["wamv", "fore and aft", "no reverse"])
@pytest.mark.parametrize("shares", [(0, 1, 0), (-1, -1, 0), (1, 1, 0.3), (0, 0, 1), (-1, 0, 0)])
def test_azimuths_push_in_any_direction_from_rest(name, shares):
    size = 0.1 * BOATS[name].thrusters[0].max_force
    demand = Wrench(*(share * size for share in shares))
    assert settled(BOATS[name], demand, 0.0).wrench == pytest.approx(demand, abs=0.05 * size)


@pytest.mark.parametrize("name", ["rudder", "outboard"])
def test_going_astern_the_helm_is_reversed_and_hard_braking_is_not_given_up_for_a_turn(name):
    ahead, astern = (settled(BOATS[name], Wrench(9.0 * way, 0, 1.0), way) for way in (1, -1))
    assert ahead.command[1] < 0 < astern.command[1]
    assert astern.wrench.yaw == pytest.approx(1.0, rel=0.02)
    assert settled(BOATS[name], Wrench(-25.0, 0.0, 50.0), 1.0).force[0] < -20


def test_the_rudder_is_never_put_past_its_stall():
    thrust = settled(BOATS["rudder"], Wrench(9.0, 0.0, 100.0), 1.0)
    assert thrust.command[1] == pytest.approx(-30 / 35)


wild = st.floats(-1e4, 1e4) | st.sampled_from([0.0, 1e300, float("nan"), float("inf")])


@pytest.mark.parametrize("name", BOATS)
@given(st.lists(st.tuples(wild, wild, wild, st.floats(-5, 5)), min_size=1, max_size=3))
def test_whatever_is_asked_the_commands_are_in_range_and_the_servos_can_follow(name, asks):
    vehicle = BOATS[name]
    allocator, count = Allocator(vehicle), len(vehicle.thrusters)
    for ticks, (*demand, surge) in enumerate(asks, start=1):
        thrust = allocator.share(Wrench(*demand), VehicleState(surge=surge), None, 0.1)
        assert len(thrust.command) == vehicle.channels
        assert all(-1 <= command <= 1 for command in thrust.command)
        for servo, command in zip(vehicle.servos, thrust.command[count:], strict=True):
            assert abs(command) * servo.max_angle <= servo.rate * 0.1 * ticks + 1e-9
    assert allocator.share(Wrench()) == vehicle.rest
