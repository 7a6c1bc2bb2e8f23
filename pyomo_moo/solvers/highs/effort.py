"""How much of HiGHS's machinery a MIP gets.

Most MIPs of a front or a dialogue are over in a few hundred nodes and begin at a good start. There the heuristics,
restarts and cuts that pay on a hard model take most of the time. So a solve is first tried without them.
"""

from functools import cached_property
from typing import Any

import highspy

# Asking at each node whether to stop costs a twentieth of a quick solve, so for this long the next one is not asked.
UNWATCHED_SECONDS = 0.4
_QUICK_MIP_SECONDS = 0.08
_LEAN_SECONDS = 2.5  # of processor time; a longer solve gains nothing, and begins again with HiGHS's own settings
# With more rows no solve is quick, the lean presolve can take minutes, and beginning again repeats a long root LP.
_MOST_ROWS = 5000
_LEAN: dict[str, Any] = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_effort": 0.0,
    "mip_find_analytic_centre": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 1,
    "mip_root_presolve_only": False,
    "presolve_mode": 1,
    "presolve_reduction_limit": -1,
    "parallel": "off",  # threads that wait for each other cost more than such a solve
}
_FOR_A_GAP = ("mip_heuristic_run_rins", "mip_heuristic_run_rens")  # a better solution closes it sooner than a bound
_QUICK = {"mip_root_presolve_only": True}
_WITHOUT_REDUCTIONS = {"presolve_reduction_limit": 0}  # `presolve=off` would do, but doubles the pivots
_SOLVES_BEFORE_JUDGING = 6  # quick ones; the first have no bounds on the objectives, and so are not typical
_SHARE_KEPT = 0.6  # of the rows and columns; the unused ones of a scalarization always go
_SHARE_AT_RISK = 0.05


class Effort:
    """Lean solves earn credit and overruns spend it, so a model that needs the machinery loses little time."""

    def __init__(self, highs: Any) -> None:
        self._highs = highs
        answers = {name: highs.getOptionValue(name) for name in _LEAN}  # options come and go between releases
        self._usual = {name: value for name, (status, value) in answers.items() if status == highspy.HighsStatus.kOk}
        self._lean = {name: _LEAN[name] for name in self._usual}
        self._credit = 0.0  # seconds
        self._quick_solves = 0
        self.expects_quick_end = False

    @property
    def is_small(self) -> bool:
        return bool(self._highs.getNumRow() <= _MOST_ROWS)

    def lean_seconds(self, *, has_gap: bool) -> float:
        """How long the next solve may be tried lean. For a gap it has the heuristics already, so it gets longer."""
        return _LEAN_SECONDS * (3 if has_gap else 1) if self._credit >= 0 and self.is_small else 0.0

    def options(self, *, lean: bool, has_gap: bool) -> dict[str, Any]:
        if lean and has_gap:
            return self._lean | {name: self._usual[name] for name in _FOR_A_GAP if name in self._usual}
        if lean and self.expects_quick_end and self._quick_solves >= _SOLVES_BEFORE_JUDGING:
            return self._quick
        return self._lean if lean else self._usual

    def note(self, *, lean: bool, finished: bool, seconds: float) -> None:
        self.expects_quick_end = lean and finished and seconds < _QUICK_MIP_SECONDS
        self._quick_solves += self.expects_quick_end
        if not lean:
            self._credit += _SHARE_AT_RISK * seconds
        elif finished:
            self._credit = min(self._credit + _LEAN_SECONDS / 2, 3 * _LEAN_SECONDS)
        else:
            self._credit -= seconds

    @cached_property
    def _quick(self) -> dict[str, Any]:
        idle = self._lean.keys() >= _WITHOUT_REDUCTIONS.keys() and _presolve_is_idle(self._highs)
        quick = self._lean | {name: value for name, value in _QUICK.items() if name in self._lean}
        return quick | _WITHOUT_REDUCTIONS if idle else quick


def _presolve_is_idle(highs: Any) -> bool:
    """Whether it leaves so much of the present model that it is not worth its share of a quick solve."""
    highs.presolve()
    status = highspy.HighsPresolveStatus
    if highs.getModelPresolveStatus() not in (status.kReduced, status.kNotReduced):
        return False
    reduced = highs.getPresolvedLp()
    return bool(reduced.num_row_ + reduced.num_col_ >= _SHARE_KEPT * (highs.getNumRow() + highs.getNumCol()))
