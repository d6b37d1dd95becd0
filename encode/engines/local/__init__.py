"""Local search, which finds solutions and proves nothing.

Every other module here imports Numba, which takes longer than most solving. So an engine loads its
module only when it runs.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import import_module
from typing import Any

from encode.engines.messages import Effort, Message, Solution
from encode.engines.protocol import Engine, Task
from encode.errors import SolverError
from encode.flatten import Problem
from encode.model import Before, Domain, Linear, View
from encode.model.constraints import PRIMITIVES
from encode.presolve import steps

WIDEST = 100_000
"""The most values that a search may list for one variable."""
_MOST_VALUES = 20_000_000  # in all domains
_MOST_VERTICES = 8000  # so that tabu's count of neighbours stays apart from a barred colour
_REPORT_EVERY = 0.05  # seconds


def is_list_colouring(problem: Problem) -> bool:
    """Whether there are only AllDifferents, few enough for a table of variables by values."""
    goal, n = problem.objective, len(problem.domains)
    fewest = goal is None or ((goal.kind, goal.sign) == ("max", 1) and len(goal.terms) == n)
    small = n <= _MOST_VERTICES and Domain.union(problem.domains).size <= min(
        WIDEST, _MOST_VALUES // max(n, 1)
    )
    return problem.has_only() and fewest and small


def reported(
    task: Task, steps: Iterable[list[int] | None], seconds: float, sent: float = -math.inf
) -> Iterator[Message]:
    """Checking a solution takes a while, so one is sent every so many seconds, and the last."""
    stats, waiting = {"encoding": "auto", "solver": "local", "seed": task.seed}, None
    for solution in steps:
        waiting = solution or waiting
        if waiting and time.monotonic() - sent > seconds:
            yield Solution(waiting, stats)
            sent, waiting = time.monotonic(), None
        yield Effort()
    if waiting:
        yield Solution(waiting, stats)


def _loaded(module: str) -> Any:
    try:
        return import_module(f"{__name__}.{module}")
    except Exception as error:
        raise SolverError(f"Numba cannot be loaded ({error})") from None


def _narrowed(task: Task) -> Problem | None:
    problem = None if task.facts.failed else task.facts.problem
    given = problem and problem.has_only() and len(set(problem.domains)) > 1
    return steps.narrowed(task.facts, problem) if problem and given else problem


def _search(module: str, suits: Callable[[Problem], bool], task: Task) -> Iterator[Message]:
    if (problem := task.once(_narrowed)) and suits(problem):
        found = _loaded(module).solutions(problem, task.seed, lambda: task.shared.best.cost)
        yield from reported(task, found, _REPORT_EVERY)


def _has_more(problem: Problem) -> bool:
    return problem.has_only(*PRIMITIVES) and not is_list_colouring(problem)


def _has_only_differences(problem: Problem) -> bool:
    goal, short = problem.objective, not any(each.terms[2:] for each in problem.every(Linear))
    return problem.has_only(Before, Linear, View) and short and (not goal or goal.binds_all)


def _kempe(task: Task) -> Iterator[Message]:
    yield from _loaded("kempe_annealing.phases").run(task)


def _fits(task: Task) -> bool:
    return sum(d.size for d in task.problem.domains if d.size <= WIDEST) <= _MOST_VALUES


def _engine(method: str, module: str, suits: Callable[[Problem], bool]) -> Engine:
    name, run = f"local search ({method})", partial(_search, module, suits)
    return Engine(name, run, (Solution,), _fits, heavy=True)


VERTEX_TABU = _engine("vertex tabu", "vertex_tabu.evolution", is_list_colouring)
VALUE_ANNEALING = _engine("value annealing", "value_annealing.schedule", _has_more)
VARIABLE_EJECTION = _engine("variable ejection", "variable_ejection", _has_only_differences)
KEMPE_ANNEALING = Engine("local search (Kempe annealing)", _kempe, (Solution,))
