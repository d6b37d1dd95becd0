"""Binary search on one incremental formula, with a budget of conflicts for each probe.

The first probe is at the lower bound, which is often met, and refutations gallop up from there.
One that runs out of conflicts is followed by one half as far below the best solution, or by a
single step if other workers seek solutions. When a single step runs out too, all get more.
"""

from collections.abc import Iterator

from encode.engines.messages import Bound, Exhausted, Message
from encode.engines.sat.optimisation import PROBE_BUDGET, Optimisation

_GALLOP = 4  # times the last stride, after a refutation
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
    target, budget, stride = state.least, PROBE_BUDGET, 1
    while state.least <= (most := task.shared.improving(state.most)):
        target = min(target, most)
        within = search.cost_at_most(target, state.least, most)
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
            target, stride = min(target + stride, (state.least + most) // 2), _GALLOP * stride
        elif target == most == task.shared.improving(most):
            target, budget, stride = state.least, 2 * budget, 1
        elif target == most:
            target = min(state.least + stride - 1, (state.least + most) // 2)
        elif task.workers > 1 and not state.goal.binds_all:
            target = most
        else:
            target = (target + most + 1) // 2
    yield Exhausted(search.stats())
