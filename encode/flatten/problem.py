"""A model in the plain form that propagators and encoders work on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib import import_module
from itertools import chain
from typing import Any, NamedTuple, TypeVar

from encode.errors import check_size
from encode.flatten import costs
from encode.flatten.origins import OBJECTIVE, Origins
from encode.model import (
    AllDifferent,
    Before,
    Clause,
    Domain,
    Linear,
    Literal,
    Objective,
    Table,
    View,
)
from encode.model.constraints import Terms, kind_name
from encode.model.seating import Seating

Scope = tuple[int, ...]
"""Distinct variables, in order."""


P = TypeVar("P")


class Problem(NamedTuple):
    """Primitives sorted by kind, on variables that are positions in `domains`.

    The model's variables keep their positions. After them come those that stand for expressions,
    and a fixed one for each constant in a scope, so that constants are counted like anything else.
    """

    domains: Sequence[Domain]
    scopes: Sequence[Scope] = ()
    """The AllDifferents."""
    side: Mapping[type, Sequence[Any]] = {}
    """The other primitives. Only a kind that occurs is a key."""
    objective: Objective | None = None
    groups: Sequence[Sequence[Scope]] = ()
    impossible: bool = False
    """Some variable must differ from itself."""
    shown: Scope = ()
    """The variables by which solutions are told apart."""
    made_until: Sequence[int] = ()
    """For each of the model's constraints, how many variables there were once it was flattened."""
    origins: Origins | None = None
    """Only for a file, or if some constraint names its own encoding."""
    indicators: Mapping[int, Literal] = {}
    """Flags that lose no solution by being 1 exactly where their literal holds."""
    ordered: frozenset[int] = frozenset()
    """The variables that are encoded by order literals alone."""
    numeric: frozenset[int] = frozenset()
    """Those that are encoded by bits, or by one integer column. All others have their values."""

    def __str__(self) -> str:
        kinds = {"AllDifferent": self.scopes} | {k.__name__: own for k, own in self.side.items()}
        counts = ", ".join(f"{len(own):,} {name}" for name, own in kinds.items())
        return f"{len(self.domains):,} variables with {self.size:,} values; {counts}"

    def with_costs_expanded(self, size_limit: int) -> Problem:
        """The problem with a plain sum for its objective, as SAT and MIP need it."""
        if self.objective is None or self.objective.costs is None:
            return self
        size = costs.size(self.objective.costs)
        check_size(size, size_limit, "the objective", "leave it to `encode solve`")
        added, clauses, terms = costs.expanded(self.objective.costs, self.domains)
        goal, start = Objective("sum", terms, 1), len(self.domains)
        self.derived(OBJECTIVE, clauses, range(start, start + len(added)))
        return self.plus(clauses)._replace(domains=[*self.domains, *added], objective=goal)

    def with_cost_at_most(self, most: int, size_limit: int) -> Problem:
        """The problem with a constraint in place of its objective."""
        problem = self.with_costs_expanded(size_limit)
        goal, problem = problem.objective, problem._replace(objective=None)
        assert goal is not None
        if goal.kind == "sum":
            terms = tuple((goal.sign * weight, variable) for weight, variable in goal.terms)
            return problem.plus([Linear(terms, "<=", most)])
        each = goal._replace(kind="max" if goal.sign > 0 else "min")
        within = each.within(problem.domains, most)
        if goal.bounds_each and all(within):
            return problem._replace(domains=within)
        literals = [Literal(variable, within[variable]) for variable in goal.variables]
        return problem.plus(map(Clause, zip(literals) if goal.bounds_each else [tuple(literals)]))

    def derived(self, source: Any, primitives: Iterable[Any], variables: range = range(0)) -> None:
        """Note that these take the place of a primitive, or belong to an owner."""
        if self.origins:
            self.origins.note(source, primitives, variables)

    def encoding_of(self, source: Any) -> str:
        """The one that the user has named for this primitive; empty if there is none."""
        return self.origins.encoding(source) if self.origins else ""

    def plus(self, constraints: Iterable[Any]) -> Problem:
        """The problem with more side constraints."""
        side = {kind: list(own) for kind, own in self.side.items()}
        for constraint in constraints:
            side.setdefault(type(constraint), []).append(constraint)
        return self._replace(side=side)

    def without(self, kind: type) -> Problem:
        return self._replace(side={k: own for k, own in self.side.items() if k is not kind})

    @property
    def whole(self) -> bool:
        """Whether it has rooms or costs that are not yet primitives."""
        return bool(self.every(Seating) or (self.objective and self.objective.costs))

    def cost_as_a_sum(self) -> tuple[Terms, int]:
        """A sum that the cost is at least. A single variable gives way to its equation."""
        goal = self.objective
        assert goal is not None
        if goal.kind != "sum" and goal.terms[1:]:
            return (), goal.least_cost(self.domains)
        weight, cost = goal.terms[0] if len(goal.terms) == 1 else (0, -1)
        for terms, op, bound, unless in self.every(Linear) if weight else ():
            for own in (
                own for own in (1, -1) if op == "==" and not unless and (own, cost) in terms
            ):
                factor = own * weight * goal.sign
                return tuple((-factor * w, v) for w, v in terms if v != cost), factor * bound
        return tuple((goal.sign * w, v) for w, v in goal.terms), 0

    def aliases(self) -> list[View]:
        """The views whose domains match those of their sources, each after any that it is of."""
        views, domains = {view.result: view for view in self.every(View)}, self.domains
        return [
            view
            for result, view in sorted(views.items())
            if view.source < result
            and domains[view.source].image(view.factor, view.offset) == domains[result]
        ]

    def functions(self) -> dict[int, tuple[int, dict[int, int]]]:
        """For each variable whose only table makes it a function: the argument, and the map."""
        uses = Counter(variable for table in self.every(Table) for variable in table.variables)
        pairs = (table for table in self.every(Table) if len(table.variables) == 2)
        return {
            y: (x, image)
            for (x, y), rows, _ in pairs
            if x < y
            and uses[y] == 1
            and len(image := {row[0]: row[1] for row in rows}) == len(rows)
        }

    def every(self, kind: type[P]) -> Sequence[P]:
        return self.side.get(kind, ())

    def linears(self) -> list[Linear]:
        """With the views and the orderings, which are linear too."""
        plain: list[View | Before] = [*self.every(View), *self.orderings]
        return [*self.every(Linear), *(each.as_linear() for each in plain)]

    def has_only(self, *kinds: type) -> bool:
        """Whether there is nothing beside AllDifferents and these kinds."""
        return self.side.keys() <= set(kinds)

    @property
    def orderings(self) -> Sequence[Before]:
        return self.every(Before)

    @property
    def size(self) -> int:
        """The number of (variable, value) pairs in all domains."""
        return sum(domain.size for domain in self.domains)

    def listed(self, variables: Iterable[int]) -> int:
        """Likewise, but only of those variables whose values an encoding lists."""
        return self.cells(variable for variable in variables if variable not in self.numeric)

    def holds(self, values: Sequence[int]) -> bool:
        constraints = chain(map(AllDifferent, self.scopes), *self.side.values())
        return (
            not self.impossible
            and all(value in domain for value, domain in zip(values, self.domains))
            and all(constraint.holds(values) for constraint in constraints)
        )

    def pieces(self, package: str) -> Iterator[tuple[Any, Sequence[Any]]]:
        """Each kind of side constraint, with the module of its name in an engine's package."""
        for kind, constraints in self.side.items():
            yield import_module(f"{package}.{kind_name(kind)}"), constraints

    def values(self, variables: Iterable[int]) -> Domain:
        """Every value that one of these variables can take."""
        return Domain.union(self.domains[variable] for variable in variables)

    def cells(self, variables: Iterable[int]) -> int:
        """The number of (variable, value) pairs of these variables."""
        return sum(self.domains[variable].size for variable in variables)


def by_encoding(problem: Problem, default: str, known: Mapping[str, str]) -> dict[str, Problem]:
    """The problem with only those AllDifferents that each encoding has, the default's first.

    `known` gives the encoding for each name that a constraint may have.
    """
    named = {scope: problem.encoding_of(AllDifferent(scope)) for scope in problem.scopes}
    scopes: dict[str, list[Scope]] = {default: []}
    for scope, name in named.items():
        scopes.setdefault(known.get(name, default), []).append(scope)
    if len(scopes) == 1:
        return {default: problem}
    split = {}
    for name, own in scopes.items():
        groups = [group for group in problem.groups if set(own).issuperset(group)]
        side = problem.side if name == default else {}
        split[name] = problem._replace(scopes=own, groups=groups, side=side)
    return split


def sorted_prefix(size: int, orderings: Iterable[Before]) -> list[int]:
    """The variables that no cycle leads to, each after those that are before it."""
    later: list[list[int]] = [[] for _ in range(size)]
    waiting = [0] * size
    for first, second, _ in orderings:
        later[first].append(second)
        waiting[second] += 1
    order = [variable for variable in range(size) if not waiting[variable]]
    for variable in order:
        for successor in later[variable]:
            waiting[successor] -= 1
            if not waiting[successor]:
                order.append(successor)
    return order
