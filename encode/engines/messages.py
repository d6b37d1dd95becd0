"""What an engine reports. `stats`, unless empty, replaces what it last said of its effort."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypedDict

from encode.flatten import Scope
from encode.flatten.resources import Overload


class Stats(TypedDict, total=False):
    encoding: str
    solver: str
    variables: int
    clauses: int
    rows: int
    overlaps_counted: int
    clique_fixed: int
    core_squeezed_out: int
    conflicts: int
    nodes: int
    seed: int


_SILENT: Stats = {}


class Solution(NamedTuple):
    values: list[int]
    stats: Stats = _SILENT


class Bound(NamedTuple):
    """No solution costs less. Implied AllDifferents, weights or an overload may show it."""

    cost: int
    stats: Stats = _SILENT
    cliques: Sequence[Scope] | None = None
    weights: Mapping[int, int] | None = None
    overload: Overload | None = None


class Exhausted(NamedTuple):
    """The verdict: there is no further solution, or none better than the best."""

    stats: Stats = _SILENT
    proof: tuple[bytes, bytes] | None = None
    """A DRAT proof and its formula, if one was asked for."""


class Effort(NamedTuple):
    """The search goes on, and another engine may have a turn."""

    stats: Stats = _SILENT
    work: float = 0.02
    """Since the last report. It is counted in steps, so that it repeats, and scaled to seconds."""


class Loading(NamedTuple):
    """A model is about to be built; or, once it is `built`, to be handed to a solver."""

    work: float
    built: bool = True
    stats: Stats = _SILENT


class Idle(NamedTuple):
    """The engine waits for news from the others."""

    stats: Stats = _SILENT


class LeftOut(NamedTuple):
    """The engine cannot take a problem that a user would expect it to."""

    cause: str
    stats: Stats = _SILENT


Message = Solution | Bound | Exhausted | Effort | Loading | Idle | LeftOut
