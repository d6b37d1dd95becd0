"""Core-guided search, by OLL (Andres et al. 2012; Morgado, Dodaro and Marques-Silva 2014).

Each step of each term is a literal with a cost, and is assumed false. A refutation gives a core,
of which one literal must be paid for. That raises the bound, and a count of the core stands in for
it. The heaviest come first (stratification), and a core is counted only once no other is found.
A literal that alone would pass the best cost is made false (hardening). The sum itself gets no
limit while cores come quickly, since each stratum would then have to wait for a better solution.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterator
from math import inf

from encode.cnf.formula import Formula
from encode.cnf.integers import Order
from encode.cnf.literals import Literals
from encode.cnf.sums.totalizer import Node, Planner
from encode.engines.messages import Bound, Exhausted, Message, Solution
from encode.engines.sat.incremental import QUICKEST_CALLS, Search, load
from encode.engines.task import Task
from encode.model.constraints import Terms
from encode.presolve.multipliers import restated_cost

_CONFLICTS = 1000  # in one call, between which a better solution of another engine is taken in
_PATIENCE = 5  # undecided calls in a row, after which a limit on the cost may end the search sooner
_TO_SHRINK = 100  # conflicts, to show that a core can do without one literal
_LONGEST_SHRUNK = 100  # literals
_HIGHEST_COUNT = 30  # counting less than there is only weakens the bound


def run(task: Task) -> Iterator[Message]:
    search = yield from load(task.with_solver(QUICKEST_CALLS), task.most_cost, None)
    if search is None:
        yield from task.refuted(task.most_cost)
        return
    goal = task.problem.objective
    assert goal is not None
    search.refine_at = inf  # the others refine, and some proofs are quicker on the small formula
    least, costs = _soft_literals(search.literals, *restated_cost(search.plan.problem))
    stratum, waiting = max(costs.values(), default=1), list[tuple[int, list[int]]]()
    limited, undecided = False, 0
    while (most := task.most_cost) is None or least <= most:
        for literal in [own for own in costs if most is not None and least + costs[own] > most]:
            search.formula.add_clause([-literal])
            del costs[literal]
        if limited := limited or undecided >= _PATIENCE:
            search.beat_the_best()
        assumed = [-literal for literal, cost in costs.most_common() if cost >= stratum]
        verdict = yield from search.solve(assumed, _CONFLICTS)
        undecided = undecided + 1 if verdict is None else 0
        if verdict is False:
            if not (core := (yield from _shrunk(search))):
                break
            least += (paid := min(costs[literal] for literal in core))
            costs -= Counter(dict.fromkeys(core, paid))
            search.formula.add_clause(core)
            waiting.append((paid, core))
            if least > task.instance.least_cost:
                best = task.shared.best.cost
                yield Bound(least if best is None else min(least, best), search.stats())
        elif verdict:
            values = search.polished()
            if most is None or goal.cost(values) <= most:
                yield Solution(values, search.stats())
            if waiting:
                for paid, core in waiting:
                    costs.update(dict.fromkeys(_count(search.formula, core)[2:-1], paid))
                waiting.clear()
            elif stratum > 1:
                stratum = max((own for own in costs.values() if own < stratum), default=1) // 2 + 1
            else:  # a count was cut short
                limited = True
    if (best := task.shared.best.cost) is not None:
        yield Bound(best, search.stats())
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


def _shrunk(search: Search) -> Generator[Message, None, list[int]]:
    """The literals of the last core, less those that it is quickly shown to do without."""
    solver = search.solver
    core = solver.core()
    for literal in list(core) if len(core) <= _LONGEST_SHRUNK else ():
        if literal in core and core[1:]:
            others = [other for other in core if other != literal]
            if (yield from search.solve(others, _TO_SHRINK)) is False:
                core = solver.core()
    return [-literal for literal in core]


def _count(formula: Formula, literals: list[int]) -> list[int]:
    """For k from 0 up, a literal that holds if k of these do; and then FALSE."""
    leaves = [Node.of(1, Order.of_literal(formula, literal)) for literal in literals]
    total = Planner(formula, formula.size_limit).total(leaves, 0, _HIGHEST_COUNT)
    return list(total.build(formula, False).at_least) if total else []
