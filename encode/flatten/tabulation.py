"""A comparison with products of products, as a table of the combinations that satisfy it.

Its pieces would have thousands of values each, and say nothing until nearly every variable is
fixed. Leaving out what an AllDifferent forbids often makes the combinations few enough to try them
all.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from encode.model.constraints import Table
from encode.model.domain import Domain
from encode.model.expressions import Expression, evaluate, nodes, variables_in

_MOST_COMBINATIONS = 500_000  # which take a few seconds to try
_MOST_ROWS = 20_000  # past this, the table is a worse encoding than the pieces


def as_table(
    node: Expression, domains: Sequence[Domain], scopes: Sequence[set[int]]
) -> Table | None:
    """A table that is equivalent wherever `scopes` are all different; None if it would not pay."""
    if node.depth < 3:
        return None
    products = [each for each in nodes(node) if each.op == "*"]
    if not any(inner.op == "*" for each in products for arg in each.args for inner in nodes(arg)):
        return None
    variables = sorted({variable.index for variable in variables_in(node)})
    scope = max(scopes, key=lambda scope: len(scope.intersection(variables)), default=set[int]())
    apart = [variable for variable in variables if variable in scope]
    rest = [variable for variable in variables if variable not in scope]
    shared = Domain.union(domains[variable] for variable in apart).size
    sizes = [min(domains[variable].size, max(shared - k, 1)) for k, variable in enumerate(apart)]
    if prod(sizes) * prod(domains[variable].size for variable in rest) > _MOST_COMBINATIONS:
        return None
    rows: list[tuple[int, ...]] = [()]
    for variable in apart + rest:
        values, free = list(domains[variable]), variable not in scope
        rows = [(*row, value) for row in rows for value in values if free or value not in row]
    holds = evaluate(node, dict(zip(apart + rest, zip(*rows))), len(rows)) if rows else []
    kept = frozenset(row for row, holding in zip(rows, holds) if holding)
    return Table(tuple(apart + rest), kept) if len(kept) <= _MOST_ROWS else None
