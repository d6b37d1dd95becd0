"""XCSP3's constraints and objectives."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from itertools import combinations, pairwise

from encode.errors import InputError, brief, suggestion
from encode.formats.source import MOST_VARIABLES, Source
from encode.formats.xcsp3 import expressions
from encode.formats.xcsp3.expressions import Call, Expression
from encode.formats.xcsp3.posting import COMPARISONS, Poster
from encode.formats.xcsp3.tree import Element
from encode.formats.xcsp3.variables import Declarations
from encode.model import Domain, Model
from encode.model.domain import parse_integer
from encode.model.forms import LinearForm, combined

_CASES = {
    "increasing": "le",
    "strictlyIncreasing": "lt",
    "decreasing": "ge",
    "strictlyDecreasing": "gt",
}
_MOST_EXCLUDED = 1000


class Constraints:
    def __init__(self, source: Source, declarations: Declarations, model: Model) -> None:
        self.source, self.declarations, self.model = source, declarations, model
        self.poster = Poster(model)
        self._readers = {
            "block": self.block,
            "group": self._group,
            "allDifferent": self._all_different,
            "instantiation": self._instantiation,
            "intension": self._intension,
            "ordered": self._ordered,
            "sum": self._sum,
        }

    def block(self, element: Element) -> None:
        element.allow(self.source, text=False)
        for child in element.children:
            self._constraint(child)

    def objectives(self, section: Element) -> None:
        found = section.parts(self.source, optional=("minimize", "maximize"))
        if len(found) != 1:
            raise self.source.error("unsupported: anything but one objective", section.line)
        (element,) = found.values()
        optimise = getattr(self.model, element.tag)
        kind = element.attributes.get("type", "expression")
        with self.source.at(element.line):
            parts = element.parts(self.source, ("list",), ("coeffs",), ("type",))
            terms = self._weighted(parts)
            if kind == "expression" and len(terms) != 1:
                raise InputError("an objective with no type is one expression")
            if (
                kind == "expression"
                and isinstance(terms[0], Call)
                and terms[0][0] in ("min", "max")
            ):
                kind, terms = terms[0].function + "imum", list(terms[0].arguments)
            if kind in ("maximum", "minimum"):
                optimise(kind[:3], [self.poster.variable(term) for term in terms])
            elif kind in ("sum", "expression"):
                weights, constant = self._total(terms)
                optimise({**weights, **({self.poster.variable(constant): 1} if constant else {})})
            else:
                raise InputError(f"unsupported: objectives of type {brief(kind)}")

    def _constraint(self, element: Element) -> None:
        with self.source.at(element.line):
            if element.tag not in self._readers:
                raise InputError(f"unsupported: the constraint <{element.tag}>")
            self._readers[element.tag](element)

    def _group(self, element: Element) -> None:
        element.allow(self.source, text=False)
        if not element.children or element.children[0].tag in ("args", "group", "block"):
            raise InputError("<group> must start with one constraint")
        template, *rows = element.children
        if template.tag not in self._readers:
            self._constraint(template)
        named = [int(k) for each in template.walk() for k in re.findall(r"%(\d{1,9})", each.text)]
        for row in rows:
            with self.source.at(row.line):
                if row.tag != "args":
                    raise InputError(f"unsupported: <{row.tag}> in <group>")
                arguments = self._terms(row)
                if len(arguments) <= max(named, default=-1):
                    raise InputError(f"the template needs %{max(named)}, which these <args> lack")
                fill = partial(_filled, arguments, max(named, default=-1) + 1)
                self._constraint(template.rewritten(fill, row.line))

    def _all_different(self, element: Element) -> None:
        tags = [child.tag for child in element.children]
        if tags == ["matrix"]:
            rows = self._matrix(element.parts(self.source, ("matrix",))["matrix"])
            scopes = [*rows, *map(list, zip(*rows))]
        elif len(tags) > 1 and set(tags) == {"list"}:
            element.allow(self.source, text=False)
            for pair in combinations(_rectangle([self._terms(c) for c in element.children]), 2):
                self.poster.require(Call("or", tuple(Call("ne", cells) for cells in zip(*pair))))
            return
        else:
            scopes = [self._terms(element.parts(self.source, ("list",))["list"])]
        for scope in scopes:
            members = [m if isinstance(m, int) else self.poster.variable(m) for m in scope]
            self.model.all_different(members)

    def _instantiation(self, element: Element) -> None:
        parts = element.parts(self.source, ("list", "values"), attributes=("type", "cost"))
        for pair in zip(*_rectangle([self._terms(parts["list"]), self._terms(parts["values"])])):
            self.poster.require(Call("eq", pair))

    def _intension(self, element: Element) -> None:
        conditions = self._terms(element.parts(self.source, ("function",))["function"])
        if len(conditions) != 1:
            raise InputError("<intension> holds one expression")
        self.poster.require(conditions[0])

    def _ordered(self, element: Element) -> None:
        parts = element.parts(self.source, ("list",), ("lengths", "operator"), ("case",))
        function = _CASES.get(element.attributes.get("case", ""), "")
        if "operator" in parts:
            function = parts["operator"].content(self.source).strip()
        if function not in _CASES.values():
            raise InputError("<ordered> needs the operator lt, le, ge or gt")
        pairs = list(pairwise(self._terms(parts["list"])))
        lengths = self._terms(parts["lengths"]) if "lengths" in parts else [0] * len(pairs)
        if len(lengths) != len(pairs):
            raise InputError("<lengths> must be one shorter than <list>")
        for (first, second), length in zip(pairs, lengths):
            self.poster.require(Call(function, (Call("add", (first, length)), second)))

    def _sum(self, element: Element) -> None:
        parts = element.parts(self.source, ("list", "condition"), ("coeffs",))
        total = self._total(self._weighted(parts))
        text = "".join(parts["condition"].content(self.source).split())
        condition = re.fullmatch(r"\((\w+),(.+)\)", text)
        if not condition or condition[1] not in (*COMPARISONS, "in", "notin"):
            raise InputError(f"unsupported: the condition {brief(text)}")

        def compare(function: str, operand: Expression) -> None:
            self.poster.compare(combined([(1, total), (-1, self.poster.linear(operand))]), function)

        if condition[1] in COMPARISONS:
            operands = expressions.parse(condition[2], self._leaves)
            if len(operands) != 1:
                raise InputError(f"the condition {brief(text)} needs one operand")
            compare(condition[1], operands[0])
            return
        excluded = listed = Domain.of(re.sub(r"^set\(|[{}),]", " ", condition[2]))
        if condition[1] == "in":
            if not listed:
                raise InputError("the set of the condition is empty")
            compare("ge", listed.lowest)
            compare("le", listed.highest)
            excluded = Domain((a + 1, b - 1) for (_, a), (b, _) in pairwise(listed.runs))
        if excluded.size > _MOST_EXCLUDED:
            raise InputError(f"unsupported: a condition that excludes over {_MOST_EXCLUDED} sums")
        for value in excluded:
            compare("ne", value)

    def _weighted(self, parts: dict[str, Element]) -> list[Expression]:
        terms = self._terms(parts["list"])
        if "coeffs" not in parts:
            return terms
        return [
            Call("mul", pair) for pair in zip(*_rectangle([self._terms(parts["coeffs"]), terms]))
        ]

    def _total(self, terms: Sequence[Expression]) -> LinearForm:
        return combined([(1, self.poster.linear(term)) for term in terms])

    def _matrix(self, element: Element) -> list[list[Expression]]:
        text = element.content(self.source).strip()
        if text.startswith("("):
            rows = re.split(r"\)\s*\(", text[1:].removesuffix(")"))
            return _rectangle([expressions.parse(row, self._leaves) for row in rows])
        _, ranges = self.declarations.ranges(text)
        spans = [r for r, index in zip(ranges, text.split("[")[1:]) if not index[:-1].isdigit()]
        if len(spans) != 2:
            raise InputError(f"{brief(text)} does not have two dimensions")
        cells, width = self.declarations.cells(text), len(spans[1])
        return [list(cells[start : start + width]) for start in range(0, len(cells), width)]

    def _terms(self, element: Element) -> list[Expression]:
        return expressions.parse(element.content(self.source), self._leaves)

    def _leaves(self, word: str) -> Sequence[Expression]:
        known = self.declarations
        if known.domains.get(word):
            return [word]
        if word in known.symbols:
            return [known.symbols[word]]
        if "[" in word and word not in known.domains:
            return [cell for cell in known.cells(word) if known.domains[cell]]
        if repeat := re.fullmatch(r"([-+]?\d+)(?:x(\d+))?", word):
            times = parse_integer(repeat[2] or "1", "a repeat")
            if times > MOST_VARIABLES:
                raise InputError(f"{brief(word)} repeats more than {MOST_VARIABLES:,} times")
            return [parse_integer(repeat[1], "a constant")] * times
        raise InputError(
            f"{brief(word)} is not a variable or a value{suggestion(word, known.domains)}"
        )


def _filled(arguments: Sequence[Expression], first_unnamed: int, text: str) -> str:
    text = text.replace("%...", " ".join(map(str, arguments[first_unnamed:])))
    return re.sub(r"%(\d{1,9})", lambda match: str(arguments[int(match[1])]), text)


def _rectangle(rows: list[list[Expression]]) -> list[list[Expression]]:
    if len(lengths := sorted({len(row) for row in rows})) > 1:
        raise InputError(
            f"these lists must be equally long, but have {lengths[0]} and {lengths[-1]}"
        )
    return rows
