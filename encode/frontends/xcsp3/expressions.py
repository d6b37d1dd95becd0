"""XCSP3's functional expressions."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

from encode.errors import InputError, brief
from encode.model import Domain, library
from encode.model.expressions import MOST_DEPTH, Operand, as_condition, call, times, total

COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}

Term = Operand | Domain | tuple[Operand, ...]
"""A range or a `set` can stand only where values are listed."""


def _differ(*members: Operand) -> Operand:
    return call("!=", *members) if len(members) == 2 else library.all_different(members)


def is_in(member: Operand, values: Term) -> Operand:
    if isinstance(values, Domain):
        return call("in", member, data=values)
    return library.is_among(member, values if isinstance(values, tuple) else [values])


def _truth(operand: Operand) -> Operand:
    """A 0-1 variable is left as it is, so that it can stand for the condition that it equals."""
    is_flag = getattr(operand, "domain", None) == Domain.between(0, 1)
    return operand if is_flag else as_condition(operand)


_MANY = 10**9
# name → (the fewest arguments, the most, the expression)
_FUNCTIONS: dict[str, tuple[int, int, Callable[..., Any]]] = {
    **{n: (2, _MANY, lambda *xs, op=op: library.chain(op, xs)) for n, op in COMPARISONS.items()},
    **{name: (1, _MANY, partial(call, name)) for name in ("min", "max", "and", "or", "xor")},
    "ne": (2, _MANY, _differ),
    "neg": (1, 1, lambda a: total([a], [-1])),
    "abs": (1, 1, partial(call, "abs")),
    "sqr": (1, 1, lambda a: times(a, a)),
    "add": (1, _MANY, lambda *terms: total(terms)),
    "sub": (2, 2, lambda *pair: total(pair, (1, -1))),
    "mul": (1, _MANY, lambda *factors: reduce(times, factors)),
    "div": (2, 2, partial(call, "quotient")),
    "mod": (2, 2, partial(call, "remainder")),
    "pow": (2, 2, partial(call, "**")),
    "dist": (2, 2, lambda *pair: abs(total(pair, (1, -1)))),
    "set": (0, _MANY, lambda *values: values),
    "in": (2, 2, is_in),
    "notin": (2, 2, lambda *pair: call("not", is_in(*pair))),
    "not": (1, 1, partial(call, "not")),
    "iff": (2, _MANY, lambda *tests: library.chain("==", map(_truth, tests))),
    "imp": (2, 2, lambda test, then: call("or", call("not", test), then)),
    "if": (3, 3, partial(call, "where")),
}


def parse(text: str, leaves: Callable[[str], Sequence[Term]]) -> list[Term]:
    """The terms in `text`. `leaves` turns a word into variables, a constant or a range."""
    stack: list[tuple[str, list[Term]]] = [("", [])]
    for word, opens, closes in re.findall(r"([^\s(),]+)\s*(\()?|([()])", text):
        if opens:
            if word not in _FUNCTIONS:
                raise InputError(f"unsupported: the operator {brief(word)}")
            if len(stack) > MOST_DEPTH:
                raise InputError(f"an expression is nested more than {MOST_DEPTH:,} deep")
            stack.append((word, []))
        elif word:
            stack[-1][1].extend(leaves(word))
        elif closes == ")" and len(stack) > 1:
            function, arguments = stack.pop()
            stack[-1][1].append(_applied(function, arguments))
        else:
            raise InputError(f"a parenthesis is out of place in {brief(text.strip())}")
    if len(stack) > 1:
        raise InputError(f"a parenthesis is never closed in {brief(text.strip())}")
    return stack[0][1]


def words(text: str) -> list[str]:
    """The terms of `text`, still as text."""
    found, depth = [""], 0
    for piece in re.findall(r"\s+|[(){}]|[^\s(){}]+", text):
        depth += (piece in "({") - (piece in ")}")
        if piece.isspace() and not depth:
            found.append("")
        else:
            found[-1] += piece
    return [word for word in found if word]


def operands(terms: Sequence[Term]) -> list[Operand]:
    plain = [term for term in terms if not isinstance(term, (Domain, tuple))]
    if len(plain) < len(terms):
        raise InputError("a set or a range may stand only after in or notin")
    return plain


def _applied(function: str, arguments: list[Term]) -> Term:
    fewest, most, make = _FUNCTIONS[function]
    if not fewest <= len(arguments) <= most:
        raise InputError(f"{function} cannot take {len(arguments)} arguments")
    operands(arguments[:1] if function in ("in", "notin") else arguments)
    made: Term = make(*arguments)
    return made
