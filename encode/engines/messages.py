"""What an engine reports. `stats`, unless empty, replaces what it last said of its effort."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from encode.flatten import Scope

Stats = Mapping[str, Any]
_SILENT: Stats = {}


class Solution(NamedTuple):
    values: list[int]
    stats: Stats = _SILENT


class Bound(NamedTuple):
    """No solution costs less. The implied AllDifferents in `cliques`, or `weights`, may show it."""

    cost: int
    stats: Stats = _SILENT
    cliques: Sequence[Scope] | None = None
    weights: Mapping[int, int] | None = None


class Exhausted(NamedTuple):
    """The verdict: there is no further solution, or none better than the best."""

    stats: Stats = _SILENT
    proof: tuple[bytes, bytes] | None = None
    """A DRAT proof and its formula, if one was asked for."""


class Effort(NamedTuple):
    """The search goes on. If the engine's turn is over, it ends here."""

    stats: Stats = _SILENT


class Loading(NamedTuple):
    """A formula is about to be built, and nothing will be reported until it has been."""

    clauses: int
    stats: Stats = _SILENT


class Pause(NamedTuple):
    """The engine ends its turn."""

    stats: Stats = _SILENT


Message = Solution | Bound | Exhausted | Effort | Loading | Pause
CLAIMS = (Solution, Bound, Exhausted)
