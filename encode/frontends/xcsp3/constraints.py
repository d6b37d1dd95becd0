"""XCSP3's constraints, each as the conditions that it stands for."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Any

from encode.errors import InputError
from encode.formats.source import MOST_VARIABLES
from encode.frontends.xcsp3 import hybrid, meanings, packing
from encode.frontends.xcsp3.expressions import COMPARISONS
from encode.frontends.xcsp3.terms import Terms, check_lengths, satisfying
from encode.frontends.xcsp3.tree import Element
from encode.model import Domain, library
from encode.model.expressions import Operand, Variable, call, total

Conditions = Iterator[Operand]

_CASES = {
    "increasing": "le",
    "strictlyIncreasing": "lt",
    "decreasing": "ge",
    "strictlyDecreasing": "gt",
}


def _all_different(read: Terms, element: Element) -> Conditions:
    tags = [child.tag for child in element.children]
    if tags.count("list") > 1:
        lists = _lists(read, element, "except")
        texts = (read.text(child) for child in element.children if child.tag == "except")
        free = [tuple(map(read.value, row)) for t in texts for row in read.tuples(t, len(lists[0]))]
        excused = [library.table(each, free) if free else 0 for each in lists]
        for (first, excuse), (second, _) in combinations(zip(lists, excused), 2):
            differs = (call("!=", *cells) for cells in zip(first, second))
            yield call("or", *differs, *[excuse] * bool(free))
        yield from read.stated(element, meanings.lists_differ, lists, free)
        return
    parts = read.parts(element, "matrix" if "matrix" in tags else "list", "except")
    excepted = read.integers(parts["except"]) if "except" in parts else ()
    rows = read.matrix(parts["matrix"]) if "matrix" in parts else []
    for scope in [*rows, *zip(*rows)] if rows else [read.operands(parts["list"])]:
        yield library.all_different(scope, excepted)


def _all_equal(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "list", "except")
    members = read.operands(parts["list"])
    if excepted := read.integers(parts["except"]) if "except" in parts else Domain():
        for pair in combinations(members, 2):
            yield call("or", call("==", *pair), *(call("in", x, data=excepted) for x in pair))
    else:
        yield library.chain("==", members)
    yield from read.stated(element, meanings.all_equal, members, excepted)


def _clause(read: Terms, element: Element) -> Conditions:
    yield call("or", *read.operands(read.parts(element, "list")["list"]))


def _instantiation(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "list values", attributes="type cost")
    members, words = read.operands(parts["list"]), read.expanded(parts["values"])
    check_lengths(members, words)
    for member, word in zip(members, words):
        if word != "*":
            yield call("==", member, read.value(word))


def _intension(read: Terms, element: Element) -> Conditions:
    yield read.one(read.parts(element, "function")["function"])


def _extension(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "list", "supports conflicts", "type")
    if len(parts) != 2:
        raise InputError("<extension> has either <supports> or <conflicts>")
    members, allowed = read.operands(parts["list"]), "supports" in parts
    listed = parts["supports" if allowed else "conflicts"]
    if (kind := element.attributes.get("type")) is not None:
        if kind not in ("hybrid-1", "hybrid-2"):
            raise InputError(f"unsupported: an <extension> of the type {kind}")
        matches = call("or", *hybrid.rows(read, read.text(listed), members))
        yield matches if allowed else ~matches
    elif len(members) == 1 and "(" not in listed.text:
        inside = call("in", members[0], data=read.integers(listed))
        yield inside if allowed else ~inside
    else:
        yield call("table", *members, data=_rows(read, read.text(listed), len(members), allowed))


@lru_cache(maxsize=1)  # a group repeats one table
def _rows(read: Terms, text: str, width: int, allowed: bool) -> object:
    rows = read.tuples(text, width)
    value = {word: None if word == "*" else read.value(word) for word in set().union(*rows)}
    return library.table_data((tuple(map(value.__getitem__, row)) for row in rows), allowed)


def _regular(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "list transitions start final")
    states: dict[str, int] = {}

    def state(name: str) -> int:
        return states.setdefault(name, len(states))

    start = state(read.text(parts["start"]))
    arcs = read.tuples(read.text(parts["transitions"]), 3)
    transitions = [(state(source), read.value(letter), state(to)) for source, letter, to in arcs]
    finals = map(state, read.text(parts["final"]).split())
    yield library.regular(read.operands(parts["list"]), start, finals, transitions)


def _mdd(read: Terms, element: Element) -> Conditions:
    """An automaton from the one node that no arc enters, to the one that none leaves."""
    parts = read.parts(element, "list transitions")
    arcs = read.tuples(read.text(parts["transitions"]), 3)
    sources, targets = ({arc[side] for arc in arcs} for side in (0, 2))
    if len(sources - targets) != 1 or len(targets - sources) != 1:
        raise InputError("an <mdd> needs one root and one terminal node")
    node = {name: k for k, name in enumerate(sorted(sources | targets))}
    (root,), (terminal,) = sources - targets, targets - sources
    transitions = [(node[source], read.value(letter), node[to]) for source, letter, to in arcs]
    yield library.regular(read.operands(parts["list"]), node[root], [node[terminal]], transitions)


def _precedence(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "list", "values")
    members, covered = read.operands(parts["list"]), False
    if "values" in parts:
        values = list(map(read.value, read.expanded(parts["values"], "covered")))
        covered = parts["values"].flag("covered")
    elif all(isinstance(x, Variable) and x.domain.size <= MOST_VARIABLES for x in members):
        values = list(Domain.union(x.domain for x in members if isinstance(x, Variable)))
    else:
        raise InputError("a <precedence> with no <values> needs a list of narrow variables")
    for earlier, later in pairwise(values):
        seen: Operand = 0
        for member in members:
            yield call("or", call("!=", member, later), seen)
            # As a test of its own, each prefix is one flag on the last, and not a longer clause.
            seen = call("!=", call("or", seen, call("==", member, earlier)), 0)
    if covered and values:
        yield call("or", *(call("==", member, values[-1]) for member in members))
    yield from read.stated(element, meanings.precedence, members, values, covered)


def _ordered(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "list", "lengths operator", "case")
    op = _order(read, element, parts.get("operator"))
    pairs = list(pairwise(members := read.operands(parts["list"])))
    lengths = read.operands(parts["lengths"]) if "lengths" in parts else [0] * len(pairs)
    if len(lengths) != len(pairs):
        raise InputError("<lengths> must be one shorter than <list>")
    for (first, second), length in zip(pairs, lengths):
        yield call(op, total([first, length]), second)
    yield from read.stated(element, meanings.ordered, members, lengths, op)


def _lex(read: Terms, element: Element) -> Conditions:
    operator = next((child for child in element.children if child.tag == "operator"), None)
    op = _order(read, element, operator)
    if any(child.tag == "matrix" for child in element.children):
        rows = read.matrix(read.parts(element, "matrix operator")["matrix"])
        pairs = [*pairwise(rows), *pairwise(zip(*rows))]
    else:
        pairs = list(pairwise(_lists(read, element, "operator")))
    for pair in pairs:
        yield library.lexicographic(*(pair if "<" in op else pair[::-1]), strictly="=" not in op)
    yield from read.stated(element, meanings.lex, pairs, op)


def _sum(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "list condition", "coeffs")
    terms, condition = read.weighted(parts), read.condition(parts["condition"])
    yield satisfying(total(terms), *condition)
    yield from read.stated(element, meanings.weighted_sum, terms, *condition)


def _count(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "list values condition")
    members, values = read.operands(parts["list"]), read.operands(parts["values"])
    condition = read.condition(parts["condition"])
    yield satisfying(library.count(members, values), *condition)
    yield from read.stated(element, meanings.count, members, values, *condition)


def _n_values(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "list condition", "except")
    members = read.operands(parts["list"])
    excepted = list(read.integers(parts["except"])) if "except" in parts else []
    condition = read.condition(parts["condition"])
    yield satisfying(call("distinct", *members, *excepted) - len(excepted), *condition)
    yield from read.stated(element, meanings.n_values, members, excepted, *condition)


def _cardinality(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "list values occurs")
    members, values = read.operands(parts["list"]), read.operands(parts["values"], "closed")
    counts: list[tuple[Operand, Operand]] = []
    for term in read.terms(parts["occurs"]):
        if isinstance(term, tuple):
            raise InputError("<occurs> holds numbers, ranges or variables")
        counts.append(term.hull if isinstance(term, Domain) else (term, term))
    if len(counts) != len(values):
        raise InputError("<values> and <occurs> must be equally long")
    yield from library.cardinality(members, values, counts)
    if closed := parts["values"].flag("closed"):
        yield from (library.is_among(member, values) for member in members)
    yield from read.stated(element, meanings.cardinality, members, values, counts, closed)


def _extreme(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "list condition")
    extreme = call(element.tag[:3], *read.operands(parts["list"]))
    condition = read.condition(parts["condition"])
    yield satisfying(extreme, *condition)
    yield from read.stated(element, meanings.satisfies, extreme, *condition)


def _element(read: Terms, element: Element) -> Conditions:
    is_matrix = any(child.tag == "matrix" for child in element.children)
    parts = read.parts(element, "matrix index" if is_matrix else "list", "index value condition")
    if ("value" in parts) == ("condition" in parts):
        raise InputError("<element> has either <value> or <condition>")
    is_value = "value" in parts
    condition = ("==", read.one(parts["value"])) if is_value else read.condition(parts["condition"])
    indices = read.operands(parts["index"]) if "index" in parts else []
    cells: Sequence[Any]
    if is_matrix:
        if len(indices) != 2:
            raise InputError("a <matrix> needs two indices")
        attributes = "startRowIndex", "startColIndex"
        cells = read.matrix(parts["matrix"], " ".join(attributes))
        starts = [read.start(parts["matrix"], name) for name in attributes]
        yield satisfying(library.cell(cells, *map(read.shifted, indices, starts)), *condition)
    else:
        cells, starts = read.operands(parts["list"], "startIndex"), [read.start(parts["list"])]
        if "index" in parts:
            index = read.shifted(read.one(parts["index"]), starts[0])
            yield satisfying(call("element", index, *cells), *condition)
        else:
            yield call("or", *(satisfying(cell, *condition) for cell in cells))
    yield from read.stated(element, meanings.element, cells, indices, starts, *condition)


def _channel(read: Terms, element: Element) -> Conditions:
    lists = [child for child in element.children if child.tag == "list"]
    if len(lists) == len(element.children) == 2:
        element.allow(read.source, text=False)
        first, second = (read.operands(each, "startIndex") for each in lists)
        if len(first) > len(second):
            raise InputError("the first <list> of <channel> is longer than the second")
        starts = read.start(lists[0]), read.start(lists[1])
        yield from library.channel(first, second, starts)
        yield from read.stated(element, meanings.channel, first, second, *starts)
        return
    parts = read.parts(element, "list", "value")
    members, start = read.operands(parts["list"], "startIndex"), read.start(parts["list"])
    if "value" not in parts:
        yield from library.channel(members, members, (start, start))
        yield from read.stated(element, meanings.channel, members, members, start, start)
        return
    value = read.one(parts["value"])
    yield call("in", value, data=Domain.between(start, start + len(members) - 1))
    for position, member in enumerate(members, start):
        yield call("==", call("==", member, 1), call("==", value, position))
    yield from read.stated(element, meanings.channel_to_value, members, start, value)


def _circuit(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "list", "size")
    members, start = read.operands(parts["list"], "startIndex"), read.start(parts["list"])
    successors = [read.shifted(member, start) for member in members]
    yield call("circuit", *successors)
    if "size" in parts:
        yield total(call("!=", x, k) for k, x in enumerate(successors)) == read.one(parts["size"])


def _order(read: Terms, element: Element, operator: Element | None) -> str:
    name = read.text(operator) if operator else _CASES.get(element.attributes.get("case", ""))
    if name is None or name not in _CASES.values():
        raise InputError(f"<{element.tag}> needs the operator lt, le, ge or gt")
    return COMPARISONS[name]


def _lists(read: Terms, element: Element, *others: str) -> Sequence[Sequence[Operand]]:
    element.allow(read.source, text=False)
    for child in element.children:
        if child.tag not in ("list", *others):
            raise InputError(f"unsupported: <{child.tag}> beside several lists in <{element.tag}>")
    lists = [read.operands(child) for child in element.children if child.tag == "list"]
    check_lengths(*lists)
    return lists


CONSTRAINTS: dict[str, Callable[[Terms, Element], Conditions]] = {
    "allDifferent": _all_different,
    "allEqual": _all_equal,
    "binPacking": packing.bin_packing,
    "cardinality": _cardinality,
    "channel": _channel,
    "circuit": _circuit,
    "clause": _clause,
    "count": _count,
    "cumulative": packing.cumulative,
    "element": _element,
    "extension": _extension,
    "instantiation": _instantiation,
    "intension": _intension,
    "knapsack": packing.knapsack,
    "lex": _lex,
    "maximum": _extreme,
    "mdd": _mdd,
    "minimum": _extreme,
    "nValues": _n_values,
    "noOverlap": packing.no_overlap,
    "ordered": _ordered,
    "precedence": _precedence,
    "regular": _regular,
    "sum": _sum,
}
