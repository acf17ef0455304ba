"""Other people's solvers, given the same problem as Wakeline's and set up for speed.

All get the real-time solver's own cheap discretisation, the midpoint rule, and a warm start.
"""

import ctypes
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module
from importlib.util import find_spec
from io import StringIO
from pathlib import Path
from struct import Struct
from tempfile import TemporaryDirectory
from typing import Any

import casadi as ca
import numpy as np

from wakeline_following.method import MethodError
from wakeline_following.nmpc.problem import Instance, Problem

FOLDER = "WAKELINE_PEERS"
"""Names a folder of packages that is searched last, so that it cannot replace CasADi."""

_TUNED = {
    "print_time": False,
    "error_on_fail": True,
    "calc_lam_p": False,
    "ipopt.print_level": 0,
    "ipopt.sb": "yes",
    # Start where the last solve ended, and do not push that point away from its bounds.
    "ipopt.warm_start_init_point": "yes",
    "ipopt.warm_start_bound_push": 1e-9,
    "ipopt.warm_start_mult_bound_push": 1e-9,
    "ipopt.mu_init": 1e-6,
    # Ten times looser, and the yaw rate's variation begins to grow.
    "ipopt.tol": 1e-3,
    # A problem this small and well scaled needs none of these safeguards.
    "ipopt.nlp_scaling_method": "none",
    "ipopt.fast_step_computation": "yes",
    "ipopt.min_refinement_steps": 0,
    "ipopt.mumps_scaling": 0,
    "ipopt.mumps_permuting_scaling": 0,
    "ipopt.mumps_mem_percent": 20,
}


def _peer(name: str) -> Any:
    folder = os.environ.get(FOLDER)
    if folder and folder not in sys.path:
        sys.path.append(folder)
    if not find_spec(name.partition(".")[0]):
        raise ImportError(f"not installed; see {FOLDER} in docs/nmpc.md")
    return import_module(name)


def _end_residuals(problem: Problem, x: ca.SX, c: ca.SX) -> ca.SX:
    return ca.vertcat(*problem.state_residuals(ca.vertsplit(x), ca.vertsplit(c)))


class TunedIpopt:
    """IPOPT, warm-started from the last solution and its multipliers.

    Single shooting suits this short horizon, since it leaves bounds as the only constraints. Each
    step goes through CasADi's buffers, as the real-time solver's does.
    """

    def __init__(self, problem: Problem, like: Instance) -> None:
        solver = ca.nlpsol("tuned", "ipopt", _single_shooting(problem, like), _TUNED)
        self._buffer, self._evaluate = solver.buffer()
        self._given = {name: np.zeros(solver.nnz_in(name)) for name in solver.name_in()}
        self._found = {name: np.zeros(solver.nnz_out(name)) for name in solver.name_out()}
        for name, values in self._given.items():
            self._buffer.set_arg(solver.index_in(name), values.data)
        for name, values in self._found.items():
            self._buffer.set_res(solver.index_out(name), values.data)
        self._given["lbx"][:] = np.tile(like.lower, len(like.curvatures))
        self._given["ubx"][:] = np.tile(like.upper, len(like.curvatures))

    def solve(
        self, instance: Instance, guess: Sequence[float], cold: bool, deadline: float
    ) -> Sequence[float]:
        given, found = self._given, self._found
        given["p"][:] = (*instance.state, *instance.constants, *instance.curvatures)
        given["x0"][:] = guess
        given["lam_x0"][:] = 0.0 if cold else found["lam_x"]
        try:
            self._evaluate()
        except RuntimeError:
            raise MethodError(f"IPOPT ended with {self._buffer.stats()['return_status']}") from None
        plan: list[float] = found["x"].tolist()
        return plan


def _single_shooting(problem: Problem, like: Instance) -> dict[str, ca.SX]:
    stages, h = len(like.curvatures), like.stage_time
    start, c = ca.SX.sym("x", 3), ca.SX.sym("c", problem.constants)
    plan, curvatures = ca.SX.sym("u", problem.inputs, stages), ca.SX.sym("kappa", stages)
    state, cost = start, 0
    for k in range(stages):
        _, state, residuals = problem.stage(state, plan[:, k], curvatures[k], c, h)
        cost += h * ca.sumsqr(residuals)
    cost += like.terminal_cost * ca.sumsqr(_end_residuals(problem, state, c))
    return {"x": ca.vec(plan), "p": ca.vertcat(start, c, curvatures), "f": cost}


class DoMpc:
    """do-mpc on a discrete model. The bounds, stage time and terminal cost are those of `like`."""

    def __init__(self, problem: Problem, like: Instance) -> None:
        do_mpc, h = _peer("do_mpc"), like.stage_time
        model = do_mpc.model.Model("discrete", "SX")
        x, u = model.set_variable("_x", "x", 3), model.set_variable("_u", "u", problem.inputs)
        p = model.set_variable("_tvp", "p", 1 + problem.constants)
        _, following, residuals = problem.stage(x, u, p[0], p[1:], h)
        model.set_rhs("x", following)
        model.set_expression("running", h * ca.sumsqr(residuals))
        model.set_expression(
            "end", like.terminal_cost * ca.sumsqr(_end_residuals(problem, x, p[1:]))
        )
        model.setup()

        self._mpc = mpc = do_mpc.controller.MPC(model)
        mpc.settings.n_horizon, mpc.settings.t_step = len(like.curvatures), h
        mpc.settings.store_lagr_multiplier = False
        mpc.settings.nlpsol_opts |= _TUNED | {"error_on_fail": False}  # It reads the status itself.
        mpc.set_objective(lterm=model.aux["running"], mterm=model.aux["end"])
        mpc.set_rterm(u=0.0)
        mpc.bounds["lower", "_u", "u"], mpc.bounds["upper", "_u", "u"] = like.lower, like.upper
        self._ahead = mpc.get_tvp_template()
        mpc.set_tvp_fun(lambda _: self._ahead)
        mpc.setup()
        self._plan = mpc.opt_x_num.f["_u"]

    def solve(
        self, instance: Instance, guess: Sequence[float], cold: bool, deadline: float
    ) -> Sequence[float]:
        mpc, state = self._mpc, np.array(instance.state)
        rows = [(kappa, *instance.constants) for kappa in (*instance.curvatures, 0.0)]
        self._ahead.master = ca.DM(np.ravel(rows))
        if cold:
            mpc.x0, mpc.u0 = state, np.array(guess[: len(instance.lower)])
            mpc.set_initial_guess()
        mpc.make_step(state)
        if not mpc.solver_stats["success"]:
            raise MethodError(mpc.solver_stats["return_status"])
        values = mpc.opt_x_num.master.nonzeros()
        return [values[i] for i in self._plan]


class Acados:
    """acados's real-time iteration, compiled, with HPIPM.

    Each step calls its C interface directly: its Python class would take several times as long.
    """

    def __init__(self, problem: Problem, like: Instance) -> None:
        home, stages, m = _peer("acados"), len(like.curvatures), problem.inputs
        os.environ.update(
            ACADOS_SOURCE_DIR=home.DIR,
            ACADOS_PYTHON_INTERFACE_PATH=home.TEMPLATE_DIR,
            TERA_PATH=home.TERA_PATH,
        )
        for library in ("blasfeo", "hpipm", "qpOASES_e"):
            ctypes.CDLL(f"{home.LIB_DIR}/lib{library}.so")
        template = _peer("acados.acados_template")
        with TemporaryDirectory(prefix="wakeline-acados-") as folder, redirect_stdout(StringIO()):
            ocp = _acados_problem(template, problem, like)
            ocp.code_export_directory = folder
            json_file = str(Path(folder, "ocp.json"))
            self._solver = solver = template.AcadosOcpSolver(ocp, json_file, verbose=False)

        def function(name: str, *types: Any) -> Any:
            found = solver.shared_lib[name]
            found.argtypes = types
            return found

        pointer, number, text = ctypes.c_void_p, ctypes.c_int, ctypes.c_char_p
        by_stage = pointer, pointer, pointer, number, text, pointer
        name = f"{solver.model_name}_acados"
        self._iterate = function(f"{name}_solve", pointer)
        self._update = function(f"{name}_update_params", pointer, number, pointer, number)
        self._bound = function("ocp_nlp_constraints_model_set", *by_stage)
        self._read = function("ocp_nlp_out_get", *by_stage)
        self._state = (ctypes.c_double * 3)()
        self._numbers = (ctypes.c_double * (1 + problem.constants))()
        self._pack = Struct(f"{1 + problem.constants}d").pack_into
        self._plan = (ctypes.c_double * (m * stages))()
        self._places = [ctypes.addressof(self._plan) + 8 * m * k for k in range(stages)]

    def solve(
        self, instance: Instance, guess: Sequence[float], cold: bool, deadline: float
    ) -> Sequence[float]:
        solver, numbers, m = self._solver, self._numbers, len(instance.lower)
        capsule, config, dims = solver.capsule, solver.nlp_config, solver.nlp_dims
        self._state[:] = [*instance.state]
        for side in (b"lbx", b"ubx"):
            self._bound(config, dims, solver.nlp_in, 0, side, self._state)
        self._pack(numbers, 0, 0.0, *instance.constants)
        for k, curvature in enumerate((*instance.curvatures, 0.0)):
            numbers[0] = curvature
            self._update(capsule, k, numbers, len(numbers))
        if cold:
            for k in range(len(self._places) + 1):
                solver.set(k, "x", np.array(instance.state))
            for k in range(len(self._places)):
                solver.set(k, "u", np.array(guess[m * k : m * k + m]))
        for _ in range(10 if cold else 1):
            if status := self._iterate(capsule):
                raise MethodError(f"acados ended with status {status}")
        for k, place in enumerate(self._places):
            self._read(config, dims, solver.nlp_out, k, b"u", place)
        return list(self._plan[:])


def _acados_problem(template: Any, problem: Problem, like: Instance) -> Any:
    m, h, stages = problem.inputs, like.stage_time, len(like.curvatures)
    x, u, p = ca.SX.sym("x", 3), ca.SX.sym("u", m), ca.SX.sym("p", 1 + problem.constants)
    _, following, residuals = problem.stage(x, u, p[0], p[1:], h)
    end = _end_residuals(problem, x, p[1:])

    ocp = template.AcadosOcp()
    model, cost, bounds, options = ocp.model, ocp.cost, ocp.constraints, ocp.solver_options
    model.name, model.x, model.u, model.p = f"wakeline_{m}", x, u, p
    model.disc_dyn_expr, model.cost_y_expr, model.cost_y_expr_e = following, residuals, end
    cost.cost_type = cost.cost_type_e = "NONLINEAR_LS"
    cost.W, cost.yref = np.eye(residuals.numel()), np.zeros(residuals.numel())
    cost.W_e, cost.yref_e = like.terminal_cost * np.eye(end.numel()), np.zeros(end.numel())
    bounds.idxbu, bounds.lbu, bounds.ubu = np.arange(m), np.array(like.lower), np.array(like.upper)
    bounds.x0 = np.zeros(3)
    ocp.dims.N, ocp.parameter_values = stages, np.zeros(p.numel())
    options.tf, options.integrator_type = h * stages, "DISCRETE"
    options.nlp_solver_type, options.hessian_approx = "SQP_RTI", "GAUSS_NEWTON"
    options.qp_solver, options.hpipm_mode = "FULL_CONDENSING_HPIPM", "SPEED"
    return ocp
