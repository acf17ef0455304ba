"""One Newton-type iteration on a whole problem, as a single straight-line CasADi function.

This is control-limited differential dynamic programming (Tassa, Mansard and Todorov, 2014). A
Riccati sweep solves the linearised problem stage by stage, so the work grows only in proportion to
the horizon. There is no QP solver to call and no loop, so every iteration takes the same time.
"""

from typing import Any

import casadi as ca

from wakeline_following.nmpc.problem import Problem

_WALL = 1e7
"""Stiffness that holds an input on its bound, relative to the input's own."""


def iteration(problem: Problem, stages: int) -> ca.Function:
    """From (state, constants, curvatures, lower, upper, stage time, terminal cost, step, plan)
    in one vector, to (cost before, cost after, better plan) in another."""
    m = problem.inputs
    sizes = (3, problem.constants, stages, m, m, 1, 1, 1, m * stages)
    arguments = [ca.SX.sym(f"in{i}", size) for i, size in enumerate(sizes)]
    start, constants, curvatures, lower, upper, h, terminal, step, flat = arguments
    advance, backward, finish = _stage_functions(problem)
    plan = [ca.fmin(ca.fmax(inputs, lower), upper) for inputs in ca.vertsplit(flat, m)]

    states, before = [start], 0
    for k in range(stages):
        state, cost = advance(states[k], plan[k], curvatures[k], constants, h)
        states.append(state)
        before += cost
    cost, slope, hessian = finish(states[-1], constants, terminal)
    before += cost

    policy = {}
    for k in reversed(range(stages)):
        slope, hessian, *policy[k] = backward(
            states[k], plan[k], curvatures[k], constants, h, lower, upper, slope, hessian
        )

    state, after, better = start, 0, []
    for k in range(stages):
        change, feedback = policy[k]
        inputs = plan[k] + step * change + feedback @ (state - states[k])
        better.append(ca.fmin(ca.fmax(inputs, lower), upper))
        state, cost = advance(state, better[k], curvatures[k], constants, h)
        after += cost
    after += finish(state, constants, terminal)[0]
    result = ca.cse(ca.vertcat(before, after, *better))
    return ca.Function("iteration", [ca.vertcat(*arguments)], [result])


def _stage_functions(problem: Problem) -> tuple[ca.Function, ca.Function, ca.Function]:
    """One stage forwards, one stage of the sweep, and the end. Costs are halved throughout."""
    sym, m = ca.SX.sym, problem.inputs
    x, u, kappa, c, h = sym("x", 3), sym("u", m), sym("k"), sym("c", problem.constants), sym("h")
    lower, upper, terminal = sym("lower", m), sym("upper", m), sym("terminal")
    slope, hessian = sym("slope", 3), ca.triu2symm(sym("hessian", ca.Sparsity.upper(3)))

    def at(function: Any, state: ca.SX) -> ca.SX:
        parts = ca.vertsplit(state), ca.vertsplit(u), kappa, ca.vertsplit(c)
        return ca.vertcat(*function(*parts))

    middle, following, residuals = problem.stage(x, u, kappa, c, h)
    stage = [x, u, kappa, c, h]
    advance = ca.Function("advance", stage, [following, h / 2 * ca.sumsqr(residuals)])

    # The gradient is exact, so the iteration settles on the true optimum. The Hessian only sets
    # how soon, and comes from the far sparser Jacobians of Euler's rule, at the stage's middle.
    z, y, held = ca.vertcat(x, u), sym("y", 3), sym("held", residuals.numel())
    g = ca.gradient(h / 2 * ca.sumsqr(residuals) + ca.dot(slope, following), z)
    rates, terms = at(problem.motion, y), at(problem.residuals, y)
    F, J = (ca.jacobian(part, ca.vertcat(y, u)) for part in (y + h * rates, terms))
    # Off the path, Gauss-Newton misses how sharply the cost bends with heading, and overshoots,
    # which shows as chatter. Add the positive part of that bend.
    bend, _ = ca.hessian(ca.dot(held, terms) + ca.dot(slope, rates), y[2])
    F, J, bend = ca.substitute([F, J, bend], [y, held], [middle, residuals])
    H = h * (J.T @ J) + F.T @ (hessian @ F)
    turn = ca.jacobian(middle[2], z)
    H = ca.triu2symm(ca.triu(H + h * ca.fmax(bend, 0) * (turn.T @ turn)))

    change, feedback = _box_minimum(H[3:, 3:], g[3:], H[3:, :3], lower - u, upper - u)
    results = [g[:3] + H[:3, 3:] @ change, ca.triu(H[:3, :3] + H[:3, 3:] @ feedback)]
    backward = ca.Function(
        "backward",
        [*stage, lower, upper, slope, ca.triu(hessian)],
        ca.cse([*results, change, feedback]),
    )

    errors = ca.vertcat(*problem.state_residuals(ca.vertsplit(x), ca.vertsplit(c)))
    E = ca.jacobian(errors, x)
    end = ca.sumsqr(errors) / 2, E.T @ errors, ca.triu(ca.densify(E.T @ E))
    return advance, backward, ca.Function("finish", [x, c, terminal], [terminal * e for e in end])


def _box_minimum(H: ca.SX, g: ca.SX, coupling: ca.SX, low: ca.SX, high: ca.SX) -> Any:
    """The d in [low, high] that minimises ½ dᵀ H d + gᵀ d, and its slope with the state.

    An input that would cross a bound if it moved alone is pinned there. At the optimum that is
    exactly the active set.
    """
    alone = -g / ca.diag(H)
    bounded = ca.fmin(ca.fmax(alone, low), high)
    wall = _WALL * ca.diag(H) * ca.ne(alone, bounded)
    factors = ca.ldl(H + ca.diag(wall), False)
    return ca.ldl_solve(wall * bounded - g, *factors), -ca.ldl_solve(coupling, *factors)
