"""The regulator's design, against SciPy and against a plain least-squares solution."""

import numpy as np
from pytest import approx
from scipy.linalg import expm, solve_discrete_are

from wakeline_control import lqr
from wakeline_core.linear import exponential, riccati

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
    start, pushes = random.normal(0, 0.1, len(a)), random.normal(0, 0.05, gains.preview.shape)
    stretches = np.searchsorted(TIMES[1:-1], (np.arange(count) + 0.5) * MODEL.period)

    x, effect, free, effects = start, np.zeros((len(a), count)), [], []
    for k in range(count):
        x, effect = a @ x, a @ effect
        x[: lqr.MOTION] += step[:, -3:] @ pushes[:, stretches[k]]
        effect[:, k] += b
        free.append(x[0])
        effects.append(effect[0])
    matrix = np.vstack([effects, MODEL.effort / MODEL.period * np.eye(count)])
    best = np.linalg.lstsq(matrix, -np.append(free, np.zeros(count)), rcond=None)[0]
    assert -gains.feedback @ start - np.vdot(gains.preview, pushes) == approx(best[0], rel=1e-3)
