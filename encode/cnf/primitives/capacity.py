"""A capacity, bin by bin: a count if the weights are equal, and otherwise a sum.

Size: for each bin, O(n log² k) for n variables and a limit of k; with weights, that of `sums`.
Strength: a full bin is closed to the other variables. Like `direct`, it misses every Hall set.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np

from encode.cnf import sums
from encode.cnf.counters import at_most, counter_size
from encode.cnf.formula import FALSE, TRUE
from encode.cnf.integers import Order
from encode.cnf.literals import Literals
from encode.flatten import Problem
from encode.model import Capacity, Domain, Literal


def encode(literals: Literals, capacities: Sequence[Capacity]) -> None:
    formula = literals.formula

    @cache
    def inside(variable: int, values: Domain) -> int:
        clause = literals.any_of([Literal(variable, values)])
        if clause[1:]:
            # Only the direction that fills the bin matters.
            (some,) = formula.fresh(1).tolist()
            formula.add(-np.array(clause, np.int32), some)
            return int(some)
        return clause[0] if clause else FALSE

    for capacity in literals.each(capacities):
        counts: defaultdict[int, list[list[int]]] = defaultdict(list)
        members = [pair for pair in zip(capacity.variables, capacity.weights) if pair[1]]
        weights = {weight for _, weight in members}
        values = Domain.union(literals.domains[variable] for variable, _ in members)
        for own, limit in capacity.bins_over(values):
            if sum(weight for _, weight in members) <= limit:
                continue
            row = [inside(variable, own) for variable, _ in members]
            if len(weights) == 1 and formula.sums == "auto":
                counts[limit // min(weights)].append(row)
                continue
            loads = [(weight, literal) for (_, weight), literal in zip(members, row)]
            room = limit - sum(weight for weight, literal in loads if literal == TRUE)
            terms = [(w, Order.of_literal(formula, x)) for w, x in loads if abs(x) != TRUE]
            sums.require(formula, terms, "<=", room)
        for most, rows in counts.items():
            if most > 1 or formula.at_most_one == "auto":
                formula.ledger.used("network" if most > 1 else "direct")
            at_most(formula, np.array(rows, np.int32), most, "network")


def estimate(problem: Problem, capacities: Sequence[Capacity]) -> int:
    size = 0.0
    for each in capacities:
        n, limits = len(each.variables), [limit for _, limit in each.bins]
        bins = len(limits) if each.each is None else problem.values(each.variables).size
        most = min(limits) if each.each is None and limits else each.each or 0
        if len(set(each.weights)) > 1:
            size += bins * min(n * most, 14 * sum(weight.bit_count() for weight in each.weights))
        else:
            size += bins * (n + counter_size(n, min(n, most), "network") / 2)
    return int(size)
