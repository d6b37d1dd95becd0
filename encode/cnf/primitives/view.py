"""Views. `Literals` has already given nearly every one the literals of its source.

Size: nothing; for a view whose domain does not match its source's, that of an equation.
Strength: domain consistent.
"""

from __future__ import annotations

from collections.abc import Sequence

from encode.cnf.literals import Literals
from encode.cnf.primitives import linear
from encode.flatten import Problem
from encode.model import View


def encode(literals: Literals, views: Sequence[View]) -> None:
    for view in literals.each([view for view in views if view not in literals.views]):
        linear.require(literals, view.as_linear())


def estimate(problem: Problem, views: Sequence[View]) -> int:
    return 0
