"""The formula of an instance. It is built once, and each engine's solver gets its flat arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from encode.cnf.build import Size, build, estimate
from encode.cnf.formula import Formula, Lits
from encode.cnf.literals import Literals
from encode.engines.task import FORMULA, Instance
from encode.flatten.tours import Tour, split
from encode.model import Capacity, Clause, Linear, Table
from encode.presolve import Plan
from encode.presolve.integers import with_forms
from encode.settings import Settings

_A_CLAUSE = 1.5e-7  # the work of building one in bulk
# The rest is built one piece at a time: a primitive, a bit of a term of a sum, and a value of a
# variable in a capacity with weights.
_A_PRIMITIVE, _A_BIT, _A_LOAD = 3e-5, 4e-6, 6e-5


class Layout(NamedTuple):
    """What is known of a formula before it is built."""

    plan: Plan
    tours: Sequence[Tour]
    """These are not in it, and are enforced by cuts."""
    size: Size

    @staticmethod
    def of(instance: Instance, plan: Plan) -> Layout:
        """A named encoding and a proof keep their tours, since they must be one whole formula."""
        problem, tours = (
            split(plan.problem) if instance.auto and not instance.proof else (plan.problem, ())
        )
        plan = with_forms(plan._replace(problem=problem), instance.settings, "solver")
        return Layout(plan, tours, estimate(plan, instance.settings))

    @property
    def work(self) -> float:
        """That of building it."""
        problem = self.plan.problem
        terms = (variable for each in problem.every(Linear) for _, variable in each.terms)
        weighted = (each for each in problem.every(Capacity) if len(set(each.weights)) > 1)
        return (
            _A_CLAUSE * self.size.whole
            + _A_PRIMITIVE * sum(map(len, problem.side.values()))
            + _A_BIT * sum((problem.domains[variable].size - 1).bit_length() for variable in terms)
            + _A_LOAD * sum(problem.cells(each.variables) for each in weighted)
        )

    @property
    def is_bulk(self) -> bool:
        """Whether it is about as quick to build again as to send to another process."""
        return self.work < 2 * _A_CLAUSE * self.size.whole


class Compiled(NamedTuple):
    layout: Layout
    most_cost: int | None
    """It holds every solution that costs no more."""
    blocks: Sequence[Lits]
    variables: int

    def covers(self, most_cost: int | None) -> bool:
        return self.most_cost is None or (most_cost is not None and most_cost <= self.most_cost)

    def literals(self, settings: Settings) -> Literals:
        """A formula that can grow apart. Integers get the same literals whenever they are made."""
        literals = Literals(Formula(None, settings), self.layout.plan.problem)
        literals.formula.become(self.blocks, self.variables)
        return literals


def compile_once(instance: Instance, layout: Layout, most_cost: int | None) -> Literals:
    """Overlaps are left for each solver to count, unless a proof must be of one formula."""
    plan = layout.plan if instance.proof else layout.plan._replace(counted=())
    literals = build(plan, instance.settings, size=layout.size)
    formula = literals.formula
    # It may be sent to another process, and no search reads these again.
    slim = layout.plan._replace(problem=plan.problem.without(Clause).without(Table))
    layout = layout._replace(plan=slim)
    instance.known[FORMULA] = Compiled(layout, most_cost, [*formula.blocks], formula.pool.top)
    return literals
