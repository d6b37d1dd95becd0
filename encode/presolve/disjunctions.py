"""Pairs of variables of which one must come some way before the other, as flags choose.

That may hold only under a condition, such as that two tasks have the same machine.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from encode.flatten import Problem
from encode.model import Clause, Domain, Linear, Literal


class Condition(NamedTuple):
    """The first variable less the second is `gap`, and the first has `value` if there is one."""

    variables: tuple[int, ...] = ()
    gap: int = 0
    value: int | None = None


class Disjunction(NamedTuple):
    """y − x is not in `low..high`, which the `lengths` of x and y widen upwards and downwards."""

    x: int
    y: int
    low: int
    high: int
    lengths: tuple[int | None, int | None]
    condition: Condition


class Disjunctions(NamedTuple):
    pairs: Sequence[Disjunction] = ()
    flags: Mapping[int, tuple[Linear, int]] = {}
    """Those that do nothing else. Each may as well have this value whenever this row holds."""

    def states(self, constraint: Any) -> bool:
        return any(variable in self.flags for variable, _ in _guards(constraint))

    @property
    def amounts(self) -> set[int]:
        """The variables of the lengths and the conditions."""
        own = (v for each in self.pairs for v in (*each.lengths, *each.condition.variables))
        return {variable for variable in own if variable is not None}


def disjunctions(problem: Problem) -> Disjunctions:
    if not any(each.unless and _is_a_gap(each) for each in problem.every(Linear)):
        return Disjunctions()
    domains, used = problem.domains, {*problem.objective.variables} if problem.objective else set()
    guarded = defaultdict[int, list[Linear | Clause]](list)
    for each in chain(*problem.side.values()):
        used.update({*each.variables} - {variable for variable, _ in _guards(each)})
        for variable, _ in _guards(each):
            guarded[variable].append(each)
    flags = {}
    for flag in guarded.keys() - used.union(*problem.scopes):
        own = [each for each in guarded[flag] if isinstance(each, Linear) and not each.unless[1:]]
        if domains[flag].runs == ((0, 1),) and own and all(map(_is_a_gap, own)):
            strongest = min(own, key=lambda each: (each.unless != own[0].unless, each.bound))
            flags[flag] = strongest._replace(unless=()), int(0 in strongest.unless[0].values)
    while True:  # a flag is of no use if one of its constraints is not understood
        choices = {
            each: _either(each, flags, domains)
            for flag, (row, value) in sorted(flags.items())
            for each in guarded[flag]
            if not _follows(each, row, value)
        }
        lost = {v for each, found in choices.items() if not found for v, _ in _guards(each)}
        if lost.isdisjoint(flags):
            return Disjunctions([*filter(None, choices.values())], flags)
        flags = {flag: own for flag, own in flags.items() if flag not in lost}


def _is_a_gap(linear: Linear) -> bool:
    """x − y, perhaps plus a length."""
    return sorted(weight for weight, _ in linear.terms) in ([-1, 1], [-1, 1, 1])


def _guards(constraint: Any) -> Sequence[Literal]:
    return constraint.literals if type(constraint) is Clause else getattr(constraint, "unless", ())


def _follows(constraint: Linear | Clause, row: Linear, value: int) -> bool:
    """Whether it holds once the flag has its value exactly where its row holds."""
    if isinstance(constraint, Clause) or constraint.unless[1:] or constraint.op != row.op:
        return False
    terms, _, bound, ((_, excused),) = constraint
    weaker = bound >= row.bound if row.op == "<=" else bound == row.bound
    return {*terms} == {*row.terms} and weaker and 1 - value in excused


def _either(
    constraint: Linear | Clause, flags: dict[int, tuple[Linear, int]], domains: Sequence[Domain]
) -> Disjunction | None:
    options, fixed = [constraint] if isinstance(constraint, Linear) else [], {}
    for variable, values in _guards(constraint):
        if variable in flags and flags[variable][1] in values:
            options.append(flags[variable][0])
        elif variable not in flags and (left := domains[variable] - values).size == 1:
            fixed[variable] = left.lowest
        else:
            return None
    orders = [each for each in options if each.op == "<="]
    unequal = [each for each in options if each.op == "!="]
    if len(orders) != 2 or not all(map(_is_a_gap, orders)) or 2 * len(unequal) + len(fixed) > 2:
        return None
    (_, x), (_, y) = (min(each.terms) for each in orders)
    ends = [{*each.terms} - {(-1, a), (1, b)} for each, a, b in zip(orders, (x, y), (y, x))]
    opposed = all(len(own) == len(each.terms) - 2 for own, each in zip(ends, orders))
    if not opposed or len(options) != 2 + sum(each.is_difference for each in unequal):
        return None
    of_y, of_x = (own.pop()[1] if own else None for own in ends)
    condition = Condition()
    if unequal:
        (_, second), (_, first) = sorted(unequal[0].terms)
        condition = Condition((first, second), unequal[0].bound)
    elif fixed:
        value, other = [*fixed.values(), 0][:2]
        condition = Condition(tuple(fixed), value - other, value)
    return Disjunction(x, y, orders[0].bound + 1, -orders[1].bound - 1, (of_x, of_y), condition)
