"""Whether the encoding that a user names for one constraint can hold it."""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd
from typing import Any

from encode.errors import InputError, check_choice
from encode.model.constraints import COMPARISONS
from encode.model.expressions import Expression, nodes, total
from encode.model.ranges import hull
from encode.model.statements import Condition
from encode.settings import AT_MOST_ONE, CNF_ENCODINGS, MOST_COPIES, SUMS


def check_encoding(condition: Condition) -> None:
    name = condition.encoding or "auto"
    check_choice("encoding", name, dict.fromkeys((*CNF_ENCODINGS, *SUMS, *AT_MOST_ONE)))
    if name != "auto" and (cause := _objection(condition)):
        raise InputError(f"the encoding {name} cannot hold {condition.text(True)[:80]}: {cause}")


def _objection(condition: Condition) -> str:
    name = condition.encoding
    root: Any = condition.stated
    op, is_hard = getattr(root, "op", ""), condition.when is None and condition.weight is None
    if name in CNF_ENCODINGS:
        if op == "all_different" and is_hard and not root.data:
            return ""
        return "it is for an all_different with no except_, when or weight"
    if name in AT_MOST_ONE and is_hard and (op == "all_different" or _has_single_places(root)):
        return ""
    sums = list(_sums(root))
    if name in AT_MOST_ONE:
        fits = any(map(_is_at_most_one, sums))
        return "" if fits else "it is only for at most one, or exactly one, of some conditions"
    if not sums and op not in ("capacity", "cumulative"):
        return "it is for a sum, and there is none here"
    weights = [each.args[0].data[0] for each in sums] + ([root.data[0]] if op == "capacity" else [])
    uneven = (max(map(abs, own), default=0) > MOST_COPIES * gcd(*own) for own in weights)
    if name == "network" and any(uneven):
        return "it only counts, and these weights differ too much; try totalizer or bdd"
    return ""


def _has_single_places(root: Any) -> bool:
    """Whether it is a capacity in which some value has room for one member."""
    if getattr(root, "op", "") != "capacity" or len(set(root.data[0])) != 1:
        return False
    (weight, *_), each, bins = root.data
    return any(limit and weight <= limit < 2 * weight for limit in (each, *(n for _, n in bins)))


def _sums(root: Any) -> Iterator[Any]:
    """Each comparison that has a sum, as that sum against 0."""
    for node in nodes(root):
        if node.op in COMPARISONS and any(getattr(side, "op", "") == "+" for side in node.args):
            yield Expression(node.op, (total(node.args, (1, -1)), 0))


def _is_at_most_one(comparison: Any) -> bool:
    summed, op = comparison.args[0], comparison.op
    ends = [hull(term) or (0, 2) for term in summed.args]
    steps = {abs(w) * (high - low) for w, (low, high) in zip(summed.data[0], ends)} - {0}
    if op == "!=" or len(steps) > 1 or any(high - low > 1 for low, high in ends):
        return False
    (low, high), step, strict = hull(summed) or (0, 0), max(steps, default=1), op in ("<", ">")
    rooms = {"<": [-low], ">": [high], "=": [-low, high]}[op[0]]
    return any((room - strict) // step <= 1 for room in rooms)
