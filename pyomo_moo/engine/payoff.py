"""The payoff table, and the ideal and nadir points that it gives."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import PreferenceError
from pyomo_moo.core.objectives import Objectives
from pyomo_moo.core.ranges import NadirStatus, Ranges
from pyomo_moo.core.solution import Point, Solution
from pyomo_moo.core.text import Table, Tabular
from pyomo_moo.engine.crossing import crossed
from pyomo_moo.engine.efficiency import labelled
from pyomo_moo.engine.gaps.gap import with_gap
from pyomo_moo.engine.gaps.rough_ends import rough_ends, stops_early
from pyomo_moo.engine.lexicographic import lexicographic
from pyomo_moo.engine.problem import Problem
from pyomo_moo.engine.sensitivity import sensitivity
from pyomo_moo.engine.time_sharing import in_turn
from pyomo_moo.methods.vocabulary import VOCABULARY

_NOISE = 1e-6  # in the solver's units
_RESCALINGS = 4
_HUGE = 1e6  # times an objective's unit; the reciprocal of a solver's tolerance on rows


class PayoffTable(Tabular, Mapping[str, dict[str, float]]):
    """`table["cost"]["co2"]` is the CO2 of the cheapest solution. Ties are broken by the other objectives in order."""

    def __init__(self, problem: Problem, points: Sequence[Point], ranges: Ranges) -> None:
        self._objectives = problem.objectives
        self._ranges = ranges
        self.solutions: dict[str, Solution] = dict(
            zip(self._objectives.names, map(problem.solution, points), strict=True)
        )

    @property
    def ideal(self) -> dict[str, float]:
        return self._objectives.named(self._ranges.ideal)

    @property
    def nadir(self) -> dict[str, float]:
        """The worst value in each column."""
        return self._objectives.named(self._ranges.nadir)

    @property
    def nadir_status(self) -> NadirStatus:
        """Whether that is the nadir point ("exact"), or may be better than it ("estimated")."""
        return self._ranges.nadir_status

    def __getitem__(self, objective: Any) -> dict[str, float]:
        return self.solutions[getattr(objective, "name", objective)].objectives

    def __iter__(self) -> Iterator[str]:
        return iter(self.solutions)

    def __len__(self) -> int:
        return len(self.solutions)

    def __repr__(self) -> str:
        return str(self)

    def _table(self) -> Table:
        rows = {f"best {name}": row for name, row in self.items()}
        rows |= {"ideal": self.ideal, f"nadir ({self.nadir_status})": self.nadir}
        columns = map("{} ({})".format, self._objectives.names, self._objectives.senses)
        return Table("Payoff table", ["", *columns], [[label, *row.values()] for label, row in rows.items()])


def compute_payoff(problem: Problem) -> tuple[list[Point], Ranges]:
    """The lexicographic optimum of each objective, and the ranges that they span."""
    for _ in range(_RESCALINGS):
        ideal, points = _anchors(problem)
        # What has been found since stays in the store, and keeps a refuted solve from going wrong again.
        if problem.refit(points) or problem.is_refuted():
            problem.store.forget_proofs()
            ideal, points = _anchors(problem)
        nadir = np.max([point.objectives for point in points], axis=0)
        if problem.model_class.linear:
            resolution = problem.scaling.resolution(ideal)
            if problem.sharpen(nadir - ideal):
                problem.store.forget_proofs()
                continue
            break
        # A nonlinear solver is accurate relative to the unit it was given, which so far was a guess.
        nearby = np.min([sensitivity(problem.runner, point.values)[0] for point in points], axis=0)
        resolution = _NOISE * nearby + 1e-10 * np.abs(ideal)
        guessed = problem.scaling.unit
        problem.rescale(np.where(nadir - ideal > resolution, nadir - ideal, nearby), ideal)
        if (problem.scaling.unit > guessed / 30).all():
            break
        problem.store.forget_proofs()

    proved = all(point.optimal for point in points)
    if not all(map(is_an_end, points)):
        warnings.warn(
            "A solve for the payoff table was cut short or failed, so the ideal and nadir points are approximate.",
            stacklevel=2,
        )
    one_point = (nadir - ideal <= resolution).all()
    exact = proved and problem.is_global and (len(points) == 2 or one_point) and not _pays_dearly(problem, ideal)
    ranges = Ranges(ideal, nadir, resolution, "exact" if exact else "estimated")
    return [point if point.optimal else with_gap(problem.store, point, ranges.span) for point in points], ranges


def _pays_dearly(problem: Problem, ideal: Vector) -> bool:
    """Whether an optimum with integers needs a prohibitive price. A tolerance on that variable may pay for a plant."""
    is_huge = np.abs(ideal - problem.scaling.offset) > _HUGE * problem.scaling.unit
    return problem.model_class.integer and bool((is_huge & problem.units.prohibitive.any(axis=1)).any())


def is_an_end(point: Point) -> bool:
    """Whether a row of the table proves its entry of the ideal point, if only as a bound within the gap."""
    return point.optimal or point.efficiency == "approximate"


def _anchors(problem: Problem) -> tuple[Vector, list[Point]]:
    if stops_early(problem):
        return rough_ends(problem)
    positions = range(len(problem.objectives))
    orders = [[first, *(i for i in positions if i != first)] for first in positions]
    results = in_turn(problem.budget, lambda first: lexicographic(problem, orders[first], for_ties=True), positions)
    if not problem.is_global:
        results = crossed(problem, orders, results)
    ideal = np.min([point.objectives for pair in results for point in pair], axis=0)
    return ideal, [labelled(problem, last, "efficient") for _, last in results]


def read_levels(given: Any, name: str, objectives: Objectives) -> Vector | None:
    """A value for every objective, such as `ideal=` or `current=`, in minimised form."""
    if given is None:
        return None
    levels = VOCABULARY["reference_point"]
    return levels.convert(
        levels.read(given.objectives if isinstance(given, Solution) else given, name, objectives), objectives
    )


def given_ranges(objectives: Objectives, ideal: Vector | None, nadir: Vector | None, found: Ranges | None) -> Ranges:
    """The user's ideal and nadir points, with `found` for whichever they left out."""
    if found is not None and ideal is None and nadir is None:
        return found
    status: NadirStatus = "given" if found is None or nadir is not None else found.nadir_status
    if found is not None:
        ideal, nadir = found.ideal if ideal is None else ideal, found.nadir if nadir is None else nadir
    assert ideal is not None and nadir is not None
    width = nadir - ideal
    resolution = _NOISE * np.where(width > 0, width, 1.0) if found is None else found.resolution
    for index in np.flatnonzero(width < (0 if found is None else -resolution)).tolist():
        raise PreferenceError(
            f"The nadir of {objectives.names[index]!r} ({objectives.show(index, nadir[index])}) is better than its "
            f"ideal ({objectives.show(index, ideal[index])}). The ideal is the best value and the nadir the worst."
        )
    return Ranges(ideal, nadir, resolution, status)
