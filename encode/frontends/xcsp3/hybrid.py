"""Hybrid tables, whose cells are tests such as `≥2`, `1..3`, `∁{0,4}` or `≠c0+1`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from encode.errors import InputError, brief
from encode.frontends.xcsp3.terms import Terms
from encode.model import Domain
from encode.model.expressions import Operand, call, total

_RELATIONS = {"=": "==", "≠": "!=", "≤": "<=", "≥": ">=", "﹤": "<", "﹥": ">", "<": "<", ">": ">"}


def rows(read: Terms, text: str, members: Sequence[Operand]) -> Iterator[Operand]:
    """For each row, the condition that the members match it."""
    with_plain_sets = re.sub(r"\{[^}]*\}", lambda found: found[0].replace(",", ";"), text)
    for row in read.tuples(with_plain_sets, len(members)):
        cells = ((x, cell) for x, cell in zip(members, row) if cell != "*")
        yield call("and", *(_test(read, x, cell, members) for x, cell in cells))


def _test(read: Terms, member: Operand, cell: str, members: Sequence[Operand]) -> Operand:
    if cell.startswith("∁"):
        return call("not", _test(read, member, cell[1:], members))
    if cell.startswith("{"):
        values = map(read.value, filter(None, cell.strip("{}").split(";")))
        return call("in", member, data=Domain.of(values))
    if ".." in cell:
        return call("in", member, data=Domain.of(cell))
    op, rest = (_RELATIONS[cell[0]], cell[1:]) if cell[:1] in _RELATIONS else ("==", cell)
    if rest in read.declarations.symbols:
        return call(op, member, read.value(rest))
    if not re.fullmatch(r"[-+]?c?\d{1,18}([-+]c?\d{1,18})*", rest):
        raise InputError(f"{brief(cell)} is not a cell of a hybrid table")
    terms = re.findall(r"([-+]?)(c?)(\d+)", rest)
    if any(column and int(number) >= len(members) for _, column, number in terms):
        raise InputError(f"{brief(cell)} names a column that the table does not have")
    parts = [members[int(number)] if column else int(number) for _, column, number in terms]
    return call(op, member, total(parts, [-1 if sign == "-" else 1 for sign, _, _ in terms]))
