"""Solves one round of an objective penalty method, in the way that suits the model and the solver."""

from dataclasses import dataclass, replace

import numpy as np
import pyomo.environ as pyo

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import CancelledError, InfeasibleError, LimitError, SolverError, UnboundedError
from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.auxiliary_model import AuxiliaryModel, compiled_once
from pyomo_moo.engine.checks.answer import Answer
from pyomo_moo.engine.penalty.guide import PenaltyGuide
from pyomo_moo.engine.penalty.relaxed_copy import relax_copy
from pyomo_moo.engine.problem import Problem
from pyomo_moo.formulations.penalty import PenaltyBlock, TangentPenaltyBlock
from pyomo_moo.formulations.relaxation import Relaxation
from pyomo_moo.methods.penalty import Softness
from pyomo_moo.solvers.protocol import FEASIBILITY_TOLERANCE

LARGEST_QP = 300  # columns; HiGHS's active-set method already cycles on some problems of this size
_RANGE = 1000.0  # what a linear solver sees of each range, so that its tolerances are small beside it
_TOUCHING = 1e-3  # in those units
_MET = 1e-5  # in the objective, whose slope is near 1 in those units
# A feasible optimum stays one at any higher penalty, which would only drown the objectives. That befalls an
# interior-point method early, so it tries these in turn.
_STEEPEST = (1e2, 1e4, 1e6, 1e8, 1e10)
# So close that the first solve does not overshoot, since the way back would cost as many pivots again.
_FIRST_TANGENTS = np.linspace(0, 1, 21)  # in shares of a range
_MOST_SOLVES = 200
_ALLOWED = 1e-5  # a violation that is small, yet well above a solver's tolerance


@dataclass(frozen=True, eq=False)
class Result:
    """The optimum of a round, which may be infeasible. `violation` is the total, in the constraints' own units."""

    point: Point
    violation: float
    feasible: bool


class _Compiled:
    def __init__(self, problem: Problem, soft: Softness | None) -> None:
        self.auxiliary = auxiliary = AuxiliaryModel(problem)
        relaxation = relax_copy(auxiliary, problem, soft.hard, bounds=soft.bounds) if soft else Relaxation([], {})
        kind = TangentPenaltyBlock if problem.model_class.linear else PenaltyBlock
        self.formulation = formulation = kind(auxiliary.minimised, relaxation.softened)
        block, slacks = formulation.block, [(x, each.unit) for each in relaxation.softened for x in each.slacks]
        block.allowed = pyo.Param(initialize=0.0, mutable=True)
        block.allowance = pyo.Constraint(
            range(len(formulation.violations)), rule=lambda _, part: (None, formulation.violations[part], block.allowed)
        )
        block.allowance.deactivate()
        columns = len(auxiliary.variables) + len(slacks)
        by_highs = problem.runner.solver.name == "highs" and problem.settings.solver in (None, "highs")
        self.takes_squares = by_highs and problem.model_class.continuous and columns <= LARGEST_QP
        defaults = {"qp_iteration_limit": 100 + 5 * columns} if self.takes_squares else {}
        auxiliary.compile([block], [relaxation.block], defaults=defaults)
        self.slacks = [auxiliary.position[id(x)] for x, _ in slacks]
        self.slack_units = np.array([unit for _, unit in slacks])


class PenaltyRound:
    """With None for `soft`, everything is hard."""

    def __init__(
        self, problem: Problem, ranges: Ranges, weights: Vector, levels: Vector, soft: Softness | None
    ) -> None:
        role = f"penalty, relaxed={soft is not None}"
        self._compiled = compiled_once(problem, role, lambda: _Compiled(problem, soft), soft)
        self._problem, self._auxiliary, self._levels = problem, self._compiled.auxiliary, levels
        self._unit = ranges.span / _RANGE if problem.model_class.linear else problem.scaling.unit
        self._base = np.maximum(ranges.ideal - levels, 0)
        self._origin = levels + self._base
        # The steepest objective gets a slope near 1.
        self._cost_unit = float((weights * self._unit * (self._base + ranges.span)).max())
        self._weights = weights / self._cost_unit

    def solve(self, penalty: float, start: Vector, fallback: Vector | None) -> Result:
        """`fallback` is feasible, for a local solver that finds no way from `start`."""
        wanted = penalty / self._cost_unit * self._compiled.formulation.violation_units
        for steepest in _STEEPEST[-1:] if self._problem.model_class.linear else _STEEPEST:
            result = self._solve(self._state(np.minimum(wanted, steepest)), start, fallback)
            if result.feasible or not result.point.optimal or (wanted <= steepest).all():
                break
        return result

    def solve_without_violation(self, start: Vector, fallback: Vector | None) -> Result:
        runner = self._auxiliary.runner
        box = runner.box.copy()
        box[:, self._compiled.slacks] = 0
        with runner.solver.within(*box):
            return self.solve(0.0, start, fallback)

    def least_penalty(self, optimum: Point) -> float | None:
        """The penalty above which this optimum of the hard problem stays one; None if there are no multipliers.

        It is what the first little violation gains. Where the multipliers are not unique, a solver's may be larger.
        """
        formulation = self._state(0.0)
        if not formulation.violations:
            return 0.0
        if isinstance(formulation, TangentPenaltyBlock):
            excess = self._excess(optimum.objectives)
            if (formulation.distance_to_tangents(excess) > _TOUCHING).any():  # else the basis is at the optimum
                formulation.use_tangents(np.outer([0, 1], excess))
            gains = self._gains_from(_ALLOWED, None)
        else:
            allowed = max(_ALLOWED, 1e-7 * len(self._compiled.slacks))  # a barrier leaves a little in every slack
            gains = _without_barrier(*(self._gains_from(share * allowed, optimum.values) for share in (1, 10)))
        least = self._cost_unit * float((gains / formulation.violation_units).max())
        return None if np.isnan(least) else least

    def _solve(self, formulation: PenaltyBlock, start: Vector, fallback: Vector | None) -> Result:
        try:
            if isinstance(formulation, TangentPenaltyBlock):
                return self._by_tangents(formulation)
            try:
                return self._result(self._auxiliary.solve(start))
            except (CancelledError, LimitError):
                raise
            except (InfeasibleError, SolverError):
                return self._result(self._auxiliary.solve(fallback))
        except (InfeasibleError, UnboundedError) as error:  # the model has a solution, and no square is negative
            raise SolverError(f"The solver failed on the penalty problem, which has an optimum: {error}") from error

    def _gains_from(self, allowed: float, start: Vector | None) -> Vector:
        """How fast the squares fall with each part of the violation, once this much is allowed. NaN if unknown."""
        block = self._compiled.formulation.block
        block.allowed.set_value(allowed)
        block.allowance.activate()
        unknown = np.full(len(block.allowance), np.nan)
        try:
            answer = self._auxiliary.solve(start)
        except CancelledError:
            raise
        except (InfeasibleError, SolverError, UnboundedError):
            return unknown
        if not answer.optimal or (duals := answer.outcome.duals) is None:
            return unknown
        return np.array([max(0.0, -duals.get(row, 0.0)) for row in block.allowance.values()])

    def _state(self, costs: Vector | float) -> PenaltyBlock:
        """`costs` are those of each part of the violation, as the solver sees them."""
        formulation = self._compiled.formulation
        formulation.state(self._weights, self._levels, costs / formulation.violation_units, self._unit, self._base)
        formulation.block.allowance.deactivate()
        return formulation

    def _as_quadratic(self, formulation: TangentPenaltyBlock) -> Answer | None:
        """None where the active-set method fails or cycles, as it can on a degenerate problem."""
        formulation.use_squares()
        try:
            answer = self._auxiliary.solve()
        except CancelledError:
            raise
        except (InfeasibleError, SolverError, UnboundedError):
            return None
        return answer if answer.optimal else None

    def _by_tangents(self, formulation: TangentPenaltyBlock) -> Result:
        """Tangents never overstate a square, so they give a lower bound: an optimum at which all touch is the true one.

        A QP's answer is accepted once that bound meets it, which as a rule takes one solve.
        """
        touching = np.outer(_FIRST_TANGENTS, np.full(len(self._unit), _RANGE))
        proposed = self._as_quadratic(formulation) if self._compiled.takes_squares else None
        if proposed is not None:
            touching = np.vstack([touching, self._excess(proposed.outputs)])
        start, padding = None, np.zeros(len(self._compiled.slacks))
        self._auxiliary.guide(PenaltyGuide(self._problem.store, self._weights, self._levels, padding))
        for _ in range(_MOST_SOLVES):
            formulation.use_tangents(touching)
            answer = self._auxiliary.solve(start)
            if answer.optimal and proposed and abs(proposed.outcome.objective - answer.outcome.objective) <= _MET:
                return self._result(proposed)
            result, excess = self._result(answer), self._excess(answer.outputs)
            distance = formulation.distance_to_tangents(excess)
            if not answer.optimal or (distance <= _TOUCHING).all():
                return result
            start, touching = result.point.values, np.vstack([touching, excess + np.outer([0, -0.5, 0.5], distance)])
        return replace(result, point=replace(result.point, optimal=False))

    def _excess(self, objectives: Vector) -> Vector:
        return np.maximum(objectives - self._origin, -self._base) / self._unit

    def _result(self, answer: Answer) -> Result:
        point, slacks = self._auxiliary.point(answer), np.maximum(answer.values[self._compiled.slacks], 0)
        feasible = slacks.max(initial=0) <= FEASIBILITY_TOLERANCE
        feasible = feasible and self._problem.runner.solver.measure(point.values).feasible
        return Result(point, float(slacks @ self._compiled.slack_units), bool(feasible))


def _without_barrier(near: Vector, further: Vector) -> Vector:
    """From the gains at a violation and at tenfold that. The barrier's share falls tenfold, unlike a multiplier.

    Where there are no multipliers, the gain falls like a root.
    """
    is_idle, is_root = near > 8 * further, near > 1.5 * further
    return np.select([is_idle, is_root], [0.0, np.nan], (10 * further - near) / 9)
