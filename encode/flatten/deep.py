"""Cutting deep expressions into shallow ones, so that flattening may recurse."""

from __future__ import annotations

from encode.flatten.decomposition import defined
from encode.flatten.flattening import Flattener
from encode.model.expressions import SHALLOW, Expression, Operand, call, deep_nodes


class Cutter:
    def __init__(self, flattener: Flattener) -> None:
        self.flattener = flattener
        self._done: dict[int, tuple[Expression, Expression]] = {}

    def shallow(self, root: Operand) -> Operand:
        """The same expression, with variables in place of its deep parts."""
        if isinstance(root, int) or root.depth <= SHALLOW:
            return root
        for node in deep_nodes([root], self._done):
            args = tuple(self._part(arg) for arg in node.args)
            self._done[id(node)] = node, Expression(node.op, args, node.data)
        return self._done[id(root)][1]

    def _part(self, node: Operand) -> Operand:
        own = self._done[id(node)][1] if id(node) in self._done else node
        if isinstance(own, int) or own.depth < SHALLOW:
            return own
        value = self.flattener.atom(own)
        if own.partial:  # an element is undefined at the index −1
            return call("element", self.flattener.atom(defined(own)) - 1, value)
        return value == 1 if own.is_condition else value
