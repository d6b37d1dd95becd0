"""One search from start to end: the native steps of `auto`, then a SAT or a MIP solver."""

from __future__ import annotations

from collections.abc import Generator, Iterator

from encode.presolve import Analysis, Plan
from encode.settings import MIP_SOLVERS
from encode.solve.task import Task, Update


def search(task: Task) -> Generator[Update, None, None]:
    problem, goal = task.problem, task.problem.objective
    if task.settings.encoding != "auto":
        yield from _encoded(task, Plan(problem), goal and goal.least_cost(problem.domains), None)
        return
    analysis = Analysis(problem)
    if task.proof:
        yield from _encoded(task, analysis.plain_plan(), None, None)
        return

    sizes = {"variables": 0, "rows" if task.solver in MIP_SOLVERS else "clauses": 0, "conflicts": 0}
    native = {"encoding": "auto", "solver": "native"} | sizes
    # A user who names a solver wants it to do the searching; a greedy bound still helps it.
    greedy = analysis.solution() if not task.every and (goal or not task.solver) else None
    if greedy is not None:
        yield Update(greedy, stats=native, finished=goal is None)
    if greedy is None and analysis.refuted:
        yield Update(stats=native, finished=True)
    elif goal is not None:
        least, most = analysis.least_cost(), None if greedy is None else goal.cost(greedy) - 1
        yield Update(least_cost=least)
        plan = None if most is not None and most < least else analysis.plan(True, most)
        yield from _encoded(task, plan, least, most) if plan else [Update(None, None, native, True)]
    elif greedy is None and not (yield from _try_relaxation(task, analysis)):
        plan = analysis.plan(break_symmetry=not task.every)
        yield from _encoded(task, plan, None, None) if plan else [Update(None, None, native, True)]


def _try_relaxation(task: Task, analysis: Analysis) -> Generator[Update, None, bool]:
    """Solve the problem with a core squeezed out, and say whether that settled it."""
    squeezed = None if task.every else analysis.squeezed()
    if squeezed is None:
        return False
    for update in search(task._replace(problem=squeezed.relaxation)):
        stats = update.stats and update.stats | {"core_squeezed_out": len(squeezed.group.core)}
        if update.solution is not None:
            lifted = squeezed.lift(update.solution)
            if lifted is None or not task.problem.holds(lifted):
                return False
            yield Update(lifted, stats=stats, finished=True)
            return True
        yield Update(stats=stats, finished=update.finished)
    return True


def _encoded(task: Task, plan: Plan, least: int | None, most: int | None) -> Iterator[Update]:
    """Hand over to a solver, which looks only for costs in `least..most`."""
    if task.solver in MIP_SOLVERS:
        from encode.solve.with_mip import search_mip

        return search_mip(task, plan, most)
    from encode.solve.with_sat import search_sat

    return search_sat(task, plan, least, most)
