"""XCSP3's variables and arrays, and the compact lists that refer to them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod

from encode.errors import InputError, brief
from encode.formats.source import MOST_VARIABLES, Source
from encode.frontends.xcsp3.tree import Element
from encode.model import Domain, Model
from encode.model.domain import parse_integer
from encode.model.style import Style

_NAME = r"[A-Za-z_]\w*"
_REFERENCE = rf"({_NAME})((?:\[[^\[\]]*\])+)"
_ATTRIBUTES = {"var": ("type", "as"), "array": ("type", "as", "size")}


class Symbolic(Style):
    """Shows the symbol that an integer stands for."""

    def __init__(self) -> None:
        self.symbols: dict[str, dict[int, str]] = {}
        self.declared: list[str] = []
        """Every variable, with the cells that the model leaves out."""

    def lines(self, values: Mapping[str, int]) -> Iterator[str]:
        return (f"{name} = {self.symbols.get(name, {}).get(v, v)}" for name, v in values.items())

    def instantiation(self, values: Mapping[str, int], cost: int | None, optimal: bool) -> str:
        """A solution in XCSP3's own form, where * stands for any value."""
        words = (
            self.symbols.get(name, {}).get(values[name], values[name]) if name in values else "*"
            for name in self.declared
        )
        kind = 'type="optimum"' if optimal else 'type="solution"'
        kind += "" if cost is None else f' cost="{cost}"'
        return (
            f"<instantiation {kind}> "
            f"<list> {' '.join(self.declared)} </list> "
            f"<values> {' '.join(map(str, words))} </values> </instantiation>"
        )


class Declarations:
    def __init__(self, source: Source, section: Element) -> None:
        self.source = source
        self.domains: dict[str, Domain | None] = {}  # None for a cell that is given no domain
        self.shapes: dict[str, list[int]] = {}
        self.symbols: dict[str, int] = {}
        """Each symbolic value's integer, counted from 0 in order of appearance."""
        self._symbolic: set[str] = set()
        self._elements: dict[str, Element] = {}
        section.allow(source, text=False)
        for element in section.children:
            with source.at(element.line):
                self._declare(element)

    def model(self, users: Sequence[Element]) -> Model:
        """A model of the variables, less the cells that only pad an array to a rectangle."""
        used = set()
        for element in (element for user in users for element in user.walk()):
            with self.source.at(element.line):
                for match in re.finditer(_REFERENCE, element.text):
                    if match[0] not in used and match[1] in self.shapes and "%" not in match[0]:
                        used.update(self.cells(match[0]))
        model, padding = Model(), []
        model.style = style = Symbolic()
        style.declared = [name for name, domain in self.domains.items() if domain is not None]
        for name, domain in self.domains.items():
            if domain is not None and "[" in name and users and name not in used:
                padding.append(name)
            elif domain is not None:
                model.variable(name, domain)
                if name.partition("[")[0] in self._symbolic:
                    style.symbols[name] = {k: s for s, k in self.symbols.items() if k in domain}
        if padding:
            self.source.warn(
                f"{len(padding)} array cells in no constraint, such as {padding[0]}, are left out"
            )
        return model

    def cells(self, reference: str) -> list[str]:
        """The names that `x[1][]` or `x[2..4]` stands for, row by row."""
        name, ranges = self.ranges(reference)
        return [name + "".join(f"[{k}]" for k in index) for index in product(*ranges)]

    def ranges(self, reference: str) -> tuple[str, list[range]]:
        match = re.fullmatch(_REFERENCE, reference)
        if not match or match[1] not in self.shapes:
            raise InputError(f"{brief(reference)} is not part of a declared array")
        indices, shape = match[2][1:-1].split("]["), self.shapes[match[1]]
        if len(indices) != len(shape):
            raise InputError(f"{match[1]} has {len(shape)} dimensions, unlike {brief(reference)}")
        ranges = []
        for index, size in zip(indices, shape):
            low, high = Domain.of(index).hull if index.strip() else (0, size - 1)
            if low < 0 or high >= size:
                raise InputError(f"{brief(reference)} reaches outside the array")
            ranges.append(range(low, high + 1))
        return match[1], ranges

    def _declare(self, element: Element) -> None:
        if element.tag not in _ATTRIBUTES:
            raise InputError(f"unsupported: <{element.tag}> among the variables")
        element.allow(self.source, _ATTRIBUTES[element.tag])
        name = element.attributes.get("id", "")
        if not re.fullmatch(_NAME, name) or name in self._elements:
            raise InputError(f"the id {brief(name)} is missing, malformed or repeated")
        like = self._original(element)
        self._elements[name] = like
        kind = element.attributes.get("type", like.attributes.get("type", "integer"))
        if kind not in ("integer", "symbolic"):
            raise InputError(f"unsupported: variables of type {brief(kind)}")
        if kind == "symbolic":
            self._symbolic.add(name)
        cells = [name] if element.tag == "var" else self._array(name, element, like)
        domain = None if like.children else self._domain(like, kind)
        self.domains.update(dict.fromkeys(cells, domain))
        for part in like.children:
            if part.tag != "domain" or element.tag == "var":
                raise self.source.error(f"unsupported: <{part.tag}> in <{element.tag}>", part.line)
            part.content(self.source, ("for", "as"))
            with self.source.at(part.line):
                self._cover(name, cells, part, self._domain(self._original(part), kind))
            if "id" in part.attributes:
                self._elements.setdefault(part.attributes["id"], self._original(part))

    def _original(self, element: Element) -> Element:
        """The element that this one's `as` names, or else itself."""
        name = element.attributes.get("as")
        if name is not None and name not in self._elements:
            raise InputError(f"'as' names {brief(name)}, which is not declared")
        return element if name is None else self._elements[name]

    def _array(self, name: str, element: Element, like: Element) -> list[str]:
        size = "".join(element.attributes.get("size", like.attributes.get("size", "")).split())
        if not re.fullmatch(r"(\[[0-9]+\]){1,20}", size):
            raise InputError(f"expected a size such as [3][4], not {brief(size)}")
        shape = [parse_integer(length, "a size") for length in size[1:-1].split("][")]
        if not 0 < prod(shape) <= MOST_VARIABLES - len(self.domains):
            raise InputError(
                f"an array may not be empty, or pass {MOST_VARIABLES:,} variables in all"
            )
        self.shapes[name] = shape
        return self.cells(name + "[]" * len(shape))

    def _cover(self, name: str, cells: list[str], part: Element, domain: Domain) -> None:
        for reference in part.attributes.get("for", "").split() or [""]:
            if reference == "others":
                targets = [cell for cell in cells if self.domains[cell] is None]
            else:
                # With `as`, the domains were written for the other array.
                targets = self.cells(name + reference[len(reference.partition("[")[0]) :])
            self.domains.update(dict.fromkeys(targets, domain))

    def _domain(self, element: Element, kind: str) -> Domain:
        words = element.text.split()
        if not words:
            raise InputError("a domain is empty")
        if kind == "integer":
            return Domain.of(element.text)
        return Domain.of([self.symbols.setdefault(word, len(self.symbols)) for word in words])
