"""x + gap ≤ y, as: y ≤ v implies x ≤ v − gap.

Size: a clause for each value of y.
Strength: unit propagation moves bounds both ways.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from encode.cnf.formula import TRUE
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
        literals.formula.add(later := -literals.up_to[literals.cells(second)], before)
        if literals.formula.ledger.origins:
            sizes = ((later != TRUE) & (before != TRUE)).sum(axis=1).tolist()
            literals.formula.ledger.share(
                [(Before(x, second, gap), 0, n) for x, n in zip(firsts, sizes)]
            )


def estimate(problem: Problem, orderings: Sequence[Before]) -> int:
    return problem.cells(ordering.second for ordering in orderings)
