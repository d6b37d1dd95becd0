"""The sequential counter (Sinz 2005), from PySAT; with weights, that of Hölldobler et al. (2012).

Each partial sum adds one term to the one before it.

Size: O(nk) clauses for n terms with two values and a bound of k.
Strength: bounds consistent.
"""

from __future__ import annotations

import numpy as np

from encode.cnf.counters import at_most as count_at_most
from encode.cnf.formula import Formula
from encode.cnf.sums.totalizer import Node, Planner


def at_most(formula: Formula, leaves: list[Node], bound: int, budget: int) -> bool:
    if all(leaf.values == leaves[0].values[:2] for leaf in leaves):
        most, row = bound // leaves[0].values[1], [leaf.at_least[1] for leaf in leaves]
        if fits := 2 * most * (len(row) - most) <= budget:
            count_at_most(formula, np.array([row], np.int32), most, "seqcounter")
        return fits
    planner, partial_sums = Planner(formula, budget), leaves[:1]
    for leaf in leaves[1:]:
        if (longer := planner.total([partial_sums[-1], leaf], 0, bound + 1)) is None:
            return False
        partial_sums.append(longer)
    for each in partial_sums:
        each.build(formula, False)
    formula.add_clause([-partial_sums[-1].reaches([bound + 1])[0]])
    return True
