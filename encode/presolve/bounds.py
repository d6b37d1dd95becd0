"""A bound on the objective, from the variables of a clique needing different values."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice

from encode.flatten import Problem, Scope
from encode.flatten.resources import Overload, Resource
from encode.model import Capacity, Domain, Objective
from encode.model.constraints import Costs
from encode.presolve.facts import Facts
from encode.propagate.fixpoint import Network, cheap_filters
from encode.propagate.loads import overloaded

# The effort of propagation for the terms that lose no value, and for all of them.
_IN_VAIN, _MOST_EFFORT = 15_000, 200_000


def least_cost(problem: Problem, goal: Objective, cliques: Sequence[Scope]) -> int:
    least = goal.least_cost(problem.domains)
    if goal.bounds_each:
        parts = map(set(goal.variables).intersection, cliques)
        unlike = {tuple([id(problem.domains[v]) for v in part]): part for part in parts}
        for part in unlike.values():
            least = max([least, *_lowest_values(problem, part, goal.sign)])
        fits = partial(_capacities_fit, problem)
        least = _least_that(fits, problem, goal, least) if problem.every(Capacity) else least
    elif goal.costs:
        least += _moves_to_part(problem, goal.costs)
    elif goal.kind == "sum":
        least += sum(crowds(problem, goal, cliques).values())
    return least


def crowds(problem: Problem, goal: Objective, cliques: Sequence[Scope]) -> dict[Scope, int]:
    """Disjoint parts of cliques, with what it adds to a sum that they cannot share the best value.

    At best, the heaviest of a part gets the best value, and so on.
    """
    found = {}
    for side in (1, -1):
        signed = ((side * goal.sign * weight, variable) for weight, variable in goal.terms)
        weights = {variable: weight for weight, variable in signed if weight > 0}
        for clique in cliques:
            own = {variable: weights[variable] for variable in clique if variable in weights}
            alone = sum(w * side * problem.domains[v].hull[side < 0] for v, w in own.items())
            ranked = zip(sorted(own.values(), reverse=True), _lowest_values(problem, own, side))
            together = sum(weight * value for weight, value in ranked)
            if together > alone:
                found[tuple(own)] = together - alone
                weights = {variable: w for variable, w in weights.items() if variable not in own}
    return found


def with_room_for_all(facts: Facts, least: int) -> int:
    """The least bound, from `least` on, under which each resource has room for its load."""
    problem, goal = facts.problem, facts.problem.objective
    if facts.failed or not (goal and goal.bounds_each and facts.room.has_resources):
        return least
    return _least_that(lambda own: facts.room.fits(own, goal.variables), problem, goal, least)


def with_terms_shaved(facts: Facts) -> Problem:
    """Each term of a sum loses the cheap values that propagation or a count of loads refutes.

    A penalty that is stated by cases, or a makespan beside other costs, often has many of them.
    """
    problem = facts.problem
    terms = problem.cost_as_a_sum()[0] if problem.objective and not problem.whole else ()
    wide = [(w, v) for w, v in terms if terms[1:] and problem.domains[v].size > 2]
    allowed = _IN_VAIN
    for weight, variable in sorted(wide, key=lambda t: -abs(t[0]) * problem.domains[t[1]].size):
        if (before := facts.room.effort) > min(allowed, _MOST_EFFORT):
            break
        own, domains = ((1, variable),), problem.domains
        term = Objective("max", own, 1) if weight > 0 else Objective("min", own, -1)
        fits, least = partial(facts.room.fits, changed=[variable]), term.least_cost(domains)
        if domains[variable].size > 1 and not fits(term.within(domains, least)):
            left = term.within(domains, _least_that(fits, problem, term, least + 1) - 1)
            left[variable] = domains[variable] - left[variable]
            problem = problem._replace(domains=facts.network.run(left, [variable]) or domains)
            allowed += facts.room.effort - before
    return problem


def overload(problem: Problem, most: int) -> Overload | None:
    """Why there is no room for a cost of `most`, if a resource shows that."""
    goal, resources = problem.objective, problem.every(Resource)
    if not (goal and resources and all(within := goal.within(problem.domains, most))):
        return None
    narrowed = Network(cheap_filters(problem.without(Resource))).run(within, goal.variables)
    if narrowed is None:
        return None
    domains = dict(enumerate(narrowed))
    return next(filter(None, (each.overload(domains) for each in resources)), None)


def _capacities_fit(problem: Problem, domains: Sequence[Domain]) -> bool:
    return not any(overloaded(capacity, domains) for capacity in problem.every(Capacity))


def _least_that(
    fits: Callable[[Sequence[Domain]], object], problem: Problem, goal: Objective, least: int
) -> int:
    most = max(goal.sign * problem.domains[v].hull[goal.sign > 0] for v in goal.variables)
    while least < most:
        middle = (least + most) // 2
        least, most = (
            (least, middle) if fits(goal.within(problem.domains, middle)) else (middle + 1, most)
        )
    return least


def _moves_to_part(problem: Problem, costs: Costs) -> int:
    """Of the variables that would clash on their old values, all but one must move."""
    stay = {x: (old, cost) for x, old, cost in costs.moves if old in problem.domains[x]}
    total = 0
    for scope in problem.scopes if stay else ():
        by_value = defaultdict(list)
        for variable in stay.keys() & scope:
            by_value[stay[variable][0]].append(variable)
        for rivals in (own for own in by_value.values() if own[1:]):
            total += sum(sorted(stay.pop(variable)[1] for variable in rivals)[:-1])
    return total


def _lowest_values(problem: Problem, variables: Iterable[int], side: int) -> list[int]:
    """As many of the least values of side · x as there are variables."""
    variables = list(variables)
    values = problem.values(variables)
    if side < 0:
        values = Domain.merging((-high, -low) for low, high in values.runs)
    return list(islice(values, len(variables)))
