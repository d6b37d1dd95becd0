"""The columns that every MIP encoding shares, and rows with small coefficients.

A variable has a 0-1 column for each value, or is one integer column. Users' names and values never
reach the file's syntax: column `x3_0` says that variable 3 takes the first of its values, and `n3`
is its value. A 0-1 variable has the one column `x3_1`. In a sum, `~column` stands for 1 − column.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import gcd

from encode.flatten import Problem
from encode.flatten.ledger import Ledger
from encode.flatten.origins import INTEGERS
from encode.mip.matrix import Column, Matrix, Row, Sum
from encode.model import Domain, Literal
from encode.model.constraints import COMPARISONS, Terms, sum_range, weighted_range
from encode.rounding import WIDEST_COLUMN, whole

# Solvers round within about 1e-6. With coefficients below this, that cannot add up to a unit.
_BASE = 1000
_ONE = 0  # the first column


def negated(terms: Sum) -> Sum:
    return [(-coefficient, column) for coefficient, column in terms]


def ones(columns: Iterable[int], sign: int = 1) -> Sum:
    return [(sign, column) for column in columns]


class Program(Matrix):
    def __init__(self, source: Problem, widest: int = WIDEST_COLUMN, traced: bool = False) -> None:
        super().__init__()
        self.domains, self._widest = list(source.domains), widest
        self.ledger = Ledger(self, source.origins if traced else None)
        self.one = self.column("one", 0, 1)
        """A column that equals 1, for rows that would otherwise be empty."""
        self.rows.append(Row([(1, self.one)], "==", 1))
        self.values: list[list[int]] = []
        self.takes: list[dict[int, int]] = []
        """For each variable, value → column."""
        self._up_to: dict[int, list[int]] = {}
        self.numbers: dict[int, tuple[Sum, int]] = {}
        """For each variable that has no such columns, those of its value and a constant."""
        self._in_run: dict[tuple[int, int, int], Sum] = {}
        self.views = {view.result: view for view in source.aliases()}
        self.functions = {y: f for y, f in source.functions().items() if y in source.numeric}
        self.ledger.charge(INTEGERS)
        for index, domain in enumerate(source.domains):
            if (test := source.indicators.get(index)) and index in source.numeric:
                takes = self.takes[test.variable]
                image = {value: int(value in test.values) for value in takes}
                self.functions |= {index: (test.variable, image)} if takes else {}
            if index in self.functions:
                self._function(domain, *self.functions[index])
            elif index in source.numeric:
                self._number(domain)
            elif view := self.views.get(index):
                columns = list(self.takes[view.source].values())[:: 1 if view.factor > 0 else -1]
                self.values.append(list(domain))
                self.takes.append(dict(zip(domain, columns)))
            else:
                self.variable(domain)
            if traced and source.origins:
                self.ledger.used("columns")
                self.ledger.charge(source.origins.of_variable(index))

    @property
    def extent(self) -> tuple[int, int]:
        return len(self.columns), len(self.rows)

    def variable(self, domain: Domain) -> int:
        index = len(self.takes)
        self.domains[index : index + 1] = [domain]
        self.values.append(list(domain))
        if domain.runs == ((0, 1),):
            self.takes.append({0: ~(column := self.column(f"x{index}_1", 0, 1)), 1: column})
            self.row([(1, column)], "<=", 1)  # PuLP leaves out a column that is in no row
        else:
            self.takes.append({v: self.column(f"x{index}_{k}", 0, 1) for k, v in enumerate(domain)})
            self.row(ones(self.takes[index].values()), "==", 1)
        return index

    def _function(self, domain: Domain, argument: int, image: Mapping[int, int]) -> None:
        """A sum over the columns of its argument, with none of its own."""
        takes, low = self.takes[argument], domain.lowest
        kept = {x: image[v] for v, x in takes.items() if v in image and image[v] in domain}
        self.numbers[len(self.takes)] = merged((w - low, x) for x, w in kept.items()), low
        self.values.append([])
        self.takes.append({})
        self.row(ones(x for x in takes.values() if x not in kept), "==", 0)

    def _number(self, domain: Domain) -> None:
        """One column; or, past what a solver holds exactly, one for each digit."""
        index, (low, high) = len(self.takes), domain.hull
        self.values.append([])
        self.takes.append({})
        offset = 0 if max(-low, high) <= self._widest and high > low + 1 else low
        columns = []
        if high - offset <= self._widest:
            columns.append((1, self.column(f"n{index}", low - offset, high - offset)))
        for place in range(0 if columns else (len(str(high - low)) + 2) // 3):
            most = min(_BASE - 1, (high - low) // _BASE**place)
            columns.append((_BASE**place, self.column(f"n{index}_{place}", 0, most)))
        self.numbers[index] = columns, offset
        # PuLP leaves out a column that is in no row, so this one is added even where it is idle.
        self.exact_row(columns, "<=", high - offset)
        if domain.runs[1:]:
            self.row(negated(self.holding([Literal(index, domain)])), "<=", -1)

    def column(self, name: str, lowest: int, highest: int) -> int:
        self.columns.append(Column(name, lowest, highest))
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

    def holding(self, literals: Iterable[Literal]) -> Sum:
        """A sum that is never negative, and can be positive only where a literal holds."""
        found: Sum = []
        for x, values in literals:
            inside, takes = values & self.domains[x], self.takes[x]
            if x in self.numbers:
                found += (term for run in inside.runs for term in self._indicator(x, *run))
            elif 2 * inside.size > len(takes):  # it is shorter to say what x is not
                found += [(1, self.one), *ones((takes[v] for v in self.domains[x] - values), -1)]
            else:
                found += ones(takes[v] for v in inside)
        return found

    def _indicator(self, variable: int, first: int, last: int) -> Sum:
        low, high = self.domains[variable].hull
        if (first, last) == (low, high):
            return [(1, self.one)]
        if high == low + 1:
            columns = self.numbers[variable][0]
            return columns if first == high else [(1, self.one), *negated(columns)]
        if (key := (variable, first, last)) not in self._in_run:
            inside = self._in_run[key] = [(1, self.auxiliary("z", 0, 1))]
            for weight, bound in ((1, last), (-1, -first)):
                self.at_most_unless(((weight, variable),), bound, [(1, self.one), *negated(inside)])
        return self._in_run[key]

    def indicators_of(self, variable: int, value: int) -> dict[int, int]:
        """The columns that say which runs it is in, as they are if it has this value."""
        own = ((run, inside) for (v, *run), inside in self._in_run.items() if v == variable)
        return {inside[0][1]: int(first <= value <= last) for (first, last), inside in own}

    def at_most_unless(self, terms: Terms, bound: int, guards: Sum) -> None:
        """A guard lifts the bound by a big M, which is as much as the sum can pass it by."""
        if (big := sum_range(terms, self.domains)[1] - bound) > 0:
            columns, base = self.sum_of(terms)
            self.exact_row([*columns, *((-big * c, x) for c, x in guards)], "<=", bound - base)

    def row(self, terms: Sum, op: str, bound: int) -> None:
        """Add a row with `<=` or `==`. Its coefficients must be small."""
        terms, bound = _without_constant(terms, bound)
        if not terms:
            if COMPARISONS[op](0, bound):
                return
            terms, bound = [(1, self.one)], 0
        self.rows.append(Row(terms, op, bound))

    def exact_row(self, terms: Sum, op: str, bound: int) -> None:
        """Add a row, digit by digit with carries if its coefficients are large."""
        terms, bound = _without_constant(terms, bound)
        divisor = gcd(*(coefficient for coefficient, _ in terms)) or 1
        lowest, highest = self.range_of(terms)
        if bound < lowest or (op == "==" and (bound > highest or bound % divisor)):
            self.row([], "==", 1)
            return
        terms, bound = [(c // divisor, x) for c, x in terms], min(bound, highest) // divisor
        carry: Sum = []
        while any(abs(coefficient) > 10 * _BASE for coefficient, _ in terms):
            upper = [(c // _BASE if c > 0 else -(-c // _BASE), x) for c, x in terms]
            digits = [(c - _BASE * high, x) for (c, x), (high, _) in zip(terms, upper)] + carry
            lowest, highest = self.range_of(digits)
            out = self.auxiliary("k", lowest // _BASE - 1, highest // _BASE + 1)
            self.row([*digits, (-_BASE, out)], op, bound % _BASE)
            terms, bound, carry = upper, bound // _BASE, [(1, out)]
        self.row(terms + carry, op, bound)

    def range_of(self, terms: Sum) -> tuple[int, int]:
        columns = ((weight, self.columns[x]) for weight, x in terms)
        return weighted_range((weight, (int(x.lowest), int(x.highest))) for weight, x in columns)

    def sum_of(self, terms: Terms) -> tuple[Sum, int]:
        """A weighted sum as columns and a constant. Large offsets go into the constant."""
        columns, base = [], 0
        for weight, variable in terms:
            if variable in self.numbers:
                own, offset = self.numbers[variable]
                columns += [(weight * c, x) for c, x in own]
                base += weight * offset
            else:
                base += (least := weight * self.domains[variable].hull[weight < 0])
                columns += [(weight * v - least, x) for v, x in self.takes[variable].items()]
        columns, constant = _without_constant(columns, 0)
        return columns, base - constant

    def value(self, variable: int) -> Sum:
        if variable not in self.numbers:
            return merged(self.takes[variable].items())
        return [*self.numbers[variable][0], (self.numbers[variable][1], self.one)]

    def columns_of(self, values: Mapping[int, int]) -> dict[int, int]:
        """The inverse of `solution`, for those of these variables whose values are still there."""
        columns: dict[int, int] = {}
        for variable, value in values.items():
            if value in self.domains[variable] and variable not in self.functions:
                columns |= {x: int(v == value) for v, x in self.takes[variable].items() if x >= 0}
                terms, offset = self.numbers.get(variable, ([], 0))
                for weight, x in terms:
                    columns[x] = (value - offset) // weight % _BASE if terms[1:] else value - offset
        return columns

    def solution(self, columns: Sequence[float]) -> list[int] | None:
        """Each variable's value, which the caller checks; None unless the columns give it one."""
        if None in (rounded := list(map(whole, columns))):
            return None
        values = []
        rounded += [1 - (each or 0) for each in reversed(rounded)]  # so that ~column finds its own
        for variable, own in enumerate(self.takes):
            terms, offset = self.numbers.get(variable) or (list(own.items()), 0)
            if own and sum(rounded[x] or 0 for x in own.values()) != 1:
                return None
            values.append(offset + sum(weight * (rounded[x] or 0) for weight, x in terms))
        return values


def holding_size(problem: Problem, literals: Iterable[Literal]) -> int:
    """About how many terms `holding` has."""
    listed = ((problem.listed([x]), values.size) for x, values in literals)
    return sum(1 + max(0, min(inside, size - inside)) for size, inside in listed)


def merged(terms: Iterable[tuple[int, int]]) -> Sum:
    """A column may come several times, as that of a view does."""
    total: defaultdict[int, int] = defaultdict(int)
    for coefficient, column in terms:
        if column < 0:
            total[_ONE], coefficient, column = total[_ONE] + coefficient, -coefficient, ~column
        total[column] += coefficient
    return [(coefficient, column) for column, coefficient in total.items() if coefficient]


def _without_constant(terms: Iterable[tuple[int, int]], bound: int) -> tuple[Sum, int]:
    whole = merged(terms)
    constant = sum(coefficient for coefficient, column in whole if column == _ONE)
    return [term for term in whole if term[1] != _ONE] if constant else whole, bound - constant
