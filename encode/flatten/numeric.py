"""The last pass: restating what would list the values of a variable that is encoded as a number.

Size: an AllDifferent compares each such variable with every other member. A capacity takes a flag
for each member and bin, or for each pair of members if every value has a limit.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from encode.errors import check_size
from encode.flatten import root_level
from encode.flatten.passes import Draft
from encode.flatten.problem import Problem
from encode.model import Before, Capacity, Domain, Linear, Objective, Variable, View
from encode.model.expressions import Operand, call, total

_CLAUSES_A_PAIR = 20  # at the least, for two numbers that must differ


def without_counting(problem: Problem, size_limit: int, mip: bool) -> Problem:
    numeric, domains, goal = problem.numeric, problem.domains, problem.objective
    draft, side = Draft(domains, (), None), {kind: list(own) for kind, own in problem.side.items()}
    draft.largest_table = 0
    variables = [Variable("", domain, index) for index, domain in enumerate(domains)]

    def taken(kind: type) -> list[Any]:
        every = side.get(kind, [])
        side[kind] = [each for each in every if numeric.isdisjoint(each.variables)]
        return [each for each in every if not numeric.isdisjoint(each.variables)]

    capacities = taken(Capacity)
    for scope in [*problem.scopes, *(each.variables for each in capacities if each.each)]:
        size = _CLAUSES_A_PAIR * len(numeric.intersection(scope)) * len(scope) // 2
        check_size(size, size_limit, "comparing the pairs", "narrow the domains", scope)
    linears = [view.as_linear() for view in taken(View)]
    linears += [Linear(((1, x), (-1, y)), "<=", -gap) for x, y, gap in taken(Before)]
    pairs = {(min(x, y), max(x, y)) for s in problem.scopes for x in s if x in numeric for y in s}
    meeting = ((x, y) for x, y in sorted(pairs) if x != y and domains[x] & domains[y])
    linears += [Linear(((1, x), (-1, y)), "!=", 0) for x, y in meeting]
    for capacity in capacities:
        for condition in _loads(capacity, [variables[v] for v in capacity.variables]):
            root_level.require(draft, condition)
    if goal and goal.kind != "sum" and not numeric.isdisjoint(goal.variables):
        members = [variables[v] for v in goal.variables]
        extreme = draft.atom(call(goal.kind, *members)) if members[1:] else members[0]
        goal = Objective("sum", ((1, extreme.index),), goal.sign)
    for each in (*linears, *draft.primitives):
        side.setdefault(type(each), []).append(each)

    added = range(len(domains), len(draft.domains))
    scopes = (tuple(v for v in scope if v not in numeric) for scope in problem.scopes)
    return problem._replace(
        domains=draft.domains,
        scopes=[scope for scope in scopes if scope[1:]],
        side={kind: own for kind, own in side.items() if own},
        objective=goal,
        numeric=numeric.union(v for v in added if mip or draft.domains[v].size > 2),
    )


def _loads(capacity: Capacity, members: list[Variable]) -> Iterator[Operand]:
    for values, limit in capacity.bins:
        yield total((call("in", x, data=values) for x in members), capacity.weights) <= limit
    binned = Domain.union(values for values, _ in capacity.bins)
    for first, x in enumerate(members if capacity.each is not None else ()):
        load = total([1, *(x == y for y in members[first + 1 :])], capacity.weights[first:])
        yield call("or", call("<=", load, capacity.each or 0), call("in", x, data=binned))
