"""The assignment model, with order columns and an integer count of each region below each value.

Size: that of `direct`, a row for each value of each ordering, and O(nd) for a region of n variables
on d values.
Strength: the counts add nothing to the linear relaxation. They give the solver something to branch
on that settles many assignments at once. Orderings are tight for fractional solutions too.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from encode.flatten import Problem
from encode.mip import direct
from encode.mip.program import Program, ones
from encode.overlap import Sunflower, capacity_sunflowers, sunflowers
from encode.overlap.levels import regions_of
from encode.overlap.shares import shares
from encode.settings import Settings


def encode(program: Program, problem: Problem, settings: Settings) -> None:
    direct.all_different(program, problem.scopes)
    count_overlaps(program, problem, sunflowers(problem) + capacity_sunflowers(problem))
    orderings(program, problem)


def estimate(problem: Problem, settings: Settings) -> int:
    return 3 * direct.estimate(problem, settings)


def count_overlaps(program: Program, problem: Problem, groups: Sequence[Sunflower]) -> None:
    distinct = regions_of(group for group in groups if not group.rooms)
    for region in regions_of(groups):
        below: list[int] = []
        for rank, value in enumerate(list(problem.values(region))[:-1]):
            takers = [program.takes[v][value] for v in region if value in program.takes[v]]
            count = program.auxiliary(
                "p", 0, min(len(region), rank + 1) if region in distinct else len(region)
            )
            program.row([(1, count), *ones(below + takers, -1)], "==", 0)
            below = [count]
    program.ledger.used("compact")
    program.ledger.share(partial(shares, problem, groups))


def orderings(program: Program, problem: Problem) -> None:
    """y ≤ v implies x ≤ v − gap."""
    for ordering in problem.orderings:
        first, second, gap = ordering
        for value in program.values[second]:
            earlier = [(-1, column) for _, column in program.at_most(first, value - gap)]
            program.row(program.at_most(second, value) + earlier, "<=", 0)
        program.ledger.charge(ordering)
