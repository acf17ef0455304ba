"""The paper's claims of convergence, for its plain laws on its ideal vehicle."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import floats

from following import SEVEN, current, drawn, follow, loop_for, rms, start

PLAIN = {"follower.compensate": False}
LAPS = drawn(
    "arc: {radius: 10, angle_deg: 720, direction: anticlockwise}", start="{course_deg: 90}"
)
starts = given(off=floats(-5, 5), heading=floats(45, 135))
few = settings(max_examples=4)


def ideal_run(method, changes, mission=LAPS, seconds=70):
    """The track, and its errors as the paper names them: s1, y1 and ψ_e."""
    loop = loop_for(mission, method, PLAIN | changes, "kinematic")
    assert loop.run_for(seconds).fallbacks == 0
    track = loop.track
    return track, track["along_track"], track["cross_track"], np.radians(track["heading_error_deg"])


def falls_to_zero(lyapunov):
    """A law that is sampled at 10 Hz may rise by a little where the continuous one is level."""
    return np.diff(lyapunov).max() <= 2e-3 * lyapunov[0] + 1e-5 and lyapunov[-1] < 1e-4


@pytest.mark.parametrize("method", ["samson", "lapierre"])
@few
@starts
def test_methods_1_and_2_lower_their_lyapunov_function_to_zero(method, off, heading):
    gains = {"k2": 0.3, "theta": 0.8, "k_delta": 2.0}
    changes = {f"{method}.{name}": value for name, value in gains.items()}
    _, s1, y1, psi_e = ideal_run(method, changes | start(0, off, heading))
    psi_tilde = psi_e + gains["theta"] * np.tanh(gains["k_delta"] * y1 * 0.5)
    assert falls_to_zero((s1**2 + y1**2 + psi_tilde**2 / gains["k2"]) / 2)


@pytest.mark.parametrize("form", ["arctangent", "arcsine"])
@pytest.mark.parametrize("method", ["los", "breivik"])
@few
@starts
def test_methods_3_and_4_shrink_the_position_error_to_zero(method, form, off, heading):
    _, s1, y1, _ = ideal_run(method, {f"{method}.form": form} | start(0, off, heading))
    # The heading is held for a period, which leaves U Δ κ dt/2 = 0.005 m outside the turn.
    # The theorems take the heading to be the law's, as it is from the second sample.
    assert falls_to_zero((s1**2 + y1**2)[1:] / 2)


def test_method_3_closes_on_a_line_at_the_rate_that_its_look_ahead_gives():
    # ẏ = -U y/√(y² + Δ²), so near the path the error falls as exp(-U t/Δ).
    track, _, y1, _ = ideal_run("los", start(0, 0.1, 90), "line", seconds=10)
    assert y1 == pytest.approx(0.1 * np.exp(-0.5 * track["t"] / 2.0), rel=0.04)


@pytest.mark.parametrize("method", ["nmpc_path", "nmpc_body", "aguiar"])
@few
@starts
def test_methods_5_to_7_bring_every_error_to_zero_at_the_speed_asked_for(method, off, heading):
    track, *errors = ideal_run(method, start(0, off, heading))
    assert max(abs(error[-1]) for error in errors) < 0.005
    assert track["surge"][-1] == pytest.approx(0.5, abs=0.002)


def test_method_6_as_published_trails_its_point_inside_the_turn():
    # The steered point is on the circle, ε1 ahead along the vehicle's own tangent.
    changes = {"aguiar.cut_corners": True, "aguiar.offset": 2.0}
    _, _, y1, _ = ideal_run("aguiar", changes)
    assert y1[-1] == pytest.approx(10 - np.sqrt(10**2 - 2**2), abs=0.002)


@pytest.mark.parametrize("method", ["aguiar", "fully_actuated"])
def test_the_body_frame_laws_converge_exponentially(method):
    gains = {"kx": 0.2, "ky": 0.2, "max_correction": 0}
    changes = {f"{method}.{name}": value for name, value in gains.items()}
    _, _, y1, _ = ideal_run(method, changes | start(0, 0.5, 90), "line", seconds=30)
    assert y1[250] / y1[150] == pytest.approx(np.exp(-0.2 * 10), rel=0.05)


@pytest.mark.parametrize("method", ["aguiar", "fully_actuated"])
def test_trajectory_tracking_makes_up_for_a_late_start(method):
    track, *_ = ideal_run(method, {f"{method}.trajectory": True} | start(0, 5, 90), "line")
    assert track["east"][-1] == pytest.approx(0.5 * track["t"][-1], abs=0.01)


@few
@given(off=floats(-5, 5), aim=floats(0, 360))
def test_the_fully_actuated_law_converges_at_any_heading(off, aim):
    changes = {"mission.heading": f"{aim:f}"} | start(0, off, 90)
    _, *errors = ideal_run("fully_actuated", changes)
    assert max(abs(error[-1]) for error in errors) < 0.01


@pytest.mark.parametrize("method", ["ilos", "maurya"])
def test_integral_action_cancels_a_current_that_nothing_estimates(method):
    _, _, y1, _ = ideal_run(method, {"current.enabled": False} | current(0), "line", seconds=180)
    assert abs(y1[-1]) < 0.005


@pytest.mark.parametrize("method", ["aguiar", "los", "breivik"])
def test_the_laws_that_the_paper_gives_an_estimate_converge_in_a_current(method):
    changes = {"los.form": "arcsine", "breivik.form": "arcsine"} | current(30)
    track, _, y1, psi_e = ideal_run(method, changes | {"aguiar.offset": 1.0}, "line")
    # Method 6's claim is for its steered point, which a crabbing vehicle holds to one side.
    ahead = 1.0 if method == "aguiar" else 0.0
    assert abs(y1[-1] + ahead * np.sin(psi_e[-1])) < 0.005
    assert track["current_east"][-1] == pytest.approx(0.1, abs=0.002)


def test_plain_line_of_sight_is_set_off_the_path_by_a_current():
    # U sin(atan(y/Δ)) = c
    _, _, y1, _ = ideal_run("los", current(0), "line")
    assert y1[-1] == pytest.approx(2.0 * np.tan(np.arcsin(0.2 / 0.5)), abs=0.001)


@pytest.mark.parametrize("method", SEVEN)
def test_the_ideal_vehicle_holds_the_lemniscate_to_a_few_millimetres_in_a_current(method):
    assert rms(follow("lemniscate", method, current(45), "kinematic"), after=30) < 0.003
