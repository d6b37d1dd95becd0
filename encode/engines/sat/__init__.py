"""The engines that use a SAT solver."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from encode.engines.messages import Message
from encode.engines.protocol import Engine, Kind, late
from encode.engines.sat.binary_search import binary_search
from encode.engines.sat.optimisation import Optimisation, Strategy, decide
from encode.engines.sat.progression import progression
from encode.engines.sat.unsat_sat import unsat_sat
from encode.engines.task import Task
from encode.settings import MIP_SOLVERS


def _run(strategies: Sequence[Strategy], counting: bool, task: Task) -> Iterator[Message]:
    if task.problem.objective:
        state = Optimisation(task, task.instance.least_cost, counting)
        for strategy in strategies:
            yield from strategy(state)
    else:
        yield from decide(task, counting)


def _from_below(solver: str, task: Task) -> Iterator[Message]:
    return _run((unsat_sat, binary_search), True, task.with_solver(solver))


def _has_primitives(task: Task) -> bool:
    """A timetable's rooms and costs are expanded only for a user who has chosen SAT."""
    return task.parameters.solver not in MIP_SOLVERS and not (task.is_open and task.problem.whole)


def _has_an_objective(task: Task) -> bool:
    return bool(task.problem.objective) and _has_primitives(task)


def _has_a_sum(task: Task, least_terms: int = 1) -> bool:
    return _has_an_objective(task) and len(task.problem.cost_as_a_sum()[0]) >= least_terms


def _further(
    name: str, kind: Kind, run: Callable[[Task], Iterator[Message]], able: Callable[[Task], bool]
) -> Engine:
    return Engine(name, kind, run, able, shares_the_formula=True)


def with_solver(solver: str, able: Callable[[Task], bool] = _has_primitives) -> Engine:
    """Counts every overlap from the start, and seeks an optimum from below."""
    return _further(f"SAT with {solver}", Kind.COMPLETE, partial(_from_below, solver), able)


SAT = Engine(
    "SAT", Kind.COMPLETE, partial(_run, (progression, binary_search), False), _has_primitives
)
SECOND = with_solver("glucose42", lambda task: _has_primitives(task) and not task.problem.objective)
# MiniSat is several times the quickest where times make long chains of implications.
FROM_BELOW = with_solver(
    "minisat22", lambda task: _has_an_objective(task) and not _has_a_sum(task, 2)
)
CORE_GUIDED = _further(
    "core-guided search", Kind.COMPLETE, partial(late, "sat.core_guided"), _has_a_sum
)
LNS = _further(
    "large-neighbourhood search", Kind.IMPROVING, partial(late, "sat.lns"), _has_an_objective
)
BUDGETED = Engine(
    "SAT within budgets",
    Kind.COMPLETE,
    partial(late, "sat.budgeted"),
    lambda t: t.is_open and t.problem.whole,
)
