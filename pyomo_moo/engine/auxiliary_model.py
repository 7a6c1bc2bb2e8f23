"""A second compiled copy of a problem's model, for a method that needs a Block of its own or other constraints."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pyomo.environ as pyo

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import LimitError
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.checks.answer import Answer
from pyomo_moo.engine.checks.runner import Runner
from pyomo_moo.engine.multistart import Multistart
from pyomo_moo.engine.problem import Problem
from pyomo_moo.formulations.blocks import attach
from pyomo_moo.model.alpha_cut import cut_of
from pyomo_moo.model.copying.cloning import clone
from pyomo_moo.model.scale.units import extended_units
from pyomo_moo.solvers.protocol import Guide, Program, WeighsStarts

T = TypeVar("T")

# Ipopt loosens every bound a little, and a walk would add that up step by step.
_CONE_OPTIONS = {"bound_relax_factor": 1e-10, "tol": 1e-9}


class AuxiliaryModel:
    """Its values begin with those of the problem. It shares the problem's budget and follows its alpha."""

    def __init__(self, problem: Problem) -> None:
        self._problem, copy = problem, problem.copy
        twins: dict[Any, Any] = {}
        self.model = clone(copy.model, twins)
        self.model.del_component(twins[id(problem.formulation.block)])
        self.cut = cut_of(self.model)
        self.variables = [twins[id(x)] for x in problem.runner.program.variables]
        self.rows = [twins[id(row)] for row in problem.form.rows]
        self.minimised = [twins[id(f)].expr for f in copy.minimised_components]

    def compile(
        self,
        live: Sequence[Any],
        static: Sequence[Any] = (),
        *,
        cone: bool = False,
        defaults: Mapping[str, Any] | None = None,
    ) -> None:
        """Attach these Blocks. With `cone` one has a quadratic row, which the default nonlinear solver then takes.

        `defaults` are solver options that the user's own override.
        """
        for block in (*static, *live):
            attach(self.model, block, "moo_part")
        model_class, settings = self._problem.model_class, self._problem.settings
        if cone:
            model_class = replace(model_class, constraint_degree=2)
            settings = replace(settings, solver=None, solver_options=_CONE_OPTIONS)
        if defaults:
            settings = replace(settings, solver_options={**defaults, **(settings.solver_options or {})})
        added = [x for block in static for x in block.component_data_objects(pyo.Var)]
        self.position = {id(x): index for index, x in enumerate([*self.variables, *added])}
        live = [*live, *([] if self.cut is None else [self.cut.block])]
        program = Program(self.model, [*self.variables, *added], live, self.minimised)
        program = replace(
            program, known_form=program.form, known_units=extended_units(program.form, self._problem.units)
        )
        self.runner = Runner(
            program, model_class, settings, self._problem.budget, self._problem.copy.reading.defined.completed
        )

    def guide(self, guide: Guide) -> None:
        """For the next solve, if this is an LP whose solves, or the problem's own, are long."""
        solver, leader = self.runner.solver, self._problem.runner.solver
        if self._problem.model_class.is_lp and isinstance(solver, WeighsStarts) and isinstance(leader, WeighsStarts):
            solver.guide, solver.is_demanding = guide, solver.is_demanding or leader.is_demanding

    def solve(self, start: Vector | None = None) -> Answer:
        """`start` has the problem's values."""
        leader = self._problem.copy.cut
        if self.cut is not None and leader is not None and self.cut.alpha != leader.alpha:
            self.cut.update(alpha=leader.alpha)
        if start is not None:
            start = np.concatenate([start, self.runner.initial[len(start) :]])
        return Multistart(self.runner, self._problem.settings).best(self.runner.run, start)

    def solve_fully(self, start: Vector | None = None) -> Answer:
        """For a method whose next move rests on this answer being the optimum."""
        answer = self.solve(start)
        if not answer.optimal:
            raise LimitError("A limit ended the solve before its optimum was proved. Raise the limit.")
        return answer

    def point(self, answer: Answer) -> Point:
        return Point(answer.outputs, answer.values[: len(self.variables)].copy(), answer.optimal)


def compiled_once(problem: Problem, role: str, build: Callable[[], T], options: Any = None) -> T:
    """What `build` gave for this role, unless that was with other options."""
    kept = problem.copy.auxiliary_models
    if role not in kept or kept[role][0] != options:
        kept[role] = options, build()
    return kept[role][1]
