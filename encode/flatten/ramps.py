"""Bounds on one sum that each cost the same, as soft constraints often do, make a single ramp.

[s ≥ a] + [s ≥ a + 1] + … + [s ≥ b] = min(max(s − a + 1, 0), b − a + 1). The ramp needs one sum
where each bound would need its own, and its linear relaxation is exact where it is not capped.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container
from itertools import groupby

from encode.flatten.flattening import Flattener, Form
from encode.model.constraints import OPPOSITES, Terms, negated
from encode.model.expressions import Expression, Operand, call, total

_INEQUALITIES = ("<", "<=", ">", ">=")


def with_ramps(flattener: Flattener, node: Operand, apart: Container[int] = ()) -> Operand:
    """The same value, for a weighted sum. Terms whose `id` is in `apart` stay as they are."""
    if isinstance(node, int) or node.op != "+":
        return node
    steps = defaultdict[Terms, Counter[int]](Counter)
    bounds = [None if id(term) in apart else _as_bound(flattener, term) for term in node.args]
    for bound, weight in zip(bounds, node.data[0]):
        steps[bound[0] if bound else ()][bound[1] if bound else 0] += weight
    merged = {terms for terms, own in steps.items() if terms and any(a + 1 in own for a in own)}
    kept = zip(node.args, node.data[0], bounds)
    parts = [(term, weight) for term, weight, bound in kept if not (bound and bound[0] in merged)]
    for terms in sorted(merged):
        summed, rising = flattener.operand(Form(terms, 0)), sorted(steps[terms].items())
        for (_, weight), run in groupby(enumerate(rising), lambda e: (e[1][0] - e[0], e[1][1])):
            leasts = [least for _, (least, _) in run]
            parts.append((_ramp(flattener, summed, leasts[0], leasts[-1]), weight))
    return total(*zip(*parts, (node.data[1], 1)))


def _ramp(flattener: Flattener, summed: Expression, first: int, last: int) -> Operand:
    if first == last:
        return summed >= first
    rising = call("max", summed - first + 1, 0)
    return rising if flattener.hull(summed)[1] <= last else call("min", rising, last - first + 1)


def _as_bound(flattener: Flattener, node: Operand) -> tuple[Terms, int] | None:
    """The terms of s and the constant a, if it says s ≥ a for a sum of several variables."""
    if isinstance(node, int):
        return None
    test = node.args[0] if node.op == "not" else node
    if isinstance(test, int) or test.op not in _INEQUALITIES or flattener.scope(test) is not None:
        return None
    if any(getattr(side, "partial", False) for side in test.args):
        return None
    op = OPPOSITES[test.op] if node.op == "not" else test.op
    terms, constant = flattener.difference(*test.args)
    terms, constant = (terms, constant) if op[0] == ">" else (negated(terms), -constant)
    return tuple(sorted(terms)), -constant + (op in ("<", ">"))
