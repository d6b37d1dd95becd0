"""Bounds on the value of an expression, from the domains of its variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product

from encode.model.constraints import weighted_range
from encode.model.expressions import Expression, Operand, Variable, deep_nodes

Hull = tuple[int, int]
_MOST_BITS = 900  # of a power that is given bounds


def hull(root: Operand, given: Mapping[int, Hull] = {}) -> Hull | None:
    """They hold wherever it is defined. `given` has those of some parts, by their `id`.

    None if it holds a power that may be too large to work out, or an element of no items.
    """
    known: dict[int, Hull | None] = {}
    for node in () if isinstance(root, int) or root.is_condition else deep_nodes([root], given):
        _hull(node, given, known)
    return _hull(root, given, known)


def _hull(node: Operand, given: Mapping[int, Hull], known: dict[int, Hull | None]) -> Hull | None:
    if isinstance(node, (int, Variable)):
        return (node, node) if isinstance(node, int) else node.domain.hull
    if id(node) in given or node.is_condition:
        return given.get(id(node), (0, 1))
    if id(node) not in known:
        parts = [own for arg in node.args if (own := _hull(arg, given, known))]
        known[id(node)] = _from_parts(node, parts) if len(parts) == len(node.args) else None
    return known[id(node)]


def _from_parts(node: Expression, parts: Sequence[Hull]) -> Hull | None:
    if node.op == "+":
        low, high = weighted_range(zip(node.data[0], parts))
        return node.data[1] + low, node.data[1] + high
    if node.op in ("distinct", "moved"):
        return 0, len(parts)
    if node.op == "pair_costs":
        costs = [0, *(cost for _, _, cost in node.data[1])]
        return weighted_range((weight, (min(costs), max(costs))) for _, _, weight in node.data[0])
    lows, highs = zip(*parts)
    reach, last_reach = (max(-lows[k], highs[k]) for k in (0, -1))
    if node.op == "*":
        products = [a * b for a, b in product(*parts)]
        return min(products), max(products)
    if node.op in ("element", "where"):
        return (min(lows[1:]), max(highs[1:])) if parts[1:] else None
    if node.op == "**":
        if reach > 1 and highs[1] * reach.bit_length() > _MOST_BITS:
            return None
        most = max(reach, 1) ** max(highs[1], 0)
        return -most if lows[0] < 0 else 0, most
    return {
        "abs": (max(lows[0], -highs[0], 0), reach),
        "min": (min(lows), min(highs)),
        "max": (max(lows), max(highs)),
        "%": (-last_reach, last_reach),
    }.get(node.op, (-reach, reach))  # a quotient or a remainder is no larger than the dividend
