"""The receding horizon: preview the path, solve, apply the first inputs, and keep the rest."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import copysign, isfinite
from time import perf_counter
from typing import ClassVar, TypeVar

import casadi as ca

from wakeline_core.geometry import clamp, wrap
from wakeline_core.parameters import Parameters, Settings, parameter, tidy
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.symbolic import Buffered, function_of
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import MethodError, Track
from wakeline_following.methods._virtual_point import VirtualPointMethod
from wakeline_following.nmpc.bends import Bends, spacing_for
from wakeline_following.nmpc.problem import Instance, Problem, Solver
from wakeline_paths.geometry.path import PathError


@dataclass(frozen=True)
class HorizonGains(Parameters):
    solver: str = parameter(
        "realtime",
        choices=("realtime", "compiled", "ipopt"),
        fixed=True,
        doc="One iteration a step; the same, waiting for the compiler; or IPOPT, to convergence.",
    )
    stages: int = parameter(10, least=2, most=100, fixed=True, doc="Stages in the horizon.")
    stage_time: float = parameter(0.4, "s", least=0.05, most=10, doc="Length of each stage.")
    max_yaw_rate: float = parameter(0.5, "rad/s", above=0, doc="Bound on the planned yaw rate.")
    far: float = parameter(
        2.0,
        "m",
        least=0,
        published=0.0,
        doc="A larger error costs in proportion, not as its square; 0 is never.",
    )
    terminal_cost: float = parameter(
        3.0, "s", least=0, doc="The error at the horizon's end costs as if it lasted this long."
    )
    terminal_set: float = parameter(
        0.0,
        "m",
        least=0,
        fixed=True,
        doc="The horizon must end within this error; 0 is no bound. It selects IPOPT.",
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        return {
            "stage_time": tidy(min(0.1 * vehicle.settling_time, 10), 2),
            "terminal_cost": tidy(0.75 * vehicle.settling_time, 1),
            "max_yaw_rate": tidy(vehicle.limits.yaw_rate, 4),
        }

    @property
    def constrained(self) -> bool:
        """Whether there is more to satisfy than the bounds on the inputs."""
        return self.terminal_set > 0

    def softening(self, distance: float) -> float:
        """Scales the position error. Far off, its square would steer harder than a hull can."""
        return float((1 + (distance / self.far) ** 2) ** -0.25) if self.far else 1.0


HorizonT = TypeVar("HorizonT", bound=HorizonGains)


class Predictive(VirtualPointMethod[HorizonT]):
    """A method that optimises its inputs over a horizon. Subclasses give the problem."""

    slow_to_build = True
    problem: ClassVar[Problem]

    def __init__(self, gains: HorizonT, vehicle: Vehicle, solver: Solver | None = None) -> None:
        super().__init__(gains, vehicle)
        self.solver = solver or self._build_solver()
        self.plan: Sequence[float] = ()
        """The inputs of every stage, in one row."""
        self._bends: Bends | None = None
        self._shift = Buffered(_shifting(self.problem.inputs, gains.stages))
        self._foresee = Buffered(_foreseeing(self.problem.inputs, gains.stages))

    @abstractmethod
    def pose(
        self, error: PathError, psi_e: float, speed: float, curvatures: Sequence[float]
    ) -> Instance:
        """This step's problem."""

    def reset(self, vehicle: VehicleState, track: Track) -> None:
        super().reset(vehicle, track)
        self.plan = ()

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        deadline = perf_counter() + track.deadline
        last, self.plan, self.prediction = self.plan, (), ()
        if not isfinite(vehicle.east + vehicle.north + vehicle.heading + track.closest.progress):
            raise MethodError("the vehicle's state is not finite")
        error = self.advance(vehicle, track, dt)
        psi_e, speed = wrap(vehicle.heading - error.point.angle), track.speed
        h = self.gains.stage_time
        guess = (
            self._shift.at([min(dt / h, 1.0), *last]) if last else self._first_guess(psi_e, speed)
        )
        curvatures = self._preview(track, error.progress, guess)
        instance = self.pose(error, psi_e, speed, curvatures)
        try:
            self.plan = plan = self.solver.solve(instance, guess, not last, deadline)
            if perf_counter() > deadline:
                raise MethodError(f"the solver took more than {1e3 * track.deadline:g} ms")
        except MethodError:
            self.point = None  # Another law steers meanwhile, from the closest point.
            raise

        r, self.point_speed, u = (*plan[: self.problem.inputs], speed)[:3]
        self.prediction = self._foresee.at([*vehicle.position, vehicle.heading, speed, h, *plan])
        # The stage's yaw rate is for its mean curvature, and only its start is applied.
        r += (error.point.curvature - curvatures[0]) * self.point_speed
        return Reference(u, clamp(r, instance.lower[0], instance.upper[0]))

    def _build_solver(self) -> Solver:
        gains = self.gains
        if gains.solver == "ipopt" or gains.constrained:
            from wakeline_following.nmpc.ipopt import Ipopt

            return Ipopt(self.problem, gains.stages)
        from wakeline_following.nmpc.realtime import RealTime

        return RealTime(self.problem, gains.stages, compiled=gains.solver == "compiled")

    def _first_guess(self, psi_e: float, speed: float) -> Sequence[float]:
        """Turn towards the path's direction. Facing exactly backwards, this breaks the tie."""
        horizon = self.gains.stages * self.gains.stage_time
        r = -copysign(min(abs(psi_e) / horizon, self.gains.max_yaw_rate), psi_e)
        return (r, speed, speed)[: self.problem.inputs] * self.gains.stages

    def _preview(self, track: Track, progress: float, plan: Sequence[float]) -> Sequence[float]:
        """The mean curvature over each stage, as the point would move under `plan`."""
        h, bends = self.gains.stage_time, self._bends
        spacing = spacing_for(h * track.speed)
        if bends is None or bends.path is not track.path or bends.spacing != spacing:
            bends = self._bends = Bends(track.path, spacing)
        return bends.curvatures(progress, plan[1 :: self.problem.inputs], h)


@cache
def _shifting(inputs: int, stages: int) -> ca.Function:
    """From a share of a stage and a plan, to the same plan so much later."""

    def shift(given: ca.SX) -> list[ca.SX]:
        share, plan = given[0], given[1:]
        return [plan + share * (ca.vertcat(plan[inputs:], plan[-inputs:]) - plan)]

    return function_of(shift, 1 + inputs * stages)


@cache
def _foreseeing(inputs: int, stages: int) -> ca.Function:
    """From the pose, the speed, the stage's time and the plan, to the track that it leads along."""

    def foresee(given: ca.SX) -> list[ca.SX]:
        east, north, heading, speed, h, *plan = ca.vertsplit(given)
        track = [east, north]
        for k in range(0, len(plan), inputs):
            turn, run = h * plan[k], h * (plan[k + 2] if inputs > 2 else speed)
            east = east + run * ca.cos(heading + turn / 2)
            north = north + run * ca.sin(heading + turn / 2)
            heading = heading + turn
            track += east, north
        return [ca.vertcat(*track)]

    return function_of(foresee, 5 + inputs * stages)
