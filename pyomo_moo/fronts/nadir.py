"""The nadir point, estimated or exact."""

from typing import Any

from pyomo_moo.analysis.queries import payoff_table
from pyomo_moo.core.errors import SolverError
from pyomo_moo.fronts.api import pareto_front
from pyomo_moo.methods.preferences import Flag


def nadir_point(model: Any, objectives: Any = None, *, exact: bool = False, **options: Any) -> dict[str, float]:
    """The worst value of each objective among the efficient solutions.

    By default it is read from the payoff table, which with three or more objectives can be too good. With `exact` it
    is proved or an error is raised. Beyond two objectives that takes the complete front, and so an LP or objectives
    over integer variables. `options` are those of `pareto_front` if `exact`, and else those of `payoff_table`.
    """
    if not Flag("").read(exact, "exact"):
        return payoff_table(model, objectives, **options).nadir
    front = pareto_front(model, objectives, **options)
    if front.nadir is not None:
        return front.nadir
    raise SolverError(f"The exact nadir point needs the complete front. {front.reason}")
