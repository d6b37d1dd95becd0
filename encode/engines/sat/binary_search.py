"""Binary search on one incremental formula, with a budget of conflicts for each probe.

The first probe is at the lower bound, which is often met. One that runs out of conflicts is
followed by one half as far below the best solution. When a single step runs out too, all get more.
"""

from collections.abc import Iterator

from encode.engines.messages import Bound, Exhausted, Message
from encode.engines.sat.optimisation import PROBE_BUDGET, Optimisation

_STEP_BUDGETS = 8  # for a single step, which a proof of optimality must take in the end


def binary_search(state: Optimisation) -> Iterator[Message]:
    task, search = state.task, state.search
    if search is None:
        closed = state.most is not None and state.most < state.least
        if closed or (plan := task.plan(state.most)) is None:
            yield from task.refuted(state.most)
            return
        if state.counting and not plan.counted:
            return  # with nothing to count, this formula would only repeat the usual one
        if (cost := task.shared.best.cost) is not None:
            state.most = cost - 1
        search = yield from state.load(plan)
    if state.most is None and (yield from search.solve()):
        yield state.solved(search)
    if state.most is None:
        yield Exhausted(search.stats())
        return
    cost_at_most = search.cost_literals(state.least, max(state.least, state.most))
    target, budget = state.least, PROBE_BUDGET
    while state.least <= (most := task.shared.improving(state.most)):
        target = min(target, most)
        within = cost_at_most(target)
        if target == most:
            last = state.least == most or not search.solver.takes_a_budget
            search.formula.add(within)
            verdict = yield from search.solve((), None if last else _STEP_BUDGETS * budget, most)
        else:
            verdict = yield from search.solve([within], budget, target)
        if verdict:
            yield state.solved(search)
            target = (state.least + state.most) // 2
        elif verdict is False:
            state.least = target + 1
            yield Bound(state.least, search.stats())
            target = (state.least + most) // 2
        elif target == most == task.shared.improving(most):
            target, budget = state.least, 2 * budget
        else:
            target = (target + most + 1) // 2
    yield Exhausted(search.stats())
