"""`to_wcnf`: the constraints as hard clauses, and the objective as soft ones.

Size: that of the CNF, and a soft clause of one literal for each step or bit of the cost.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from pysat.formula import WCNF

from encode.cnf.dimacs import write_wcnf
from encode.cnf.encoded import Cnf, encoded
from encode.cnf.formula import FALSE, TRUE
from encode.cnf.literals import Literals
from encode.errors import InputError
from encode.files import PathLike, replacing
from encode.flatten import flatten
from encode.flatten.origins import CALLER, OBJECTIVE
from encode.model import Model, Objective
from encode.records import Record
from encode.settings import Settings

_MOST_WEIGHT = 2**63 - 1  # of all soft clauses, by the rules of the MaxSAT Evaluation


def to_wcnf(
    model: Model,
    encoding: str = "auto",
    *,
    pool: Any = None,
    break_symmetry: bool = False,
    integers: str | None = None,
    literals: Mapping[Any, int] | None = None,
    **options: Any,
) -> Wcnf:
    """As `to_cnf`, with the same options, but with the objective, for a MaxSAT solver."""
    settings = Settings.of({"encoding": encoding, "integers": integers} | options).checked()
    problem = flatten(model, traced=True)
    built, plan = encoded(model, problem, settings, pool, break_symmetry, literals)
    return Wcnf(model, built, settings, plan.problem.objective, problem.objective)


class Wcnf(Cnf):
    """`formula` holds the hard clauses."""

    def __init__(
        self,
        model: Model,
        literals: Literals,
        settings: Settings,
        goal: Objective | None,
        stated: Objective | None,
    ) -> None:
        super().__init__(model, literals, settings)
        weights = Counter[int]()
        for weight, literal in _steps(literals, goal) if goal else ():
            weights[literal] += weight
        literals.formula.ledger.charge(OBJECTIVE)
        self.offset = weights.pop(FALSE, 0)
        """With the weight of the soft clauses that are broken, it makes the cost to minimise."""
        weights.pop(TRUE, 0)
        self.soft = [(weight, literal) for literal, weight in weights.items()]
        """Clauses of one literal, as (weight, literal)."""
        if weights.total() > _MOST_WEIGHT:
            whose = (
                "scaled to keep their ranks, the objectives'" if model.later else "the objective's"
            )
            raise InputError(f"{whose} weights add up to 2^63 or more, which WCNF does not allow")
        unit = getattr(model.goal(), "unit", 1)
        self._objective = stated and {"sign": stated.sign, "offset": self.offset, "unit": unit}
        if self._objective and stated and stated.costs:
            # Only minimising makes their soft clauses exact, so `decode` prices the values itself.
            self._objective |= {
                "costs": stated.costs if any(stated.costs[3:]) else stated.costs[:3]
            }

    @property
    def stats(self) -> dict[str, int]:
        return super().stats | {"soft_clauses": len(self.soft)}

    @property
    def parts(self) -> list[Record]:
        self._formula.ledger.charge(CALLER)
        rows = self._formula.ledger.parts("clauses", bool(self._objective))
        return [Record(row, soft_clauses=len(self.soft) * (row.kind == OBJECTIVE)) for row in rows]

    def as_pysat(self) -> Any:
        """The hard and the soft clauses, as a `pysat.formula.WCNF`."""
        wcnf = WCNF()
        wcnf.extend(list(clause) for clause in self.formula.clauses)
        for weight, literal in self.soft:
            wcnf.append([literal], weight=weight)
        wcnf.nv = max(wcnf.nv, self.pool.top)
        return wcnf

    def write(self, path: PathLike) -> None:
        """Write WCNF, with the variable map and the objective in its comments."""
        with replacing(path, "WCNF") as stream:
            write_wcnf(stream, self._written(), self._variable_map(), self.soft, self._objective)


def _steps(literals: Literals, goal: Objective) -> Iterator[tuple[int, int]]:
    """Each step by which the cost can rise, and the literal that says it does not."""
    if goal.kind == "sum":
        for weight, variable in goal.terms:
            weight, (constant, steps) = goal.sign * weight, literals.integer(variable).number()
            if weight < 0:
                constant += sum(step for step, _ in steps)
                steps = [(-step, -literal) for step, literal in reversed(steps)]
            yield weight * constant, FALSE
            yield from ((weight * step, -literal) for step, literal in steps)
        return
    least, ranks = goal.least_cost(literals.domains), literals.ranks(goal.variables).tolist()
    yield least, FALSE
    costs = sorted(c for rank in ranks if (c := goal.sign * literals.values[rank]) >= least)
    cuts = [literals.rank_up_to(cost if goal.sign > 0 else -cost - 1) for cost in costs[:-1]]
    within = np.int32(goal.sign) * literals.at_most(
        goal.variables, np.array(cuts, np.intp)[:, None]
    )
    formula = literals.formula
    holds = -formula.define_or(-within) if goal.bounds_each else formula.define_or(within)
    yield from zip((b - a for a, b in pairwise(costs)), holds.tolist())
