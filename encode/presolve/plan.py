"""What presolve hands to an encoder."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from encode.flatten import Problem, Scope
from encode.overlap import Sunflower


class Plan(NamedTuple):
    """What to encode. A named encoding gets a plan with nothing but the problem."""

    problem: Problem
    cliques: Sequence[Scope] = ()
    """Implied AllDifferents."""
    counted: Sequence[Sunflower] = ()
    """The overlaps that are tight enough to count, best first."""
    fixed: Scope = ()
    """The clique whose values were fixed."""
    precedence: Scope = ()
    """Variables along which the remaining values must first appear in rising order."""
