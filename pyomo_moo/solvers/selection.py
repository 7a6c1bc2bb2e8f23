"""Which solver runs: the one the user names, or the one that fits the model."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from pyomo.common.fileutils import Executable

from pyomo_moo.core.errors import SolverError
from pyomo_moo.model.convexity.edges import reaches_an_edge
from pyomo_moo.model.convexity.kinks import kink_parts
from pyomo_moo.model.model_class import ModelClass
from pyomo_moo.solvers.algebra.live_members import LiveMembers
from pyomo_moo.solvers.highs import scheduler  # noqa: F401  it guards every fork, whoever has called HiGHS
from pyomo_moo.solvers.protocol import Program, Solver, SolverChoice

_LINEAR_ONLY = {"highs", "appsi_highs", "glpk", "cbc", "appsi_cbc"}
_CONTINUOUS_ONLY = {"ipopt", "ipopt_v2", "appsi_ipopt", "cyipopt"}
_MOST_BRANCHED = 50  # variables in non-convex terms; a global search grows exponentially with them


def compile_program(program: Program, choice: SolverChoice, model_class: ModelClass) -> Solver:
    """Compile `program` once, for the solver that `choice` asks for. Each solver is imported only when it is used."""
    if choice.solver is None and not choice.options and _gains_by_scip(program, model_class):
        from pyomo_moo.solvers.scip.translation import UntranslatableError

        with suppress(UntranslatableError):
            return compile_program(program, replace(choice, solver="moo.scip"), model_class)
    if choice.solver is None and choice.options and model_class.linear and kink_parts(program.model):
        # With `abs` or `max` it was nonlinear as written, so the options may be Ipopt's.
        with suppress(SolverError):
            return compile_program(program, replace(choice, solver="highs"), model_class)
        choice = replace(choice, solver="moo.ipopt")
    solver = _default(model_class) if choice.solver is None else choice.solver
    name = solver if isinstance(solver, str) else None
    _check_fit(name or str(getattr(solver, "name", "")).lower(), model_class)
    if name == "highs":
        from pyomo_moo.solvers.highs.solver import HighsSolver

        return HighsSolver(program, choice)
    if name == "moo.scip" or (name == "scip" and not Executable("scip").available()):
        from pyomo_moo.solvers.scip.solver import ScipSolver

        return ScipSolver(program, choice, convex=model_class.convex)
    if name in ("moo.ipopt", "moo.bonmin") or (name is not None and _is_embedded_stand_in(name, model_class)):
        from pyomo_moo.solvers.embedded.solver import EmbeddedSolver

        if not model_class.integer:
            choice = replace(choice, options={**_at_edges(program), **choice.options})
        return EmbeddedSolver(program, choice, integer=model_class.integer)
    from pyomo_moo.solvers.external.solver import PyomoSolver

    return PyomoSolver(program, SolverChoice(solver, choice.options, choice.tee))


def searches_globally(solver: Solver) -> bool:
    """Whether its optimum is a global one even where the model is not convex."""
    return getattr(solver, "is_global", False)


def stand_in(choice: SolverChoice, solver: Solver, model_class: ModelClass) -> SolverChoice | None:
    """Where the solver was not named, another that proves as much on this model, for the solves in which it fails."""
    fits_bonmin = model_class.integer and model_class.convex and not model_class.linear and not model_class.sos
    is_chosen_here = choice.solver is None and searches_globally(solver)
    return replace(choice, solver="moo.bonmin") if fits_bonmin and is_chosen_here else None


def _default(model_class: ModelClass) -> str:
    if model_class.external:
        return "ipopt"
    if model_class.sos:
        return "moo.scip"
    return "highs" if model_class.linear else "moo.ipopt"


def _gains_by_scip(program: Program, model_class: ModelClass) -> bool:
    """Options without a solver are Ipopt's or Bonmin's, so this is asked only where there are none."""
    if model_class.linear or model_class.external:
        return False
    form = program.form
    if model_class.integer:
        branched = form.in_curved_terms
        is_boxed = np.isfinite([form.lower, form.upper])[:, branched].all()
        return model_class.convex or bool(is_boxed and branched.sum() <= _MOST_BRANCHED)
    # A live variable among the Program's own is a fuzzy Param. Times a variable of either sign, it leaves two optima.
    fuzzy = sum(id(variable) in form.column for variable in LiveMembers.of(program).variables)
    is_bilinear = model_class.objective_degree == 2 and model_class.constraint_degree in (0, 1)
    return is_bilinear and not model_class.convex and 0 < fuzzy <= _MOST_BRANCHED


def _at_edges(program: Program) -> dict[str, float]:
    """Ipopt's options for a model that reaches the edge of a domain, as `sqrt(x)` does at a bound of zero."""
    form = program.form
    if not reaches_an_edge(term for terms in form.beyond_polynomials() for term in terms.values()):
        return {}
    # It must not overstep the bound. And where the slope is infinite at the optimum, it arrives but never stops.
    return {"bound_relax_factor": 0.0, "max_iter": min(200 + len(form.variables), 3000)}


def _check_fit(name: str, model_class: ModelClass) -> None:
    if name in _LINEAR_ONLY and not model_class.linear:
        raise SolverError(
            f"The solver {name!r} takes linear models, and this one is {model_class}. "
            "Leave `solver` out to use Ipopt, SCIP or Bonmin."
        )
    if name in _CONTINUOUS_ONLY and model_class.integer:
        raise SolverError(
            f"The solver {name!r} would ignore this model's integer variables. "
            "Leave `solver` out to use HiGHS, SCIP or Bonmin, or name another solver that handles integers."
        )
    if model_class.sos and name in (_LINEAR_ONLY | _CONTINUOUS_ONLY) - {"cbc"}:
        raise SolverError(
            f"The solver {name!r} cannot take this model's SOS constraints. Leave `solver` out to use SCIP, or "
            "state them with binary variables (for Piecewise, pw_repn='INC')."
        )


def _is_embedded_stand_in(name: str, model_class: ModelClass) -> bool:
    """'ipopt' and 'bonmin' mean the executable where there is one, and else the copy inside CasADi."""
    from pyomo_moo.solvers.external.executables import find_ipopt

    if name == "bonmin":
        return not Executable("bonmin").available()
    if name != "ipopt" or find_ipopt() is not None:
        return False
    if model_class.external:
        raise SolverError(
            "This model calls external functions, which need the `ipopt` executable, and none was found. "
            "Get one with `conda install -c conda-forge ipopt`, or `pip install idaes-pse` and `idaes get-extensions`."
        )
    return True
