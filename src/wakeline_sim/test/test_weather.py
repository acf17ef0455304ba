"""Wind, waves and currents against their textbook values."""

from math import cos, exp, pi, radians, sin, sqrt, tau
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wakeline_core.errors import InputError
from wakeline_core.geometry import out_of_frame, wrap
from wakeline_core.signals import Odometry, Thrust
from wakeline_core.vehicle_file import load_vehicle
from wakeline_core.windage import Windage
from wakeline_sim.options import SimOptions
from wakeline_sim.plant import PlantError
from wakeline_sim.simulator import Simulator
from wakeline_sim.weather.current import current_at
from wakeline_sim.weather.waves import Response, SeaState, Waves, components
from wakeline_sim.weather.wind import Wind, wind_load

OTTER = load_vehicle("otter")
REST = Thrust((0, 0), (0, 0))
CORK = Windage(0.01, 0.01, 0.0, 0.0)
HULL = Windage(2.0, 1.0, 0.4, 0.7)
EASTWARD = SeaState(0.25, 2.5, 0.0, 0.0)


def configured(**values):
    return SimOptions.configured("sim", OTTER, {f"sim.{k}": v for k, v in values.items()})


def voyage(sea=EASTWARD, hull=CORK, heading=0.0, speed=0.0, seed=0, seconds=1200):
    """The effects on a hull that is held to a straight course, at 5 Hz."""
    waves = Waves(sea, hull, Response(0.8, 1.0, 0.05), Random(seed))
    return [
        waves.effect(Odometry(*out_of_frame(heading, speed * t, 0), heading, speed, 0, 0), t)
        for t in np.arange(0, seconds, 0.2).tolist()
    ]


def mean_frequency(effects):
    surface = np.array([effect.elevation for effect in effects])
    power = np.abs(np.fft.rfft(surface * np.hanning(surface.size))) ** 2
    return np.average(tau * np.fft.rfftfreq(surface.size, 0.2), weights=power)


@pytest.mark.parametrize("seed", range(3))
def test_the_significant_height_is_four_deviations_of_the_surface(seed):
    surface = [effect.elevation for effect in voyage(seed=seed)]
    assert 4 * np.std(surface) == pytest.approx(0.25, rel=0.04)


def test_the_spectrum_has_jonswaps_peak_and_mean_period():
    drawn = np.concatenate([components(EASTWARD, Random(seed))[0] for seed in range(200)])
    counts, edges = np.histogram(drawn * 2.5 / tau, np.arange(0.525, 3, 0.05))
    assert edges[counts.argmax()] + 0.025 == pytest.approx(1.0)
    # For a peakedness of 3.3 the mean period is 0.834 of the peak's; the tail that is left out
    # above three peak frequencies has 1% of the energy, at four times that frequency.
    assert drawn.mean() * 2.5 / tau == pytest.approx((1 / 0.834 - 0.01 * 4) / 0.99, rel=0.005)


def test_directions_fill_the_spread():
    _, directions, _ = components(SeaState(0.25, 2.5, 1.0, radians(25)), Random(0))
    assert np.degrees([directions.min() - 1, directions.max() - 1]) == pytest.approx(
        [-25, 25], abs=1.1
    )


@pytest.mark.parametrize("heading", [0, pi / 2, pi])
def test_a_moving_hull_meets_waves_at_the_encounter_frequency(heading):
    own = components(EASTWARD, Random(0))[0]
    met = np.abs(own - own**2 / 9.81 * 0.8 * cos(heading))
    found = mean_frequency(voyage(heading=heading, speed=0.8))
    assert found == pytest.approx(met.mean(), rel=0.03)


def test_a_small_hull_goes_forward_on_crests_by_its_share_of_the_orbit():
    effects = voyage()
    east, north, _, surge, *_ = np.array([effect.truth for effect in effects]).T
    assert east.std() == pytest.approx(0.8 * 0.25 / 4, rel=0.04)
    assert not north.any()
    assert np.corrcoef(surge, [effect.elevation for effect in effects])[0, 1] > 0.9


def test_a_hull_much_longer_than_the_waves_is_hardly_moved():
    east = [effect.truth.east for effect in voyage(hull=HULL._replace(length=100), seconds=100)]
    assert np.std(east) < 0.001


def test_waves_turn_a_hull_only_when_they_come_at_a_slant():
    ahead, slant, abeam = (
        np.std([effect.truth.heading for effect in voyage(heading=heading, seconds=300)])
        for heading in (0, pi / 4, pi / 2)
    )
    slope = 0.25 / 4 * sqrt(np.mean((components(EASTWARD, Random(0))[0] ** 2 / 9.81) ** 2))
    assert (ahead, slant, abeam) == pytest.approx((0, 0.8 * slope / 2, 0), rel=0.05, abs=1e-9)


@settings(max_examples=30, derandomize=True)
@given(st.floats(-3, 3), st.floats(-2, 2), st.floats(-1, 1), st.floats(-1, 1), st.floats(0, 999))
def test_velocities_in_waves_are_the_rates_of_the_pose(heading, surge, sway, rate, time):
    waves = Waves(SeaState(0.5, 3.0, 1.0, 0.5), HULL, Response(0.8, 1.0, 0.05), Random(1))
    east, north = out_of_frame(heading, surge, sway)
    before, now, after = (
        waves.effect(
            Odometry(east * h, north * h, heading + rate * h, surge, sway, rate), time + h
        )[0]
        for h in (-1e-4, 0, 1e-4)
    )
    change = after.east - before.east, after.north - before.north, wrap(after[2] - before[2])
    rates = *out_of_frame(now.heading, now.surge, now.sway), now.yaw_rate
    assert np.array(change) / 2e-4 == pytest.approx(rates, abs=1e-5)


@pytest.mark.parametrize(("heading", "axis", "width"), [(0, 0, 1.0), (-pi / 2, 1, 2.0)])
def test_the_drift_is_a_share_of_that_on_a_wall_and_comes_in_groups(heading, axis, width):
    force = np.array([effect.drift[axis] for effect in voyage(hull=HULL, heading=heading)])
    # On a wall it is ρ g Hs² / 16 a metre. The envelope's square is exponentially distributed.
    assert force.mean() == pytest.approx(0.05 * 1025 * 9.81 * 0.25**2 / 16 * width, rel=0.06)
    assert force.std() == pytest.approx(force.mean(), rel=0.15)


def test_gusts_have_their_size_and_their_time():
    wind, speeds = Wind(5.0, 0.0, 0.2, 5.0, Random(0)), []
    for _ in range(40_000):
        wind.advance(1.0)
        speeds.append(wind.velocity[0])
    assert (np.mean(speeds), np.std(speeds)) == pytest.approx((5, 1), rel=0.03)
    assert np.corrcoef(speeds[5:], speeds[:-5])[0, 1] == pytest.approx(exp(-1), abs=0.03)


def test_the_winds_load_is_that_of_the_apparent_wind():
    pressure, north = 1.225 / 2 * 5**2, Odometry(0, 0, pi / 2, 1.0, 0, 0)
    assert wind_load(HULL, (0, -4), north) == pytest.approx((-pressure * 0.7 * 0.4, 0, 0))
    assert wind_load(HULL, (-5, 1), north) == pytest.approx((0, pressure * 0.9 * 0.7, 0))
    on_the_port_bow = wind_load(HULL, (5 * sin(pi / 4), 1 - 5 * cos(pi / 4)), north)
    assert on_the_port_bow.yaw == pytest.approx(-pressure * 0.1 * 0.7 * 2.0)


def test_a_boat_drifts_downwind_at_the_speed_at_which_drag_balances_the_wind():
    simulator = Simulator(OTTER, SimOptions(wind_speed=10, gusts=0, weather_from_deg=270))
    for _ in range(100):
        truth = simulator.step(REST).truth
    air = 1.225 / 2 * 0.7 * 0.4  # and air (10 - u)² = 77.6 u
    assert truth.surge == pytest.approx(min(np.roots([air, -20 * air - 77.6, 100 * air])), 1e-3)


def test_a_river_runs_fastest_in_midstream_and_not_at_all_at_its_banks():
    river = SimOptions(current_north=1.0, river_width=40, river_east=100)
    speeds = [current_at(river, east, 7.0, 0.0)[1] for east in (70, 80, 90, 100, 110, 120)]
    assert speeds == pytest.approx([0, 0, 0.75, 1, 0.75, 0])


def test_a_boat_adrift_goes_out_and_back_with_the_tide():
    simulator = Simulator(OTTER, SimOptions(current_east=0.5, tide_period=100, tide_phase_deg=-90))
    assert simulator.sample.truth.surge == pytest.approx(0)
    east = [simulator.step(REST).truth.east for _ in range(1000)]
    assert (east[499], east[999]) == pytest.approx((0.5 * 100 / pi, 0), abs=1e-3)


def test_a_preset_gives_way_to_single_parameters():
    day = configured(weather="ordinary", wind_speed=0, water_speed=True, weather_from_deg=30)
    assert (day.wind_speed, day.water_speed, day.wave_height, day.fix_rate) == (0, True, 0.25, 5)
    assert (day.current_east, day.current_north) == pytest.approx((-0.2, 0))
    assert configured(weather="calm") == SimOptions()
    assert day.noise.wander == 0
    assert configured(weather="ordinary", sensors="gnss").noise[-2:] == (1, 100)


def test_six_seeds_bring_the_weather_from_all_round():
    bearings = sorted(configured(weather="rough", seed=seed).wind_from_deg for seed in range(6))
    assert np.diff([*bearings, bearings[0] + 360]).max() < 62


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0, 40), st.floats(0, 1), st.floats(0, 10), st.floats(1, 25))
def test_any_weather_is_simulated_or_ends_with_its_reason(wind, gusts, height, period):
    options = SimOptions(wind_speed=wind, gusts=gusts, wave_height=height, wave_period=period)
    simulator, reason = Simulator(load_vehicle("catamaran"), options), None
    try:
        for _ in range(200):
            simulator.step(REST)
    except PlantError as error:
        reason = str(error)
    assert reason is None or "lower sim.wind_speed" in reason
    assert np.isfinite(simulator.sample.truth).all()


@pytest.mark.parametrize("name", ["river_width", "tide_period"])
def test_a_river_or_a_tide_of_next_to_nothing_is_refused(name):
    with pytest.raises(InputError, match=f"sim.{name} must be 0, or at least 1"):
        configured(**{name: 1e-300})


class Raft:
    """A plant as they were written before there was weather."""

    truth = Odometry(0, 0, 0, 0, 0, 0)
    closed = False

    def advance(self, drive, dt):
        _commands, _reference, _east, _north = drive

    def close(self):
        self.closed = True


def test_a_plant_that_cannot_be_pushed_is_refused_with_a_remedy_that_works():
    raft = Raft()
    with pytest.raises(InputError, match=r"cannot push Raft.*bear\(load\).*sim\.wind_speed=0"):
        Simulator(OTTER, configured(weather="ordinary"), lambda *_: raft)
    assert raft.closed
    options = configured(weather="ordinary", wind_speed=0, wave_drift=0)
    simulator = Simulator(OTTER, options, lambda *_: Raft())
    assert np.std([simulator.step(REST).truth.east for _ in range(100)]) > 0.01
