"""Weighted sums, each by the strongest encoding whose size is near that of the smallest.

A totalizer reasons on bounds, but lists the values of every partial sum. A network is smaller, but
only counts. The mixed radix lists only digits. Adders are the smallest, and the only choice for a
term that has bits alone. `named` takes the place of this rule where the user has chosen.
"""

from __future__ import annotations

from collections.abc import Callable
from math import gcd, inf

from encode.cnf.formula import Formula
from encode.cnf.integers import ADDER, Order, Sum, Values, range_of
from encode.cnf.sums import adders, cases, mixed_radix, named, network, rounded, totalizer
from encode.model.constraints import COMPARISONS

_WORTH_REFINING = 2 / 3  # of the span between the least sum and the bound, at the last refinement
_SMALL = 400  # clauses, which are always worth their propagation
_TIMES_THE_ADDERS = 4  # that a stronger encoding may take
_FOR_A_VALUE = 60  # clauses, where terms have values: what is counted gains most from their bounds
_FOR_AN_OBJECTIVE = 400_000  # clauses. There is only one, and every proof of optimality needs it


def require(formula: Formula, terms: Sum, op: str, bound: int) -> None:
    """sum `op` bound, for `<=`, `==` or `!=`."""
    if fixed := [w * x.domain.lowest for w, x in terms if x.domain.size == 1 or not w]:
        bound, terms = bound - sum(fixed), [(w, x) for w, x in terms if x.domain.size > 1 and w]
    (low, high), divisor = range_of(terms), gcd(*[weight for weight, _ in terms])
    never_equal = not low <= bound <= high or (divisor and bound % divisor)
    if not terms or (not low <= bound < high if op == "<=" else never_equal):
        if not COMPARISONS[op](low, bound):
            formula.add_clause([])
        return
    if divisor > 1:
        terms, bound = [(weight // divisor, x) for weight, x in terms], bound // divisor
    if terms[2:] or (terms[1:] and terms[0][0] != -terms[1][0]):  # a difference only compares
        if formula.at_most_one != "auto" and named.as_at_most_one(formula, terms, op, bound):
            return
        if formula.sums != "auto" and named.require(formula, terms, op, bound):
            formula.ledger.used(formula.sums)
            return
    if cases.require(formula, terms, op, bound):
        formula.ledger.used("cases")
        return
    counted = any(isinstance(x, Values) and x.domain.size > 2 for _, x in terms)
    counted = counted and not formula.is_conditional
    values = sum(x.domain.size for _, x in terms if counted and x.domain.size > 2)
    budget = max(_SMALL, _TIMES_THE_ADDERS * _adder_size(terms), _FOR_A_VALUE * values)
    if tree := totalizer.Tree.within(formula, terms, bound, bound, op != "<=", budget):
        tree.require(op, bound)
        formula.ledger.used("totalizer")
    elif op == "<=" and _as_a_count(formula, terms, bound, budget):
        formula.ledger.used("network")
    elif op == "<=" and mixed_radix.at_most(formula, terms, bound, budget):
        formula.ledger.used("mixed-radix", "mixed-radix sees a broken bound, but may not prune")
    else:
        adders.require(formula, terms, op, bound)
        formula.ledger.used("adders", "adders prune little until the terms are fixed")


def _as_a_count(formula: Formula, terms: Sum, bound: int, budget: int) -> bool:
    """Where all terms rise by one equal step, a network is as strong as a totalizer."""
    flags = [(weight, x) for weight, x in terms if isinstance(x, Order) and x.domain.size == 2]
    leaves = [totalizer.Node.of(*term) for term in flags] if len(flags) == len(terms) else []
    counts = len({leaf.values[1] for leaf in leaves}) == 1
    return counts and network.at_most(formula, leaves, bound - range_of(terms)[0], budget)


class Bounded:
    """A sum that will be given ever tighter bounds, in `least..most`."""

    def __init__(self, formula: Formula, terms: Sum, least: int, most: int) -> None:
        self.formula, self.terms, self._least = formula, terms, least
        self._tree = self._exact(most)
        self._rough: Callable[[int], None] | None = None
        self._span = inf

    def at_most(self, bound: int) -> int:
        """A literal that implies sum ≤ bound."""
        formula, terms = self.formula, self.terms
        with formula.only_if(holds := formula.variable()):
            if self._tree:
                self._tree.require("<=", bound)
            else:
                shared = terms[1:] and formula.sums == "auto"  # every bound has the same adders
                (adders.require if shared else require)(formula, terms, "<=", bound)
            if self._rough:
                self._rough(bound)
        return holds

    def refine(self, most: int) -> bool:
        """Strengthen adders, if the bound has fallen far enough for that. Says whether it did."""
        span = most - range_of(self.terms)[0]
        settled = self._tree or not self.terms[1:] or self.formula.sums != "auto"
        if settled or span >= _WORTH_REFINING * self._span:
            return False
        self._tree, self._span = self._exact(most), span
        self._rough = None if self._tree else rounded.relaxation(self.formula, self.terms, most)
        return bool(self._tree or self._rough)

    def _exact(self, most: int) -> totalizer.Tree | None:
        limits = self._least, most, False, _FOR_AN_OBJECTIVE
        wanted = self.terms[1:] and self.formula.sums in ("auto", "totalizer")
        return totalizer.Tree.within(self.formula, self.terms, *limits) if wanted else None


def _adder_size(terms: Sum) -> int:
    spans = ((abs(weight), x.domain.highest - x.domain.lowest) for weight, x in terms)
    bits = (min((w * span).bit_length(), w.bit_count() * span.bit_length()) for w, span in spans)
    return ADDER * sum(bits)
