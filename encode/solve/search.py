"""One search from start to end: the native steps of `auto`, then a SAT or a MIP solver."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from functools import partial
from typing import Any

from encode.model import Objective
from encode.presolve import Facts, Plan, bounds, steps
from encode.settings import MIP_SOLVERS
from encode.solve import placing, trials
from encode.solve.task import Task, Update

_CONFLICTS_TO_LIFT = 2000  # after which another solution of the relaxation might have done better


def search(task: Task) -> Generator[Update, None, None]:
    for update in _search(task):
        yield update
        if update.finished:
            return


def _search(task: Task) -> Iterator[Update]:
    problem, goal = task.problem, task.problem.objective
    if task.settings.encoding != "auto":
        yield from _encoded(task, Plan(problem), goal.least_cost(problem.domains) if goal else None)
        return
    facts = steps.propagated(problem)
    if task.proof:
        yield from _encoded(task, steps.plain_plan(facts))
        return

    # A user who names a solver wants it to do the searching; a greedy bound still helps it.
    greedy = None
    if not task.every and (goal or not task.solver):
        for greedy in steps.solutions(facts):
            yield Update(greedy, stats=_native_stats(task), finished=goal is None)
    if greedy is None and steps.refuted(facts):
        yield from _encoded(task, None)
    elif placing.applies(task, facts.problem):
        by_sat = partial(_encoded, task._replace(board=None, undisturbed=False))
        yield from placing.search(task, facts, by_sat, greedy)
    elif goal is not None:
        yield from _optimised(task, facts, goal, greedy)
    elif greedy is None and not (yield from _try_relaxation(task, facts)):
        yield from _encoded(task, steps.plan(facts, break_symmetry=not task.every))


def _optimised(
    task: Task, facts: Facts, goal: Objective, greedy: list[int] | None
) -> Iterator[Update]:
    least = bounds.least_cost(facts.problem, goal, facts.cliques)
    most = None if greedy is None else goal.cost(greedy) - 1
    yield Update(least_cost=least, cliques=facts.cliques)
    if task.eager and goal.binds_all:
        yield from trials.to_the_end(task, facts, goal, least)
        return
    if most is None and goal.binds_all and task.solver not in MIP_SOLVERS:
        least = yield from trials.while_they_shrink(task, facts, goal, least)
    closed = most is not None and most < least
    yield from _encoded(task, None if closed else steps.plan(facts, True, most), least, most)


def _native_stats(task: Task) -> dict[str, Any]:
    sizes = ("variables", "rows" if task.solver in MIP_SOLVERS else "clauses", "conflicts")
    return {"encoding": "auto", "solver": "native"} | dict.fromkeys(sizes, 0)


def _try_relaxation(task: Task, facts: Facts) -> Generator[Update, None, bool]:
    """Solve the problem with a core squeezed out, and say whether that settled it."""
    squeezed = None if task.every else steps.squeezed(facts)
    if squeezed is None:
        return False
    for update in search(task._replace(problem=squeezed.relaxation, helped=False)):
        stats = update.stats and update.stats | {"core_squeezed_out": len(squeezed.group.core)}
        if update.solution is not None:
            lifted = _lifted(task, squeezed.lift(update.solution))
            if lifted is None:
                return False
            yield Update(lifted, stats=stats, finished=True)
            return True
        yield Update(stats=stats, finished=update.finished)
    return True


def _lifted(task: Task, placed: dict[int, int] | None) -> list[int] | None:
    """A solution that has these values, if one is found with little effort."""
    domains = list(task.problem.domains)
    for variable, value in (placed or {}).items():
        domains[variable] = domains[variable].clip(value, value)
    if placed is None or not all(domains):
        return None
    problem = task.problem._replace(domains=domains)
    for update in search(task._replace(problem=problem, solver=None, undisturbed=False)):
        if update.solution is not None or update.conflicts > _CONFLICTS_TO_LIFT:
            return update.solution
    return None


def _encoded(
    task: Task, plan: Plan | None, least: int | None = None, most: int | None = None
) -> Iterable[Update]:
    """Hand what is left, if anything, to a solver, which looks for costs in `least..most`."""
    if plan is None:
        proved = None if most is None else most + 1
        return [Update(least_cost=proved, stats=_native_stats(task), finished=True)]
    if task.eager and not plan.counted:
        return []  # the first solver has the same formula
    if (known := task.best_known()) is not None and least is not None:
        most = known - 1 if most is None else min(most, known - 1)
    plan = plan._replace(problem=plan.problem.with_costs_spelt_out(task.settings.size_limit))
    if task.solver in MIP_SOLVERS:
        from encode.solve.with_mip import search_mip

        return search_mip(task, plan, most)
    from encode.solve.with_sat import search_sat

    return search_sat(task, plan, least, most)
