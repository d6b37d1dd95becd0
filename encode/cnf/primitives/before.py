"""x + gap ≤ y, as: y ≤ v implies x ≤ v − gap.

Size: a clause for each value of y.
Strength: unit propagation moves bounds both ways.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from encode.cnf.literals import Literals
from encode.flatten import Problem
from encode.model import Before


def encode(literals: Literals, orderings: Sequence[Before]) -> None:
    earlier = defaultdict(list)
    for first, second, gap in orderings:
        earlier[second, gap].append(first)
    for (second, gap), firsts in earlier.items():
        ranks = [literals.rank_up_to(value - gap) for value in literals.domains[second]]
        before = literals.at_most(np.array(firsts)[:, None], ranks)
        literals.formula.add(-literals.up_to[literals.cells(second)], before)


def estimate(problem: Problem, orderings: Sequence[Before]) -> int:
    return problem.cells(ordering.second for ordering in orderings)
