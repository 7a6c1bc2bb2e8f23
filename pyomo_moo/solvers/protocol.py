"""What every solver offers: compile a model once, then solve it again and again as a few numbers change."""

import enum
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pyomo.environ as pyo

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.convexity.kinks import exact_levels
from pyomo_moo.model.scale.units import Units, big_m_entries
from pyomo_moo.model.structure.linear_form import LinearForm
from pyomo_moo.model.structure.switches import Switches

# A row may be violated by this share of its size: its unit, or the sum of its continuous terms if that is larger.
FEASIBILITY_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Program:
    """A private model with one active objective, to be minimised, and the parts of it that change between solves.

    Everything outside `live` is read once. Inside the `live` Blocks, before each solve, a solver reads again:

    - the value of each mutable Param (it may occur in a live row, the objective, a live bound or an output);
    - the bounds of each Var, and whether it is fixed;
    - whether each Constraint is active, and which Objective is (the objective lives on a live Block);
    - components and members that were added or removed since the last solve, which may cost a recompilation.

    A row's or objective's expression is never replaced.
    """

    model: Any
    variables: Sequence[Any]  # the order of every array of values; it holds all variables outside `live`, used or not
    live: Sequence[Any]
    outputs: Sequence[Any] = ()  # expressions over `variables` that `measure` evaluates
    known_form: LinearForm | None = None  # of the static rows and the outputs, if they have been read already
    known_units: Units | None = None
    careful: bool = False  # for a second opinion: tight tolerances, no presolve, nothing kept from earlier solves

    @cached_property
    def form(self) -> LinearForm:
        return self.known_form or LinearForm(self.variables, self.static_constraints(), self.outputs)

    @cached_property
    def units(self) -> Units:
        """In which a solver is to see the variables and the rows of `form`. Nothing that it reports is in these."""
        return self.known_units or Units.ones(len(self.variables), len(self.static_constraints()), len(self.outputs))

    @cached_property
    def switches(self) -> Switches:
        return Switches(self.form, big_m_entries(self.form, self.units))

    @cached_property
    def exact(self) -> Callable[[Vector], Vector]:
        """Gives each variable that stands for an `abs`, `max` or `min` its term's value. `measure` begins with it."""
        return exact_levels(self.model, self.variables)

    def factors(self) -> dict[int, float]:
        """By the id of each variable and row that has a unit, what it is to be multiplied by."""
        pairs = ((self.variables, self.units.column), (self.static_constraints(), self.units.row))
        return {id(parts[i]): 1 / float(unit[i]) for parts, unit in pairs for i in np.flatnonzero(unit != 1).tolist()}

    def static_constraints(self) -> list[Any]:
        if self.known_form is not None:
            return self.known_form.rows
        live = {id(row) for block in self.live for row in block.component_data_objects(pyo.Constraint)}
        return [row for row in self.model.component_data_objects(pyo.Constraint, active=True) if id(row) not in live]


@dataclass(frozen=True)
class SolverChoice:
    """The user's word on solving: a name, a Pyomo solver object or None for the default, and its options."""

    solver: Any = None
    options: Mapping[str, Any] = field(default_factory=dict)
    tee: bool = False


class Status(enum.Enum):
    OPTIMAL = "optimal"  # for a local solver, locally so
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    LIMIT = "limit"  # time, iterations, a gap left open, or a request to stop
    FAILED = "failed"


@dataclass(frozen=True)
class Outcome:
    """The end of one solve.

    `values` is set for OPTIMAL, and for LIMIT if there is a point to show. Integers are rounded. A variable
    that the solver never saw keeps the value it had at compilation, or NaN. `duals` has the objective's change per
    unit of each active live row's bound; it is None where the solver gives none.
    """

    status: Status
    message: str = ""
    values: Vector | None = None
    objective: float = float("nan")
    duals: Mapping[Any, float] | None = None
    incumbents: Sequence[Vector] = ()  # other points that the solver met on its way, or at which it failed
    bound: float | None = None  # with integers, what the solver has proved that the objective cannot fall below
    at_gap: bool = False  # the LIMIT is a gap that was allowed


@dataclass(frozen=True)
class Measurement:
    """A point as the model sees it, whatever a solver said of it."""

    outputs: Vector  # NaN where an output is undefined
    violation: float  # the worst over static rows, bounds and integrality, as a share; inf if undefined
    violated: Any = None  # the row or variable where that is

    @property
    def feasible(self) -> bool:
        return self.violation <= FEASIBILITY_TOLERANCE


class Solver(Protocol):
    """A solver that has compiled one Program. It prints nothing unless asked, and reports trouble as a Status."""

    name: str
    allowed_gap: float  # in the objective, at which a search over integers may stop with LIMIT and a bound

    def solve(
        self, start: Vector | None = None, time_limit: float | None = None, stop: threading.Event | None = None
    ) -> Outcome:
        """Solve, warm from the last solve unless there is a `start`, which live variables complete with their values.

        An LP has no use for a start, but the model's initial values ask it to begin afresh.

        Setting `stop` ends the solve with LIMIT as soon as the solver allows. Ctrl-C raises KeyboardInterrupt and
        leaves the solver usable.
        """

    def within(self, lower: Vector, upper: Vector) -> AbstractContextManager[None]:
        """In here the Program's variables have these narrower bounds. With every integer held, there may be duals."""

    def static_duals(self) -> Vector | None:
        """At the latest optimum, the objective's change per unit of the bound of each row of the Program's `form`."""

    def measure(self, values: Vector) -> Measurement:
        """Evaluate the outputs and the feasibility of a point, without solving."""


class Guide(Protocol):
    """What is known of a solve's optimum before it is made."""

    @property
    def is_sum(self) -> bool:
        """Whether it minimises a weighted sum of the outputs, within the static rows alone."""

    def near(self) -> Vector | None:
        """Outputs near the optimum's. None if it lies far from all that is known."""

    def guess(self) -> Vector | None:
        """Values near the optimum's, which keep the static rows."""


@runtime_checkable
class TakesGuide(Protocol):
    guide: Guide | None  # for the next solve only


@runtime_checkable
class WeighsStarts(TakesGuide, Protocol):
    is_demanding: bool  # its solves have been long enough to gain by a guide


@runtime_checkable
class CanBeBrief(Protocol):
    is_brief: bool  # a search over integers that may keep a gap is given up, with LIMIT, unless it is quick


@runtime_checkable
class CanBeRough(Protocol):
    def roughly(self) -> AbstractContextManager[None]:
        """In here a solve is only to find a start, so its optimum need not be accurate."""


@runtime_checkable
class EvaluatesOutputs(Protocol):
    def outputs_at(self, values: Vector) -> Vector:
        """Those of `measure`, without the cost of checking the rows."""


@runtime_checkable
class KnowsCurvature(Protocol):
    """A solver that can sometimes show an optimum to be the only one, which saves the solve that breaks ties."""

    def is_isolated(self, values: Vector) -> bool:
        """Whether no other optimum lies near this recent one, live variables aside. False if that is not known."""


@runtime_checkable
class KnowsReducedCosts(Protocol):
    def reduced_costs(self) -> Vector | None:
        """At the latest optimum, the objective's change per unit of each variable's bound. None with integers."""
