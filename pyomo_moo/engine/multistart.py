"""Further seeded starts for a local solver on a non-convex model."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import CancelledError, InfeasibleError, SolverError
from pyomo_moo.engine.checks.answer import Answer
from pyomo_moo.engine.checks.runner import Runner
from pyomo_moo.engine.settings import Settings
from pyomo_moo.solvers.protocol import CanBeRough

_VALLEY = 0.05  # of the distance between a variable's bounds
_TRIAL_STARTS = 12
_SAME_OPTIMUM = 1e-4  # in the solver's objective


class Multistart:
    def __init__(self, runner: Runner, settings: Settings) -> None:
        self._runner, self._seed = runner, settings.seed
        self._starts = self._asked = settings.starts

    def best(self, solve: Callable[[Vector | None], Answer], start: Vector | None) -> Answer:
        """Solve from `start`, and on a non-convex model from the further seeded starts as well. Keep the best."""
        if not self.scatters:
            return solve(start)
        answers, errors = [], []
        for number, point in enumerate([start, *self._scattered_starts()]):
            try:
                answers.append(solve(self.settled_near(point) if point is not None and number % 2 else point))
            except CancelledError:
                raise
            except (InfeasibleError, SolverError) as error:
                errors.append(error)
            # Starts that the user did not ask for are given up if they all lead to one optimum, or to none.
            if len(answers) + len(errors) == max(self._asked, _TRIAL_STARTS):
                optima = [answer.outcome.objective for answer in answers] or [0.0]
                if max(optima) - min(optima) <= _SAME_OPTIMUM:
                    break
        if not answers:
            raise errors[0]
        return _best(answers)

    @property
    def scatters(self) -> bool:
        return self._starts > 1 and not self._runner.is_global

    @contextmanager
    def at_least(self, starts: int) -> Iterator[None]:
        """Within this, a non-convex problem is solved from this many starts, unless the first ones gain nothing."""
        self._starts = max(starts, self._asked)
        try:
            yield
        finally:
            self._starts = self._asked

    def settled_near(self, start: Vector) -> Vector:
        """Ipopt's first steps tend to lead every start into one valley. From an optimum nearby it goes on warm."""
        width = np.ptp(self._runner.box, axis=0)
        if (
            self._runner.is_global
            or not self._runner.model_class.continuous
            or not np.isfinite(width).any()
            or np.isnan(start).any()
        ):
            return start
        near = np.clip([start - _VALLEY * width, start + _VALLEY * width], *self._runner.box)
        solver = self._runner.solver
        with solver.roughly() if isinstance(solver, CanBeRough) else nullcontext():
            values = self._runner.attempt(solver, None, start, near).outcome.values
        return start if values is None else values

    def _scattered_starts(self) -> Iterator[Vector]:
        """A Latin hypercube, the same for every solve. An open side ends ten times the first guess's size away."""
        lower, upper = self._runner.box
        centre = np.clip(self._runner.filled(self._runner.initial), lower, upper)
        reach = 10 * np.maximum(self._runner.program.units.column, np.abs(centre))
        low, high = np.where(np.isinf(lower), centre - reach, lower), np.where(np.isinf(upper), centre + reach, upper)
        count, random = self._starts - 1, np.random.default_rng(self._seed)
        for strata in random.permuted(np.tile(np.arange(count), (len(centre), 1)), axis=1).T:
            yield low + (high - low) * (strata + random.random(len(centre))) / count


def _best(answers: Iterable[Answer]) -> Answer:
    """The earliest of the best, so that noise does not choose between starts that found the same optimum."""
    best, *others = answers
    for answer in others:
        margin = 1e-7 * max(1.0, abs(best.outcome.objective))
        if answer.outcome.objective < best.outcome.objective - (margin if best.optimal >= answer.optimal else -margin):
            best = answer
    return best
