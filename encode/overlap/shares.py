"""Whom to charge for counting an overlap, which serves several constraints at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from encode.flatten import Problem
from encode.flatten.ledger import Shares
from encode.flatten.origins import PRESOLVE
from encode.model import AllDifferent, Capacity
from encode.overlap.sunflowers import Sunflower


def shares(problem: Problem, groups: Sequence[Sunflower] | None = None) -> Shares:
    """Those within the groups, or else all of them, in proportion to their variables' values."""
    members: list[Any] = [*map(AllDifferent, problem.scopes)]
    if groups is not None:
        members += problem.every(Capacity) if any(group.rooms for group in groups) else ()
        scopes = [set(scope) for group in groups for scope in group.scopes]
        members = [
            each for each in members if any(own.issuperset(each.variables) for own in scopes)
        ]
    sizes = [(each, problem.cells(each.variables)) for each in members or problem.every(Capacity)]
    return [(each, size, size) for each, size in sizes] or [(PRESOLVE, 1, 1)]
