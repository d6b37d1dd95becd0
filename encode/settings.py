"""The choices that an encoding is built with, and the names that each may take."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from encode.errors import SIZE_LIMIT, InputError, brief, check_choice

VERSION = "0.2.0"

CNF_ENCODINGS = ("auto", "decomposition", "compact", "hall", "direct")
MIP_ENCODINGS = ("auto", "decomposition", "compact", "direct")
LEVELS = (8, 10, 11)
COUNTERS = ("network", "totalizer")
INTEGERS = ("auto", "values", "numeric")
SUMS = ("auto", "totalizer", "network", "sequential", "bdd", "mixed-radix", "adders")
AT_MOST_ONE = ("auto", "pairwise", "ladder", "commander", "bitwise")
MOST_COPIES = 8  # of one literal in a network, which can weigh a term in no other way

MIP_SOLVERS = ("cbc", "highs")
SAT_SOLVERS = (
    *("cadical103", "cadical153", "cadical195", "cadical300", "kissat404", "lingeling"),
    *("glucose3", "glucose4", "glucose42", "gluecard3", "gluecard4"),
    *("maplechrono", "maplecm", "maplesat", "mergesat3", "minicard", "minisat22"),
)
DEFAULT_SAT_SOLVER = "cadical195"


class Settings(NamedTuple):
    encoding: str = "auto"
    level: int = 11
    counter: str = "network"
    size_limit: int = SIZE_LIMIT
    integers: str | None = "auto"
    """None is `auto`, but with the values of the model's own variables."""
    sums: str = "auto"
    at_most_one: str = "auto"

    @property
    def is_auto(self) -> bool:
        """Whether the user has named no encoding of any constraint."""
        return self.encoding == self.sums == self.at_most_one == "auto"

    @staticmethod
    def of(options: Mapping[str, Any]) -> Settings:
        for name in options:
            check_choice("option", name, Settings._fields)
        return Settings(**options)

    def checked(self, mip: bool = False) -> Settings:
        kind, names = ("MIP encoding", MIP_ENCODINGS) if mip else ("encoding", CNF_ENCODINGS)
        check_choice(kind, self.encoding, names)
        check_choice("level", self.level, LEVELS)
        check_choice("counter", self.counter, COUNTERS)
        check_choice("encoding of sums", self.sums, SUMS)
        check_choice("encoding of at most one", self.at_most_one, AT_MOST_ONE)
        if self.integers is not None:
            check_choice("form of integers", self.integers, INTEGERS)
        if not isinstance(self.size_limit, (int, float)) or not self.size_limit > 0:
            raise InputError(f"the size limit must be positive, not {brief(self.size_limit)}")
        return self

    def cheaper(self) -> str:
        """Advice for an encoding that is too large."""
        if self.integers == "values":
            return "try --integers auto"
        if self.encoding in ("decomposition", "hall"):
            return "try --encoding compact or auto"
        return "narrow the domains" if self.encoding == "auto" else "try --encoding auto"


def solver_name(name: str) -> str:
    """The full name of a solver, given that or one of PySAT's short names."""
    if isinstance(name, str) and name not in SAT_SOLVERS + MIP_SOLVERS:
        from pysat.solvers import SolverNames

        full = (known for known in SAT_SOLVERS if name in getattr(SolverNames, known, ()))
        name = DEFAULT_SAT_SOLVER if name == "cadical" else next(full, name)
    check_choice("solver", name, SAT_SOLVERS + MIP_SOLVERS)
    return name
