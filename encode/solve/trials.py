"""Seeking an optimum from below, with a formula of its own for each bound on the objective.

A bound on a maximum narrows every domain, so its formula is small, and as tight as can be. The
first formula that has a solution holds the optimum, and the search is finished on it.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator

from encode.model import Objective
from encode.presolve import Facts, Plan, steps
from encode.solve.task import Task, Update

_FEW_CELLS = 2000  # values in all domains, below which a formula is too small to be worth shrinking
_FIRST_MARGIN = 8  # above the lower bound; a narrower one is refuted sooner, and proves less
_WORTHWHILE_SHARE = 0.6  # of the values, past which a bounded formula saves too little
_EASY = 300  # conflicts, which cost less than building another formula


def while_they_shrink(
    task: Task, facts: Facts, goal: Objective, least: int
) -> Generator[Update, None, int]:
    """Try ever looser bounds for as long as they leave a much smaller formula than the whole.

    Gives the least cost that is not ruled out.
    """
    whole, margin, most, undecided = facts.problem.size, _FIRST_MARGIN, least - 1, None
    while whole > _FEW_CELLS and not _leaves_everything(facts, goal, most):
        most, margin = least + margin, 2 * margin
        plan = steps.plan(facts, True, most)
        if plan and plan.problem.size > whole * _WORTHWHILE_SHARE:
            break
        if plan and plan.problem.domains == undecided:
            continue  # breaking symmetry has cut the wider domains back to the same formula
        if (yield from _refutation(task, plan, least, most)) is not None:
            least = most + 1
        elif plan:
            undecided = plan.problem.domains
    return least


def to_the_end(task: Task, facts: Facts, goal: Objective, least: int) -> Iterator[Update]:
    """Raise the bound until it is met, in ever longer strides while those are easy to refute."""
    stride = 0
    while not _leaves_everything(facts, goal, least - 1):
        most = task.below_the_best(least + stride)
        if most < least:
            return
        plan = steps.plan(facts, True, most)
        conflicts = yield from _refutation(task, plan, least, most)
        if conflicts is None:
            continue
        least = most + 1
        longer = 2 * stride + 1 if plan else 2 * stride
        stride = longer if conflicts < _EASY else 0


def _refutation(
    task: Task, plan: Plan | None, least: int, most: int
) -> Generator[Update, None, int | None]:
    """The conflicts that it took to rule out the costs up to `most`; None if they are not."""
    from encode.solve.with_sat import search_sat

    refuted, conflicts = True, 0
    for update in search_sat(task, plan, least, most, on_trial=True) if plan else ():
        refuted, conflicts = update.refuted, update.conflicts or conflicts
        yield update
    if not refuted:
        return None
    yield Update(least_cost=most + 1)
    return conflicts


def _leaves_everything(facts: Facts, goal: Objective, most: int) -> bool:
    return goal.within(facts.problem.domains, most) == list(facts.problem.domains)
