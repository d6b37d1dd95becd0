"""One PySAT solver, kept in step with a formula that may still grow."""

from __future__ import annotations

import signal
from collections import deque
from collections.abc import Sequence
from typing import Any

from pysat.solvers import Solver

from encode.cnf.formula import FALSE, TRUE, Formula
from encode.errors import InputError, SolverError

_ONE_SHOT = ("kissat404",)  # takes neither assumptions nor clauses once it has solved
_NO_BUDGET = ("kissat404", "lingeling")
_NO_PHASES = ("kissat404", "cadical103")
PROVING = ("cadical153", "cadical195", "cadical300", "glucose3", "glucose4", "glucose42")


class SatSolver:
    def __init__(self, name: str, formula: Formula, with_proof: bool = False) -> None:
        if with_proof and name not in PROVING:
            raise InputError(f"{name} writes no proof; choose from {', '.join(PROVING)}")
        self.name, self.formula = name, formula
        self._solver: Any = Solver(name=name, with_proof=True) if with_proof else Solver(name=name)
        self._blocks_loaded, self._absurd = 0, False
        self.takes_a_budget = name not in _NO_BUDGET
        self.keeps_phases = name.startswith("cadical")

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool | None:
        """The verdict, or None if it is not reached within `conflicts`."""
        self._absurd = FALSE in assumptions
        if self._absurd:
            return False
        if conflicts is not None and not self.takes_a_budget:
            return None
        assumptions = [literal for literal in assumptions if literal != TRUE]
        if self.name in _ONE_SHOT:
            self._solver.delete()
            self._solver, self._blocks_loaded = Solver(name=self.name), 0
            self._solver.append_formula([[literal] for literal in assumptions])
            assumptions = []
        self.load()
        verdict = self._run(assumptions, conflicts)
        if verdict is None and conflicts is None:
            raise SolverError(f"{self.name} stopped without a verdict")
        return verdict

    def load(self) -> None:
        """Hand over the clauses that have been added since the last call."""
        add = self._solver.solver.add_clause  # `append_formula` inspects each clause, slowly
        for batch in self.formula.clauses(self._blocks_loaded):
            deque(map(add, batch), maxlen=0)
        self._blocks_loaded = len(self.formula.blocks)

    def prefer(self, literals: Sequence[int]) -> None:
        """Decide these true; none is a constant. Unless it `keeps_phases`, it only starts so."""
        if self.name not in _NO_PHASES:
            self.load()
            self._solver.set_phases(literals)

    def assignment(self) -> list[int]:
        return list(self._solver.get_model() or ())

    def core(self) -> list[int]:
        """The assumptions that the last refutation used."""
        return [FALSE] if self._absurd else list(self._solver.get_core() or ())

    def proof(self) -> list[str]:
        return list(self._solver.get_proof() or ())

    def conflicts(self) -> int | None:
        """The conflicts so far; None from a solver that does not report them."""
        return None if self.name in _ONE_SHOT else int(self._solver.accum_stats()["conflicts"])

    def propagations(self) -> int:
        return int(self._solver.accum_stats()["propagations"]) if self.takes_a_budget else 0

    def _run(self, assumptions: list[int], conflicts: int | None) -> bool | None:
        try:
            if conflicts is None:
                verdict = self._solver.solve(assumptions=assumptions)
            else:
                self._solver.conf_budget(conflicts)
                verdict = self._solver.solve_limited(assumptions=assumptions)
        except Exception as error:
            if "keyboard interrupt" not in str(error):
                raise
            # PySAT jumps out of its own handler, which stays installed, with SIGINT blocked.
            signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))
            if hasattr(signal, "pthread_sigmask"):
                signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
            raise KeyboardInterrupt from None
        return None if verdict is None else bool(verdict)
