"""A model in the plain form that propagators and encoders work on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from encode.model.constraints import AllDifferent, Before, Constraint, Linear, Objective, Table
from encode.model.domain import Domain
from encode.model.model import Model

Scope = tuple[int, ...]
"""Distinct variables, in order."""


class Problem(NamedTuple):
    """Constraints sorted by kind, on variables that are positions in `domains`.

    The model's variables keep their positions. After them comes one fixed variable for each
    constant in a scope, so that constants are counted like everything else.
    """

    domains: Sequence[Domain]
    scopes: Sequence[Scope] = ()
    orderings: Sequence[tuple[int, int]] = ()
    linears: Sequence[Linear] = ()
    tables: Sequence[Table] = ()
    objective: Objective | None = None
    groups: Sequence[Sequence[Scope]] = ()
    impossible: bool = False
    """Some variable must differ from itself."""

    @staticmethod
    def of(model: Model) -> Problem:
        domains = [variable.domain for variable in model.variables]
        problem = Problem.build(domains, model.constraints, model.groups)
        return problem._replace(objective=model.goal())

    @staticmethod
    def build(
        domains: Sequence[Domain],
        constraints: Iterable[Constraint],
        groups: Iterable[Iterable[AllDifferent]] = (),
    ) -> Problem:
        domains = list(domains)
        scopes: dict[AllDifferent, Scope] = {}
        orderings, linears, tables = [], [], []
        impossible = False
        for constraint in map(simplest, constraints):
            if isinstance(constraint, AllDifferent):
                distinct = sorted(set(constraint.variables))
                impossible |= len(distinct) < len(constraint.variables)
                fixed = range(len(domains), len(domains) + len(constraint.constants))
                domains += [Domain.between(value, value) for value in constraint.constants]
                scopes[constraint] = (*distinct, *fixed)
            elif isinstance(constraint, Before):
                orderings.append(constraint.variables)
            elif isinstance(constraint, Linear):
                linears.append(constraint)
            else:
                tables.append(constraint)
        return Problem(
            domains,
            [scope for scope in dict.fromkeys(scopes.values()) if len(scope) > 1],
            list(dict.fromkeys(orderings)),
            linears,
            tables,
            groups=[[scopes[member] for member in group] for group in groups],
            impossible=impossible,
        )

    def holds(self, values: Sequence[int]) -> bool:
        constraints: list[Constraint] = [*self.linears, *self.tables]
        constraints += [*map(AllDifferent, self.scopes), *map(Before, self.orderings)]
        return (
            not self.impossible
            and all(value in domain for value, domain in zip(values, self.domains))
            and all(constraint.holds(values) for constraint in constraints)
        )

    def values(self, variables: Iterable[int]) -> Domain:
        """Every value that one of these variables can take."""
        return Domain.union(self.domains[variable] for variable in variables)

    def cells(self, variables: Iterable[int]) -> int:
        """The number of (variable, value) pairs."""
        return sum(self.domains[variable].size for variable in variables)


def simplest(constraint: Constraint) -> Constraint:
    """Recognise x ≠ y and x < y in linear form, since more can be inferred from those."""
    if not isinstance(constraint, Linear):
        return constraint
    linear = constraint.normalised()
    if len(linear.terms) == 2:
        (minus, second), (plus, first) = sorted(linear.terms)
        if plus == -minus and linear.op == "!=" and linear.bound == 0:
            return AllDifferent((first, second))
        if plus == -minus and linear.op == "<=" and linear.bound // plus == -1:
            return Before((first, second))
    return linear
