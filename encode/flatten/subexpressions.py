"""Recognising common subexpressions: equal ones get the same number."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from encode.model.constraints import COMPARISONS
from encode.model.expressions import Expression, Operand, Variable

_COMMUTATIVE = frozenset({"*", "min", "max", "==", "!=", "and", "or", "xor", "distinct"})
_LINEAR = frozenset({"+", "in", "not", "and", "or", "xor", *COMPARISONS})


class Shape(NamedTuple):
    number: int
    """Equal expressions have the same."""
    scope: tuple[int, ...] | None
    """Its variables; None if there are more than two."""
    linear: bool
    """It is logic on comparisons of sums."""


class Subexpressions:
    def __init__(self) -> None:
        self._constants: dict[int, Shape] = {}
        self._nodes: dict[int, tuple[Expression, Shape]] = {}
        self._numbers: dict[Hashable, int] = {}

    def shape(self, node: Operand) -> Shape:
        if isinstance(node, int):
            if node not in self._constants:
                self._constants[node] = Shape(self._number(("constant", node)), (), True)
            return self._constants[node]
        if (known := self._nodes.get(id(node))) is None:
            # The node is kept, so that no other object can come to have its id.
            known = self._nodes[id(node)] = node, self._new_shape(node)
        return known[1]

    def _new_shape(self, node: Expression) -> Shape:
        if isinstance(node, Variable):
            return Shape(self._number(node.index), (node.index,), True)
        numbers, linear, known = [], node.op in _LINEAR, self._nodes
        scope: tuple[int, ...] | None = ()
        for arg in node.args:
            number, own, plain = found[1] if (found := known.get(id(arg))) else self.shape(arg)
            numbers.append(number)
            linear = linear and plain
            if scope is not None and own != scope and own != ():
                scope = own and (*scope, *[variable for variable in own if variable not in scope])
                scope = scope if scope and len(scope) <= 2 else None
        if node.op in _COMMUTATIVE:
            numbers.sort()
        key = node.op, node.data, *numbers
        return Shape(self._numbers.setdefault(key, len(self._numbers)), scope, linear)

    def template(self, node: Operand, scope: Sequence[int], seen: dict[int, int]) -> int:
        """A number for the node with its variables replaced by their positions in `scope`."""
        if isinstance(node, int):
            return self._number(("constant", node))
        if isinstance(node, Variable):
            return self._number(("position", scope.index(node.index)))
        if id(node) not in seen:
            parts = tuple(self.template(arg, scope, seen) for arg in node.args)
            seen[id(node)] = self._number((node.op, node.data, parts))
        return seen[id(node)]

    def _number(self, key: Hashable) -> int:
        return self._numbers.setdefault(key, len(self._numbers))
