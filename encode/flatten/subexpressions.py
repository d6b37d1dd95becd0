"""Recognising common subexpressions: equal ones get the same number."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from encode.model.constraints import COMPARISONS
from encode.model.expressions import Expression, Operand, Variable

_COMMUTATIVE = frozenset({"*", "min", "max", "==", "!=", "and", "or", "xor", "distinct"})
LINEAR, BENT, IRREGULAR = range(3)
"""Logic on comparisons of sums; with products or pieces too; and with no regard for order."""
_REGULARITY = dict.fromkeys(["+", "in", "not", "and", "or", "xor", *COMPARISONS], LINEAR)
_REGULARITY |= dict.fromkeys(["abs", "min", "max", "where", "*", "**"], BENT)


class Shape(NamedTuple):
    number: int
    """Equal expressions have the same. That of a constant c is 2c + 1, and all others are even."""
    scope: tuple[int, ...] | None
    """Its variables; None if there are more than two."""
    regularity: int


class Subexpressions:
    def __init__(self) -> None:
        self._nodes: dict[int, tuple[Expression, Shape]] = {}
        self._numbers: dict[Hashable, int] = {}
        self._tests: dict[tuple[str, int, int], Shape] = {}

    def shape(self, node: Operand) -> Shape:
        if isinstance(node, int):
            return Shape(2 * node + 1, (), LINEAR)
        if known := self._nodes.get(id(node)):
            return known[1]
        x, value = node.args if node.op in COMPARISONS else (None, None)
        if type(x) is not Variable or type(value) is not int:
            shape = self._new_shape(node)
        elif (test := (node.op, x.index, value)) in self._tests:  # most nodes are like `x == 3`
            shape = self._tests[test]
        else:
            shape = self._tests[test] = self._new_shape(node)
        self._nodes[id(node)] = node, shape  # it is kept, so that no other object can get its id
        return shape

    def _new_shape(self, node: Expression) -> Shape:
        if isinstance(node, Variable):
            return Shape(self._number(node.index), (node.index,), LINEAR)
        numbers, regularity, known = [], _REGULARITY.get(node.op, IRREGULAR), self._nodes
        scope: tuple[int, ...] | None = ()
        for arg in node.args:
            if isinstance(arg, int):
                numbers.append(2 * arg + 1)
                continue
            number, own, rough = found[1] if (found := known.get(id(arg))) else self.shape(arg)
            numbers.append(number)
            regularity = rough if rough > regularity else regularity
            if scope is not None and own != scope and own != ():
                scope = own and tuple(dict.fromkeys(scope + own)) if scope else own
                scope = scope if scope and len(scope) <= 2 else None
        if node.op in _COMMUTATIVE:
            numbers.sort()
        return Shape(self._number((node.op, node.data, *numbers)), scope, regularity)

    def template(self, node: Expression, scope: Sequence[int], seen: dict[int, int]) -> int:
        """A number for the node with its variables replaced by their positions in `scope`."""
        if isinstance(node, Variable):
            return self._number(("position", scope.index(node.index)))
        if id(node) not in seen:
            parts = [
                2 * arg + 1 if isinstance(arg, int) else self.template(arg, scope, seen)
                for arg in node.args
            ]
            seen[id(node)] = self._number((node.op, node.data, tuple(parts)))
        return seen[id(node)]

    def _number(self, key: Hashable) -> int:
        return self._numbers.setdefault(key, 2 * len(self._numbers))
