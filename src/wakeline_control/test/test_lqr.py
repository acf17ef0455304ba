"""The regulator's design, against SciPy and against a plain least-squares solution."""

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm, solve_discrete_are

from wakeline_control import lqr
from wakeline_control.regulator import pushes
from wakeline_core.files import built_in
from wakeline_core.hull import Mismatch
from wakeline_core.linear import exponential, riccati
from wakeline_core.symbolic import Buffered, figures_of
from wakeline_core.vehicle_file import load_vehicle

MODEL = lqr.Model(1.0, -1.1, -0.6, -2.0, -1.2, 0.25, 0.15, 0.1, 0.02, 0.0)
TIMES = np.array([0, 0.2, 0.5, 1, 2, 4, 8, 12])


def test_the_exponential_and_the_riccati_solution_are_scipys():
    random = np.random.default_rng(0)
    a, b = random.normal(0, 0.6, (5, 5)), random.normal(0, 1, 5)
    assert exponential(a) == approx(expm(a), rel=1e-6)
    assert riccati(a, b, np.eye(5), 2.0) == approx(
        solve_discrete_are(a, b[:, None], np.eye(5), 2.0)
    )


def test_the_first_move_is_that_of_the_best_whole_plan():
    gains, step, count = lqr.design(MODEL, TIMES), lqr._discrete(MODEL), 400
    a, b = lqr._with_commands(step, MODEL.delay / MODEL.period)
    random = np.random.default_rng(1)
    start, loads = random.normal(0, 0.1, len(a)), random.normal(0, 0.05, gains.preview.shape)
    stretches = np.searchsorted(TIMES[1:-1], (np.arange(count) + 0.5) * MODEL.period)

    x, effect, free, effects = start, np.zeros((len(a), count)), [], []
    for k in range(count):
        x, effect = a @ x, a @ effect
        x[: lqr.MOTION] += step[:, -3:] @ loads[:, stretches[k]]
        effect[:, k] += b
        free.append(x[0])
        effects.append(effect[0])
    matrix = np.vstack([effects, MODEL.effort / MODEL.period * np.eye(count)])
    best = np.linalg.lstsq(matrix, -np.append(free, np.zeros(count)), rcond=None)[0]
    assert -gains.feedback @ start - np.vdot(gains.preview, loads) == approx(best[0], rel=1e-3)


def test_an_equation_that_has_no_solution_is_refused():
    with np.errstate(all="ignore"), pytest.raises(ArithmeticError):
        riccati(np.diag([1.0, 0.5]), np.array([0.0, 1.0]), np.eye(2), 1.0)


@pytest.mark.parametrize("name", sorted(set(built_in("vehicle")) - {"kinematic"}))
def test_the_regulators_model_and_its_pushes_add_up_to_the_hull(name):
    hull, real, (u, v, r) = load_vehicle(name).hull, Mismatch(1, 1.3, 0.8, 2.0), (1.2, 0.05, 0.1)
    slopes = hull.turning_slopes(u, v, r, real)
    matrix, times = np.reshape(slopes, (2, 2)), (0.0, 1.0, 3.0)

    def rates(v, r, load=(0, 0, 0)):
        return np.array(hull.accelerations(u, v, r, load, real)[1:])

    assert matrix @ [1e-4, -2e-4] == approx(rates(v + 1e-4, r - 2e-4) - rates(v, r), rel=0.01)
    # In a steady turn, heading east in the middle of the first stretch, with a load to the north.
    given = u, v, r, 0, 0, 5.0, 0.7, 0, 0, 0, *real, *slopes, *(r * (t - 0.5) for t in times)
    coming = Buffered(pushes(times), np.array(figures_of(hull))).at(given)
    turn, *pushed = np.reshape(coming, (3, -1))[:, 0]
    assert turn == approx(-r)
    assert matrix @ [v, r] + pushed == approx(rates(v, r, (0, 5.0, 0.7)))
