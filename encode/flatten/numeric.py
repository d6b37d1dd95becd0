"""The last pass: restating what would list the values of a variable that is encoded as a number.

Size: an AllDifferent compares each such variable with every other member. A capacity takes a flag
for each member and bin, or for each pair of members if every value has a limit.
"""

from __future__ import annotations

from typing import Any

from encode.errors import check_size
from encode.flatten.decomposition import by_pairs
from encode.flatten.origins import OBJECTIVE
from encode.flatten.problem import Problem
from encode.flatten.root_level import Root
from encode.model import AllDifferent, Before, Capacity, Domain, Linear, Objective, Variable, View
from encode.model.expressions import call

_CLAUSES_A_PAIR = 20  # at the least, for two numbers that must differ


def without_counting(problem: Problem, size_limit: int, mip: bool) -> Problem:
    numeric, domains, side = problem.numeric, problem.domains, dict(problem.side)
    root, variables = _flattener(problem)

    def taken(kind: type) -> list[Any]:
        every = side.get(kind, [])
        side[kind] = [each for each in every if numeric.isdisjoint(each.variables)]
        return [each for each in every if not numeric.isdisjoint(each.variables)]

    capacities = taken(Capacity)
    for scope in [*problem.scopes, *(each.variables for each in capacities if each.each)]:
        size = _CLAUSES_A_PAIR * len(numeric.intersection(scope)) * len(scope) // 2
        check_size(size, size_limit, "comparing the pairs", "narrow the domains", scope)
    linears: list[tuple[Any, Linear]] = [(c, c.as_linear()) for c in taken(View) + taken(Before)]
    pairs = {
        (min(x, y), max(x, y)): AllDifferent(scope)
        for scope in reversed(problem.scopes)
        for x in numeric.intersection(scope)
        for y in scope
    }
    meeting = ((x, y) for x, y in sorted(pairs) if x != y and domains[x] & domains[y])
    linears += [(pairs[x, y], Linear(((1, x), (-1, y)), "!=", 0)) for x, y in meeting]
    for source, linear in linears:
        root.primitives.append(linear)
        problem.derived(source, [linear])
    for capacity in capacities:
        made, start = len(root.primitives), len(root.domains)
        root.require(by_pairs(capacity, [variables[v] for v in capacity.variables]))
        problem.derived(capacity, root.primitives[made:], range(start, len(root.domains)))
    scopes = [tuple(v for v in scope if v not in numeric) for scope in problem.scopes]
    for whole, rest in zip(problem.scopes, scopes):
        problem.derived(AllDifferent(whole), [AllDifferent(rest)])
    return _extended(problem._replace(scopes=[s for s in scopes if s[1:]], side=side), root, mip)


def with_a_summed_objective(problem: Problem, mip: bool) -> Problem:
    """A maximum or a minimum of numbers becomes a number of its own."""
    goal = problem.objective
    if goal is None or goal.kind == "sum" or problem.numeric.isdisjoint(goal.variables):
        return problem
    root, variables = _flattener(problem)
    extreme, *others = members = [variables[v] for v in goal.variables]
    if others and mip and goal.bounds_each:  # optimising brings it down to the extreme
        extreme = root.fresh(Domain.between(*problem.values(goal.variables).hull))
        root.require(call("and", *(goal.sign * (x - extreme) <= 0 for x in members)))
    elif others:
        extreme = root.atom(call(goal.kind, *members))
    summed = Objective("sum", ((1, extreme.index),), goal.sign)
    problem.derived(OBJECTIVE, root.primitives, range(len(variables), len(root.domains)))
    return _extended(problem._replace(objective=summed), root, mip)


def _flattener(problem: Problem) -> tuple[Root, list[Variable]]:
    root = Root(list(problem.domains), [])
    root.largest_table = 0
    return root, [Variable("", domain, index) for index, domain in enumerate(problem.domains)]


def _extended(problem: Problem, root: Root, mip: bool) -> Problem:
    side = {kind: list(own) for kind, own in problem.side.items() if own}
    for each in root.primitives:
        side.setdefault(type(each), []).append(each)
    added = range(len(problem.domains), len(root.domains))
    numeric = problem.numeric.union(v for v in added if mip or root.domains[v].size > 2)
    return problem._replace(domains=root.domains, side=side, numeric=numeric)
