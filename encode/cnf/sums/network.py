"""A cardinality network (Asín et al. 2011), from PySAT. It sorts literals, and so only counts.

A step that is a small multiple of the others is counted that many times.

Size: O(n log² k) clauses for n literals and a bound of k.
Strength: domain consistent if the terms have two values and equal weights. Otherwise it fails once
the least values pass the bound, but may leave a value that is too large.
"""

from __future__ import annotations

from math import gcd

import numpy as np

from encode.cnf.counters import at_most as count_at_most
from encode.cnf.counters import counter_size
from encode.cnf.formula import Formula
from encode.cnf.sums.totalizer import Node
from encode.settings import MOST_COPIES


def can_hold(leaves: list[Node]) -> bool:
    steps = [step for leaf in leaves for step, _ in leaf.steps()]
    return max(steps) <= MOST_COPIES * gcd(*steps)


def at_most(formula: Formula, leaves: list[Node], bound: int, budget: int) -> bool:
    steps = [each for leaf in leaves for each in leaf.steps()]
    unit = gcd(*(step for step, _ in steps))
    row = [literal for step, literal in steps for _ in range(step // unit)]
    if counter_size(len(row), bound // unit, "network") / 2 > budget:
        return False
    count_at_most(formula, np.array([row], np.int32), bound // unit, "cardnetwrk")
    return True
