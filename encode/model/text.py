"""An expression as text, much as it would be written in Python.

Expressions print themselves with it, so it knows them only by their fields. A variable has no `op`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from encode.model.constraints import COMPARISONS

_LONGEST = 400  # characters, past which the text is cut short
_INFIX = {"and": "&", "or": "|", "xor": "^"} | {
    op: op for op in (*COMPARISONS, "*", "//", "%", "**")
}


def as_text(expression: Any) -> str:
    text = ""
    for piece in _pieces(expression):
        text += piece
        if len(text) > _LONGEST:
            return text[:_LONGEST] + "..."
    return text


def _pieces(node: Any) -> Iterator[str]:
    if isinstance(node, int) or not node.op:
        yield str(node) if isinstance(node, int) else node.name
    elif node.op == "+":
        yield from _sum(node)
    elif node.op in _INFIX and node.args[1:]:
        loose = ("+", "*", "//", "%", "**") if node.op in COMPARISONS else ()
        yield from _joined(f" {_INFIX[node.op]} ", (_bracketed(arg, loose) for arg in node.args))
    elif node.op == "not":
        yield "~"
        yield from _bracketed(node.args[0])
    elif node.op == "in":
        yield from _bracketed(node.args[0])
        yield f" in {node.data}"
    elif node.op == "element":
        yield "["
        yield from _joined(", ", map(_pieces, node.args[1:]))
        yield "]["
        yield from _pieces(node.args[0])
        yield "]"
    elif node.op == "all_different":
        yield from _joined(", ", map(_pieces, node.args))
        yield f" all differ, except on {node.data}" if node.data else " all differ"
    else:
        yield f"{node.op}("
        yield from _joined(", ", map(_pieces, node.args))
        yield ")"


def _sum(node: Any) -> Iterator[str]:
    weights, constant = node.data
    for position, (weight, term) in enumerate(zip(weights, node.args)):
        if position:
            yield _sign(weight)
        elif weight < 0:
            yield "-"
        if abs(weight) != 1:
            yield f"{abs(weight)}*"
        yield from _bracketed(term, ("*",))
    if not node.args:
        yield str(constant)
    elif constant:
        yield f"{_sign(constant)}{abs(constant)}"


def _sign(number: int) -> str:
    return " - " if number < 0 else " + "


def _bracketed(node: Any, bare: Iterable[str] = ()) -> Iterator[str]:
    loose = (*_INFIX, "+", "in", "all_different")
    if not isinstance(node, int) and node.op in loose and node.op not in bare:
        return chain("(", _pieces(node), ")")
    return _pieces(node)


def _joined(separator: str, parts: Iterable[Iterator[str]]) -> Iterator[str]:
    for position, part in enumerate(parts):
        if position:
            yield separator
        yield from part
