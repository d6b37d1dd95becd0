"""Each operator in terms of simpler ones, for where it is too large to be a table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import combinations, product
from typing import Any

from encode.flatten import scheduling
from encode.flatten.flattening import Flattener
from encode.model import library
from encode.model.constraints import Capacity
from encode.model.domain import Domain
from encode.model.expressions import Expression, Operand, Variable, call, times, total
from encode.model.operators import OPERATORS, parts

_VALUES_A_MEMBER = 4  # up to which going through the values is smaller than comparing the pairs
_DIVISIONS = ("//", "%", "quotient", "remainder")


def of_integer(flattener: Flattener, node: Expression, into: Variable | None) -> Operand:
    """An operand that equals an integer node wherever that is defined."""
    if node.op == "where":
        test = flattener.reify(node.args[0])
        result = _result(flattener, into, node.args[1:])
        flattener.linear(flattener.form(result - node.args[1]), "==", [flattener.negation(test)])
        flattener.linear(flattener.form(result - node.args[2]), "==", [test])
        return result
    compared = node.op in ("min", "max") and into is None
    args = [_simple(flattener, arg, compared) for arg in node.args]
    if flattener.fits_a_table(simpler := Expression(node.op, tuple(args), node.data)):
        return flattener.operand(flattener.form(simpler, into))
    if node.op in _DIVISIONS:
        floor = node.op in ("//", "%")
        key = floor, *(flattener.form(arg) for arg in args)
        pair: tuple[Operand, Operand] = flattener.shared(
            key, lambda: _divided(flattener, args[0], args[1], floor)
        )
        return pair[node.op in ("%", "remainder")]
    if node.op == "abs":
        low, high = flattener.hull(args[0])
        if low >= 0 or high <= 0:
            return args[0] if low >= 0 else -args[0]
        into = into if into is not None else flattener.fresh(Domain.between(0, max(high, -low)))
        return _extreme(flattener, "max", [args[0], -args[0]], into)
    if node.op in ("min", "max"):
        return _extreme(flattener, node.op, args, into)
    if node.op == "element":
        return _element(flattener, args[0], args[1:], into)
    if node.op == "distinct":
        if (values := _values(flattener, args)).size > _VALUES_A_MEMBER * len(args):
            # Each value is counted at the first member that takes it.
            earlier = ((x, args[:k]) for k, x in enumerate(args))
            return total(call("and", *(call("!=", x, y) for y in own)) for x, own in earlier)
        return total(call("or", *(call("==", arg, v) for arg in args)) for v in values)
    if node.op == "moved":
        return total(call("!=", arg, old) for arg, old in zip(args, node.data))
    if node.op == "pair_costs":
        return _pair_costs(args, *node.data)
    return (_product if node.op == "*" else _power)(flattener, *args)


def of_condition(flattener: Flattener, node: Expression) -> Operand:
    """A simpler condition that is equivalent."""
    if any(isinstance(arg, Expression) and arg.partial for arg in node.args):
        return call("and", *map(defined, node.args), on_atoms(flattener, node))
    args = node.args
    if node.op == "xor":
        while args[1:]:
            pairs = [call("!=", *args[k : k + 2]) for k in range(0, len(args) - 1, 2)]
            args = (*pairs, *args[2 * len(pairs) :])
        return args[0] if args else 0
    if node.op == "all_different":
        excepted = [call("in", arg, data=node.data) if node.data else 0 for arg in args]
        pairs_of = combinations(range(len(args)), 2)
        return call(
            "and", *(call("or", call("!=", args[i], args[j]), excepted[i]) for i, j in pairs_of)
        )
    if node.op == "table":
        rows, starred, allowed = node.data
        cells = (zip(args, row) for row in (*sorted(rows), *starred))
        matches = (
            call("and", *(call("==", a, v) for a, v in row if v is not None)) for row in cells
        )
        return call("or", *matches) if allowed else call("and", *(call("not", m) for m in matches))
    if node.op == "capacity":
        capacity, values = Capacity((), *node.data), _values(flattener, args)
        if values.size > _VALUES_A_MEMBER * len(args):
            return by_pairs(capacity, args)
        bins = capacity.bins_over(values)
        loads = [
            (total((call("in", a, data=own) for a in args), node.data[0]), most)
            for own, most in bins
        ]
        return call("and", *(load <= most for load, most in loads))
    if node.op in ("no_overlap", "cumulative"):
        whole: Operand = getattr(scheduling, node.op)(flattener, node)
        return whole
    if node.op == "inverse":
        first, second = parts(args, 2)
        pairs_back = (
            call("and", call("==", x, j), call("==", y, i))
            for i, x in enumerate(first)
            for j, y in enumerate(second)
        )
        return call("==", total(pairs_back), len(first))
    return (_regular if node.op == "regular" else _circuit)(flattener, node)


def _regular(flattener: Flattener, node: Expression) -> Operand:
    """A flag for each state that each prefix of the word can reach."""
    start, finals, transitions = node.data
    letters = defaultdict(list)
    for source, letter, target in transitions:
        letters[source, target].append(letter)
    arcs = [(source, Domain.of(own), target) for (source, target), own in letters.items()]
    reached: dict[int, Operand] = {start: 1}
    for letter in node.args:
        ways = defaultdict(list)
        for source, own, target in arcs:
            if source in reached:
                ways[target].append(call("and", reached[source], call("in", letter, data=own)))
        flags = (flattener.form(call("or", *own)) for own in ways.values())
        reached = dict(zip(ways, map(flattener.operand, flags)))
    return call("or", *(reached[state] for state in finals if state in reached))


def _circuit(flattener: Flattener, node: Expression) -> Operand:
    """A permutation, in which a walk from the first node that moves visits all that do."""
    if not (successors := [flattener.atom(arg) for arg in node.args]):
        return 0
    n, moves = len(successors), [x != k for k, x in enumerate(successors)]
    firsts = (n - 1 - (n - 1 - k) * own for k, own in enumerate(moves))
    here = first = flattener.atom(call("min", *firsts))
    length, conditions = flattener.atom(total(moves)), []
    for steps in range(1, n):
        here = flattener.atom(call("element", here, *successors))
        conditions.append((length <= steps) | (here != first))
    inside = (call("in", x, data=Domain.between(0, n - 1)) for x in successors)
    return call("and", library.all_different(successors), *inside, length > 0, *conditions)


def by_pairs(capacity: Capacity, members: Sequence[Operand]) -> Operand:
    """A capacity that lists no values: each member counts the later ones that equal it."""
    conditions, binned = [], Domain.union(values for values, _ in capacity.bins)
    for values, limit in capacity.bins:
        inside = (call("in", x, data=values) for x in members)
        conditions.append(total(inside, capacity.weights) <= limit)
    for first, x in enumerate(members if capacity.each is not None else ()):
        equal = (call("==", x, y) for y in members[first + 1 :])
        load = total([1, *equal], capacity.weights[first:])
        conditions.append(call("or", load <= (capacity.each or 0), call("in", x, data=binned)))
    return call("and", *conditions)


def on_atoms(flattener: Flattener, node: Expression) -> Expression:
    """The node on operands that always have a value."""

    def whole(arg: Operand) -> Operand:
        partial = isinstance(arg, Expression) and arg.partial
        return flattener.operand(flattener.form(arg)) if partial else arg

    return Expression(node.op, tuple(map(whole, node.args)), node.data)


def defined(node: Operand) -> Operand:
    """The condition that a node has a value."""
    if isinstance(node, int) or not node.partial:
        return 1
    if node.op == "where":
        test, then, otherwise = node.args
        return call(
            "or",
            call("and", test, defined(then)),
            call("and", call("not", test), defined(otherwise)),
        )
    first, last = node.args[0], node.args[-1]
    own: Operand = 1
    if node.op in _DIVISIONS:
        own = call("!=", last, 0)
    elif node.op == "**":
        own = call("or", call("!=", first, 0), call(">=", last, 0))
    elif node.op == "element":
        own = call("in", first, data=Domain.between(0, len(node.args) - 2))
    distinct = {id(arg): arg for arg in node.args if not isinstance(arg, int) and arg.partial}
    return call("and", own, *map(defined, distinct.values()))


def _simple(flattener: Flattener, operand: Operand, compared: bool) -> Operand:
    """A constant or a variable. A long sum that is only compared needs no equation of its own."""
    if isinstance(operand, int):
        return operand
    long = compared and (form := flattener.form(operand)).terms[2:]
    return flattener.operand(form) if long else flattener.atom(operand)


def _result(flattener: Flattener, into: Variable | None, sources: Sequence[Operand]) -> Variable:
    if into is not None:
        return into
    return flattener.fresh(_values(flattener, sources) or Domain.of([0]))


def _values(flattener: Flattener, operands: Sequence[Operand]) -> Domain:
    def of(operand: Operand) -> Domain:
        if isinstance(operand, Variable):
            return flattener.domains[operand.index]
        return Domain.between(*flattener.hull(operand))

    return Domain.union(map(of, operands))


def _pair_costs(args: Sequence[Operand], pairs: Any, costs: Any) -> Operand:
    """A node for each pair, which is likely to fit a table; and if it does not, its cases."""
    if pairs != ((0, 1, 1),) or args[2:]:
        data = ((0, 1, 1),), costs
        each = (call("pair_costs", args[i], args[j], data=data) for i, j, _ in pairs)
        return total(each, (weight for _, _, weight in pairs))
    cases = (call("==", args[0], a) & call("==", args[1], b) for a, b, _ in costs)
    return total(cases, (cost for _, _, cost in costs))


def _extreme(flattener: Flattener, op: str, args: list[Operand], into: Variable | None) -> Variable:
    """The result is beyond every operand, and not beyond some operand."""
    result, start = into, len(flattener.primitives)
    if result is None:
        low, high = (OPERATORS[op].compute(*ends) for ends in zip(*map(flattener.hull, args)))
        result = flattener.fresh(_values(flattener, args).clip(low, high))
    beyond, within = (">=", "<=") if op == "max" else ("<=", ">=")
    for arg in args:
        flattener.linear(flattener.form(result - arg), beyond)
    middle = len(flattener.primitives)
    reached = [flattener.reify(call(within, result, arg)) for arg in args]
    last = len(flattener.primitives)
    flattener.clause(reached)
    if into is None:
        flattener.directions[result.index, op != "max"] = range(start, middle)
        flattener.directions[result.index, op == "max"] = range(last, len(flattener.primitives))
    return result


def _element(
    flattener: Flattener, index: Operand, items: list[Operand], into: Variable | None
) -> Variable:
    chosen = _values(flattener, [index]).clip(0, len(items) - 1)
    result = _result(flattener, into, [items[k] for k in chosen])
    for k in chosen:
        elsewhere = flattener.other_than(index, k)
        flattener.linear(flattener.difference(result, items[k]), "==", [elsewhere])
    if into is None:
        inside = flattener.reify(call("in", index, data=Domain.between(0, len(items) - 1)))
        flattener.clause([inside, flattener.reify(result == result.domain.lowest)])
    return result


def _product(flattener: Flattener, left: Operand, right: Operand) -> Operand:
    """Long multiplication, by the bits of the factor with the shorter range."""
    if isinstance(left, int) or isinstance(right, int):
        return times(left, right)
    spans = [high - low for low, high in map(flattener.hull, (left, right))]
    wide, narrow = (left, right) if spans[0] >= spans[1] else (right, left)
    if min(spans) == 1:
        low, high = flattener.hull(narrow)
        return total([wide, call("where", call("==", narrow, high), wide, 0)], [low, 1])
    bits = [flattener.fresh(Domain.between(0, 1)) for _ in range(min(spans).bit_length())]
    places, low = [2**k for k in range(len(bits))], flattener.hull(narrow)[0]
    flattener.linear(flattener.form(total(bits, places) + low - narrow), "==")
    return total([wide, *(call("where", bit, wide, 0) for bit in bits)], [low, *places])


def _power(flattener: Flattener, base: Operand, exponent: Operand) -> Operand:
    low, high = flattener.hull(exponent)
    OPERATORS["**"].compute(max(2, *map(abs, flattener.hull(base))), max(high, -low))  # may refuse
    if low < high:
        return call(
            "element", exponent - low, *(_power(flattener, base, k) for k in range(low, high + 1))
        )
    power = reduce(
        lambda so_far, _: flattener.atom(times(so_far, base)), range(abs(low)), total([1])
    )
    return power if low >= 0 else call("quotient", 1, power)


def _divided(flattener: Flattener, a: Operand, b: Operand, floor: bool) -> tuple[Operand, Operand]:
    """The quotient q and the remainder r, from a = qb + r. A divisor of 0 counts as 1."""
    if 0 in _values(flattener, [b]):
        b = flattener.atom(call("where", call("==", b, 0), 1, b))
    low, high = flattener.hull(b)
    divisors = [end for end in (low, high, -1, 1) if end and low <= end <= high] or [1]
    divide = OPERATORS["//" if floor else "quotient"].compute
    quotients = [divide(*pair) for pair in product(flattener.hull(a), divisors)]
    q = flattener.fresh(Domain.between(min(quotients), max(quotients)))
    signed, reach = b if floor else a, max(high, -low, 1) - 1
    least, most = flattener.hull(signed)
    r = flattener.fresh(Domain.between(-reach if least < 0 else 0, reach if most > 0 else 0))
    flattener.linear(flattener.form(times(q, b) + r - a), "==")
    for sign, side in ((1, ">"), (-1, "<")):
        other_sign = flattener.negation(flattener.reify(call(side, b, 0)))
        for signed_r in (r, -r):
            flattener.linear(flattener.form(signed_r - sign * b), "<", [other_sign])
        flattener.clause([flattener.reify(call(side, signed, 0)), flattener.reify(sign * r <= 0)])
    return q, r
