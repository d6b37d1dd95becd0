"""The columns that every MIP encoding shares, and rows with small coefficients.

Each value of each variable has a 0-1 column. Users' names and values never reach the file's
syntax: column `x3_0` says that variable 3 takes the first of its values.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count
from math import gcd
from typing import Any

import pulp

from encode.model import Domain, Literal, View
from encode.model.constraints import COMPARISONS, Terms

Sum = list[tuple[int, int]]
"""(coefficient, column) pairs."""

# Solvers round within about 1e-6. With coefficients below this, that cannot add up to a unit.
_BASE = 1000


def ones(columns: Iterable[int], sign: int = 1) -> Sum:
    return [(sign, column) for column in columns]


class Program:
    def __init__(
        self, domains: Sequence[Domain], problem: Any = None, views: Sequence[View] = ()
    ) -> None:
        self.problem = pulp.LpProblem("encode") if problem is None else problem
        self._prefix = "" if problem is None else _unused_prefix(problem)
        self.columns: list[Any] = []
        self.rows = 0
        self.one = self.column("one", 0, 1)
        """A column that equals 1, for rows that would otherwise be empty."""
        self.row([(1, self.one)], "==", 1)
        self.values: list[list[int]] = []
        self.takes: list[dict[int, int]] = []
        """For each variable, value → column."""
        self._up_to: dict[int, list[int]] = {}
        self.views = {view.result: view for view in views}
        for index, domain in enumerate(domains):
            if view := self.views.get(index):
                columns = list(self.takes[view.source].values())[:: 1 if view.factor > 0 else -1]
                self.values.append(list(domain))
                self.takes.append(dict(zip(domain, columns)))
            else:
                self.variable(domain)

    def variable(self, domain: Domain) -> int:
        index = len(self.takes)
        self.values.append(list(domain))
        self.takes.append({v: self.column(f"x{index}_{k}", 0, 1) for k, v in enumerate(domain)})
        self.row(ones(self.takes[index].values()), "==", 1)
        return index

    def column(self, name: str, lowest: int, highest: int) -> int:
        self.columns.append(
            self.problem.add_variable(self._prefix + name, lowest, highest, "Integer")
        )
        return len(self.columns) - 1

    def auxiliary(self, letter: str, lowest: int, highest: int) -> int:
        return self.column(f"{letter}{len(self.columns)}", lowest, highest)

    def at_most(self, variable: int, value: int) -> Sum:
        """b[i,l] of the decomposition: 1 if the variable is at most `value`, and otherwise 0."""
        if variable not in self._up_to:
            # (1) b[i,l] ⇔ X[i] ≤ l
            b: list[int] = []
            for k, x in enumerate(list(self.takes[variable].values())[:-1]):
                b.append(self.column(f"b{variable}_{k}", 0, 1))
                self.row([(1, b[-1]), *ones([*b[-2:-1], x], -1)], "==", 0)
            self._up_to[variable] = [*b, self.one]
        reached = bisect_right(self.values[variable], value)
        return ones(self._up_to[variable][reached - 1 : reached])

    def holding(self, literals: Iterable[Literal]) -> list[int]:
        """Columns that add up to the number of literals that hold."""
        return [self.takes[x][v] for x, values in literals for v in self.values[x] if v in values]

    def row(self, terms: Sum, op: str, bound: int) -> None:
        """Add a row with `<=` or `==`. Its coefficients must be small."""
        if not merged(terms):
            if COMPARISONS[op](0, bound):
                return
            terms, bound = [(1, self.one)], 0
        self.problem.addConstraint(COMPARISONS[op](self.expression(terms), bound))
        self.rows += 1

    def exact_row(self, terms: Sum, op: str, bound: int) -> None:
        """Add a row on 0-1 columns, digit by digit with carries if its coefficients are large."""
        terms = merged(terms)
        divisor = gcd(*(coefficient for coefficient, _ in terms)) or 1
        lowest, highest = (sum(extreme(c, 0) for c, _ in terms) for extreme in (min, max))
        if bound < lowest or (op == "==" and (bound > highest or bound % divisor)):
            self.row([], "==", 1)
            return
        terms, bound = [(c // divisor, x) for c, x in terms], min(bound, highest) // divisor
        carry: Sum = []
        while any(abs(coefficient) > 10 * _BASE for coefficient, _ in terms):
            out = self.auxiliary("k", -1, len(terms) + 1)
            digits = [(coefficient % _BASE, column) for coefficient, column in terms]
            self.row([*digits, *carry, (-_BASE, out)], op, bound % _BASE)
            terms, bound, carry = [(c // _BASE, x) for c, x in terms], bound // _BASE, [(1, out)]
        self.row(terms + carry, op, bound)

    def above_least(self, terms: Terms) -> tuple[Sum, int]:
        """A weighted sum as columns that add to its least value, so that offsets vanish."""
        columns, base = [], 0
        for weight, variable in terms:
            least = min(weight * value for value in self.values[variable])
            columns += [(weight * value - least, x) for value, x in self.takes[variable].items()]
            base += least
        return merged(columns), base

    def expression(self, terms: Iterable[tuple[int, int]]) -> Any:
        """A column may come several times, as that of a view does. PuLP would keep only one."""
        pairs = [(self.columns[x], c) for c, x in merged(terms) or [(0, self.one)]]
        # PuLP 4 builds with `from_list`, and PuLP 3 with the constructor.
        return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(pairs)

    def solution(self) -> list[int]:
        """Each variable's value with the largest column. The caller checks it in integers."""
        return [
            max((self.columns[x].varValue or 0, value) for value, x in takes.items())[1]
            for takes in self.takes
        ]


def merged(terms: Iterable[tuple[int, int]]) -> Sum:
    total: defaultdict[int, int] = defaultdict(int)
    for coefficient, column in terms:
        total[column] += coefficient
    return [(coefficient, column) for column, coefficient in total.items() if coefficient]


def _unused_prefix(problem: Any) -> str:
    """A user's problem may already hold another of our models, or names like ours."""
    taken = {variable.name.partition("_")[0] for variable in problem.variables()}
    return next(f"m{number}_" for number in count(1) if f"m{number}" not in taken)
