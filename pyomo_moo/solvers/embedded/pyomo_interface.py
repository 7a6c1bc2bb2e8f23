"""`SolverFactory("moo.ipopt")`. Every `import pyomo_moo` loads this module, so it imports the solver only to solve."""

from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

from pyomo.opt import OptSolver, SolverFactory

from pyomo_moo.core.errors import SolverError, unknown_name

# Keywords of Pyomo's other solvers that have no effect here, most of them because no file is written.
_IGNORED = (
    "keepfiles",
    "solnfile",
    "symbolic_solver_labels",
    "file_determinism",
    "export_nonlinear_variables",
    "export_defined_variables",
    "solver_io",
    "suffixes",
    "report_timing",
    "warmstart",
)


@SolverFactory.register("moo.ipopt", doc="Ipopt in this process, or Bonmin if the model has integers")
class EmbeddedIpopt(OptSolver):
    """Solves a model with one active objective, or none, and needs no executable."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**{**settings, "type": "moo.ipopt"})
        for capability in ("linear", "integer", "quadratic_objective", "quadratic_constraint"):
            self._capabilities[capability] = True

    def available(self, exception_flag: bool = True) -> bool:
        found = find_spec("casadi") is not None
        if exception_flag and not found:
            raise SolverError("The solver 'moo.ipopt' needs CasADi: `pip install casadi`.")
        return found

    def warm_start_capable(self) -> bool:
        return True

    def _get_version(self) -> tuple[int, ...] | None:
        from pyomo_moo.solvers.embedded.options import ipopt_version

        return ipopt_version()

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        logfile: str | None = None,
        **others: Any,
    ) -> Any:
        """`options` are Ipopt's or Bonmin's, for this solve only, on top of the attribute of that name."""
        for keyword in others:
            if keyword not in _IGNORED:
                known = ("tee", "load_solutions", "timelimit", "options", "options_string", "logfile", *_IGNORED)
                raise SolverError(unknown_name("keyword of solve", keyword, known))
        self.available()
        from pyomo_moo.solvers.embedded.pyomo_results import load, solve_model

        merged = {**self.options, **(options or {}), **self._options_string_to_dict(options_string)}
        own_limit = merged.pop("timelimit", None)  # where `pyomo solve` puts it
        if logfile is not None:
            merged |= {"output_file": str(logfile), "file_print_level": 5}
        results = solve_model(model, merged, tee=tee, seconds=timelimit or own_limit or None)
        if load_solutions:
            load(model, results)
        return results
