"""The compact encoding: count each region only below each value, not in every interval.

For a region G and a cut c (see `intervals`), below[G,c] is a unary count of the variables of G
under the cut, and uses[G,v] says that one of them takes v. With d values in all:

    (a)  at most one variable of a region takes each value
    (b)  no value is used by both the core and a petal
    (c)  below[G,c+1] − below[G,c] is 0 or 1
    (d)  below[core,c+1] = below[core,c] + uses[core,c]
    (e)  below[petal,c] = Σ b[i,c], over the order literals of the petal
    (f)  below[core,c] + below[petal,c] ≤ c, and its mirror for the d − c values above
    (g)  inside(core,l,u) ≤ below[core,u] − below[core,l] ≤ u − l − inside(petal,l,u)

(a) and (b) are the constraints; the rest is implied. (g) is the exact test of `propagate.exact` on
the initial domains, and (e) and (f) keep counting as the search moves the bounds.

A sunflower with capacities has (e) for the core too, and (f) and (g) with each scope's room in
place of the number of values. `primitives.capacity` has its constraints.

Size: O(nd) for a core of n variables on d values, O(n²d) for a petal, and O(n) for each interval
in (g), of which there are at most as many as pairs of distinct bounds.
Strength: unit propagation refutes a sunflower whose initial intervals have no solution. After
that it follows the bounds of petals only in intervals that reach the lowest or the highest value.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from encode.cnf.counters import at_least, at_most, count, counter_size, sum_at_most
from encode.cnf.formula import FALSE, TRUE, Ints, Lits
from encode.cnf.intervals import own_cuts
from encode.cnf.literals import Literals
from encode.flatten import Problem, Scope
from encode.overlap import Sunflower, capacity_sunflowers, sunflowers
from encode.settings import Settings

_LARGEST_TOTALIZER = 64  # solvers learn faster on totalizers, but they grow quadratically


def encode(literals: Literals, problem: Problem, settings: Settings) -> None:
    count_overlaps(literals, sunflowers(problem) + capacity_sunflowers(problem))


def count_overlaps(literals: Literals, groups: Sequence[Sunflower]) -> None:
    formula = literals.formula
    for group in groups:
        if group.rooms:
            _count_with_rooms(literals, group)
    groups = [group for group in groups if not group.rooms]
    cores = {group.core for group in groups}
    regions = {
        variables: _Region(literals, variables, variables in cores)
        for variables in dict.fromkeys(region for group in groups for region in group.regions)
    }
    for group in groups:
        core = regions[group.core]
        for petal in (regions[variables] for variables in group.petals):
            ranks = literals.ranks(core.variables + petal.variables)
            cut = np.arange(len(ranks) + 1)
            in_core, in_petal = core.below_cuts(ranks), petal.below_cuts(ranks)
            # (b)
            formula.add(-core.uses_values(ranks), -petal.uses_values(ranks))
            # (f); a count reversed and negated counts the variables above the cut
            sum_at_most(formula, in_core, in_petal, cut)
            sum_at_most(formula, -in_core[:, ::-1], -in_petal[:, ::-1], cut[::-1])
            # (g), the right half
            l, u, inside = _intervals(literals, petal.variables, ranks)
            sum_at_most(formula, in_core[u], -in_core[l, ::-1], u - l - inside + len(group.core))


class _Region:
    def __init__(self, literals: Literals, variables: Scope, is_core: bool) -> None:
        formula = literals.formula
        self.variables = variables
        self.ranks = ranks = literals.ranks(variables)
        n, cut = len(variables), np.arange(len(ranks) + 1)

        # (a)
        takers = literals.equals(variables, ranks[:, None])
        at_most(formula, takers, 1, "network")
        self.uses = formula.define_or(takers)

        starts, ends = _spans(literals, variables, ranks)
        least = np.maximum((ends <= cut[:, None]).sum(axis=1), n - cut[::-1])[:, None]
        most = np.minimum((starts < cut[:, None]).sum(axis=1), cut)[:, None]
        if is_core:
            k = np.arange(n + 2)
            below = np.where(k <= least, TRUE, FALSE).astype(np.int32)
            undecided = (least < k) & (k <= most)
            below[undecided] = formula.fresh(int(undecided.sum()))
            formula.add(-below[:, 1:], below[:, :-1])
            # (d)
            formula.add(-below[:-1, :-1], -self.uses[:, None], below[1:, 1:])
            formula.add(-below[1:], self.uses[:, None], below[:-1])
            # (g), the left half
            l, u, inside = _intervals(literals, variables, ranks)
            sum_at_most(formula, below[l], -below[u, ::-1], n - inside)
        else:
            # (e)
            b = literals.at_most(variables, np.append(-1, ranks)[:, None])
            below = count(formula, b, most[:, 0], _counter_for(n))
        formula.add(at_least(below, least))
        formula.add(-at_least(below, most + 1))
        # (c)
        formula.add(-below[:-1], below[1:])
        formula.add(-below[1:, 1:], below[:-1, :-1])
        self.below = below

    def uses_values(self, ranks: Ints) -> Lits:
        """`uses` for each of `ranks`, a list of values that includes the region's."""
        own = own_cuts(self.ranks, ranks)
        return np.where(np.diff(own) > 0, np.append(self.uses, FALSE)[own[:-1]], FALSE)

    def below_cuts(self, ranks: Ints) -> Lits:
        return self.below[own_cuts(self.ranks, ranks)]


def _count_with_rooms(literals: Literals, group: Sunflower) -> None:
    formula, ranks, n = literals.formula, literals.ranks(group.variables), len(group.core)
    cut = np.arange(len(ranks) + 1)

    def below(region: Scope) -> Lits:
        # (e)
        b = literals.at_most(np.array(region, np.intp), np.append(-1, ranks)[:, None])
        counts = count(formula, b, len(region), _counter_for(len(region)))
        formula.add(-counts[:-1], counts[1:])
        return counts

    in_core = below(group.core)
    # (g), the left half
    l, u, inside = _intervals(literals, group.core, ranks)
    sum_at_most(formula, in_core[l], -in_core[u, ::-1], n - inside)
    for petal, room in zip(group.petals, group.rooms):
        limits = [min(room.at(literals.values[rank]), n + len(petal)) for rank in ranks.tolist()]
        under, in_petal = np.cumsum([0, *limits]), below(petal)
        # (f)
        sum_at_most(formula, in_core, in_petal, under)
        sum_at_most(formula, -in_core[:, ::-1], -in_petal[:, ::-1], under[-1] - under)
        # (g), the right half, for single values and for the petal's intervals
        steps = cut[:-1], cut[1:], np.zeros(len(ranks), np.intp)
        for l, u, inside in [steps, *([_intervals(literals, petal, ranks)] if petal else [])]:
            sum_at_most(formula, in_core[u], -in_core[l, ::-1], under[u] - under[l] - inside + n)


def _intervals(literals: Literals, region: Scope, ranks: Ints) -> tuple[Ints, Ints, Ints]:
    """l, u and inside(l,u), for the intervals that would lose a domain at either end."""
    starts, ends = _spans(literals, region, ranks)
    ls, us = (np.flatnonzero(np.bincount(cuts)) for cuts in (starts, ends))
    grid = np.zeros((len(ls) + 1, len(us) + 1), np.intp)
    np.add.at(grid, (np.searchsorted(ls, starts), np.searchsorted(us, ends) + 1), 1)
    inside = grid[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
    row, column = np.nonzero(inside[:-1, 1:] > np.maximum(inside[1:, 1:], inside[:-1, :-1]))
    return ls[row], us[column], inside[row, column + 1]


def _spans(literals: Literals, region: Scope, ranks: Ints) -> tuple[Ints, Ints]:
    """The cuts of `ranks` just below and just above each domain."""
    lowest, highest = literals.lowest[list(region)], literals.highest[list(region)]
    return np.searchsorted(ranks, lowest), np.searchsorted(ranks, highest) + 1


def _counter_for(size: int) -> str:
    return "totalizer" if size <= _LARGEST_TOTALIZER else "network"


def estimate(problem: Problem, settings: Settings) -> float:
    return sum(
        group_size(problem, group) for group in sunflowers(problem) + capacity_sunflowers(problem)
    )


def group_size(problem: Problem, group: Sunflower) -> int:
    size = 0
    for region in filter(None, group.regions):
        n, d = len(region), problem.values(region).size
        lows, highs = map(set, zip(*(problem.domains[variable].hull for variable in region)))
        size += (
            4 * problem.cells(region) + 4 * n * d + len(lows) * len(highs) * len(group.core) // 4
        )
        if region is not group.core or group.rooms:
            size += problem.cells(region) // n * int(counter_size(n, n, _counter_for(n)) / 2)
    return size
