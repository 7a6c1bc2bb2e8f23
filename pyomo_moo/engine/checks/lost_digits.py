"""What a model's numbers lose before any solve: a coefficient or a need too small to see, or a rounded side."""

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.scale.reach import need_shares
from pyomo_moo.model.scale.units import dropped_entry
from pyomo_moo.solvers.protocol import Program, Solver

_MOST_ROUNDING = 1e-5  # of a row's size
_LEAST_NEED = 2e-7  # of what flows beside it, in a search over integers


def rounding_of_rows(program: Program, solver: Solver) -> Vector:
    """As shares of their sizes."""
    switches, is_tightened = program.switches, getattr(solver, "tightens_big_m", False)
    return (switches.rounding if is_tightened else switches.rounding_as_written) / program.units.row_size


def standing_doubt(program: Program, rounding: Vector) -> str:
    """Why no answer can be proved; empty if there is no such reason."""
    form = program.form
    if rounding.max(initial=0) > _MOST_ROUNDING:
        return (
            f"The big-M in {form.rows[rounding.argmax()].name!r} is so large that it rounds the rest of that row, by "
            f"{rounding.max():.0e} of its size, so no answer is proved. Make it smaller."
        )
    if form.integer.any() and not form.integer.all():
        shares = np.nan_to_num(np.exp2(need_shares(form, program.units.column_size)), nan=1.0)
        if shares.min(initial=1) < _LEAST_NEED:
            return (
                f"What {form.rows[shares.argmin()].name!r} asks for is {shares.min():.0e} of the amounts that share a "
                "row with it, too little for a solver to tell from nothing, so no answer is proved. Give the small "
                "amounts rows of their own, or leave them out."
            )
    if (entry := dropped_entry(form, program.units)) is None:
        return ""
    return (
        f"The coefficient {form.coefficients[entry]:.3g} of {form.variables[form.columns[entry]].name!r} in "
        f"{form.rows[form.row_of[entry]].name!r} is too small beside the others for a solver to see, so no answer is "
        "proved. Remove the term if it does not matter, or bound the variable where it really ends."
    )
