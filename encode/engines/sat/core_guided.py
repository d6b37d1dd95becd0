"""Core-guided search, by OLL (Andres et al. 2012; Morgado, Dodaro and Marques-Silva 2014).

Each step of each term is a literal with a cost, and is assumed false. A refutation gives a core,
of which one literal must be paid for. That raises the bound, and a count of the core stands in for
it. The heaviest come first (stratification), and a core is counted only once no other is found.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterator
from math import inf

from encode.cnf.formula import Formula
from encode.cnf.integers import Order
from encode.cnf.literals import Literals
from encode.cnf.sums.totalizer import Node, Planner
from encode.engines.messages import Bound, Exhausted, Message
from encode.engines.sat.improving import Improving, improving
from encode.engines.task import Task
from encode.model.constraints import Terms
from encode.presolve.multipliers import restated_cost

_CONFLICTS = 1000  # in one call, between which a better solution of another engine is taken in
_TO_SHRINK = 100  # conflicts, to show that a core can do without one literal
_LONGEST_SHRUNK = 100  # literals
_HIGHEST_COUNT = 30  # counting less than there is only weakens the bound


def run(task: Task) -> Iterator[Message]:
    if (state := (yield from improving(task))) is None:
        yield from task.refuted(task.most_cost)
        return
    search = state.search
    search.refine_at = inf  # the others refine, and some proofs are quicker on the small formula
    least, costs = _soft_literals(search.literals, *restated_cost(search.plan.problem))
    stratum, waiting = max(costs.values(), default=1), list[tuple[int, list[int]]]()
    while state.most is None or least <= state.most:
        assumed = [-literal for literal, cost in costs.most_common() if cost >= stratum]
        verdict = yield from state.solve(assumed, _CONFLICTS)
        if verdict is False:
            if not (core := (yield from _shrunk(state))):
                break
            least += (paid := min(costs[literal] for literal in core))
            costs -= Counter(dict.fromkeys(core, paid))
            search.formula.add_clause(core)
            waiting.append((paid, core))
            if least > task.instance.least_cost:
                bound = least if state.most is None else min(least, state.most + 1)
                yield Bound(bound, search.stats())
        elif verdict and waiting:
            for paid, core in waiting:
                costs.update(dict.fromkeys(_count(search.formula, core)[2:-1], paid))
            waiting.clear()
        elif verdict:
            stratum = max((cost for cost in costs.values() if cost < stratum), default=1) // 2 + 1
    if state.most is not None:
        yield Bound(state.most + 1, search.stats())
    yield Exhausted(search.stats())


def _soft_literals(literals: Literals, terms: Terms, least: int) -> tuple[int, Counter[int]]:
    """The same sum as a constant, and positive costs of literals."""
    costs = Counter[int]()
    for weight, x in literals.sum(terms):
        constant, steps = x.number()
        least += weight * constant + sum(min(weight * step, 0) for step, _ in steps)
        for step, literal in steps:
            costs[literal if weight > 0 else -literal] += abs(weight * step)
    return least, costs


def _shrunk(state: Improving) -> Generator[Message, None, list[int]]:
    """The literals of the last core, less those that it is quickly shown to do without."""
    solver = state.search.solver
    core = solver.core()
    for literal in list(core) if len(core) <= _LONGEST_SHRUNK else ():
        if literal in core and core[1:]:
            others = [other for other in core if other != literal]
            if (yield from state.solve(others, _TO_SHRINK)) is False:
                core = solver.core()
    return [-literal for literal in core]


def _count(formula: Formula, literals: list[int]) -> list[int]:
    """For k from 0 up, a literal that holds if k of these do; and then FALSE."""
    leaves = [Node.of(1, Order.of_literal(formula, literal)) for literal in literals]
    total = Planner(formula, formula.size_limit).total(leaves, 0, _HIGHEST_COUNT)
    return list(total.build(formula, False).at_least) if total else []
