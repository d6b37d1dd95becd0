"""A condition at the root must hold, which takes fewer and stronger primitives than reifying it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import product
from math import prod

from encode.errors import TooLargeError
from encode.flatten import costs, decomposition
from encode.flatten.flattening import Flattener
from encode.flatten.resources import Activity, Resource
from encode.flatten.tabulation import LARGEST_TABLE, where_true
from encode.flatten.tours import Tour
from encode.model import library
from encode.model.constraints import (
    COMPARISONS,
    OPPOSITES,
    AllDifferent,
    Capacity,
    Literal,
    Objective,
    Table,
)
from encode.model.domain import Domain
from encode.model.expressions import Expression, Operand, Variable, call, variables_in
from encode.model.operators import parts
from encode.model.statements import Goal, except_on

_LARGEST_LOGICAL_TABLE = 1024  # pairs of values, for logic on linear comparisons of two variables
_SHORT_PREMISE = 3  # conditions
_PAIRWISE = {"inverse": 2, "no_overlap": 2, "cumulative": 3}  # with their operands for each member
_MOST_PAIRED = 2000  # members, whose pairs take minutes and gigabytes to flatten


def require(flattener: Flattener, node: Operand) -> None:
    if isinstance(node, int):
        flattener.clause([bool(node)])
    elif node.op == "and":
        for part in node.args:
            require(flattener, part)
    elif node.op == "not" and (opposite := _opposite(node.args[0])) is not None:
        require(flattener, opposite)
    elif (unfolded := flattener.unfolded(node)) is not None:
        require(flattener, unfolded)
    elif _is_best_as_a_table(flattener, node):
        rows = flattener.tabulated(node, where_true)
        flattener.primitives.append(Table(flattener.scope(node) or (), rows))
    elif node.op == "or":
        _any(flattener, node.args)
    elif node.op in COMPARISONS or node.op in _GLOBALS:
        if (count := len(node.args) // _PAIRWISE.get(node.op, len(node.args) + 1)) > _MOST_PAIRED:
            cause = f"relates each pair of {count:,} members, past the limit of {_MOST_PAIRED:,}"
            raise TooLargeError(f"{str(node)[:60]}... {cause}")
        for arg in node.args:
            require(flattener, decomposition.defined(arg))
        _GLOBALS.get(node.op, _comparison)(flattener, node)
    else:
        flattener.clause([flattener.reify(node)])


def objective(flattener: Flattener, goal: Goal) -> Objective:
    node = goal.expression
    if goal.sign > 0 and (found := costs.recognised(node)):
        return Objective("sum", (), 1, found)
    require(flattener, decomposition.defined(node))
    if isinstance(node, Expression) and node.op in ("min", "max"):
        variables = dict.fromkeys(flattener.atom(arg).index for arg in node.args)
        return Objective(node.op, tuple((1, variable) for variable in variables), goal.sign)
    terms, constant = flattener.form(node)
    offset = ((constant, flattener.fresh(Domain.between(1, 1)).index),) if constant else ()
    return Objective("sum", terms + offset, goal.sign)


def _opposite(node: Operand) -> Operand | None:
    if isinstance(node, int):
        return int(not node)
    if node.op == "not":
        return node.args[0]
    if node.op in ("and", "or"):
        return call("or" if node.op == "and" else "and", *(call("not", arg) for arg in node.args))
    whole = not any(isinstance(arg, Expression) and arg.partial for arg in node.args)
    return call(OPPOSITES[node.op], *node.args) if whole and node.op in COMPARISONS else None


def _is_best_as_a_table(flattener: Flattener, node: Expression) -> bool:
    if len(flattener.scope(node) or ()) != 2 or node.op in (
        "all_different",
        "capacity",
        *_PAIRWISE,
    ):
        return False
    if node.op == "table" and node.data[1:] == ((), True):
        return False  # its rows are at hand
    if not flattener.is_linear(node):
        return flattener.fits_a_table(node)
    binary = sum(len(flattener.scope(arg) or ()) == 2 for arg in node.args)
    return node.op == "or" and binary > 1 and flattener.fits_a_table(node, _LARGEST_LOGICAL_TABLE)


def _any(flattener: Flattener, parts: tuple[Operand, ...]) -> None:
    """One linear comparison among the parts needs no truth value: it holds unless another does.

    Nor does the conclusion of `p.implies(a & b)`, whose parts are each required under the premise.
    """
    if all(len(flattener.scope(part) or ()) == 1 for part in parts):
        flattener.clause([flattener.reify(part) for part in parts])
        return
    parts = tuple(each for part in parts for each in _disjuncts(flattener, part))
    wide = [part for part in parts if len(flattener.scope(part) or ()) != 1]
    conclusion = wide[0] if len(wide) == 1 and len(parts) <= 1 + _SHORT_PREMISE else 0
    if isinstance(conclusion, Expression) and conclusion.op == "and":
        premise = [part for part in parts if part is not conclusion]
        require(flattener, call("and", *(call("or", *premise, x) for x in conclusion.args)))
        return
    for position, part in enumerate(parts):
        if isinstance(part, Expression) and part.op == "not":
            part = opposite if (opposite := _opposite(part.args[0])) is not None else part
        compares = isinstance(part, Expression) and part.op in COMPARISONS
        if compares and flattener.is_linear(part) and len(flattener.scope(part) or ()) != 1:
            assert isinstance(part, Expression)
            others = [flattener.reify(arg) for arg in parts[:position] + parts[position + 1 :]]
            flattener.linear(flattener.difference(*part.args), part.op, others)
            return
    flattener.clause([flattener.reify(part) for part in parts])


def _disjuncts(flattener: Flattener, part: Operand) -> Sequence[Operand]:
    """The premise of `(a & b).implies(c)` needs no truth value either. A long one is shared."""
    if (unfolded := flattener.unfolded(part)) is not None and unfolded.op == "or":
        return unfolded.args
    premise = part.args[0] if isinstance(part, Expression) and part.op == "not" else 0
    if isinstance(premise, int) or premise.op != "and" or len(premise.args) > _SHORT_PREMISE:
        return [part]
    plain = all(len(flattener.scope(arg) or ()) == 1 for arg in premise.args)
    return [call("not", arg) for arg in premise.args] if plain else [part]


def _comparison(flattener: Flattener, node: Expression) -> None:
    """In `y == f(x)`, the variable y can stand for f(x) from here on."""
    for named, other in (node.args, node.args[::-1]) if node.op == "==" else ():
        if not isinstance(other, Expression) or isinstance(other, Variable) or other.op == "+":
            continue
        if other.is_condition and (flag := _as_literal(flattener, named)) is not None:
            truth = flattener.reify(other, None if _has(flattener, other, flag.variable) else flag)
            flattener.clause([flattener.negation(flag), truth])
            flattener.clause([flag, flattener.negation(truth)])
            return
        if isinstance(named, Variable) and not _has(flattener, other, named.index):
            flattener.form(other, named)
    flattener.linear(flattener.difference(*node.args), node.op)


def _has(flattener: Flattener, node: Expression, variable: int) -> bool:
    return variable in (flattener.scope(node) or (each.index for each in variables_in(node)))


def _as_literal(flattener: Flattener, node: Operand) -> Literal | None:
    """A 0-1 variable or a condition on one variable, as the literal for its being 1."""
    if isinstance(node, Variable) and flattener.domains[node.index].runs == ((0, 1),):
        return Literal(node.index, Domain.between(1, 1))
    if isinstance(node, Expression) and node.is_condition and len(flattener.scope(node) or ()) == 1:
        truth = flattener.reify(node)
        return truth if isinstance(truth, Literal) else None
    return None


def _all_different(flattener: Flattener, node: Expression) -> None:
    uses = Counter(flattener.atom(arg).index for arg in node.args)
    if node.data:
        flattener.primitives.append(except_on(tuple(uses), tuple(uses.values()), node.data))
    else:
        flattener.primitives.append(AllDifferent(tuple(uses.elements())))


def _capacity(flattener: Flattener, node: Expression) -> None:
    weights = Counter[int]()
    for arg, weight in zip(node.args, node.data[0]):
        weights[flattener.atom(arg).index] += weight
    flattener.primitives.append(Capacity(tuple(weights), tuple(weights.values()), *node.data[1:]))


def _table(flattener: Flattener, node: Expression) -> None:
    rows, starred, allowed = node.data
    atoms = [flattener.atom(arg) for arg in node.args]
    options = [
        [x.domain if v is None else Domain.of([v]) for x, v in zip(atoms, r)] for r in starred
    ]
    if not allowed or sum(prod(own.size for own in row) for row in options) > LARGEST_TABLE:
        require(
            flattener,
            decomposition.of_condition(flattener, Expression("table", tuple(atoms), node.data)),
        )
        return
    rows = rows.union(*(product(*row) for row in options)) if options else rows
    first = {atom.index: position for position, atom in reversed(list(enumerate(atoms)))}
    if len(first) < len(atoms):
        agreeing = (r for r in rows if all(v == r[first[x.index]] for x, v in zip(atoms, r)))
        rows = frozenset(tuple(row[k] for k in sorted(first.values())) for row in agreeing)
    flattener.primitives.append(Table(tuple(sorted(first, key=first.__getitem__)), rows))


def _circuit(flattener: Flattener, node: Expression) -> None:
    successors, n = [flattener.atom(arg) for arg in node.args], len(node.args)
    require(flattener, call("all_different", *successors, data=Domain()))
    for successor in successors:
        flattener.clause([flattener.member(successor.index, Domain.between(0, n - 1))])
    flattener.clause([flattener.other_than(x, k) for k, x in enumerate(successors)])
    flattener.primitives.append(Tour(tuple(successor.index for successor in successors)))


def _regular(flattener: Flattener, node: Expression) -> None:
    """A variable for the state after each letter."""
    start, finals, transitions = node.data
    state: Operand = start
    states = Domain.of({start, *(to for _, _, to in transitions)})
    data = frozenset(transitions), (), True
    for letter in node.args:
        before, state = state, flattener.fresh(states)
        _table(flattener, call("table", before, letter, state, data=data))
    require(flattener, call("in", state, data=Domain.of(finals)))


def _inverse(flattener: Flattener, node: Expression) -> None:
    """Each list is a permutation, and x[i] = j and y[j] = i imply each other."""
    first, second = ([flattener.atom(arg).index for arg in own] for own in parts(node.args, 2))
    single = [Domain.between(k, k) for k in range(len(first))]
    for own, other in ((first, second), (second, first)):
        flattener.primitives.append(AllDifferent(tuple(own)))
        for i, x in enumerate(own):
            flattener.clause([flattener.member(x, Domain.between(0, len(own) - 1))])
            for j, y in enumerate(other):
                elsewhere = flattener.negation(flattener.member(x, single[j]))
                flattener.clause([elsewhere, flattener.member(y, single[i])])


def _resource(flattener: Flattener, node: Expression) -> None:
    node = decomposition.on_atoms(flattener, node)
    if not flattener.keeps_resources:
        require(flattener, decomposition.of_condition(flattener, node))
        return
    unary = node.op == "no_overlap"
    limit, *operands = (1, *node.args, *[1] * (len(node.args) // 2)) if unary else node.args
    starts, durations, demands = parts(operands, 3)
    if unary:  # these can be counted
        unit = (x for x, length in zip(starts, durations) if flattener.hull(length) == (1, 1))
        require(flattener, library.all_different(unit))
    times = [flattener.atom(x).index for x in starts]
    amounts = ([_amount(flattener, x) for x in own] for own in (durations, demands))
    activities = tuple(map(Activity, times, *amounts))
    flattener.primitives.append(Resource(activities, _amount(flattener, limit)))


def _amount(flattener: Flattener, node: Operand) -> int:
    """A variable that equals it, and has no negative value even before any propagation."""
    if (own := flattener.atom(node)).domain.lowest >= 0:
        return own.index
    clipped = flattener.fresh(own.domain.clip(0, own.domain.highest) or Domain.between(0, 0))
    flattener.linear(flattener.difference(clipped, own), "==")
    return clipped.index


_GLOBALS = {
    "inverse": _inverse,
    "no_overlap": _resource,
    "cumulative": _resource,
    "all_different": _all_different,
    "capacity": _capacity,
    "table": _table,
    "circuit": _circuit,
    "regular": _regular,
}


class Root(Flattener):
    of_integer, of_condition = decomposition.of_integer, decomposition.of_condition
    require, objective = require, objective
