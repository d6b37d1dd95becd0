"""An expression as text, much as it would be written in Python.

Expressions print themselves with it, so it knows them only by their fields. A variable has no `op`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from encode.model.constraints import COMPARISONS

Pieces = Iterable["str | Pieces"]
"""Text, in parts that are nested as deeply as the expression is."""

_LONGEST = 400  # characters, past which the text is cut short
_INFIX = {"and": "&", "or": "|", "xor": "^"} | {
    op: op for op in (*COMPARISONS, "*", "//", "%", "**")
}


def as_text(expression: Any) -> str:
    return _cut_short(_pieces(expression))


def as_call(name: str, *arguments: Any, **options: Any) -> str:
    """A call of one of a model's methods. Options that are not set are left out."""
    named = ((f"{key}=", _argument(value)) for key, value in options.items() if value)
    return _cut_short((f"{name}(", _joined(", ", [*map(_argument, arguments), *named]), ")"))


def _argument(thing: Any) -> Pieces:
    if isinstance(thing, (list, tuple)):
        opening, closing = "[]" if isinstance(thing, list) else "()"
        return opening, _joined(", ", map(_argument, thing)), closing
    return _pieces(thing) if hasattr(thing, "op") else [str(thing)]


def _cut_short(pieces: Pieces) -> str:
    text = ""
    for piece in _flat(pieces):
        text += piece
        if len(text) > _LONGEST:
            return text[:_LONGEST] + "..."
    return text


def _flat(pieces: Pieces) -> Iterator[str]:
    stack = [iter(pieces)]
    while stack:
        if (piece := next(stack[-1], None)) is None:
            stack.pop()
        elif isinstance(piece, str):
            yield piece
        else:
            stack.append(iter(piece))


def _pieces(node: Any) -> Pieces:
    if isinstance(node, int) or not node.op:
        yield str(node) if isinstance(node, int) else node.name
    elif node.op == "+":
        yield _sum(node)
    elif node.op in _INFIX and node.args[1:]:
        loose = ("+", "*", "//", "%", "**") if node.op in COMPARISONS else ()
        yield _joined(f" {_INFIX[node.op]} ", (_bracketed(arg, loose) for arg in node.args))
    elif node.op == "not":
        yield "~"
        yield _bracketed(node.args[0])
    elif node.op == "in":
        yield _bracketed(node.args[0])
        yield f" in {node.data}"
    elif node.op == "element":
        yield "["
        yield _joined(", ", map(_pieces, node.args[1:]))
        yield "]["
        yield _pieces(node.args[0])
        yield "]"
    elif node.op == "all_different":
        yield _joined(", ", map(_pieces, node.args))
        yield f" all differ, except on {node.data}" if node.data else " all differ"
    else:
        yield f"{node.op}("
        yield _joined(", ", map(_pieces, node.args))
        yield ")"


def _sum(node: Any) -> Pieces:
    weights, constant = node.data
    for position, (weight, term) in enumerate(zip(weights, node.args)):
        if position:
            yield _sign(weight)
        elif weight < 0:
            yield "-"
        if abs(weight) != 1:
            yield f"{abs(weight)}*"
        yield _bracketed(term, ("*",))
    if not node.args:
        yield str(constant)
    elif constant:
        yield f"{_sign(constant)}{abs(constant)}"


def _sign(number: int) -> str:
    return " - " if number < 0 else " + "


def _bracketed(node: Any, bare: Iterable[str] = ()) -> Pieces:
    loose = (*_INFIX, "+", "in", "all_different")
    if not isinstance(node, int) and node.op in loose and node.op not in bare:
        return "(", _pieces(node), ")"
    return _pieces(node)


def _joined(separator: str, parts: Iterable[Pieces]) -> Pieces:
    for position, part in enumerate(parts):
        if position:
            yield separator
        yield part
