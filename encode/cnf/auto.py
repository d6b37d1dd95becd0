"""The encoding of a presolve plan: `direct`, with `compact` on the overlaps that are tight.

Size: that of `direct`, and at most COUNTING_BUDGET more clauses for the counting.
Strength: that of `compact` on the counted overlaps. Elsewhere that of `direct`, except that a
clique with no value to spare must use each of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from encode.cnf import compact, direct
from encode.cnf.formula import FALSE, TRUE
from encode.cnf.literals import Literals
from encode.flatten import Scope
from encode.flatten.origins import PRESOLVE
from encode.overlap import Sunflower
from encode.overlap.shares import shares
from encode.presolve import Plan

COUNTING_BUDGET = 3_000_000  # clauses; more would count looser overlaps, and load for seconds


def affordable(plan: Plan, room: float) -> dict[Sunflower, int]:
    """The overlaps to count, with their sizes: the tightest that fit the budget.

    Sizes are estimates, so only half of the `room` that is left under the size limit is used.
    """
    chosen, left = {}, min(COUNTING_BUDGET, room / 2)
    for group in plan.counted:
        size = compact.group_size(plan.problem, group)
        if size <= left:
            chosen[group] = size
            left -= size
    return chosen


def encode(literals: Literals, plan: Plan, room: float) -> None:
    """Encode the plan, with `room` clauses left under the size limit."""
    counted = list(affordable(plan, room))
    compact.count_overlaps(literals, counted)
    done = {scope for group in counted if not group.rooms for scope in group.scopes}
    ledger, problem = literals.formula.ledger, plan.problem
    if counted:
        ledger.used("compact")
        ledger.share(partial(shares, problem, counted), in_order=False)
    direct.all_different(literals, [scope for scope in plan.problem.scopes if scope not in done])
    use_every_value(literals, plan.cliques, 0, len(literals.values) - 1)
    _encode_precedence(literals, plan)
    ledger.charge(PRESOLVE)


def use_every_value(
    literals: Literals, cliques: Sequence[Scope], lowest: int, highest: int
) -> None:
    """For each clique with as many variables as values of rank `lowest..highest`, use them all."""
    available = np.cumsum((lowest <= literals.rank) & (literals.rank <= highest))
    sizes = np.diff(np.concatenate([[0], available])[literals.start]).tolist()
    for clique in cliques:
        if len(clique) > 2 and all(sizes[variable] <= len(clique) for variable in clique):
            ranks = literals.ranks(clique)
            ranks = ranks[(lowest <= ranks) & (ranks <= highest)]
            if len(ranks) == len(clique):
                literals.formula.add_rows(literals.equals(clique, ranks[:, None]))


def _encode_precedence(literals: Literals, plan: Plan) -> None:
    """Past the fixed clique's values, a variable takes v only if an earlier one has taken v − 1."""
    if not plan.precedence:
        return
    spare = np.arange(len(plan.fixed), len(literals.values))
    seen = np.full(len(spare), FALSE, np.int32)
    for variable in plan.precedence:
        takes = literals.equals(variable, spare)
        literals.formula.add(-takes, np.append(TRUE, seen)[:-1])
        seen = -literals.formula.define_and(-seen, -takes)
