"""What a search is asked to do, and what it reports as it goes."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from encode.model import Problem, Scope
from encode.settings import Settings
from encode.shared_value import SharedValue

PROOF_FILE = "proof"
"""The name, in the scratch folder, of a DRAT proof; its formula adds `.cnf`."""
LOCAL = "local search"
"""The name of that engine in an `Update`."""


class Task(NamedTuple):
    problem: Problem
    settings: Settings
    solver: str | None = None
    """None leaves the choice open, which lets `auto` answer with a greedy solution."""
    every: bool = False
    """Find all solutions."""
    deadline: float | None = None
    scratch: str = ""
    """A folder for the solver's files, which the parent process removes."""
    proof: bool = False
    seed: int = 0
    cores: int = 1
    """How many this search may keep busy."""
    board: SharedValue[int | None] | None = None
    helped: bool = False
    """Other engines are at work beside this one."""
    undisturbed: bool = False
    """Nothing waits for the SAT solver's reports, so it makes them only under a time limit."""
    eager: bool = False
    """Count the overlaps from the start, and seek the optimum from below."""

    @property
    def limited(self) -> bool:
        return self.deadline not in (None, math.inf)

    @property
    def left(self) -> float:
        """Seconds until the deadline."""
        return math.inf if self.deadline is None else self.deadline - time.monotonic()

    @property
    def local_stats(self) -> dict[str, Any]:
        """The `stats` of a solution that local search has found."""
        return {"encoding": "auto", "solver": "local", "seed": self.seed}

    def best_known(self) -> int | None:
        return self.board.get() if self.board else None

    def below_the_best(self, most: int) -> int:
        """A bound on the cost, lowered if need be to beat what any engine has found."""
        known = self.best_known()
        return most if known is None else min(most, known - 1)


class Update(NamedTuple):
    solution: list[int] | None = None
    least_cost: int | None = None
    stats: dict[str, Any] | None = None
    finished: bool = False
    """Nothing that was asked for remains to be found."""
    cliques: Sequence[Scope] | None = None
    """The implied AllDifferents that were found, from which an optimum may be certified."""
    refuted: bool = False
    """A formula on trial has no solution."""
    large: bool = False
    """A formula is about to be built that will take a while."""
    rival: str = ""
    """The solver that sent this, unless it is the first."""
    failure: str = ""
    """Why that rival has dropped out."""

    @property
    def conflicts(self) -> int:
        """The sender's conflicts so far; 0 if this update does not say."""
        return int(self.stats.get("conflicts", 0)) if self.stats else 0
