"""FlatZinc text as a list of items. Nothing here knows what a constraint means."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from encode.errors import InputError, brief
from encode.formats.source import Source
from encode.model import Domain
from encode.model.domain import integer, parse_integer

_MOST_DEPTH = 50
_STRING, _COMMENT = r'"(?:[^"\\\n]|\\.)*+"', r"%[^\n]*+"
_ITEM = re.compile(rf'(?:\s|{_COMMENT})*+((?:[^;"%]++|{_STRING}|{_COMMENT})*+)(;|"|\Z)')
_FLOAT = re.compile(r"-?\d+[.eE]", re.ASCII)
_HEX_OR_OCTAL = re.compile(r"-?0(x[0-9a-fA-F]{1,200}|o[0-7]{1,200})")
_NAME, _INTEGER = r"(?!true\b|false\b|infinity\b)[A-Za-z_]\w*+", r"-?\d{1,18}+"
_ATOM = rf"(?:{_INTEGER}|(?!infinity\b)[A-Za-z_]\w*+)"
_ARGUMENT = re.compile(rf"{_ATOM}|\[(?:{_ATOM}(?:,{_ATOM})*+)?\]", re.ASCII)
_A_NAME, _MARK = re.compile(r"[A-Za-z_]"), re.compile(r"(\w+)(?:\((\w+))?")
_MARKS = rf"((?: ?:: ?{_NAME}(?:\({_NAME}\))?)*+)"
_CONSTRAINT = re.compile(
    rf"constraint ({_NAME})\(((?:{_ARGUMENT.pattern})(?:,(?:{_ARGUMENT.pattern}))*+)\){_MARKS}",
    re.ASCII,
)
_TYPE = rf"bool|int|{_INTEGER}\.\.{_INTEGER}|\{{{_INTEGER}(?:,{_INTEGER})*+\}}"
_VARIABLE = re.compile(rf"var ({_TYPE}): ({_NAME}){_MARKS} ?", re.ASCII)
_LONG_ARRAY = rf"\[{_ATOM}(?:,{_ATOM}){{3,}}+\]"
_FLOATS = r"-?\d++(?:\.\d++)?[eE][-+]?\d++|-?\d++\.\d++"
_TOKEN = re.compile(rf"{_COMMENT}|({_STRING}|{_LONG_ARRAY}|{_FLOATS}|-?\w++|::|\.\.|\S)", re.ASCII)
INFINITY = 10**299
"""Past every value that a model can use."""
_TRUTHS = {"true": 1, "false": 0}
_CLOSING = {"[": "]", "{": "}", "(": ")"}

Value = Any
"""An integer (true is 1), a `Domain`, a name, a list of values, a `Call`, or `FLOAT`."""
FLOAT = 0.5
"""Stands for any float or range of floats, which only an annotation may hold."""


class Integers(list[int]):
    """An array with no names in it. It may be long and used often, so it is looked through once."""


class Call(NamedTuple):
    name: str
    args: list[Value]


class Item(NamedTuple):
    kind: str
    """`var`, `par`, `constraint` or `solve`."""
    name: str
    """Of what is declared, of the constraint, or of the goal."""
    value: Value
    """What a name is set to, or None; a constraint's arguments; the objective."""
    annotations: dict[str, list[Value]]
    line: int
    type: Value = None
    """`int`, `bool`, `float`, `set` or a `Domain`."""
    length: int | None = None
    """Of an array."""


def items(source: Source) -> Iterator[Item]:
    text, line, counted = source.text, 1, 0
    for match in _ITEM.finditer(text):
        line, counted = line + text.count("\n", counted, match.start(1)), match.start(1)
        if match[2] == ";" and (usual := _usual_item(match[1], line)):
            yield usual
        elif match[2] == ";":
            tokens = list(filter(None, _TOKEN.findall(match[1])))
            if tokens[:1] != ["predicate"]:
                try:
                    yield _Parser(tokens).item(line)
                except InputError as error:
                    raise source.error(error.cause, line) from None
        elif match[2]:
            raise source.error("a string is not closed", line)
        elif match[1]:
            raise source.error("the last item is cut short, with no ;", line)


def _usual_item(text: str, line: int) -> Item | None:
    """Nearly every item that MiniZinc writes, read several times as fast as token by token."""
    if found := _CONSTRAINT.fullmatch(text):
        args = [_flat(each) for each in _ARGUMENT.findall(found[2])]
        return Item("constraint", found[1], args, _marks(found[3]), line)
    if found := _VARIABLE.fullmatch(text):
        return Item("var", found[2], None, _marks(found[3]), line, _type(found[1]))
    return None


@lru_cache(maxsize=1024)  # equal domains that are one object are also quicker to compare
def _type(text: str) -> Value:
    if text[0] == "{":
        return Domain.holding(set(map(int, text[1:-1].split(","))))
    return text if text.isalpha() else Domain.between(*map(int, text.split("..")))


def _flat(text: str) -> Value:
    if text[0] == "[":
        members = text[1:-1].split(",") if text[2:] else []
        if not _A_NAME.search(text):
            return Integers(map(int, members))
        return [int(x) if x[0] <= "9" else _TRUTHS.get(x, x) for x in members]
    return int(text) if text[0] <= "9" else _TRUTHS.get(text, text)


@lru_cache(maxsize=64)  # most variables have one of a few
def _marks(text: str) -> dict[str, list[Value]]:
    return {name: [_flat(of)] if of else [] for name, of in _MARK.findall(text)}


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        self.left = [";", *reversed(tokens)]

    def item(self, line: int) -> Item:
        if self.skip("constraint"):
            call = self.value()
            if not isinstance(call, Call):
                raise InputError("expected a constraint with its arguments in brackets")
            item = Item("constraint", call.name, call.args, self.annotations(), line)
        elif self.skip("solve"):
            annotations, goal = self.annotations(), self.expect("satisfy", "minimize", "maximize")
            objective = None if goal == "satisfy" else self.value()
            item = Item("solve", goal, objective, annotations, line)
        else:
            item = self.declaration(line)
        self.expect(";")
        return item

    def declaration(self, line: int) -> Item:
        length = None
        if self.skip("array"):
            self.expect("[")
            indices = self.value()
            if not isinstance(indices, Domain) or indices != Domain.between(1, indices.size):
                raise InputError("an array's indices must be 1..N")
            length = indices.size
            self.expect("]")
            self.expect("of")
        kind = "var" if self.skip("var") else "par"
        if is_set := self.skip("set"):
            self.expect("of")
        type_ = self.value()
        if not isinstance(type_, Domain) and type_ not in ("int", "bool", "float", FLOAT):
            raise InputError("expected a type, 'constraint' or 'solve'")
        self.expect(":")
        if not isinstance(name := self.value(), str):
            raise InputError("expected a name after the type")
        annotations, value = self.annotations(), self.value() if self.skip("=") else None
        type_ = "set" if is_set else "float" if type_ == FLOAT else type_
        return Item(kind, name, value, annotations, line, type_, length)

    def annotations(self) -> dict[str, list[Value]]:
        found: dict[str, list[Value]] = {}
        while self.skip("::"):
            if isinstance(value := self.value(), Call):
                found[value.name] = value.args
            elif isinstance(value, str):
                found[value] = []
        return found

    def value(self, depth: int = 0) -> Value:
        parts = [self.part(depth)]
        while isinstance(parts[-1], Domain) and self.skip("union"):
            parts.append(self.part(depth))
        if parts[1:] and not isinstance(parts[-1], Domain):
            raise InputError("expected a set after union")
        return Domain.union(parts) if parts[1:] else parts[0]

    def part(self, depth: int) -> Value:
        token = self.take()
        if token in ("[", "{"):
            members = self.listed(token, depth)
            if token == "[" or FLOAT in members:
                return members if token == "[" else FLOAT
            return Domain.of(integer(member, "a member of a set") for member in members)
        if token in _TRUTHS:
            return _TRUTHS[token]
        if token[0] == "[":
            return _flat(token)
        if token.isidentifier() and token != "infinity":
            return Call(token, self.listed("(", depth)) if self.skip("(") else token
        if token[0] == '"':
            return Call("string", [])
        low = _number(token)
        if not self.skip(".."):
            return low
        high = _number(self.take())
        return FLOAT if FLOAT in (low, high) else Domain.between(low, high)

    def listed(self, opening: str, depth: int) -> list[Value]:
        if depth > _MOST_DEPTH:
            raise InputError(f"nested more than {_MOST_DEPTH} deep")
        members, closing = [], _CLOSING[opening]
        while not self.skip(closing):
            members.append(self.value(depth + 1))
            if self.left[-1] != closing:
                self.expect(",", closing)
        return members

    def take(self) -> str:
        """The next token. The closing `;` is never used up."""
        return self.left.pop() if len(self.left) > 1 else ";"

    def skip(self, token: str) -> bool:
        return self.left[-1] == token and bool(self.left.pop())

    def expect(self, *tokens: str) -> str:
        if self.left[-1] not in tokens:
            wanted = " or ".join(map(repr, tokens))
            raise InputError(f"expected {wanted}, not {brief(self.left[-1])}")
        return self.left.pop()


def _number(token: str) -> Any:
    if token in ("infinity", "-infinity"):
        return -INFINITY if token[0] == "-" else INFINITY
    if "0" in token[:2] and _HEX_OR_OCTAL.fullmatch(token):
        return int(token, 0)
    return FLOAT if _FLOAT.match(token) else parse_integer(token, "a value")
