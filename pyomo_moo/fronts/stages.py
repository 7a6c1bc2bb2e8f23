"""The stages of a front, and the result that they leave however far they came."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.problem import Problem
from pyomo_moo.fronts.archive import Archive
from pyomo_moo.fronts.cover import Cover
from pyomo_moo.fronts.front import Front
from pyomo_moo.fronts.integer.search_region import SearchRegion
from pyomo_moo.fronts.linear.benson import Benson
from pyomo_moo.fronts.mixed.front import SegmentFront
from pyomo_moo.fronts.mixed.search import Segments
from pyomo_moo.fronts.mixed.segments import Segment
from pyomo_moo.fronts.preparation import Preparation
from pyomo_moo.fronts.proof import proved_gap, with_gaps
from pyomo_moo.fronts.run import Ends, Run
from pyomo_moo.fronts.search import Search, Verdict, gap_reached, objectives_of
from pyomo_moo.fronts.selection import choose_algorithm, has_integer_objectives, has_segments
from pyomo_moo.fronts.spread.search import DEFAULT_POINTS, Spread
from pyomo_moo.methods.preferences import Number

_NARROWINGS = 3
_SAME_RANGE = 0.01


def front_on(
    problem: Problem, preparation: Preparation, algorithm: Any, points: Any, ends: Ends | None = None
) -> Front:
    """It begins from what the problem's store has, and adds to that. `ends` is an earlier payoff table."""
    points = None if points is None else Number("", minimum=1, whole=True).read(points, "points")
    algorithm = choose_algorithm(problem, algorithm, points, preparation.gap)
    if points is None and algorithm == "spread" and not preparation.gap:
        points = DEFAULT_POINTS
    with preparation.run(problem, points) as run:
        return find_front(run, algorithm, ends)


def find_front(run: Run, algorithm: str, ends: Ends | None = None) -> Front:
    return _result(run, algorithm, run.attempt(lambda: _search_all(run, algorithm, *run.ends(ends))))


def _search(run: Run, algorithm: str, known: list[Point], ranges: Ranges) -> Search:
    problem, wanted, enough = run.problem, run.wanted, run.enough
    if algorithm == "search_region":
        return SearchRegion(problem, known, ranges, wanted)
    if algorithm == "segments":
        return Segments(problem, known, ranges, enough)
    if algorithm == "spread":
        return Cover(problem, known, ranges, wanted, enough) if enough else Spread(problem, known, ranges, wanted)
    return Benson(problem, known, ranges, wanted, enough)


def _search_all(run: Run, algorithm: str, known: list[Point], ranges: Ranges) -> Verdict:
    problem, wanted = run.problem, run.wanted
    search = run.complete(_search(run, algorithm, known, ranges))
    if isinstance(search, Spread) and search.count() < (wanted or 0) and has_integer_objectives(problem.copy):
        # The front may have fewer points than were asked for, and only this search can prove that.
        search = run.complete(SearchRegion(problem, search.points(), ranges, wanted))
    for turn in range(2, 2 + _NARROWINGS):
        if (narrower := _narrower(run, search.points())) is None:
            break
        points = [replace(point, gap=None) for point in search.points()]
        ends = [min(points, key=lambda point: tuple(np.roll(point.objectives, -i))) for i in range(len(known))]
        run.ranges, search = narrower, _search(run, algorithm, points if algorithm == "spread" else ends, narrower)
        search.name += f" {turn}"
        run.complete(search)
    verdict = search.verdict()
    if (verdict.complete or run.enough) and not run.ends_proved:
        return Verdict(False, "An objective's optimum was not proved, so points may be missing.")
    if isinstance(search, Spread) and has_segments(problem) and not has_integer_objectives(problem.copy):
        return Verdict(verdict.complete, f"{verdict.reason} For the exact front, use algorithm='segments'.")
    return verdict


def _narrower(run: Run, points: list[Point]) -> Ranges | None:
    """Under a gap an end may have been far from efficient, and a gap is to be a share of the front's own ranges."""
    ranges = run.ranges
    if not (isinstance(run.search, Cover | Segments) and run.enough and ranges and len(points) >= len(ranges.ideal)):
        return None
    narrower = replace(ranges, nadir=np.minimum(ranges.nadir, objectives_of(points).max(axis=0)))
    return narrower if (narrower.span < (1 - _SAME_RANGE) * ranges.span).any() and not narrower.flat.any() else None


def _gap(run: Run, points: list[Point]) -> tuple[float | None, bool]:
    """And whether it is proved."""
    problem, search = run.problem, run.search
    if search is None or run.ranges is None or not (points and run.ends_proved):
        return None, False
    own = search.gap()
    if not problem.is_global:
        return own, False
    if problem.is_refuted():
        return None, False
    # Beyond two objectives, the holes of a spread are the depths that its solves have proved.
    if search.proves_gap or (isinstance(search, Spread) and (len(problem.objectives) > 2 or own == 0)):
        return own, True
    proved = proved_gap(problem, points, run.ranges)
    return (own, False) if proved is None else (proved, True)


def _best_known(problem: Problem) -> list[Point]:
    """For a run that has ended before its ends were known."""
    known = Archive(len(problem.objectives), np.zeros(len(problem.objectives)))
    for point in problem.store.points:
        known.add(replace(point, optimal=False, efficiency="unknown"), point.objectives)
    return known.points


def _result(run: Run, algorithm: str, verdict: Verdict) -> Front:
    problem, search = run.problem, run.search
    points = _best_known(problem) if search is None else search.points()
    gap, proved = (0.0, True) if verdict.complete else _gap(run, points)
    if gap and run.ranges is not None and (narrower := _narrower(run, points)) is not None:  # it was cut short
        gap, run.ranges = gap * float((run.ranges.span / narrower.span).max()), narrower
        points = [replace(point, gap=None) for point in points]
    if proved and run.ranges is not None:
        points = with_gaps(problem, points, run.ranges.span)
    elif run.enough and verdict == gap_reached(run.enough):
        verdict = Verdict(False, "The search has ended, but its gap rests on solves that are not proved.")
    ideal = nadir = None
    if run.ranges is not None and run.ends_proved and points:
        table = objectives_of(points)
        ideal = table.min(axis=0).clip(max=run.ranges.ideal)
        pair = len(ideal) == 2 and problem.is_global and run.wanted != 1 and all(point.optimal for point in points)
        nadir = table.max(axis=0) if verdict.complete or pair else None
    build: Callable[..., Front] = Front
    if algorithm == "segments":
        segments = search.segments() if isinstance(search, Segments) else [Segment(point, point) for point in points]
        build = partial(SegmentFront, segments=segments)
    return build(
        problem.objectives,
        [problem.solution(point) for point in points],
        complete=verdict.complete,
        reason=verdict.reason,
        algorithm=algorithm,
        solves=problem.budget.solves,
        gap=gap,
        proved=proved,
        ideal=ideal,
        nadir=nadir,
    )
