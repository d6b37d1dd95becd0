"""The decomposition (1)–(11) of Bessiere, Katsirelos, Narodytska, Quimper and Walsh (AAAI 2010).

(1) is in `literals`, (2) in `intervals`, and the rest is here. Intervals lie between cuts, as
`intervals` explains. A scope that overlaps no other needs only its Hall intervals.

Size: a region of n variables on d values has O(d²) counts. Levels 8 and 10 add O(d²) sums of
O(n²) clauses each, and level 11 adds O(d³). A region that several sunflowers use is counted once.
Strength: unit propagation does what bounds reasoning does on (1)–(`level`). So at every level it
fails whenever a sunflower has no solution within the current bounds. No level is bound consistent.
"""

from __future__ import annotations

import numpy as np

from encode.cnf import hall
from encode.cnf.counters import count, counter_size, sum_at_most, sum_equals
from encode.cnf.formula import FALSE, TRUE, Ints, Lits
from encode.cnf.intervals import Intervals, own_cuts
from encode.cnf.literals import Literals
from encode.flatten import Problem, Scope
from encode.overlap import sunflowers
from encode.overlap.levels import regions_of, split_starts
from encode.settings import Settings


def encode(literals: Literals, problem: Problem, settings: Settings) -> None:
    groups = sunflowers(problem)
    intervals = Intervals(literals)
    counts = {
        region: _Counts(intervals, region, is_core, settings)
        for region, is_core in regions_of(groups).items()
    }
    for group in groups:
        if not group.petals:
            hall.all_different(intervals, group.core, settings)
        for petal in group.petals:
            # (7) (8) C[core][l,u] + C[petal][l,u] ≤ u − l, which a wide interval always meets
            ranks = literals.ranks(group.core + petal)
            l, u = np.triu_indices(len(ranks) + 1, 1)
            narrow = u - l < len(group.core) + len(petal)
            l, u = l[narrow], u[narrow]
            in_core, in_petal = (counts[r].between(ranks, l, u) for r in (group.core, petal))
            sum_at_most(literals.formula, in_core, in_petal, u - l)


class _Counts:
    """C[l,u] for one region, on the cuts of the region's own values."""

    def __init__(self, intervals: Intervals, region: Scope, is_core: bool, settings: Settings):
        formula = intervals.literals.formula
        self.ranks = intervals.literals.ranks(region)
        d = len(self.ranks)

        # (3) (4) (5) C[l,u] = Σ a[i,l,u]
        self.table = C = np.full((d + 1, d + 1, len(region) + 2), FALSE, np.int32)
        C[:, :, 0] = TRUE
        l, u = np.triu_indices(d + 1, 1)
        C[l, u] = count(
            formula, intervals.inside(region, self.ranks, l, u), u - l, settings.counter
        )

        # C[l,u] = C[l,k] + C[k,u]: (6) for a core and (9), (10) for a petal at l = 0; else (11)
        for start in split_starts(d, settings.level, is_core):
            k, u = np.add(np.triu_indices(d - start, 1), start + 1)
            sum_equals(formula, C[start, k], C[k, u], C[start, u])

    def between(self, ranks: Ints, l: Ints, u: Ints) -> Lits:
        """The counts between cuts of `ranks`, a list of values that includes the region's."""
        own = own_cuts(self.ranks, ranks)
        return np.asarray(self.table[own[l], own[u]])


def estimate(problem: Problem, settings: Settings) -> float:
    groups = sunflowers(problem)
    size = hall.interval_size(problem)
    for region, is_core in regions_of(groups).items():
        n, d = len(region), problem.values(region).size
        size += d * d // 2 * (int(counter_size(n, d / 3, settings.counter)) + 1)
        starts = split_starts(d, settings.level, is_core).stop
        splits = d**3 // 6 if starts > 1 else starts * d * d // 2
        size += splits * (min(n, d // 3) + 1) ** 2
    for group in groups:
        size += 0 if group.petals else hall.scope_size(problem, group.core, settings)
        for petal in group.petals:
            n, d = len(group.core + petal), problem.values(group.core + petal).size
            size += min(n, d) * d * (min(len(petal), len(group.core)) + 1) // 2
    return size
