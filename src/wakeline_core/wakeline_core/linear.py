"""Small linear systems. The tests hold them to SciPy's, whose import costs a boat 27 MB."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def exponential(matrix: Array) -> Array:
    """By scaling and squaring."""
    small, identity = matrix / 256, np.eye(len(matrix))
    result: Array = identity + small.dot(identity + small.dot(identity / 2 + small / 6))
    for _ in range(8):
        result = result.dot(result)
    return result


def riccati(a: Array, b: Array, cost: Array, price: float) -> Array:
    """The cost-to-go of x' = a x + b u under xᵀ cost x + price u², by doubling the horizon."""
    g, identity = np.outer(b, b) / price, np.eye(len(a))
    for _ in range(30):
        solved = np.linalg.inv(identity + g.dot(cost))
        onward = solved.dot(a)
        to_go: Array = cost + a.T.dot(cost).dot(onward)
        a, g, cost = a.dot(onward), g + a.dot(solved).dot(g).dot(a.T), to_go
        if np.abs(a).max() < 1e-6:
            return cost
    raise ArithmeticError("the Riccati equation has no stabilising solution")
