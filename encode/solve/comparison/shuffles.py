"""One solver's run on one formula, with its variables renamed and its clauses reordered."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from encode.cnf.cost import CostLimits
from encode.cnf.encoded import encoded
from encode.cnf.formula import Formula, Lits
from encode.cnf.solvers import SatSolver
from encode.deadline import Deadline
from encode.engines.bisection import Bisection
from encode.errors import SolverError, TooLargeError
from encode.flatten import flatten
from encode.model import Model
from encode.process import stream
from encode.settings import MIP_SOLVERS, Settings
from encode.solve.api import solve


class Run(NamedTuple):
    status: str = "unknown"
    sizes: dict[str, int] = {}  # noqa: RUF012
    conflicts: int | None = None
    seconds: float | None = None
    objective: int | None = None
    nodes: int | None = None
    reason: str | None = None
    """Why it is refused."""

    @property
    def is_a_verdict(self) -> bool:
        return self.status not in ("unknown", "refused")


def run(model: Model, settings: Settings, solver: str, seed: int, limit: float | None) -> Run:
    try:
        if solver in MIP_SOLVERS:
            return _by_mip(model, settings, solver, limit)
        job = partial(_by_sat, model, settings, solver, seed)
        with closing(stream(job, Deadline.after(limit))) as news:
            return [Run(), *news][-1]
    except TooLargeError as error:
        return Run("refused", reason=error.cause)


def _by_mip(model: Model, settings: Settings, solver: str, limit: float | None) -> Run:
    result = solve(model, solver=solver, time_limit=limit, workers=1, **settings._asdict())
    stats, unproved = result.stats, model.has_objective and result.status == "satisfiable"
    sizes: dict[str, int] = {key: stats[key] for key in ("variables", "rows") if key in stats}
    status = "unknown" if unproved else result.status
    return Run(status, sizes, None, stats["seconds"], result.objective, stats.get("nodes"))


def _by_sat(model: Model, settings: Settings, name: str, seed: int) -> Iterator[Run]:
    """The size at once, and then the verdict. An optimum is found by bisection."""
    literals, plan = encoded(model, flatten(model), settings)
    formula, goal, stated = literals.formula, plan.problem.objective, model.goal()
    yield (best := Run(sizes={"clauses": formula.size, "variables": formula.pool.top}))
    solver, started = _Shuffled(name, formula, seed), time.perf_counter()

    def solution() -> list[int]:
        if faults := model.broken(values := literals.decode(solver.assignment())):
            raise SolverError(f"the solver gave a wrong answer ({faults[0]})")
        return values

    values = solution() if solver.solve() else None
    status = "unsatisfiable" if values is None else "optimal" if goal else "satisfiable"
    if goal and stated and values is not None:
        probes = Bisection(goal.least_cost(plan.problem.domains), goal.cost(values) - 1)
        limits = CostLimits(literals, plan, probes.least, probes.most) if probes else None
        while limits and probes:
            if solver.solve([limits.at_most(probes.target)]):
                probes.reached(goal.cost(values := solution()))
            else:
                probes.refuted()
        best = best._replace(objective=stated.value(values))
    seconds = round(time.perf_counter() - started, 4)
    yield best._replace(status=status, conflicts=solver.conflicts(), seconds=seconds)


class _Shuffled(SatSolver):
    """The seed 0 leaves the formula as it is. Variables that are added later keep their names."""

    def __init__(self, name: str, formula: Formula, seed: int) -> None:
        self._source, self._taken = formula, len(formula.blocks)
        random, names = np.random.default_rng(seed), np.arange(1, formula.pool.top + 1)
        self._names = np.append(0, random.permutation(names) if seed else names).astype(np.int32)
        blocks = list(map(self._renamed, formula.blocks))
        if seed:  # clauses of one width are shuffled together
            widths = random.permutation(sorted({block.shape[1] for block in blocks}))
            alike = (np.vstack([b for b in blocks if b.shape[1] == width]) for width in widths)
            blocks = [random.permutation(block) for block in alike]
        super().__init__(name, Formula())
        self.formula.become(blocks, formula.pool.top)

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool | None:
        later = map(self._renamed, self._source.blocks[self._taken :])
        self.formula.become([*self.formula.blocks, *later], self._source.pool.top)
        self._taken = len(self._source.blocks)
        return super().solve(self._renamed(np.array(assumptions, np.int32)).tolist(), conflicts)

    def assignment(self) -> list[int]:
        true = set(super().assignment())
        return [v if name in true else -v for v, name in enumerate(self._names.tolist()) if v]

    def _renamed(self, literals: Lits) -> Lits:
        old = np.abs(literals) < len(self._names)
        return np.where(old, np.sign(literals) * self._names[np.abs(literals) * old], literals)
