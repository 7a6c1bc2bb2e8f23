"""Where the solve of an LP begins: at the last basis, at a stored one, cold, or with the dense columns held."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.solvers.highs.contest import Contest
from pyomo_moo.solvers.highs.effort import UNWATCHED_SECONDS
from pyomo_moo.solvers.highs.engine import Engine, ModelStatus
from pyomo_moo.solvers.highs.model import HighsModel
from pyomo_moo.solvers.highs.options import DEVEX, USUAL_PRICING, Options
from pyomo_moo.solvers.protocol import Guide
from pyomo_moo.solvers.restarts import Restart, Restarts

_MANY_PIVOTS = 2000  # until some solve has needed these, choosing a start costs more than it saves
_WATCHED_NONZEROS = 10_000  # with fewer, asking at each pivot whether to stop would slow it
_CHOSEN, _DUAL, _PRIMAL = 0, 1, 4  # simplex strategies


class LpSolves:
    """A solve that only moves the sides of an earlier one begins at that one's basis. For others, the ways compete."""

    def __init__(self, model: HighsModel, engine: Engine, options: Options) -> None:
        self._highs, self._model, self._engine, self._options = model.highs, model, engine, options
        self.is_demanding = False
        self._size, self._kept = (0, 0), Restarts(0)
        self._loaded: Restart | None = None
        self._pricing = USUAL_PRICING
        self._contests: dict[bool, Contest] = {}  # for weighted sums, and for the rest
        self._is_watched = len(model.form.coefficients) >= _WATCHED_NONZEROS
        self._deadline = math.inf
        self._should_stop: Callable[[], bool] = lambda: False

    def run(self, guide: Guide | None, deadline: float, should_stop: Callable[[], bool], *, afresh: bool) -> Any:
        """HiGHS's own status."""
        self._deadline, self._should_stop = deadline, should_stop
        if not self.is_demanding:
            if afresh:
                self._highs.clearSolver()
            return self._run()
        near = None if guide is None or afresh else guide.near()
        if afresh or (guide is not None and near is None):
            return self._cold()
        if guide is None or near is None:
            return self._from(self._loaded, _CHOSEN)
        if not guide.is_sum and (basis := self._bases.nearest(near, self._model.shape)) is not None:
            return self._from(basis, _CHOSEN)
        return self._by_contest(guide, self._bases.nearest(near))

    def return_to(self, outputs: Vector) -> bool:
        """Whether there is a basis of the optimum with these outputs. If so, an unguided solve begins there."""
        basis = self._bases.at(outputs)
        if basis is not None and basis is not self._loaded:
            self._load(basis)
        return basis is not None

    def keep_basis(self, outputs: Vector) -> None:
        statuses = self._highs.getBasis()  # HiGHS's own object, which as Python lists would be eight times as large
        self._loaded = self._bases.keep(statuses, outputs, self._model.shape) if statuses.valid else None

    @property
    def _bases(self) -> Restarts:
        """Those that fit the model as it is. Each takes a byte per row and column."""
        size = (self._highs.getNumRow(), self._highs.getNumCol())
        if size != self._size:
            self._size, self._kept = size, Restarts(sum(size))
        return self._kept

    def _by_contest(self, guide: Guide, basis: Restart | None) -> Any:
        ways: dict[str, Callable[[], Any]] = {
            "held": lambda: self._held_first(guide.guess(), basis),
            "dual": lambda: self._from(basis, _DUAL),
            "primal": lambda: self._from(basis, _PRIMAL),
            "cold": self._cold,
        }
        if guide.is_sum not in self._contests:
            self._contests[guide.is_sum] = Contest([way for way in ways if way != "held" or self._model.dense.any()])
        contest, should_stop = self._contests[guide.is_sum], self._should_stop
        if (trial := contest.challenger()) is not None:
            began = time.thread_time()
            self._should_stop = lambda: should_stop() or time.thread_time() > began + trial[1]
            status = ways[trial[0]]()
            self._should_stop = should_stop
            contest.note_trial(time.thread_time() - began, finished=status != ModelStatus.kInterrupt)
            if status != ModelStatus.kInterrupt or should_stop():
                return status
        began = time.thread_time()
        status = ways[contest.leader]()
        contest.note_leader(time.thread_time() - began)
        return status

    def _cold(self, pricing: int = USUAL_PRICING) -> Any:
        self._reset(pricing)
        self._options.suggest({"simplex_strategy": _CHOSEN})
        return self._run()

    def _from(self, basis: Restart | None, strategy: int) -> Any:
        """Without a basis, from wherever HiGHS is."""
        if basis is not None and (basis is not self._loaded or self._pricing != DEVEX):
            self._load(basis)
        self._options.suggest({"simplex_strategy": strategy})
        return self._run()

    def _held_first(self, guess: Vector | None, basis: Restart | None) -> Any:
        """With the capacities held, presolve turns their rows into bounds, and what is left has cheap pivots."""
        model = self._model
        if guess is not None:
            at = np.clip(guess / model.form.unit, *model.box)
            with model.within(*np.where(model.dense & np.isfinite(at), at, model.box)):
                status = self._cold(DEVEX)
            if status == ModelStatus.kOptimal:
                basis = None
        return self._from(basis, _DUAL)

    def _load(self, basis: Restart) -> None:
        self._reset(DEVEX)
        self._highs.setBasis(basis.state)
        self._loaded = basis

    def _reset(self, pricing: int) -> None:
        """HiGHS reads its pricing rule only when it begins anew."""
        self._highs.clearSolver()
        self._options.suggest({"simplex_dual_edge_weight_strategy": pricing})
        self._pricing = pricing

    def _run(self) -> Any:
        self._loaded = None
        if self._is_watched:
            status = self._engine.run(self._deadline, self._should_stop)
        else:
            pause = min(self._deadline, time.monotonic() + UNWATCHED_SECONDS)
            status = self._engine.run(pause, None)
            if status == ModelStatus.kTimeLimit and pause < self._deadline:
                self._is_watched = True
                return self._run()
        if not (self.is_demanding or self._model.is_quadratic):
            self.is_demanding = self._highs.getInfoValue("simplex_iteration_count")[1] >= _MANY_PIVOTS
        return status
