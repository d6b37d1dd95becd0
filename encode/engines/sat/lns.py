"""Large-neighbourhood search (Shaw 1998): hold most of the best solution, and ask for a better one.

It is held by assumptions, so what the solver learns serves every later call. A refutation says
nothing of the whole problem, and this engine has no right to claim a bound.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from random import Random

from encode.cnf import sums
from encode.engines.messages import Message, Solution
from encode.engines.sat.incremental import QUICKEST_CALLS, Search, load
from encode.engines.sat.neighbourhoods import Arm, Arms
from encode.engines.task import Task
from encode.flatten.resources import Resource
from encode.model import Linear
from encode.presolve.disjunctions import is_an_order

_CONFLICTS = 150  # for one neighbourhood. Many quick tries do better than a few thorough ones
_UNAIDED = 3000  # conflicts in one call, where no other engine is left to find a first solution


class _Holding:
    """The assumptions that hold a part of a solution, in one formula."""

    def __init__(self, search: Search) -> None:
        self.literals, self.known = search.literals, len(search.task.problem.domains)
        self.resources = search.task.instance.facts.problem.every(Resource)
        self._orders: dict[tuple[int, int, int], int] = {}
        self._guarded = [
            (each, [guard for guard in each.unless if guard.variable < self.known], enforcing)
            for each in search.plan.problem.every(Linear)
            if is_an_order(each) and max(v for _, v in each.terms) < self.known
            if (enforcing := [-literal for literal in self.literals.any_of(each.unless)])
        ]

    def held(self, arm: Arm, values: Sequence[int], random: Random) -> list[int]:
        free, (variables, _, keeps) = arm.freed(values, random), arm.neighbourhood
        kept = [variable for variable in variables if variable not in free]
        return (self._choices if keeps == "order" else self._values)(kept, values)

    def _values(self, variables: Iterable[int], values: Sequence[int]) -> list[int]:
        pairs = ((self.literals.integer(variable), values[variable]) for variable in variables)
        # Breaking symmetry may have taken a value away.
        return [-each for x, value in pairs if value in x.domain for each in x.other_than(value)]

    def _choices(self, variables: Iterable[int], values: Sequence[int]) -> list[int]:
        """They keep their modes and their order, and may slide."""
        kept, held = set(variables), list[int]()
        for (((a, x), (b, y)), _, bound, _), guards, enforcing in self._guarded:
            if x in kept and y in kept and a * values[x] + b * values[y] <= bound:
                held += () if any(values[v] in own for v, own in guards) else enforcing
        for resource in self.resources:
            own = tuple(each for each in resource.activities if each.start in kept)
            held += self._values({amount for each in own for amount in each[1:]}, values)
            pairs = (
                Resource(own, resource.limit).chains(values) if values[resource.limit] > 1 else ()
            )
            held += [self._order(a.start, b.start, values[a.duration]) for a, b in pairs]
        return list(dict.fromkeys(held))

    def _order(self, early: int, late: int, gap: int) -> int:
        if (key := (early, late, gap)) not in self._orders:
            formula = self.literals.formula
            with formula.only_if(self._orders.setdefault(key, formula.variable())):
                sums.require(formula, self.literals.sum(((1, early), (-1, late))), "<=", -gap)
        return self._orders[key]


def run(task: Task) -> Iterator[Message]:
    yield from task.shared.until(lambda best: best.solution)
    search = yield from load(task.with_solver(QUICKEST_CALLS), task.most_cost, None)
    if search is None:
        return
    random, arms, holding = Random(task.parameters.seed), Arms(task), _Holding(search)
    while True:
        if (values := task.shared.best.solution) is None:
            if (yield from _better(search, (), _UNAIDED)) is False:
                return
            continue
        arm, started = arms.chosen(), search.work
        gained, verdict = yield from _descend(search, holding.held(arm, values, random))
        if verdict is False and not search.solver.core():
            return  # nothing is better, whatever is held
        arms.learn(arm, verdict is False, gained, search.work - started)


def _descend(search: Search, held: list[int]) -> Generator[Message, None, tuple[int, bool | None]]:
    """Ask for twice the last gain, or else for any. Gives its gain, and how it ended."""
    shared, least, gained, leap = search.task.shared, search.task.instance.least_cost, 0, 0
    while True:
        cost, limit = shared.best.cost or 0, []
        if leap > 1 and cost > least:
            limit = [search.cost_at_most(max(cost - leap, least), least, cost - 1)]
        verdict = yield from _better(search, [*held, *limit], _CONFLICTS)
        if not verdict and not limit:
            return gained, verdict
        leap = 2 * (cost - (shared.best.cost or 0)) if verdict else 0
        gained += leap // 2


def _better(
    search: Search, held: Sequence[int], conflicts: int
) -> Generator[Message, None, bool | None]:
    search.beat_the_best()
    if verdict := (yield from search.solve(held, conflicts)):
        yield Solution(search.polished(), search.stats())
    return verdict
