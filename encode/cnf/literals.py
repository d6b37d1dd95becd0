"""The literals of every variable, in the form that the problem has chosen for it.

`integer` gives any variable behind one interface. The encodings of AllDifferent work on many
variables at once, so the listed values are also held in arrays. There a value is known by its rank
among all of them, and its magnitude costs nothing. A view has the literals of its source.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import chain
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from encode.cnf.formula import FALSE, TRUE, Formula, Ints, Lits
from encode.cnf.integers import Bits, Integer, Order, Sum, Values
from encode.flatten import Problem
from encode.flatten.ledger import Shares
from encode.flatten.origins import INTEGERS, Origins
from encode.model import Domain, Literal
from encode.model.constraints import Terms

P = TypeVar("P")


class Literals:
    """One cell for each value of each variable that has no bits, by variable and then by value."""

    def __init__(self, formula: Formula, problem: Problem, given: Mapping[int, int] = {}) -> None:
        """`given` has the caller's literals for some 0-1 variables being 1."""
        self.origins = problem.origins
        self.formula, self.domains, self._ordered = formula, problem.domains, problem.ordered
        domains = [Domain() if v in problem.numeric else d for v, d in enumerate(self.domains)]
        self.values = list(Domain.union(domains))
        rank = {value: position for position, value in enumerate(self.values)}
        ranks_of = {d: np.array([rank[value] for value in d], np.intp) for d in set(domains)}
        sizes = np.array([domain.size for domain in domains], np.intp)
        self.start = np.concatenate([[0], np.cumsum(sizes)])
        self._starts = self.start.tolist()
        self.rank = np.concatenate([np.empty(0, np.intp), *(ranks_of[d] for d in domains)])
        padded = np.append(self.rank, 0)
        self.lowest, self.highest = padded[self.start[:-1]], padded[self.start[1:] - 1]
        self._keys = np.repeat(np.arange(len(domains)) * len(self.values), sizes) + self.rank
        self._listed = sizes > 0

        # (1) b[i,l] ⇔ X[i] ≤ l
        own, views = np.ones(len(self.rank), bool), problem.aliases()
        for view in views:
            own[self.cells(view.result)] = False
        open_cells = own.copy()
        open_cells[self.start[1:][self._listed] - 1] = False
        self.up_to = np.full(len(self.rank), TRUE, np.int32)
        for variable, literal in given.items():
            open_cells[self._starts[variable]], self.up_to[self._starts[variable]] = False, -literal
        formula.ledger.charge(INTEGERS)
        self.up_to[open_cells] = formula.fresh(int(open_cells.sum()))
        self._charge(open_cells, "order")
        below = np.roll(self.up_to, 1)
        below[self.start[:-1][self._listed]] = FALSE
        formula.add(-below[own], self.up_to[own])
        inner = (below != FALSE) & (self.up_to != TRUE)
        self._charge(own & inner, "order")
        for variable in problem.ordered:
            own[self.cells(variable)] = False
        self.exactly = np.zeros(len(self.rank), np.int32)
        self.exactly[own] = formula.define_and(-below[own], self.up_to[own])
        self._charge(own & inner, "values")

        self.views = frozenset(views)
        for view in views:
            result, source = self.cells(view.result), self.cells(view.source)
            self.exactly[result] = self.exactly[source][:: 1 if view.factor > 0 else -1]
            cuts = self.up_to[source][:-1]
            self.up_to[result][:-1] = cuts if view.factor > 0 else -cuts[::-1]
        self._bits: dict[int, Bits] = {}
        for variable in sorted(problem.numeric):
            self._bits[variable] = Bits(formula, self.domains[variable])
            formula.ledger.used("bits")
            formula.ledger.share(partial(self._shares, [variable], [1]))
        self._integers: dict[int, Integer] = dict(self._bits)
        self._sets: dict[Hashable, list[int]] = {}

    def each(self, primitives: Iterable[P]) -> Iterable[P]:
        """While a primitive is encoded, it has its own encoding, and is charged what is added."""
        return self._in_turn(primitives, self.origins) if self.origins else primitives

    def _in_turn(self, primitives: Iterable[P], origins: Origins) -> Iterator[P]:
        for primitive in primitives:
            if origins.has_choices and (name := origins.encoding(primitive)):
                with self.formula.choosing(name):
                    yield primitive
            else:
                yield primitive
            self.formula.ledger.charge(primitive)

    def _charge(self, cells: NDArray[np.bool_], form: str) -> None:
        if self.formula.ledger.origins:
            counts = np.diff(np.concatenate([[0], np.cumsum(cells)])[self.start]).tolist()
            self.formula.ledger.used(form)
            self.formula.ledger.share(partial(self._shares, range(len(counts)), counts))

    def _shares(self, variables: Iterable[int], counts: Iterable[int]) -> Shares:
        """A variable that a constraint has added belongs to that constraint."""
        for variable, count in zip(variables, counts):
            yield self.origins.of_variable(variable) if self.origins else INTEGERS, count, count

    def integer(self, variable: int) -> Integer:
        if variable not in self._integers:
            cells = self.cells(variable)
            order = self.formula, self.domains[variable], self.up_to[cells].tolist()
            exactly = None if variable in self._ordered else self.exactly[cells].tolist()
            self._integers[variable] = Values(*order, exactly) if exactly else Order(*order)
        return self._integers[variable]

    def sum(self, terms: Terms) -> Sum:
        return [(weight, self.integer(variable)) for weight, variable in terms]

    def cells(self, variable: int) -> slice:
        return slice(self._starts[variable], self._starts[variable + 1])

    def any_of(self, literals: Sequence[Literal]) -> tuple[int, ...]:
        """A clause that holds when some variable is in its set."""
        clause = []
        for literal in literals:
            if (own := self._sets.get(key := (literal.variable, literal.values.runs))) is None:
                own = self._sets[key] = self.integer(literal.variable).within(literal.values)
            clause += own
        return tuple(clause)

    def ranks(self, variables: Sequence[int]) -> Ints:
        """The ranks of all values of these variables, in order."""
        ranks = {rank for v in variables for rank in self.rank[self.cells(v)].tolist()}
        return np.array(sorted(ranks), np.intp)

    def rank_up_to(self, value: int) -> int:
        """The rank of the highest value that is at most `value`; −1 if there is none."""
        return bisect_right(self.values, value) - 1

    def at_most(self, variables: ArrayLike, ranks: ArrayLike) -> Lits:
        """`x <= v`, for variables and ranks that broadcast together."""
        cell, _ = self._cell(variables, ranks)
        found = cell >= self.start[np.asarray(variables, np.intp)]
        return np.where(found, self.up_to[cell], np.int32(FALSE))

    def equals(self, variables: ArrayLike, ranks: ArrayLike) -> Lits:
        """`x == v`, for variables and ranks that broadcast together."""
        cell, key = self._cell(variables, ranks)
        return np.where(self._keys[cell] == key, self.exactly[cell], np.int32(FALSE))

    def spelling(self, values: Mapping[int, int]) -> list[int]:
        """The literals that hold when some variables have these values, but for constants."""
        found = [self._bits[v].spelling(value) for v, value in values.items() if v in self._bits]
        own = np.full(len(self.domains), -1)
        own[list(values)] = [self.rank_up_to(value) for value in values.values()]
        ranks = np.repeat(own, np.diff(self.start))
        up_to = np.where(ranks <= self.rank, self.up_to, -self.up_to)[ranks >= 0]
        exactly = np.where(ranks == self.rank, self.exactly, -self.exactly)[ranks >= 0]
        listed = np.concatenate([up_to, exactly[exactly != 0]])
        return [*listed[np.abs(listed) != TRUE].tolist(), *chain(*found)]

    def decode(self, assignment: Sequence[int]) -> list[int]:
        """Each variable's value, given a solver's literals in order of variable."""
        known = min(len(assignment), self._last_variable)
        truth = np.zeros(self._last_variable + 1, bool)
        truth[1 : known + 1] = np.array(assignment[:known], np.int32) > 0
        passed = (truth[self._order_variables] != (self.up_to > 0)) & (self.up_to != TRUE)
        total = np.concatenate([[0], np.cumsum(passed)])
        cells = self.start[:-1] + total[self.start[1:]] - total[self.start[:-1]]
        values = [self.values[rank] for rank in self.rank[cells[self._listed]].tolist()]
        for variable, number in self._bits.items():
            constant, bits = number.number()
            values.insert(variable, constant + sum(weight for weight, bit in bits if truth[bit]))
        return values

    @cached_property
    def _order_variables(self) -> Lits:
        return np.where(self.up_to == TRUE, np.int32(0), np.abs(self.up_to))

    @cached_property
    def _last_variable(self) -> int:
        bits = (bit for number in self._bits.values() for bit in number.bits)
        return max([int(self._order_variables.max(initial=0)), *bits])

    def _cell(self, variables: ArrayLike, ranks: ArrayLike) -> tuple[Ints, Ints]:
        key = np.asarray(variables, np.intp) * len(self.values) + np.asarray(ranks, np.intp)
        return np.searchsorted(self._keys, key, side="right") - 1, key
