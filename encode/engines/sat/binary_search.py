"""Binary search on one incremental formula, with a budget of conflicts for each probe.

When a single step below the best solution runs out of conflicts, all probes get more.
"""

from collections.abc import Iterator

from encode.engines.bisection import Bisection
from encode.engines.messages import Bound, Exhausted, Message
from encode.engines.sat.optimisation import PROBE_BUDGET, Optimisation

_STEP_BUDGETS = 8  # for a single step, which a proof of optimality must take in the end


def binary_search(state: Optimisation) -> Iterator[Message]:
    task, search = state.task, state.search
    if search is None:
        closed = (most := state.most) is not None and most < state.least
        if closed or (search := (yield from state.load(most))) is None:
            yield from task.refuted(most)
            return
    if state.most is None and (yield from search.solve()):
        yield state.solved(search)
    if state.most is None:
        yield Exhausted(search.stats())
        return
    probes, budget = Bisection(state.least, state.most), PROBE_BUDGET
    while probes:
        best = task.shared.best
        if best.bound is not None and probes.target < best.bound:
            probes.restart(best.bound)  # another engine's bound guides us, but is not relied on
        within = search.cost_at_most(target := probes.target, probes.least, most := probes.most)
        if target == most:
            last = probes.least == most or not search.solver.takes_a_budget
            search.formula.add(within)
            verdict = yield from search.solve((), None if last else _STEP_BUDGETS * budget, most)
        else:
            verdict = yield from search.solve([within], budget, target)
        if verdict:
            yield state.solved(search)
        elif verdict is False:
            probes.refuted()
            yield Bound(probes.least, search.stats())
        if state.most < most:
            probes.reached(state.most + 1)
        elif verdict is None and target == most:
            probes.restart(probes.least)
            budget *= 2
        elif verdict is None and best.company and not state.goal.bounds_each:
            probes.restart(most)  # others seek solutions, so this one seeks the proof
        elif verdict is None:
            probes.undecided()
    yield Exhausted(search.stats())
