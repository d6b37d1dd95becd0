"""Progression: ever looser limits on the cost, while they leave a much smaller formula."""

from collections.abc import Iterator

from encode.engines.messages import Message
from encode.engines.sat.optimisation import PROBE_BUDGET, Optimisation

_FEW_CELLS = 2000  # values in all domains, below which a formula is too small to be worth shrinking
_FIRST_MARGIN = 8  # above the lower bound; a narrower one is refuted sooner, and proves less
_WORTHWHILE_SHARE = 0.6  # of the values, past which a bounded formula saves too little


def progression(state: Optimisation) -> Iterator[Message]:
    if state.most is not None or not (state.task.instance.auto and state.goal.bounds_each):
        return
    whole, margin, most = state.task.instance.facts.problem.size, _FIRST_MARGIN, state.least - 1
    undecided = None
    while whole > _FEW_CELLS and state.most is None and state.narrows(most):
        most, margin = state.least + margin, 2 * margin
        plan = state.task.instance.plan(most)
        if plan and plan.problem.size > whole * _WORTHWHILE_SHARE:
            return
        if plan and plan.problem.domains == undecided:
            continue  # breaking symmetry has cut the wider domains back to the same formula
        yield from state.probe(most, PROBE_BUDGET)
        if plan and state.least <= most:
            undecided = plan.problem.domains
