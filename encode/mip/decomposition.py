"""The decomposition (1)–(11) of Bessiere et al. (AAAI 2010), with integer count columns.

(1) is in `Program.at_most`. Intervals lie between cuts: (l, u) holds the values of rank l to u − 1.

Size: a region of n variables on d values has O(d²) counts of O(n) terms each. Levels 8 and 10 add
O(d²) rows, and level 11 adds O(d³).
Strength: with (2) linear, the relaxation is that of the assignment model at every level, since the
splits are sums of other rows. The counts serve the solver's branching and bound tightening.
"""

from __future__ import annotations

from bisect import bisect_left
from functools import partial
from itertools import combinations

from encode.flatten import Problem, Scope
from encode.mip import compact, direct
from encode.mip.matrix import Sum
from encode.mip.program import Program, ones
from encode.overlap import sunflowers
from encode.overlap.levels import regions_of, split_starts
from encode.overlap.shares import shares
from encode.settings import Settings


def encode(program: Program, problem: Problem, settings: Settings) -> None:
    groups = sunflowers(problem)
    counts = {
        region: _Counts(program, region, list(problem.values(region)), is_core, settings.level)
        for region, is_core in regions_of(groups).items()
    }
    for core, petals, _ in groups:
        for petal in petals:
            # (7) (8) C[core][l,u] + C[petal][l,u] ≤ the width, which a wide interval always meets
            values = list(problem.values(core + petal))
            for l, u in combinations(range(len(values) + 1), 2):
                if u - l < len(core) + len(petal):
                    ends = values[l], values[u - 1]
                    program.row(
                        counts[core].within(*ends) + counts[petal].within(*ends), "<=", u - l
                    )
    program.ledger.used("decomposition")
    program.ledger.share(partial(shares, problem))
    direct.all_different(program, [group.core for group in groups if not group.petals])
    compact.orderings(program, problem)


class _Counts:
    """C[l,u] for one region, on the cuts of the region's own values."""

    def __init__(self, program: Program, region: Scope, values: list[int], core: bool, level: int):
        self.values, d = values, len(values)
        C: dict[tuple[int, int], int] = {}
        self.columns = C
        for l, u in combinations(range(d + 1), 2):
            # (2) a[i,l,u] = b[i,u] − b[i,l]
            a = [term for i in region for term in program.at_most(i, values[u - 1])]
            a += [(-1, b) for i in region for _, b in program.at_most(i, values[l] - 1)]
            # (3) (4) (5) C[l,u] = Σ a[i,l,u]
            C[l, u] = program.auxiliary("c", 0, min(len(region), u - l))
            program.row([*a, (-1, C[l, u])], "==", 0)

        # C[l,u] = C[l,k] + C[k,u]: (6) for a core and (9), (10) for a petal at l = 0; else (11)
        for l in split_starts(d, level, core):
            for k, u in combinations(range(l + 1, d + 1), 2):
                program.row([(1, C[l, k]), (1, C[k, u]), (-1, C[l, u])], "==", 0)

    def within(self, lowest: int, highest: int) -> Sum:
        l, u = bisect_left(self.values, lowest), bisect_left(self.values, highest + 1)
        return ones([self.columns[l, u]] if l < u else [])


def estimate(problem: Problem, settings: Settings) -> int:
    size = compact.estimate(problem, settings)
    for region, is_core in regions_of(sunflowers(problem)).items():
        d = problem.values(region).size
        size += d * d * (len(region) + 2 + split_starts(d, settings.level, is_core).stop // 2)
    return size
