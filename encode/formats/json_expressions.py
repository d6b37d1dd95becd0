"""Expressions in the JSON model: a name, an integer, or a list of an operator and its operands."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from encode.errors import InputError, brief, suggestion
from encode.model import Domain, Model, library
from encode.model.domain import integer
from encode.model.expressions import Operand, call, times, total
from encode.model.operators import OPERATORS, parts

_Fields = dict[str, Any]
_MOST_LISTS = 240


def expect(value: Any, kinds: type | tuple[type, ...], description: str) -> Any:
    if not isinstance(value, kinds) or isinstance(value, bool):
        raise InputError(f"expected {description}, not {brief(value)}")
    return value


class Trees:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.shared: list[Operand] = []

    def expression(self, tree: Any, depth: int = 0) -> Operand:
        if not isinstance(expect(tree, (str, int, list), "a name, an integer or a list"), list):
            return self.model[tree] if isinstance(tree, str) else integer(tree, "a constant")
        if depth > _MOST_LISTS:
            raise InputError(
                f"lists are nested more than {_MOST_LISTS} deep; put parts in 'shared'"
            )
        op, *rest = tree or [None]
        if op == "shared":
            if len(rest) != 1 or type(rest[0]) is not int or not 0 <= rest[0] < len(self.shared):
                raise InputError(f"{brief(tree)} is not an earlier entry of 'shared'")
            return self.shared[rest[0]]
        if expect(op, str, "an operator") not in (*OPERATORS, "-"):
            raise InputError(f"unknown operator {brief(op)}{suggestion(op, OPERATORS)}")
        fields = rest.pop() if rest and isinstance(rest[-1], dict) else {}
        known, read_data = _DATA.get(op, ((), lambda *_: None))
        if unknown := [key for key in fields if key not in known]:
            raise InputError(f"{op} takes no {brief(unknown[0])}")
        args = [self.expression(arg, depth + 1) for arg in rest]
        arity = 2 if op == "-" else OPERATORS[op].arity
        if len(args) != (arity or len(args)) or (op == "element" and not args):
            raise InputError(f"{op} cannot take {len(args)} operands")
        if op in ("inverse", "no_overlap", "cumulative"):
            lists, limit = (3, args[:1]) if op == "cumulative" else (2, [])
            if len(args) % lists != (op == "cumulative"):
                raise InputError(
                    f"{op} takes {'a limit and ' * (lists == 3)}{lists} equally long lists"
                )
            whole: Operand = getattr(library, op)(*parts(args[len(limit) :], lists), *limit)
            return whole
        if op in ("+", "-"):
            return total(args, (1, -1) if op == "-" else None)
        return times(*args) if op == "*" else call(op, *args, data=read_data(fields, len(args)))


def _table(fields: _Fields, count: int) -> Any:
    if len(fields) != 1:
        raise InputError("a table has either 'rows' or 'forbidden'")
    (key,) = fields
    return library.table_data(_rows(fields, key, count, wild=True), key == "rows")


def _capacity(fields: _Fields, count: int) -> Any:
    weights = expect(fields.get("weights", [1] * count), list, "a list of weights")
    limits = expect(fields.get("limits", []), list, "a list of [values, limit]")
    if len(weights) != count or any(len(expect(pair, list, "a pair")) != 2 for pair in limits):
        raise InputError("a capacity has a weight for each operand, and pairs of [values, limit]")
    bins = tuple((_values(values), _amount(limit)) for values, limit in limits)
    if Domain.union(values for values, _ in bins).size < sum(values.size for values, _ in bins):
        raise InputError("a value has two limits")
    each = fields.get("each")
    return tuple(map(_amount, weights)), None if each is None else _amount(each), bins


def _regular(fields: _Fields, _: int) -> Any:
    listed = expect(fields.get("final"), list, "a list of states")
    finals = tuple(integer(state, "a state") for state in listed)
    return integer(fields.get("start"), "the start"), finals, _rows(fields, "transitions", 3)


def _moved(fields: _Fields, count: int) -> Any:
    old = expect(fields.get("from"), list, "a list for 'from'")
    if len(old) != count:
        raise InputError("'from' needs a value for each operand")
    return tuple(integer(value, "a value") for value in old)


def _pair_costs(fields: _Fields, count: int) -> Any:
    pairs, costs = _rows(fields, "pairs", 3), _rows(fields, "costs", 3)
    if any(not 0 <= position < count for pair in pairs for position in pair[:2]):
        raise InputError("a pair is outside the operands")
    if len({cost[:2] for cost in costs}) < len(costs):
        raise InputError("two values have two costs")
    return pairs, costs


def _rows(fields: _Fields, key: str, width: int, wild: bool = False) -> tuple[tuple[Any, ...], ...]:
    """With `wild`, null may stand for any value."""
    listed = expect(fields.get(key), list, f"a list for {key!r}")
    if any(len(expect(row, list, "a row")) != width for row in listed):
        raise InputError(f"each row of {key!r} needs {width} values")

    def cell(value: Any) -> int | None:
        return None if wild and value is None else integer(value, "a value")

    return tuple(tuple(map(cell, row)) for row in listed)


def _amount(value: Any) -> int:
    if integer(value, "a weight or a limit") < 0:
        raise InputError("a weight or a limit cannot be negative")
    return int(value)


def _values(listed: Any) -> Domain:
    return Domain.of(expect(listed, (list, str), 'a list, or text such as "1..4"'))


# The keys of the object that may follow an operator's operands, and its reader.
_DATA: dict[str, tuple[tuple[str, ...], Callable[[_Fields, int], Any]]] = {
    "in": (("values",), lambda fields, _: _values(fields.get("values"))),
    "all_different": (("except",), lambda fields, _: _values(fields.get("except", ""))),
    "table": (("rows", "forbidden"), _table),
    "capacity": (("weights", "each", "limits"), _capacity),
    "regular": (("start", "final", "transitions"), _regular),
    "moved": (("from",), _moved),
    "pair_costs": (("pairs", "costs"), _pair_costs),
}
