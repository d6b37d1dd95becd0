"""Local search, which finds solutions and proves nothing.

Most modules here import Numba, which takes longer than most solving. So an engine loads its
module only when it runs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import import_module
from typing import Any

from encode.engines.messages import Effort, LeftOut, Loading, Message, Solution, Stats
from encode.engines.polish import Sliding
from encode.engines.protocol import Engine, Kind, late
from encode.engines.task import Instance, Task
from encode.errors import SolverError
from encode.flatten import Problem
from encode.flatten.resources import Resource
from encode.flatten.tours import Tour
from encode.model import Before, Capacity, Domain, Linear, View
from encode.model.constraints import PRIMITIVES
from encode.overlap.equalities import as_shift
from encode.presolve import steps

WIDEST = 100_000
"""The most values that a search may list for one variable."""
_MOST_VALUES = 20_000_000  # in all domains
_MOST_VERTICES = 8000  # so that tabu's count of neighbours stays apart from a barred colour
NUMBA = 0.6  # the work of importing it, and of reading compiled code from its cache


def is_list_colouring(problem: Problem) -> bool:
    """Whether there are only AllDifferents, few enough for a table of variables by values."""
    goal, n = problem.objective, len(problem.domains)
    fewest = goal is None or ((goal.kind, goal.sign) == ("max", 1) and len(goal.terms) == n)
    small = n <= _MOST_VERTICES and Domain.union(problem.domains).size <= min(
        WIDEST, _MOST_VALUES // max(n, 1)
    )
    return problem.has_only() and fewest and small


def reported(task: Task, steps: Iterable[list[int] | None], every: int = 3) -> Iterator[Message]:
    """Checking a solution takes a while, so one is sent every so many steps, and the last."""
    stats = Stats(encoding="auto", solver="local", seed=task.parameters.seed)
    waiting, sent = None, -every
    for step, solution in enumerate(steps):
        waiting = solution or waiting
        if waiting and step >= sent + every:
            yield Solution(waiting, stats)
            waiting, sent = None, step
        yield Effort()
    if waiting:
        yield Solution(waiting, stats)


def _loaded(module: str) -> Any:
    try:
        return import_module(f"{__name__}.{module}")
    except Exception as error:
        raise SolverError(f"Numba cannot be loaded ({error})") from None


def _narrowed(instance: Instance) -> Problem | None:
    problem = instance.facts.problem
    listed = problem.has_only() and len(set(problem.domains)) > 1
    return steps.narrowed(instance.facts, problem) if listed else problem


def _search(module: str, task: Task) -> Iterator[Message]:
    yield Loading(NUMBA)
    if problem := task.instance.once(_narrowed):
        found = _loaded(module).solutions(problem, task.parameters.seed, lambda: task.shared.best)
        yield from reported(task, found)


def _annealing(task: Task) -> Iterator[Message]:
    yield from _search("value_annealing.schedule", task)
    if task.shared.best.solution is None:
        yield LeftOut("its values or its tables are too many")


def _compiled(module: str, task: Task) -> Iterator[Message]:
    yield Loading(NUMBA)
    yield from _loaded(module).run(task)


def _has_more(problem: Problem) -> bool:
    return problem.has_only(*PRIMITIVES) and not problem.whole and not is_list_colouring(problem)


def _has_only_differences(problem: Problem) -> bool:
    goal, shifts = problem.objective, all(map(as_shift, problem.every(Linear)))
    return problem.has_only(Before, Linear, View) and shifts and (not goal or goal.bounds_each)


def _has_seats_or_costs(problem: Problem) -> bool:
    weighted = any(max(each.weights, default=0) > 1 for each in problem.every(Capacity))
    return problem.whole or (weighted and (not problem.objective or problem.objective.bounds_each))


def _has_a_makespan(task: Task) -> bool:
    problem, goal = task.instance.facts.problem, task.problem.objective
    unary = any(problem.domains[each.limit].highest == 1 for each in problem.every(Resource))
    return bool(unary and goal and goal.bounds_each and goal.sign > 0)


def _has_times_to_order(task: Task) -> bool:
    problem, goal = task.instance.facts.problem, task.problem.objective
    if not (goal and (goal.kind == "sum" or (goal.kind, goal.sign) == ("max", 1))):
        return False
    competing = Resource in problem.side or bool(task.instance.facts.disjunctions.pairs)
    return competing and bool(task.instance.once(Sliding).variables)


def _has_a_tour(task: Task) -> bool:
    return bool(task.problem.objective and task.problem.every(Tour) and not task.problem.whole)


def _fits(understands: Callable[[Problem], bool], task: Task) -> bool:
    problem = task.instance.facts.problem
    listed = sum(domain.size for domain in problem.domains if domain.size <= WIDEST)
    return listed <= _MOST_VALUES and understands(problem)


def _engine(
    method: str, run: Callable[[Task], Iterator[Message]], understands: Callable[[Problem], bool]
) -> Engine:
    return Engine(f"local search ({method})", Kind.IMPROVING, run, partial(_fits, understands))


VERTEX_TABU = _engine("vertex tabu", partial(_search, "vertex_tabu.evolution"), is_list_colouring)
VARIABLE_EJECTION = _engine(
    "variable ejection", partial(_search, "variable_ejection"), _has_only_differences
)
VALUE_ANNEALING = _engine("value annealing", _annealing, _has_more)
KEMPE_ANNEALING = _engine(
    "Kempe annealing", partial(_compiled, "kempe_annealing.phases"), _has_seats_or_costs
)._replace(specialist=True)
CRITICAL_PATH = Engine(
    "local search (critical path)",
    Kind.IMPROVING,
    partial(_compiled, "critical_path.descents"),
    _has_a_makespan,
    specialist=True,
)
LIST_SCHEDULING = Engine(
    "local search (list scheduling)",
    Kind.IMPROVING,
    partial(_compiled, "list_annealing.cooling"),
    _has_times_to_order,
    specialist=True,
)
SEGMENT_MOVES = Engine(
    "local search (segment moves)",
    Kind.IMPROVING,
    partial(late, "local.segment_moves"),
    _has_a_tour,
    specialist=True,
)
