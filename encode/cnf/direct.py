"""The direct encoding: in each scope, at most one variable takes each value.

Size: for a small scope, one clause for each pair of variables and each value that they share, and
a pair in several scopes is posted once. For a large scope, about three clauses for each variable
and value, from PySAT's sequential counter.
Strength: unit propagation removes a fixed variable's value from the others, and no more. It misses
every Hall set, such as three variables over {1, 2}.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from encode.cnf.counters import at_most
from encode.cnf.literals import Literals
from encode.flatten import Problem, Scope
from encode.overlap import maximal_scopes
from encode.settings import Settings

_LARGEST_SMALL_SCOPE = 20  # pairs propagate in one step and are shared, but grow quadratically
_CELLS_AT_ONCE = 1 << 16  # more share the cost of NumPy's calls, and leave the cache


def encode(literals: Literals, problem: Problem, settings: Settings) -> None:
    all_different(literals, maximal_scopes(problem.scopes))


def estimate(problem: Problem, settings: Settings) -> float:
    pairs, large = _split(maximal_scopes(problem.scopes))
    sizes = [domain.size for domain in problem.domains]
    return sum(min(sizes[x], sizes[y]) for x, y in pairs) + 3 * sum(map(problem.cells, large))


def all_different(literals: Literals, scopes: Sequence[Scope]) -> None:
    pairs, large = _split(scopes)
    for scope in large:
        takers = literals.equals(scope, literals.ranks(scope)[:, None])
        at_most(literals.formula, takers, 1, "network")
    sizes = np.diff(literals.start)
    step = max(1, _CELLS_AT_ONCE // int(sizes.max(initial=1)))
    for start in range(0, len(pairs), step):
        x, y = np.array(pairs[start : start + step]).T
        # Every cell of every x, beside the same value of its y.
        ends = np.cumsum(sizes[x])
        cells = np.arange(ends[-1]) + np.repeat(literals.start[x + 1] - ends, sizes[x])
        rivals = literals.equals(np.repeat(y, sizes[x]), literals.rank[cells])
        literals.formula.add(-literals.exactly[cells], -rivals)


def _split(scopes: Sequence[Scope]) -> tuple[list[tuple[int, int]], list[Scope]]:
    """The pairs of the small scopes, and the large scopes."""
    small = [scope for scope in scopes if len(scope) <= _LARGEST_SMALL_SCOPE]
    pairs = sorted({pair for scope in small for pair in combinations(scope, 2)})
    return pairs, [scope for scope in scopes if len(scope) > _LARGEST_SMALL_SCOPE]
