"""The primitives, which are all that an engine must know, and the objective.

They refer to variables by position. Each can check an assignment by itself.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from encode.model.domain import Domain
from encode.words import remarked

Terms = tuple[tuple[int, int], ...]
"""(coefficient, variable) pairs, with no zero coefficient and no variable twice."""

_MOST_LISTED = 30  # variables, in the description of a capacity

COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "==": operator.eq,
    "!=": operator.ne,
}
OPPOSITES = {"<=": ">", "<": ">=", ">=": "<", ">": "<=", "==": "!=", "!=": "=="}


def negated(terms: Terms) -> Terms:
    return tuple([(-coefficient, variable) for coefficient, variable in terms])


def sum_range(terms: Terms, domains: Sequence[Domain]) -> tuple[int, int]:
    return weighted_range([(weight, domains[variable].hull) for weight, variable in terms])


def weighted_range(terms: Iterable[tuple[int, tuple[int, int]]]) -> tuple[int, int]:
    """The least and the greatest value of a sum, given each term's weight and bounds."""
    low = high = 0
    for weight, (least, most) in terms:
        low += weight * (least if weight > 0 else most)
        high += weight * (most if weight > 0 else least)
    return low, high


class Constraint(Protocol):
    @property
    def variables(self) -> tuple[int, ...]: ...

    def holds(self, values: Sequence[int]) -> bool: ...

    def describe(self, names: Sequence[str]) -> str: ...


class AllDifferent(NamedTuple):
    """No two of the variables and constants are equal. `label` says whose constraint it is."""

    variables: tuple[int, ...]
    constants: tuple[int, ...] = ()
    label: str = ""

    def holds(self, values: Sequence[int]) -> bool:
        taken = {values[variable] for variable in self.variables}.union(self.constants)
        return len(taken) == len(self.variables) + len(self.constants)

    def describe(self, names: Sequence[str]) -> str:
        items = [names[variable] for variable in self.variables] + list(map(str, self.constants))
        return remarked(f"{', '.join(items)} all differ", self.label)


class Before(NamedTuple):
    """first + gap ≤ second, for a gap of 0 or more."""

    first: int
    second: int
    gap: int = 1

    @property
    def variables(self) -> tuple[int, ...]:
        return self.first, self.second

    def holds(self, values: Sequence[int]) -> bool:
        return values[self.first] + self.gap <= values[self.second]

    def describe(self, names: Sequence[str]) -> str:
        relation = {0: "not after", 1: "before"}.get(self.gap, f"at least {self.gap} before")
        return f"{names[self.first]} is {relation} {names[self.second]}"

    def as_linear(self) -> Linear:
        return Linear(((1, self.first), (-1, self.second)), "<=", -self.gap)


class Literal(NamedTuple):
    """The variable takes one of these values."""

    variable: int
    values: Domain


class Clause(NamedTuple):
    """One of the literals holds. They are on distinct variables."""

    literals: tuple[Literal, ...]

    @property
    def variables(self) -> tuple[int, ...]:
        return tuple([variable for variable, _ in self.literals])

    def holds(self, values: Sequence[int]) -> bool:
        return any(values[variable] in own for variable, own in self.literals)

    def describe(self, names: Sequence[str]) -> str:
        return " or ".join(f"{names[v]} is in {own}" for v, own in self.literals) or "false"


class View(NamedTuple):
    """result = factor · source + offset. Engines give the result the literals of the source."""

    result: int
    source: int
    factor: int
    offset: int

    @property
    def variables(self) -> tuple[int, ...]:
        return self.result, self.source

    def holds(self, values: Sequence[int]) -> bool:
        return values[self.result] == self.factor * values[self.source] + self.offset

    def describe(self, names: Sequence[str]) -> str:
        return self.as_linear().describe(names)

    def as_linear(self) -> Linear:
        return Linear(((1, self.result), (-self.factor, self.source)), "==", self.offset)


Bins = tuple[tuple[Domain, int], ...]
"""Disjoint sets of values, each with its limit."""


class Capacity(NamedTuple):
    """The weights of the distinct variables that fall into a bin add up to at most its limit.

    A value in none of `bins` is a bin of its own, with the limit `each`, or none if that is None.
    """

    variables: tuple[int, ...]
    weights: tuple[int, ...]
    each: int | None
    bins: Bins = ()
    label: str = ""

    @staticmethod
    def of(constraint: Constraint) -> Capacity:
        """An AllDifferent as a capacity, without its constants."""
        if isinstance(constraint, AllDifferent):
            variables = tuple(dict.fromkeys(constraint.variables))
            return Capacity(variables, (1,) * len(variables), 1, (), constraint.label)
        if not isinstance(constraint, Capacity):
            raise TypeError("the constraint is not a capacity")
        return constraint

    def on(self, variables: Collection[int]) -> Capacity:
        """The same limits, for some of the variables."""
        weights = {v: w for v, w in zip(self.variables, self.weights) if v in variables}
        return self._replace(variables=tuple(weights), weights=tuple(weights.values()))

    def room_in(self, values: Domain, weights: Sequence[int]) -> int:
        """How much of these weights can fit on `values`, counting each bin alone."""
        lightest, everyone = min(weights, default=0), sum(weights)

        def room(limit: int | None) -> int:
            if limit is None:
                return everyone
            return min(limit, everyone) if limit >= lightest else 0

        rest = values - Domain.union(own for own, _ in self.bins)
        in_bins = sum(room(most) for own, most in self.bins if own & values)
        return rest.size * room(self.each) + in_bins

    def bins_over(self, values: Domain) -> Iterator[tuple[Domain, int]]:
        """Every bin with a limit, as far as it lies within `values`."""
        yield from ((own & values, limit) for own, limit in self.bins if own & values)
        if self.each is not None:
            rest = values - Domain.union(own for own, _ in self.bins)
            yield from ((Domain.between(value, value), self.each) for value in rest)

    def holds(self, values: Sequence[int]) -> bool:
        loads: dict[int, int] = {}
        for variable, weight in zip(self.variables, self.weights):
            loads[values[variable]] = loads.get(values[variable], 0) + weight
        for own, limit in self.bins:
            inside = [v for v in loads if v in own] if own.size > len(loads) else own
            if sum(loads.pop(value, 0) for value in inside) > limit:
                return False
        return self.each is None or max(loads.values(), default=0) <= self.each

    def describe(self, names: Sequence[str]) -> str:
        pairs = zip(self.variables, self.weights)
        members = [names[v] if weight == 1 else f"{names[v]} ({weight})" for v, weight in pairs]
        limits = [f"{limit} on {own}" for own, limit in self.bins]
        if self.each is not None:
            limits.append(f"{self.each} on each {'other value' if limits else 'value'}")
        listed = ", ".join([*members[:_MOST_LISTED], "..."] if members[_MOST_LISTED:] else members)
        return f"{self.label or 'at most ' + ', '.join(limits)}: {listed}"


class Linear(NamedTuple):
    """A weighted sum compared with a constant, which need not hold if one of `unless` does.

    That is half-reification: these guards are the negated enforcement literals.
    """

    terms: Terms
    op: str
    bound: int
    unless: tuple[Literal, ...] = ()

    @property
    def variables(self) -> tuple[int, ...]:
        summed = [variable for _, variable in self.terms]
        return (*summed, *[variable for variable, _ in self.unless if variable not in summed])

    def holds(self, values: Sequence[int]) -> bool:
        total = sum(coefficient * values[variable] for coefficient, variable in self.terms)
        return COMPARISONS[self.op](total, self.bound) or Clause(self.unless).holds(values)

    def describe(self, names: Sequence[str]) -> str:
        def term(weight: int, variable: int) -> str:
            factor = "" if abs(weight) == 1 else f"{abs(weight)}*"
            return f"{'-' if weight < 0 else '+'} {factor}{names[variable]}"

        total = " ".join(term(*each) for each in self.terms)
        unless = f", or {Clause(self.unless).describe(names)}" if self.unless else ""
        return f"{total.removeprefix('+ ') or 0} {self.op} {self.bound}{unless}"

    @property
    def is_difference(self) -> bool:
        """Whether the sum is x − y."""
        return sorted(weight for weight, _ in self.terms) == [-1, 1]

    def normalised(self) -> Linear:
        """The same constraint with `<=`, `==` or `!=`."""
        if self.op in (">", ">="):
            return Linear(negated(self.terms), "<=", -self.bound - (self.op == ">"), self.unless)
        return Linear(self.terms, "<=", self.bound - 1, self.unless) if self.op == "<" else self


class Table(NamedTuple):
    """The variables, which are distinct, take the values of one of the rows."""

    variables: tuple[int, ...]
    rows: frozenset[tuple[int, ...]]
    label: str = ""

    def holds(self, values: Sequence[int]) -> bool:
        return tuple(values[variable] for variable in self.variables) in self.rows

    def describe(self, names: Sequence[str]) -> str:
        listed = ", ".join(names[variable] for variable in self.variables)
        return self.label or f"({listed}) is one of {len(self.rows)} allowed rows"


PRIMITIVES = (AllDifferent, Capacity, Before, Linear, Table, Clause, View)


def kind_name(kind: type) -> str:
    """The name of the module that each engine has for a kind of primitive."""
    return kind.__name__.lower()


class Costs(NamedTuple):
    """Costs that are never negative, which local search takes whole."""

    pairs: tuple[tuple[int, int, int], ...] = ()
    """Two variables, and a weight by which the cost of their values is multiplied."""
    table: tuple[tuple[int, int, int], ...] = ()
    """Two values and their cost. Any others cost nothing."""
    moves: tuple[tuple[int, int, int], ...] = ()
    """A variable, a value, and the cost of its taking any other."""
    charges: tuple[tuple[int, tuple[int, ...], int], ...] = ()
    """A variable, some values, and the cost of its taking one."""
    counts: Terms = ()

    def total(self, values: Sequence[int]) -> int:
        cost_of = {(a, b): cost for a, b, cost in self.table}
        paired = sum(w * cost_of.get((values[x], values[y]), 0) for x, y, w in self.pairs)
        moved = sum(cost for x, old, cost in self.moves if values[x] != old)
        charged = sum(cost for x, dear, cost in self.charges if values[x] in dear)
        return paired + moved + charged + sum(weight * values[x] for weight, x in self.counts)

    def among(self, variables: Collection[int]) -> Costs:
        """Only what these variables cost, alone and in pairs."""
        return self.of_moving(variables)._replace(
            pairs=tuple(
                pair for pair in self.pairs if pair[0] in variables and pair[1] in variables
            ),
            table=self.table,
            charges=tuple(charge for charge in self.charges if charge[0] in variables),
        )

    def of_moving(self, variables: Collection[int]) -> Costs:
        """Only what the moves of these variables cost."""
        return Costs(moves=tuple(move for move in self.moves if move[0] in variables))


class Objective(NamedTuple):
    """The `sum`, `max` or `min` of some terms; `sign` is 1 to minimise and -1 to maximise.

    Solvers see only the cost, which is `sign` times the value and is always minimised.
    """

    kind: str
    terms: Terms
    sign: int
    costs: Costs | None = None
    """If there are any, the objective is to minimise them, and it has no terms."""

    @property
    def variables(self) -> tuple[int, ...]:
        return tuple(variable for _, variable in self.terms)

    @property
    def bounds_each(self) -> bool:
        """Whether a bound on the cost is a bound on each of the variables."""
        return (self.kind, self.sign) in (("max", 1), ("min", -1))

    def simplest(self) -> Objective:
        """A bound on one variable narrows its domain, which a bound on a sum does not."""
        alone = self.kind == "sum" and [weight for weight, _ in self.terms] == [1]
        return self._replace(kind="max" if self.sign > 0 else "min") if alone else self

    def value(self, values: Sequence[int]) -> int:
        parts = [coefficient * values[variable] for coefficient, variable in self.terms]
        if self.kind == "sum":
            return sum(parts) + (self.costs.total(values) if self.costs else 0)
        return max(parts) if self.kind == "max" else min(parts)

    def cost(self, values: Sequence[int]) -> int:
        return self.sign * self.value(values)

    def least_cost(self, domains: Sequence[Domain]) -> int:
        """The cost if every variable could take its best value."""
        if self.costs:
            return sum(cost for x, old, cost in self.costs.moves if old not in domains[x])
        best = [0] * len(domains)
        for weight, variable in self.terms:
            best[variable] = domains[variable].hull[weight * self.sign < 0]
        return self.cost(best)

    def within(self, domains: Sequence[Domain], most_cost: int) -> list[Domain]:
        """The domains, less the values that a bound on the cost takes from each variable."""
        narrowed = list(domains)
        for variable in self.variables if self.bounds_each else ():
            low, high = domains[variable].hull
            ends = (low, most_cost) if self.sign > 0 else (-most_cost, high)
            narrowed[variable] = domains[variable].clip(*ends)
        return narrowed
