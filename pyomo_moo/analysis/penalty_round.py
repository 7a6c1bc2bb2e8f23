"""Solves one round of an objective penalty method, in the way that suits the model and the solver."""

from dataclasses import dataclass, replace

import numpy as np

from pyomo_moo.analysis.companion import Companion, compiled_once
from pyomo_moo.analysis.problem import Problem
from pyomo_moo.analysis.runner import Answer
from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import CancelledError, InfeasibleError, LimitError, SolverError, UnboundedError
from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.solution import Point
from pyomo_moo.formulations.penalty import PenaltyBlock, TangentPenaltyBlock
from pyomo_moo.formulations.relaxation import Relaxation, active_rows

_LARGEST_QP = 300  # columns; HiGHS's active-set method takes minutes where its simplex takes seconds
_RANGE = 1000.0  # what a linear solver sees of each range, so that its tolerance is small beside a square's error
_TOUCHING = 1e-3  # in those units
_MOST_SOLVES = 200


@dataclass(frozen=True, eq=False)
class Result:
    """The optimum of a round, which may be infeasible. `violation` is the total over the constraints."""

    point: Point
    violation: float


class _Compiled:
    def __init__(self, problem: Problem, relaxed: bool) -> None:
        self.companion = companion = Companion(problem)
        relaxation = Relaxation(active_rows(companion.model) if relaxed else [])
        relaxation.engage()
        kind = TangentPenaltyBlock if problem.model_class.linear else PenaltyBlock
        self.formulation = kind(companion.minimised, relaxation.block.violation if relaxed else None)
        companion.compile([self.formulation.block], [relaxation.block])
        is_small = len(companion.runner.initial) <= _LARGEST_QP
        self.takes_squares = companion.runner.solver.name == "highs" and problem.model_class.continuous and is_small


class PenaltyRound:
    def __init__(
        self, problem: Problem, ranges: Ranges, weights: Vector, levels: Vector, penalty: float | None
    ) -> None:
        relaxed = penalty is not None
        self._compiled = compiled_once(problem, f"penalty, relaxed={relaxed}", lambda: _Compiled(problem, relaxed))
        self._companion = self._compiled.companion
        self._unit = ranges.span / _RANGE if problem.model_class.linear else problem.scaling.unit
        self._base = np.maximum(ranges.ideal - levels, 0)
        self._origin = levels + self._base
        # The steepest objective gets a slope near 1.
        cost_unit = float((weights * self._unit * (self._base + ranges.span)).max())
        self._weights, self._penalty = weights / cost_unit, (penalty or 0.0) / cost_unit
        self._compiled.formulation.state(self._weights, levels, self._penalty, self._unit, self._base)

    def solve(self, start: Vector, fallback: Vector | None) -> Result:
        """`fallback` is feasible, for a local solver that finds no way from `start`."""
        formulation = self._compiled.formulation
        try:
            if isinstance(formulation, TangentPenaltyBlock):
                return self._linear(formulation)
            try:
                return self._result(self._companion.solve(start))
            except (CancelledError, LimitError):
                raise
            except (InfeasibleError, SolverError):
                return self._result(self._companion.solve(fallback))
        except (InfeasibleError, UnboundedError) as error:  # the model has a solution, and no square is negative
            raise SolverError(f"The solver failed on the penalty problem, which has an optimum: {error}") from error

    def _linear(self, formulation: TangentPenaltyBlock) -> Result:
        if self._compiled.takes_squares:
            formulation.use_squares()
            try:
                return self._result(self._companion.solve())
            except (CancelledError, LimitError):
                raise
            except (InfeasibleError, SolverError, UnboundedError):
                pass  # the active-set method can fail on a degenerate problem
        return self._by_tangents(formulation)

    def _by_tangents(self, formulation: TangentPenaltyBlock) -> Result:
        """Tangents never overstate a square, so an optimum at which they all touch is the true one."""
        touching = np.outer([0, 0.125, 0.25, 0.5, 1], np.full(len(self._unit), _RANGE))
        start = None
        for _ in range(_MOST_SOLVES):
            formulation.use_tangents(touching)
            result = self._result(self._companion.solve(start))
            start = result.point.values
            excess = np.maximum(result.point.objectives - self._origin, -self._base) / self._unit
            distance = np.abs(touching - excess).min(axis=0)
            if not result.point.optimal or (distance <= _TOUCHING).all():
                return result
            touching = np.vstack([touching, excess + np.outer([0, -0.5, 0.5], distance)])
        return replace(result, point=replace(result.point, optimal=False))

    def _result(self, answer: Answer) -> Result:
        slacks = answer.values[len(self._companion.variables) :]
        return Result(self._companion.point(answer), float(np.maximum(slacks, 0).sum()))
