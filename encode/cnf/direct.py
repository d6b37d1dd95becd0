"""The direct encoding: in each scope, at most one variable takes each value.

Size: for a small scope, one clause for each pair of variables and each value that they share, and
a pair in several scopes is posted once. For a large scope, about three clauses for each variable
and value, from PySAT's sequential counter. `at_most_one` has the others that a user can name.
Strength: unit propagation removes a fixed variable's value from the others, and no more. It misses
every Hall set, such as three variables over {1, 2}.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import combinations

import numpy as np

from encode.cnf.counters import at_most
from encode.cnf.literals import Literals
from encode.flatten import Problem, Scope
from encode.flatten.ledger import Shares
from encode.model import AllDifferent, Domain
from encode.overlap import maximal_scopes
from encode.settings import AT_MOST_ONE, Settings

_LARGEST_SMALL_SCOPE = 20  # pairs propagate in one step and are shared, but grow quadratically
_CELLS_AT_ONCE = 1 << 16  # more share the cost of NumPy's calls, and leave the cache


def encode(literals: Literals, problem: Problem, settings: Settings) -> None:
    all_different(literals, maximal_scopes(problem.scopes))


def estimate(problem: Problem, settings: Settings) -> float:
    pairs, large = _split(maximal_scopes(problem.scopes), settings.at_most_one)
    sizes = [domain.size for domain in problem.domains]
    return sum(min(sizes[x], sizes[y]) for x, y in pairs) + 3 * sum(map(problem.cells, large))


def all_different(literals: Literals, scopes: Sequence[Scope]) -> None:
    formula, origins, named = literals.formula, literals.origins, set[Scope]()
    if origins and origins.has_choices:
        named = {own for own in scopes if origins.encoding(AllDifferent(own)) in AT_MOST_ONE[1:]}
    pairs, large = _split([own for own in scopes if own not in named], formula.at_most_one)
    for each in literals.each(map(AllDifferent, [*large, *sorted(named)])):
        if each.variables not in named:
            formula.ledger.used("direct")
        takers = literals.equals(each.variables, literals.ranks(each.variables)[:, None])
        at_most(formula, takers, 1, "network")
    sizes = np.diff(literals.start)
    step = max(1, _CELLS_AT_ONCE // int(sizes.max(initial=1)))
    for start in range(0, len(pairs), step):
        x, y = np.array(pairs[start : start + step]).T
        # Every cell of every x, beside the same value of its y.
        ends = np.cumsum(sizes[x])
        cells = np.arange(ends[-1]) + np.repeat(literals.start[x + 1] - ends, sizes[x])
        rivals = literals.equals(np.repeat(y, sizes[x]), literals.rank[cells])
        formula.add(-literals.exactly[cells], -rivals)
    if pairs:
        for name in dict.fromkeys(["direct", formula.at_most_one.replace("auto", "direct")]):
            formula.ledger.used(name)
        small = [own for own in scopes if own not in named and own not in large]
        formula.ledger.share(partial(_shares, literals.domains, small))


def _shares(domains: Sequence[Domain], scopes: Sequence[Scope]) -> Shares:
    """A pair is charged to the first scope that has it."""
    seen = set[tuple[int, int]]()
    for scope in scopes:
        seen.update(new := set(combinations(scope, 2)) - seen)
        yield AllDifferent(scope), 0, sum((domains[x] & domains[y]).size for x, y in new)


def _split(scopes: Sequence[Scope], at_most_one: str) -> tuple[list[tuple[int, int]], list[Scope]]:
    """The pairs of the small scopes, and the scopes that are encoded value by value."""
    most = _LARGEST_SMALL_SCOPE if at_most_one in ("auto", "pairwise") else 0
    pairs = sorted({pair for own in scopes if len(own) <= most for pair in combinations(own, 2)})
    return pairs, [scope for scope in scopes if len(scope) > most]
