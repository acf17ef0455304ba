"""The translation between the velocity over ground and the one through the water."""

from dataclasses import replace
from math import atan2, cos, hypot, pi, sin

from hypothesis import given
from hypothesis.strategies import floats
from pytest import approx

from wakeline_core.geometry import wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following import Track
from wakeline_following.compensation import Compensation, through_water
from wakeline_paths.geometry.path import Path
from wakeline_paths.geometry.shapes import Arc, Line

MEDUSA = load_vehicle("medusa")
angles = floats(-pi, pi)


def in_current(speed, towards):
    return VehicleState(current_east=speed * cos(towards), current_north=speed * sin(towards))


def over_ground(state, heading, surge):
    east, north = surge * cos(heading), surge * sin(heading)
    return east + state.current_east, north + state.current_north


def compensation(state, shape, speed=0.5):
    path = Path([shape])
    return Compensation(MEDUSA, state, Track(path, path.error(0, 0, 0), speed, None, None))


@given(course=angles, flow=floats(0, 0.35), towards=angles)
def test_the_velocity_through_the_water_and_the_current_add_up_to_the_one_wanted(
    course, flow, towards
):
    state = in_current(flow, towards)
    made_good = over_ground(state, *through_water(MEDUSA, state, course, 0.5))
    assert made_good == approx((0.5 * cos(course), 0.5 * sin(course)), abs=1e-9)


@given(course=angles, flow=floats(0, 1.4), towards=angles, speed=floats(0.2, 1.5))
def test_where_the_speed_cannot_be_had_the_course_is_kept(course, flow, towards, speed):
    state = in_current(flow, towards)
    heading, surge = through_water(MEDUSA, state, course, speed)
    east, north = over_ground(state, heading, surge)
    assert wrap(atan2(north, east) - course) == approx(0, abs=1e-6)
    assert MEDUSA.steerage_speed - 1e-9 <= surge <= MEDUSA.limits.speed


@given(heading=angles, flow=floats(0, 1.2), towards=angles)
def test_a_law_that_keeps_its_course_leaves_the_heading_alone(heading, flow, towards):
    state = replace(in_current(flow, towards), heading=heading, surge=0.5)
    both = compensation(state, Line(0, 0, 0, 10))
    kept = both.real_reference(Reference(both.ideal_track.speed, 0, both.ideal_state().heading))
    assert wrap(kept.heading - heading) == approx(0, abs=1e-3)


def test_the_law_sees_the_course_over_ground():
    state = VehicleState(surge=0.4, current_north=0.3)
    ideal = compensation(state, Line(0, 0, 0, 10)).ideal_state()
    assert (ideal.heading, ideal.surge) == approx((atan2(0.3, 0.4), hypot(0.3, 0.4)))
    assert (ideal.current_east, ideal.current_north) == (0, 0)


def test_in_a_turn_the_bow_points_inside_by_the_published_sideslip():
    # The Medusa slips 0.0423 rad in a 10 m turn at 0.5 m/s, where it turns at 0.05 rad/s.
    turning = compensation(VehicleState(heading=0.0423, surge=0.5), Arc(0, 0, 0, 10, 3))
    asked = turning.real_reference(Reference(0.5, heading=0.0))
    assert (asked.yaw_rate, asked.heading) == approx((0.05, 0.0423), abs=5e-4)


def test_from_rest_the_turn_waits_for_the_speed_and_the_speed_does_not_wait():
    at_rest = compensation(VehicleState(), Arc(0, 0, 0, 10, 3), speed=1.5)
    asked = at_rest.real_reference(Reference(at_rest.ideal_track.speed, heading=0.0))
    assert asked.surge == approx(1.5)
    assert 0 < asked.yaw_rate < 1.5 / 10 / 2


def test_the_law_is_told_of_a_current_that_hurries_the_vehicle_or_holds_it_back():
    line, top, least = Line(0, 0, 0, 10), MEDUSA.limits.speed, MEDUSA.steerage_speed
    hurried = compensation(VehicleState(surge=least, current_east=0.7), line)
    held = compensation(VehicleState(surge=top, current_east=-0.5), line, speed=1.5)
    assert hurried.ideal_track.speed == approx(0.7 + least)
    assert held.ideal_track.speed == approx(top - 0.5)


def test_in_a_river_the_bow_turns_the_short_way_although_the_course_goes_the_long_way():
    # The river runs south and the path west, which takes a heading of north-north-west. With the
    # bow just north of east the course is south, so a law asks for a turn to starboard.
    west, to_starboard = Line(0, 0, pi, 10), Reference(0.5, -0.1)
    state = replace(in_current(1.0, -pi / 2), heading=0.15, surge=0.3)
    assert compensation(state, west).real_reference(to_starboard).yaw_rate > 0
    still = replace(state, current_east=0.0, current_north=0.0, heading=-1.4)
    assert compensation(still, west).real_reference(to_starboard).yaw_rate == approx(-0.1)
