"""What stands inside XCSP3's constraints: lists, matrices, tuples and conditions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence, Sized

from encode.errors import InputError, brief, suggestion
from encode.formats.source import MOST_VARIABLES, Source
from encode.frontends.xcsp3 import expressions
from encode.frontends.xcsp3.expressions import COMPARISONS, Term
from encode.frontends.xcsp3.tree import Element
from encode.frontends.xcsp3.variables import Declarations
from encode.model import Domain, Model
from encode.model.domain import parse_integer
from encode.model.expressions import Expression, Operand, call, times, total
from encode.model.originals import Original


def check_lengths(*lists: Sized) -> None:
    if len(lengths := sorted(set(map(len, lists)))) > 1:
        cause = f"these lists must be equally long, but have {lengths[0]} and {lengths[-1]}"
        raise InputError(cause)


def place_of(element: Element) -> str:
    return f"<{element.tag}> on line {element.line}"


def satisfying(subject: Operand, op: str, term: Term) -> Operand:
    if op not in ("in", "notin"):
        return call(op, subject, *expressions.operands([term]))
    if op == "in" and isinstance(term, Domain):
        return call("and", call(">=", subject, term.lowest), call("<=", subject, term.highest))
    inside = expressions.is_in(subject, term)
    return inside if op == "in" else call("not", inside)


def _partial(argument: object) -> Iterator[Expression]:
    if isinstance(argument, (list, tuple)):
        for member in argument:
            yield from _partial(member)
    elif isinstance(argument, Expression) and argument.partial:
        yield argument


class Terms:
    def __init__(self, source: Source, declarations: Declarations, model: Model) -> None:
        self.source, self.declarations, self.model = source, declarations, model

    def parts(
        self, element: Element, required: str, optional: str = "", attributes: str = ""
    ) -> dict[str, Element]:
        return element.parts(self.source, required.split(), optional.split(), attributes.split())

    def text(self, element: Element, attributes: str = "") -> str:
        return element.content(self.source, attributes.split()).strip()

    def terms(self, element: Element, attributes: str = "") -> list[Term]:
        return expressions.parse(self.text(element, attributes), self._leaves)

    def operands(self, element: Element, attributes: str = "") -> Sequence[Operand]:
        return expressions.operands(self.terms(element, attributes))

    def one(self, element: Element) -> Operand:
        if len(listed := self.operands(element)) != 1:
            raise InputError(f"<{element.tag}> holds one expression, not {len(listed)}")
        return listed[0]

    def integers(self, element: Element) -> Domain:
        """Constants and ranges."""
        sets = []
        for term in self.terms(element):
            if not isinstance(term, (int, Domain)):
                raise InputError(f"<{element.tag}> holds constants only")
            sets.append(Domain.of([term]) if isinstance(term, int) else term)
        return Domain.union(sets)

    def weighted(self, parts: dict[str, Element]) -> Sequence[Operand]:
        members = self.operands(parts["list"])
        if "coeffs" not in parts:
            return members
        coefficients = self.operands(parts["coeffs"])
        check_lengths(coefficients, members)
        return list(map(times, coefficients, members))

    def start(self, element: Element, attribute: str = "startIndex") -> int:
        return parse_integer(element.attributes.get(attribute, "0").strip(), attribute)

    def shifted(self, index: Operand, start: int) -> Operand:
        return total([index, -start]) if start else index

    def matrix(self, element: Element, attributes: str = "") -> Sequence[Sequence[Operand]]:
        text = self.text(element, attributes)
        if text.startswith("("):
            written = re.split(r"\)\s*\(", text[1:].removesuffix(")"))
            rows = [expressions.operands(expressions.parse(row, self._leaves)) for row in written]
            check_lengths(*rows)
            return rows
        _, ranges = self.declarations.ranges(text)
        spans = [r for r, index in zip(ranges, text.split("[")[1:]) if not index[:-1].isdigit()]
        if len(spans) != 2:
            raise InputError(f"{brief(text)} does not have two dimensions")
        cells, width = [self.model[name] for name in self.declarations.cells(text)], len(spans[1])
        return [cells[start : start + width] for start in range(0, len(cells), width)]

    def tuples(self, text: str, width: int) -> Sequence[Sequence[str]]:
        packed = "".join(text.split())
        rows = [row.split(",") for row in packed[1:-1].split(")(")] if packed else []
        if packed[:1] + packed[-1:] not in ("", "()") or any(len(row) != width for row in rows):
            raise InputError(f"expected tuples of {width} values, not {brief(text)}")
        return rows

    def value(self, word: str) -> int:
        symbols = self.declarations.symbols
        return symbols[word] if word in symbols else parse_integer(word, "a value")

    def condition(self, condition: Element) -> tuple[str, Term]:
        """The operator and the operand of a condition such as (le,5) or (in,1..3)."""
        return self._condition("".join(self.text(condition).split()))

    def conditions(self, element: Element, attributes: str) -> list[tuple[str, Term]]:
        text = "".join(self.text(element, attributes).split())
        return list(map(self._condition, re.split(r"(?<=\))(?=\()", text)))

    def _condition(self, text: str) -> tuple[str, Term]:
        match = re.fullmatch(r"\((\w+),(.+)\)", text)
        if not match or match[1] not in (*COMPARISONS, "in", "notin"):
            raise InputError(f"unsupported: the condition {brief(text)}")
        terms = expressions.parse(match[2].replace("{", "set(").replace("}", ")"), self._leaves)
        if len(terms) != 1:
            raise InputError(f"the condition {brief(text)} needs one operand")
        if match[1] in COMPARISONS:
            expressions.operands(terms)
        return COMPARISONS.get(match[1], match[1]), terms[0]

    def stated(
        self, element: Element, meaning: Callable[..., object], *arguments: object
    ) -> Iterator[Operand]:
        """Keep a constraint to check solutions by, and give the conditions that its arguments are
        defined, which a rewritten constraint might not need."""
        self.model.originals.append(Original(place_of(element), meaning, arguments))
        return (call("==", each, each) for each in _partial(arguments))

    def expanded(self, element: Element, attributes: str = "") -> Sequence[str]:
        """The terms as text, with arrays and repeats expanded."""
        spelt: list[str] = []
        for word in expressions.words(self.text(element, attributes)):
            compact = "(" not in word and re.search(r"\[\s*\]|\[[^\]]*\.\.", word)
            if compact:
                spelt += self._cells(word)
            elif repeat := re.fullmatch(r"([-+]?\d+|\*)x(\d+)", word):
                spelt += [repeat[1]] * self._repeats(word, repeat[2])
            else:
                spelt.append(word)
        return spelt

    def _cells(self, word: str) -> Sequence[str]:
        return [cell for cell in self.declarations.cells(word) if self.declarations.domains[cell]]

    def _repeats(self, word: str, digits: str) -> int:
        if (count := parse_integer(digits, "a repeat")) > MOST_VARIABLES:
            raise InputError(f"{brief(word)} repeats more than {MOST_VARIABLES:,} times")
        return count

    def _leaves(self, word: str) -> Sequence[Term]:
        known = self.declarations
        if known.domains.get(word):
            return [self.model[word]]
        if word in known.symbols:
            return [known.symbols[word]]
        if "[" in word and word not in known.domains:
            return [self.model[cell] for cell in self._cells(word)]
        if repeat := re.fullmatch(r"([-+]?\d+)(?:x(\d+))?", word):
            return [parse_integer(repeat[1], "a constant")] * self._repeats(word, repeat[2] or "1")
        if re.fullmatch(r"[-+]?\d+\.\.[-+]?\d+", word):
            return [Domain.of(word)]
        raise InputError(
            f"{brief(word)} is not a variable or a value{suggestion(word, known.domains)}"
        )
