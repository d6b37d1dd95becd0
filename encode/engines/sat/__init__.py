"""The engines that use a SAT solver."""

from collections.abc import Iterator, Sequence
from functools import partial
from importlib import import_module

from encode.engines.messages import Message, Solution
from encode.engines.protocol import Engine, Task
from encode.engines.sat import budgeted
from encode.engines.sat.binary_search import binary_search
from encode.engines.sat.optimisation import Optimisation, Strategy, decide
from encode.engines.sat.progression import progression
from encode.engines.sat.unsat_sat import unsat_sat
from encode.settings import MIP_SOLVERS


def _run(strategies: Sequence[Strategy], counting: bool, task: Task) -> Iterator[Message]:
    if task.problem.objective:
        state = Optimisation(task, task.least_cost, task.most_cost, counting)
        for strategy in strategies:
            yield from strategy(state)
    elif (plan := task.plan()) is None or plan.counted or not counting:
        yield from decide(task, plan, counting)


def _counting(task: Task) -> Iterator[Message]:
    if not task.facts.failed:
        yield from _run((unsat_sat, binary_search), True, task.but(solver="glucose42"))


def _with_solver(solver: str, task: Task) -> Iterator[Message]:
    return task.subsolve(task.but(solver=solver))


def with_solver(solver: str) -> Engine:
    """The whole search over again, with another solver."""
    return Engine(solver, partial(_with_solver, solver), applies=lambda task: task.solver != solver)


_USUAL = partial(_run, (progression, binary_search), False)
SAT = Engine("SAT", _USUAL, applies=lambda task: task.solver not in MIP_SOLVERS and not task.proof)
PROVING = Engine("SAT with a proof", _USUAL, applies=lambda task: task.proof)
COUNTING = Engine("SAT with counting", _counting)
"""Counts every overlap from the start, and seeks an optimum from below."""
BUDGETED = Engine("SAT within budgets", budgeted.run)


def _late(module: str, task: Task) -> Iterator[Message]:
    yield from import_module(f"{__name__}.{module}").run(task)


def _plain_objective(task: Task) -> bool:
    return bool((goal := task.problem.objective) and not goal.costs)


LNS = Engine("large-neighbourhood search", partial(_late, "lns"), (Solution,), _plain_objective)
CORE_GUIDED = Engine("core-guided search", partial(_late, "core_guided"), applies=_plain_objective)
