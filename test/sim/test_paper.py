"""The laws as published, and `wakeline compare paper`."""

import json
from dataclasses import replace
from math import asin, atan, cos, pi, sin, tanh

import numpy as np
import pytest

from following import SEVEN, loop_for, start
from wakeline_bringup.scenario import Scenario
from wakeline_core.geometry import wrap
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.methods.los import LineOfSightGains
from wakeline_recorder.run_log import read_run
from wakeline_studies.paper import checks
from wakeline_studies.paper.experiments import Motion
from wakeline_tools.cli import main

PUBLISHED = {"follower.published": True}
U = 0.5


def samson(y1, psi_e):
    """On a line, with the gains of the authors' code."""
    delta = -0.8 * tanh(2 * y1 * U)
    delta_dot = -0.8 * 2 * U * (1 - tanh(2 * y1 * U) ** 2) * U * sin(psi_e)
    return delta_dot - (psi_e - delta) - 0.3 * y1 * U * (sin(psi_e) - sin(delta)) / (psi_e - delta)


@pytest.mark.parametrize(
    ("method", "y1", "psi_e", "heading", "yaw_rate"),
    [
        ("samson", 0.3, -0.1, None, samson(0.3, -0.1)),
        ("lapierre", 0.3, -0.1, None, samson(0.3, -0.1)),
        ("los", 20, 3.0, -atan(20 / 2), 0),  # Neither a straight run nor a turn on the spot.
        ("breivik", 3, 0, -atan(3 / 2), 0),
        ("maurya", 2, 0, -asin(0.14 * 2 / U), 0),
        ("maurya", 9, 0, -pi / 2, 0),
        ("aguiar", 0.3, -0.1, None, U * sin(0.1) - 0.5 * (0.3 * cos(0.1) - sin(0.1))),
    ],
)
def test_the_switch_gives_the_papers_equation_on_a_real_hull(method, y1, psi_e, heading, yaw_rate):
    loop = loop_for("line", method, PUBLISHED | start(0, y1, 90 - np.degrees(psi_e)))
    loop.tick()
    asked = loop.follower.helm._last
    assert asked.yaw_rate == pytest.approx(yaw_rate, abs=1e-3)
    assert asked.heading is heading or wrap(asked.heading - heading) == pytest.approx(0, abs=1e-3)


def test_as_published_mauryas_integral_winds_up_on_the_way_to_the_path():
    def overshoot(changes):
        loop = loop_for("line", "maurya", PUBLISHED | start(0, 10, 180) | changes, "kinematic")
        loop.run_for(50)
        return -loop.track["cross_track"].min()

    assert overshoot({}) > 3 * overshoot({"maurya.anti_windup": True}) > 0


def test_published_values_override_the_vehicle_file_and_give_way_to_settings():
    boat = replace(load_vehicle("otter"), gains={"los.lookahead": "7", "los.k1": "0.3"})

    def gains(settings):
        return LineOfSightGains.configured("los", boat, settings)

    assert gains({}).lookahead == gains({"follower.published": "false"}).lookahead == 7
    assert (gains(PUBLISHED).distance(3.0), gains(PUBLISHED).k1) == (2, 0.3)
    assert gains(PUBLISHED | {"los.lookahead": 5}).lookahead == 5


def test_a_method_that_was_never_published_is_named():
    assert "preview has no published form" in Scenario.make("line", settings=PUBLISHED).warnings[0]
    assert not Scenario.make("line", settings=PUBLISHED | {"follower.method": "3"}).warnings


@pytest.mark.parametrize(("trail", "agrees"), [(1.0, True), (0.7, False), (0.0, False)])
def test_the_check_of_method_6_can_fail(trail, agrees):
    time = np.arange(100.0)
    run = Motion(True, time, 0 * time, -trail - 3 * np.exp(-time), *[0 * time] * 4)
    (offset,) = (check for check in checks.CHECKS if "settles at 1 m" in check.claim)
    (swings,) = (check for check in checks.CHECKS if "oscillates" in check.claim)
    assert offset.measure([run]) == (f"{trail:.2f} m", agrees)
    assert not swings.measure([run])[1]


@pytest.mark.slow
def test_the_laws_as_published_do_what_the_paper_reports(tmp_path, capsys):
    options = "--published", "--json", "--no-report", "--out", str(tmp_path)
    assert main(["compare", "paper", *options]) == 0
    summary = json.loads(capsys.readouterr().out)
    made = {c["mission"]: (c["vehicle"], [*c["methods"]]) for c in summary["comparisons"]}
    assert made == {
        "lawnmower": ("medusa", [*SEVEN, "maurya"]),
        "lemniscate": ("medusa", [*SEVEN, "maurya"]),
        "lawnmower_45": ("medusa_vector", ["fully_actuated"]),
        "line_sideways": ("medusa_vector", ["fully_actuated"]),
    }
    for figures in (each for c in summary["comparisons"] for each in c["methods"].values()):
        assert figures["cross_track_max_m"] > 4 and not figures["fallbacks"]
    explained = [check for check in summary["checks"] if not check["agrees"]]
    assert len(summary["checks"]) == 22 and all(check["caveat"] for check in explained)

    track = read_run(tmp_path / "lawnmower/published/aguiar").track
    gap = np.hypot(*(track[way] - track[f"reference_{way}"] for way in ("east", "north")))
    assert gap[300:-100] == pytest.approx(1, abs=0.05)
    track = read_run(tmp_path / "line_sideways/published/fully_actuated").track
    assert np.median(track["sway"]) == pytest.approx(-0.5, abs=0.01)


@pytest.mark.slow
def test_the_report_has_the_papers_plots_with_our_settings_beside_them(tmp_path, capsys):
    options = "--method", "6", "--vehicle", "kinematic", "--speed", "1", "--json"
    assert main(["compare", "paper", *options, "--out", str(tmp_path)]) == 0
    page = (tmp_path / "report.html").read_text()
    assert page.count("<img") == 4 * 5 and "<td>aguiar.offset</td><td>1</td><td>0.7</td>" in page
    for plot in "tracks", "cross-track error", "along-track error", "surge", "heading":
        assert f'<img alt="lemniscate: {plot}"' in page
    found = {each["claim"]: each for each in json.loads(capsys.readouterr().out)["checks"]}
    offset = found["The along-track error of Method 6 settles at 1 m"]
    metres = [float(offset["found"][side][:-2]) for side in ("published", "wakeline")]
    assert offset["agrees"] and metres == pytest.approx([1, 0], abs=0.02)
    assert "Methods 3 and 4 converge soonest" not in found
