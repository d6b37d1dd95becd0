"""The value of an expression, under one assignment or under many at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from encode.model.expressions import SHALLOW, Expression, Operand, Variable, deep_nodes
from encode.model.operators import OPERATORS


def value_of(
    root: Operand, values: Sequence[int], known: dict[int, int | None] | None = None
) -> int | None:
    """The value, given those of the variables by position; None if it is undefined.

    `known` keeps the values of nodes by their `id`, so that several calls can share them.
    """
    if isinstance(root, (int, Variable)):
        return root if isinstance(root, int) else values[root.index]
    known = {} if known is None else known
    for node in deep_nodes(root.args, known) if root.depth > SHALLOW else ():
        value_of(node, values, known)
    if id(root) not in known:
        args = [a if isinstance(a, int) else value_of(a, values, known) for a in root.args]
        if None in args and root.op != "where":
            value = None
        else:
            compute = OPERATORS[root.op].compute
            value = compute(*args) if root.data is None else compute(root.data, *args)
        known[id(root)] = int(value or 0) if root.is_condition else value
    return known[id(root)]


def is_lookup(node: Expression) -> bool:
    """Whether it is an element of a list of constants."""
    return node.op == "element" and set(map(type, node.args[1:])) == {int}


def evaluate(root: Operand, columns: Mapping[int, Sequence[int]], rows: int) -> list[int | None]:
    """The value in each of several rows, given a column for each variable."""
    known: dict[int, Any] = {}

    def column(node: Operand) -> Any:
        if isinstance(node, int):
            return [node] * rows
        if isinstance(node, Variable):
            return columns[node.index]
        if id(node) not in known and is_lookup(node):
            known[id(node)] = list(map(dict(enumerate(node.args[1:])).get, column(node.args[0])))
        elif id(node) not in known:
            compute, _, is_condition = OPERATORS[node.op]
            compute = compute if node.data is None else partial(compute, node.data)
            operands = [column(arg) for arg in node.args]
            if not operands:
                results = [compute()] * rows
            elif node.op != "where" and any(None in operand for operand in operands):
                undefined = 0 if is_condition else None
                results = [undefined if None in row else compute(*row) for row in zip(*operands)]
            else:
                results = list(map(compute, *operands))
            known[id(node)] = list(map(int, results)) if is_condition else results
        return known[id(node)]

    for node in deep_nodes([root]):
        column(node)
    return list(column(root))
