"""The steps a driver has taken. Each holds the whole state after it, so that undoing is only forgetting."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyomo_moo.analysis.problem import Problem
from pyomo_moo.core.errors import JournalError, PreferenceError
from pyomo_moo.core.journal import Contents, Journal, Record, as_path, header_for
from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.records import read_point, read_ranges, read_word, write_point, write_ranges
from pyomo_moo.core.solution import Solution, point_of

# The options that say something about the model. A solver is never taken from a file, since it is a program to run.
STORED_OPTIONS = ("convex", "starts", "seed")


@dataclass(frozen=True, eq=False)
class Step:
    """One entry of `Driver.history`. Besides the methods' names, `method` can be "start" or "select"."""

    method: str
    preferences: Mapping[str, Any]
    solution: Solution  # the current solution after this step
    candidates: tuple[Solution, ...] = field(repr=False)
    _ranges: Ranges = field(repr=False)

    @property
    def objectives(self) -> dict[str, float]:
        return self.solution.objectives


class History:
    """A change is written to the journal, if there is one, before it takes effect."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.steps: list[Step] = []
        self.journal: Journal | None = None
        self._own_files: dict[Path, Journal] = {}

    @property
    def latest(self) -> Step:
        return self.steps[-1]

    def push(self, step: Step) -> None:
        if self.journal is not None:
            self.journal.append(self._write_step(step, self.latest))
        self.steps.append(step)

    def undo(self, steps: int = 1) -> None:
        taken = len(self.steps) - 1
        if steps > taken:
            raise PreferenceError(
                f"Only {taken} can be undone, not {steps} steps." if taken else "There is no step to undo."
            )
        if self.journal is not None:
            self.journal.append({"event": "undo", "steps": steps})
        del self.steps[-steps:]

    def save(self, path: Any, overwrite: bool = False) -> Journal:
        """A file that this history came from or was saved to may be replaced, unless someone has added to it."""
        target = as_path(path)
        if self.journal is not None and self.journal.path == target and self.journal.is_unchanged():
            return self.journal
        own = target in self._own_files and self._own_files[target].is_unchanged()
        saved = self._own_files[target] = Journal.create(target, self._records(), overwrite=overwrite or own)
        if self.journal is not None and self.journal.path == target:
            self.journal = saved
        return saved

    def restore(self, contents: Contents) -> None:
        contents.check("driver", self._problem.copy)
        for line, event in contents.events:
            with contents.at_line(line):
                if read_word(event["event"], ("step", "undo")) == "step":
                    self.steps.append(self._read_step(event))
                elif type(event["steps"]) is int and event["steps"] > 0:
                    self.undo(event["steps"])
                else:
                    raise ValueError("`steps` must be a positive whole number")
        if not self.steps:
            raise JournalError(f"{contents.path} holds no step. Delete it and start again.")
        self._own_files[contents.path] = Journal(contents.path)

    def _records(self) -> Iterator[Record]:
        options = {name: getattr(self._problem.settings, name) for name in STORED_OPTIONS}
        yield header_for("driver", self._problem.copy, options=options)
        yield from map(self._write_step, self.steps, [None, *self.steps])

    def _write_step(self, step: Step, before: Step | None) -> Record:
        copy = self._problem.copy
        record = {"event": "step", "method": step.method, "preferences": dict(step.preferences)}
        extra: Record = {"ranges": write_ranges(step._ranges, copy.objectives)}
        if before is None or step.candidates is not before.candidates:
            extra["candidates"] = [write_point(point_of(candidate), copy) for candidate in step.candidates]
        listed = step.solution in step.candidates
        extra["current"] = (
            step.candidates.index(step.solution) if listed else write_point(point_of(step.solution), copy)
        )
        return record | extra

    def _read_step(self, event: Record) -> Step:
        problem = self._problem

        def solution(stored: Any) -> Solution:
            return problem.solution(read_point(stored, problem.copy, len(problem.runner.initial)))

        if not isinstance(event["method"], str) or not isinstance(event["preferences"], dict):
            raise ValueError("a step needs a method's name and its preferences")
        new = "candidates" in event or not self.steps
        candidates = tuple(map(solution, event["candidates"])) if new else self.latest.candidates
        current = candidates[event["current"]] if type(event["current"]) is int else solution(event["current"])
        ranges = read_ranges(event["ranges"], problem.objectives)
        return Step(event["method"], event["preferences"], current, candidates, ranges)
