"""What each FlatZinc constraint means.

A signature has a letter for each argument: `v` for a variable or an integer, `i` for an integer,
`s` for a set, and capitals for arrays of them. Booleans are 0 and 1.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from encode.errors import InputError
from encode.frontends.flatzinc.syntax import Integers
from encode.model import library
from encode.model.domain import Domain
from encode.model.expressions import Expression, Operand, Variable, call, times, total


class Builtin(NamedTuple):
    signature: str
    meaning: Callable[..., Any]
    """Conditions that must hold; or, from the other arguments, the value of the `result`."""
    result: int | None = None


def _paired(*arrays: Sequence[Any]) -> None:
    if len(set(map(len, arrays))) > 1:
        raise InputError("its arrays differ in length")


def weighted(weights: Sequence[int], terms: Sequence[Operand]) -> Expression:
    _paired(weights, terms)
    return total(terms, weights)


def _linear(op: str, weights: Sequence[int], terms: Sequence[Operand], bound: Operand) -> Operand:
    return call(op, weighted(weights, terms), bound)


def _clause(positive: Sequence[Operand], negative: Sequence[Operand]) -> Operand:
    return call("or", *positive, *(call("not", each) for each in negative))


def _element(index: Operand, members: Sequence[Operand]) -> Operand:
    return call("element", total([index, -1]), *members)


def _cardinality(members: Sequence[Operand], cover: Sequence[int], *counts: Any) -> Any:
    """With one array of counts, or with the least and the most."""
    _paired(cover, *counts)
    return library.cardinality(members, cover, list(zip(counts[0], counts[-1])))


def _table(members: Sequence[Operand], cells: Sequence[int]) -> Operand:
    if not members or len(cells) % len(members):
        raise InputError("its cells do not make whole rows")
    return call("table", *members, data=_rows(tuple(cells), len(members)))


@lru_cache(maxsize=2)  # tables that follow one another often have the same
def _rows(cells: tuple[int, ...], width: int) -> object:
    return library.table_data(zip(*[iter(cells)] * width), allowed=True)


def _circuit(successors: Sequence[Operand], first: int) -> list[Operand]:
    nodes = [total([each, -first]) if first else each for each in successors]
    return [call("circuit", *nodes), *(call("!=", x, k) for k, x in enumerate(successors, first))]


def _subcircuit(successors: Sequence[Operand], first: int) -> Operand:
    return library.subcircuit([total([each, -first]) if first else each for each in successors])


def _inverse(f: Sequence[Operand], g: Sequence[Operand], f_first: int, g_first: int) -> Any:
    if len(f) != len(g):
        return 0
    return [*library.channel(f, g, (f_first, g_first)), library.all_different(g)]


_ORDERS = {"eq": "==", "ne": "!=", "le": "<=", "lt": "<"}
_REIFIABLE = {
    **{f"int_{name}": Builtin("vv", partial(call, op)) for name, op in _ORDERS.items()},
    **{f"bool_{name}": Builtin("vv", partial(call, _ORDERS[name])) for name in ("eq", "le", "lt")},
    **{f"int_lin_{n}": Builtin("IVi", partial(_linear, _ORDERS[n])) for n in ("eq", "ne", "le")},
    "bool_clause": Builtin("VV", _clause),
    "encode_table": Builtin("VI", _table),
    "set_in": Builtin("vs", lambda x, values: call("in", x, data=values)),
}
_BINARY = {
    "int_div": "quotient",
    "int_mod": "remainder",
    "int_pow": "**",
    "int_min": "min",
    "int_max": "max",
    "bool_and": "and",
    "bool_or": "or",
    "bool_xor": "xor",
}
_ALL = {
    **_REIFIABLE,
    **{
        f"{name}_reif": Builtin(f"{s}v", meaning, -1)
        for name, (s, meaning, _) in _REIFIABLE.items()
    },
    **{name: Builtin("vvv", partial(call, op), -1) for name, op in _BINARY.items()},
    "int_plus": Builtin("vvv", lambda *terms: total(terms), -1),
    "int_times": Builtin("vvv", times, -1),
    "int_abs": Builtin("vv", partial(call, "abs"), -1),
    "bool2int": Builtin("vv", lambda flag: flag, -1),
    "bool_not": Builtin("vv", partial(call, "not"), -1),
    "bool_lin_eq": Builtin("IVv", weighted, -1),
    "bool_lin_le": Builtin("IVi", partial(_linear, "<=")),
    "array_bool_and": Builtin("Vv", lambda flags: call("and", *flags), -1),
    "array_bool_or": Builtin("Vv", lambda flags: call("or", *flags), -1),
    "array_bool_xor": Builtin("V", lambda flags: call("xor", *flags)),
    "array_int_maximum": Builtin("vV", lambda members: call("max", *members), 0),
    "array_int_minimum": Builtin("vV", lambda members: call("min", *members), 0),
    **{f"array_{kind}_element": Builtin("vIv", _element, -1) for kind in ("int", "bool")},
    **{f"array_var_{kind}_element": Builtin("vVv", _element, -1) for kind in ("int", "bool")},
    # What our solver library keeps whole.
    "fzn_all_different_int": Builtin("V", library.all_different),
    "fzn_alldifferent_except": Builtin("Vs", library.all_different),
    "fzn_global_cardinality": Builtin("VIV", _cardinality),
    "fzn_global_cardinality_low_up": Builtin("VIII", _cardinality),
    "encode_global_cardinality": Builtin("VIV", _cardinality),
    "fzn_disjunctive": Builtin("VV", library.no_overlap),
    "fzn_cumulative": Builtin("VVVv", library.cumulative),
    "encode_circuit": Builtin("Vi", _circuit),
    "encode_subcircuit": Builtin("Vi", _subcircuit),
    "encode_inverse": Builtin("VVii", _inverse),
}

BUILTINS = {(name, len(each.signature)): each for name, each in _ALL.items()}
"""By name and number of arguments."""
BUILTINS["bool_xor", 2] = Builtin("vv", partial(call, "!="))

_KINDS: dict[str, set[type]] = {"v": {Expression, Variable, int}, "i": {int}, "s": {Domain}}
_WORDS = {"v": "variable or integer", "i": "integer", "s": "set"}


def check_argument(letter: str, value: Any, position: int) -> None:
    kinds, word = _KINDS[letter.lower()], _WORDS[letter.lower()]
    if letter.islower() and type(value) not in kinds:
        raise InputError(f"argument {position + 1} must be one {word}")
    if letter.islower() or (type(value) is Integers and int in kinds):
        return
    if not (type(value) is list and kinds.issuperset(map(type, value))):
        raise InputError(f"argument {position + 1} must be an array, each member one {word}")
