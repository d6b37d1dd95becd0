"""Literals that hold the cost to a limit."""

from __future__ import annotations

from encode.cnf import auto, sums
from encode.cnf.literals import Literals
from encode.presolve import Plan
from encode.presolve.multipliers import restated_cost


class CostLimits:
    """For limits in `least..most`. To `restate` a sum relies on the equations of the problem."""

    def __init__(
        self, literals: Literals, plan: Plan, least: int, most: int, restate: bool = False
    ) -> None:
        assert plan.problem.objective is not None
        self.literals, self.goal, self._cliques = literals, plan.problem.objective, plan.cliques
        self._known: dict[int, int] = {}
        self._sum, self._paid = None, 0
        if self.goal.kind == "sum":
            terms = tuple((self.goal.sign * weight, x) for weight, x in self.goal.terms)
            if restate and terms[1:]:
                terms, self._paid = restated_cost(plan.problem)
            limits = least - self._paid, most - self._paid
            self._sum = sums.Bounded(literals.formula, literals.sum(terms), *limits)

    def at_most(self, limit: int) -> int:
        if limit not in self._known:
            self._known[limit] = (
                self._sum.at_most(limit - self._paid) if self._sum else self._extreme(limit)
            )
        return self._known[limit]

    def refine(self, most: int) -> None:
        """No limit from now on is above `most`, which may make room for a stronger encoding."""
        if self._sum and self._sum.refine(most - self._paid):
            self._known.clear()

    def _extreme(self, limit: int) -> int:
        literals, formula, goal = self.literals, self.literals.formula, self.goal
        members = map(literals.integer, goal.variables)
        within = [goal.sign * x.at_most(limit if goal.sign > 0 else -limit - 1) for x in members]
        with formula.only_if(holds := formula.variable()):
            formula.add_clauses(zip(within) if goal.bounds_each else [tuple(within)])
            if goal.bounds_each:
                self._use_every_value(limit)
        return holds

    def _use_every_value(self, limit: int) -> None:
        """A limit on the cost can leave a clique with no value to spare."""
        literals, bound = self.literals, set(self.goal.variables)
        cliques = [clique for clique in self._cliques if bound.issuperset(clique)]
        lowest, highest = 0, literals.rank_up_to(limit)
        if self.goal.sign < 0:
            lowest, highest = literals.rank_up_to(-limit - 1) + 1, len(literals.values) - 1
        auto.use_every_value(literals, cliques, lowest, highest)
