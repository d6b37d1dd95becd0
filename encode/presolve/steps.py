"""The steps of `auto`, in the order of docs/solving.md.

A step that only draws conclusions from some constraints is sound beside any others. One that picks
or discards solutions is not, so it asks `has_only` for the kinds of primitive that it understands.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice, product
from typing import Any

from encode import graphs
from encode.flatten import Problem
from encode.flatten.resources import Resource
from encode.log import log
from encode.model import Before, Capacity, Clause, Constraint, Domain, Linear, Literal
from encode.model.constraints import negated
from encode.overlap import Sunflower, maximal_scopes
from encode.overlap.equalities import equal_and_different
from encode.presolve import bounds, symmetry
from encode.presolve.facts import Facts
from encode.presolve.greedy import greedy_solution, recoloured
from encode.presolve.guards import with_guards
from encode.presolve.plan import Plan
from encode.presolve.squeeze import Squeezed, squeeze
from encode.presolve.tightness import has_little_room, tight_parts, worth_counting
from encode.propagate.distinct_sums import distinct_sum_filters
from encode.propagate.exact import matching, negative_cycle
from encode.propagate.filters import Filter, hulls
from encode.propagate.fixpoint import Network, cheap_filters
from encode.propagate.holes import hulls_under, numberings
from encode.propagate.loads import overloaded
from encode.propagate.precedence import precedence_filters
from encode.propagate.primitives import linear
from encode.propagate.single import domain_consistent, overfull_part

_DENSE = 500_000  # edges, past which a greedy solution costs more than looking for a refutation
_NAMED_AFTER_THE_CLIQUE = 60  # vertices; more would break more symmetry, with more clauses
_MOST_NUMBERED = 10_000  # values of one domain, past which its holes are not worth listing
_RECOLOURING = 3_000_000  # steps, which is a few tenths of a second


def propagated(problem: Problem) -> Facts:
    """1. Propagate fixed values and the side constraints."""
    problem = problem._replace(scopes=maximal_scopes(problem.scopes))
    network = Network(cheap_filters(problem))
    domains = None if problem.impossible else network.run(problem.domains)
    if domains is None:
        log("presolve: propagation shows that there is no solution")
        return Facts(problem, problem, True)
    left = {k: [c for c in own if not _always_holds(c, domains)] for k, own in problem.side.items()}
    left[Before] = list(problem.orderings)  # chains of them show who must differ
    for position, stated in enumerate(left.get(Linear, ())):
        if not problem.encoding_of(stated) and (own := with_guards(stated, domains)) != stated:
            left[Linear][position] = own
            problem.derived(stated, [own])
    side = {kind: own for kind, own in left.items() if own}
    facts = Facts(problem, problem._replace(domains=domains, side=side), False)
    facts.network = network
    facts.problem = bounds.with_terms_shaved(facts)
    log("presolve: propagation leaves {}", facts.problem)
    return facts


def solutions(facts: Facts) -> Iterator[list[int]]:
    """2. Solutions found with no search, each better than the last."""
    problem, goal = facts.problem, facts.problem.objective
    if not facts.failed and problem.every(Resource):
        from encode.presolve.serial import serial_schedule

        yield from filter(None, [serial_schedule(problem)])
    if facts.failed or not problem.has_only(Before):
        return
    if group := _as_one_sunflower(facts.original):
        domains = facts.original.domains
        if regions := matching(hulls(group, domains)):
            matched = dict(zip(group.variables, (value for region in regions for value in region)))
            yield [matched.get(variable, domain.lowest) for variable, domain in enumerate(domains)]
        return
    dense = sum(mask.bit_count() for mask in facts.graph) > 2 * _DENSE
    if not facts.graph or (dense and not goal and overfull(facts)):
        return
    if values := greedy_solution(problem, facts.graph):
        yield values
    else:
        log("presolve: the greedy search finds no solution")
    if goal and facts.is_colouring:
        values = values or graphs.greedy_colours(facts.graph)
        colours = recoloured(facts.graph, values, len(facts.largest_clique), _RECOLOURING)
        palette = list(islice(problem.domains[0], max(colours) + 1))
        if len(palette) > max(colours):
            yield [palette[colour] for colour in colours]


def overfull(facts: Facts) -> Sunflower | None:
    """3. A clique or a sunflower that has too few values."""
    domains = facts.problem.domains
    if group := _as_one_sunflower(facts.original):
        return group if negative_cycle(hulls(group, facts.original.domains)) else None
    for clique in facts.cliques:
        if part := overfull_part(clique, domains):
            return Sunflower(part)
    tight = [] if facts.is_colouring else facts.tight
    failing = (group for group in tight if _fails_exact_test(group, domains))
    crowded = (g for g in facts.capacities if negative_cycle(hulls(g, domains), g.rooms))
    return next(chain(failing, crowded), None)


def refuted(facts: Facts) -> bool:
    """Steps 1 and 3, with the counts that no encoding needs to be told of."""
    problem = facts.problem
    found = (
        facts.failed
        or any(overloaded(capacity, problem.domains) for capacity in problem.every(Capacity))
        or equal_and_different(problem)
        or overfull(facts) is not None
    )
    log("presolve: counting finds {} contradiction", "a" if found else "no")
    return found


def squeezed(facts: Facts) -> Squeezed | None:
    """4. A smaller relaxation to try first, if the tightest overlap has orderings."""
    domains = facts.problem.domains
    tight = facts.tight if facts.problem.orderings else []
    # Once its variables are fixed, nothing is left to squeeze.
    tight = [group for group in tight if any(domains[v].size > 1 for v in group.variables)]
    found = squeeze(facts.problem, max(tight, key=lambda g: len(g.core))) if tight else None
    if found:
        log("presolve: a core of {} variables is squeezed out", len(found.group.core))
    return found


def without_symmetry(facts: Facts, problem: Problem) -> Plan | None:
    """5. Keep only some of the solutions that differ by a renaming of values."""
    if not symmetry.only_order_matters(problem):
        return Plan(problem)
    domains = symmetry.without_spare_values(problem.domains)
    if not facts.is_colouring:
        return Plan(problem._replace(domains=domains))
    fixed = facts.largest_clique
    if domains[0].size < len(fixed):
        return None
    log("presolve: the values are interchangeable, so a clique of {} is fixed", len(fixed))
    order = symmetry.naming_order(facts.graph, fixed, len(fixed) + _NAMED_AFTER_THE_CLIQUE)
    domains = symmetry.with_clique_fixed(domains, facts.graph, fixed)
    return Plan(problem._replace(domains=domains), fixed=fixed, precedence=order[len(fixed) :])


def narrowed(facts: Facts, problem: Problem, limits: Sequence[Linear] = ()) -> Problem | None:
    """6. The stronger propagation that is worth its time once a solver is needed anyway."""
    if not all(problem.domains):
        return None
    tight = tight_parts(problem, problem.scopes)
    filters = [Filter(scope, domain_consistent, idempotent=True) for scope in tight]
    filters += distinct_sum_filters(problem) + linear.filters(limits)
    if problem.orderings and facts.graph:
        filters += precedence_filters(problem, tight)
    pairs = enumerate(zip(problem.domains, facts.problem.domains))
    changed = [variable for variable, (now, before) in pairs if facts.failed or now != before]
    if not (changed or filters):
        return problem
    network = facts.network.plus(filters)
    domains = network.run(problem.domains, changed, len(filters))
    left = None if domains is None else problem._replace(domains=domains)
    log("presolve: stronger propagation leaves {}", left or "no solution")
    return left


def counted(facts: Facts, problem: Problem) -> list[Sunflower]:
    """7. The overlaps to count."""
    groups = [] if facts.is_colouring else worth_counting(problem, facts.cliques)
    groups = groups + [group for group in facts.capacities if has_little_room(problem, group)]
    log("presolve: overlaps that are tight enough to count: {}", len(groups))
    return groups


def plan(facts: Facts, break_symmetry: bool, most_cost: int | None = None) -> Plan | None:
    """Steps 5 to 7; None if they leave nothing to encode.

    Unless `break_symmetry` or `most_cost` is given, no solution is lost.
    """
    problem, goal = facts.problem, facts.problem.objective
    limits = []
    if goal and most_cost is not None:
        if goal.kind == "sum" and goal.terms:
            limits.append(
                Linear(goal.terms if goal.sign > 0 else negated(goal.terms), "<=", most_cost)
            )
        problem = problem._replace(domains=goal.within(problem.domains, most_cost))
    draft = without_symmetry(facts, problem) if break_symmetry else Plan(problem)
    if draft is None or (left := narrowed(facts, draft.problem, limits)) is None:
        return None
    return draft._replace(problem=left, cliques=facts.cliques, counted=counted(facts, left))


def plain_plan(facts: Facts, renaming: bool = False) -> Plan:
    """A plan on the domains as given, which leaves all of a refutation to the solver.

    With `renaming`, a colouring gets clauses that break its symmetry, as in step 5.
    """
    if renaming and facts.is_colouring:
        fixed, problem = facts.largest_clique, facts.original
        order = symmetry.naming_order(facts.graph, fixed, len(fixed) + _NAMED_AFTER_THE_CLIQUE)
        units = (Literal(x, Domain.of([value])) for x, value in zip(fixed, problem.domains[0]))
        problem = problem.plus(map(Clause, zip(units)))
        return Plan(problem, facts.cliques, fixed=fixed, precedence=order[len(fixed) :])
    groups = [*filter(None, [overfull(facts)]), *counted(facts, facts.original)]
    return Plan(facts.original, facts.cliques, list(dict.fromkeys(groups)))


def _as_one_sunflower(problem: Problem) -> Sunflower | None:
    """The problem as one sunflower on intervals, if it is: the exact test then decides it."""
    if not problem.has_only() or not problem.scopes:
        return None
    group = Sunflower.of(problem.scopes)
    disjoint = len(set(group.variables)) == len(group.variables)
    intervals = disjoint and all(len(problem.domains[v].runs) == 1 for v in group.variables)
    return group if intervals else None


def _fails_exact_test(group: Sunflower, domains: Sequence[Domain]) -> bool:
    intervals = all(len(domains[variable].runs) == 1 for variable in group.variables)
    too_wide = max(domains[variable].size for variable in group.variables) > _MOST_NUMBERED
    if intervals or too_wide:
        return bool(negative_cycle(hulls(group, domains)))
    regions = [[domains[variable] for variable in region] for region in group.regions]
    return any(negative_cycle(hulls_under(order, regions)) for order in numberings(regions))


def _always_holds(constraint: Constraint, domains: Sequence[Domain]) -> bool:
    """Whether propagation has plainly settled a constraint, such as one on a single variable."""
    if isinstance(constraint, Clause):
        for x, values in constraint.literals:
            if values.size >= domains[x].size and not domains[x] - values:
                return True
        return False
    variables = constraint.variables
    sizes = [size for variable in variables if (size := domains[variable].size) > 1]
    if sizes[1:] or sum(sizes) > _MOST_NUMBERED:
        return False
    own = product(*(domains[variable] for variable in variables))
    rows: Iterator[Any] = (dict(zip(variables, row)) for row in own)
    return all(map(constraint.holds, rows))
