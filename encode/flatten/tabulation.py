"""Which parts of an expression become a single table, which propagates better than its pieces.

Only a part on one or two variables does. A table has all their values encoded, so it does not suit
times and amounts. docs/encoding.md gives the rule in words.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from itertools import compress, product
from math import prod
from operator import add
from typing import Any

from encode.flatten.subexpressions import BENT, LINEAR, Subexpressions
from encode.model.constraints import COMPARISONS
from encode.model.domain import Domain
from encode.model.evaluation import evaluate
from encode.model.expressions import Expression, Operand, call, total

# Combinations of values. A larger table takes longer to list than its pieces take to propagate.
LARGEST_TABLE = 70_000
WIDEST = 2000  # values of an operand, past which it is a number and never in a table
_LARGEST_BENT = 1000  # combinations for x · y or |x − y|. In pieces, they grow only with the values
_LARGEST_TEST = 10_000  # likewise for a condition on those, which needs no column for its result
_LARGEST_HINGE = 50  # values of x in max(x − c, 0) or x // c, past which x is a time or an amount
_TESTS_AS_TABLES = 2  # of one function of two variables. Each takes as many rows as all of it does
_MIRRORED = str.maketrans("<>", "><")

Rows = list[tuple[int, ...]]


class Tabulator:
    def __init__(self, domains: list[Domain]) -> None:
        self.domains, self.largest_table = domains, LARGEST_TABLE
        self.listed: set[int] = set()
        """The variables whose values other constraints list anyway."""
        self._parts = Subexpressions()
        self._shared: dict[Hashable, Any] = {}

    def shared(self, key: Hashable, make: Callable[[], Any]) -> Any:
        if key not in self._shared:
            self._shared[key] = make()
        return self._shared[key]

    def scope(self, node: Operand) -> tuple[int, ...] | None:
        """The variables of an expression, if there are at most two."""
        return self._parts.shape(node).scope

    def is_linear(self, node: Operand) -> bool:
        return self._parts.shape(node).regularity == LINEAR

    def fits_a_table(self, node: Operand, most: int = LARGEST_TABLE) -> bool:
        if (scope := self.scope(node)) is None or (scope[1:] and self._is_separable(node)):
            return False
        sizes = [self.domains[variable].size for variable in scope]
        if isinstance(node, Expression):
            most = min(most, self._worth_listing(node, sizes, self.listed.issuperset(scope)))
        return prod(sizes) <= min(most, self.largest_table) and max(sizes, default=0) <= WIDEST

    def is_a_further_test(self, node: Expression) -> bool:
        """Whether it compares f(x, y) with constants, as others have. They then share f."""
        tested = [arg for arg in node.args if not isinstance(arg, int)]
        if len(tested) != 1 or tested[0].op == "+" or node.op not in ("in", *COMPARISONS):
            return False
        own, part = (self._parts.shape(each).number for each in (node, *tested))
        tests: dict[int, int] = self.shared(("tests", part), dict)
        return tests.setdefault(own, len(tests)) >= _TESTS_AS_TABLES

    def _worth_listing(self, node: Expression, sizes: list[int], is_listed: bool) -> int:
        """How many combinations. Of a quantity, bounds say more than values do, and suit a MIP."""
        if not sizes[1:]:
            steps = node.op in ("//", "quotient") and isinstance(node.args[1], int)
            bends = (steps and not is_listed) or node.op in ("min", "max", "abs")
            is_a_hinge = bends and all(map(self.is_linear, node.args))
            return _LARGEST_HINGE if is_a_hinge else LARGEST_TABLE
        if node.op in ("min", "max"):
            return _LARGEST_BENT
        if is_listed or self._parts.shape(node).regularity != BENT:
            return LARGEST_TABLE
        if node.is_condition:
            return _LARGEST_TEST
        return _LARGEST_BENT if min(sizes) > 2 else _LARGEST_HINGE

    def _is_separable(self, node: Operand) -> bool:
        """f(x) ≠ g(y) loses no strength by a table for each side, which other pairs can share."""
        if isinstance(node, int) or node.op not in COMPARISONS or self.is_linear(node):
            return False
        return all(len(self.scope(term) or ()) < 2 for term in total(node.args).args)

    def unfolded(self, node: Operand) -> Expression | None:
        """A distance compared with a constant, as two comparisons, unless it fits a table."""
        if isinstance(node, int) or node.op not in COMPARISONS:
            return None
        (distance, bound), op = node.args, node.op
        if isinstance(distance, int):
            distance, bound, op = bound, distance, op.translate(_MIRRORED)
        if isinstance(distance, int) or distance.op != "abs" or not isinstance(bound, int):
            return None
        if (
            self.fits_a_table(node, _LARGEST_TEST)
            or bound < 0
            or not self.is_linear(signed := distance.args[0])
        ):
            return None
        sides = (call(op, side, bound) for side in (signed, -signed))
        return call("or" if op in (">", ">=", "==") else "and", *sides)

    def tabulated(self, node: Expression, kept: Callable[..., Any]) -> Any:
        """`kept(rows, values)` over all values of the node's variables, once for each like node."""
        scope = self.scope(node) or ()
        domains = tuple(self.domains[variable] for variable in scope)

        def compute() -> Any:
            rows = list(product(*domains))
            return kept(rows, evaluate(node, dict(zip(scope, zip(*rows))), len(rows)))

        return self.shared((kept, self._parts.template(node, scope, {}), domains), compute)


def where_true(rows: Rows, values: list[int | None]) -> frozenset[tuple[int, ...]]:
    return frozenset(compress(rows, values))


def with_results(rows: Rows, values: list[int | None]) -> tuple[frozenset[tuple[int, ...]], Domain]:
    spare = next((value for value in values if value is not None), 0)
    results = [spare if value is None else value for value in values]
    return frozenset(map(add, rows, zip(results))), Domain.holding(set(results))
