"""The same cost with a higher constant, by adding multiples of equations (Lagrangian dual ascent).

If exactly k of some flags hold, then each may pay the k-th lowest weight less, and k times that
weight is paid at once. What is left are reduced costs, of which far fewer must be paid.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from encode.flatten import Problem
from encode.model import Domain, Linear
from encode.model.constraints import Terms, sum_range

_PASSES = 3  # over the equations, since a change by one can make room for another


def restated_cost(problem: Problem) -> tuple[Terms, int]:
    """Terms and a constant that equal `cost_as_a_sum` in every solution."""
    terms, constant = problem.cost_as_a_sum()
    weights = defaultdict(int, {variable: weight for weight, variable in terms})
    equations = [each for each in problem.every(Linear) if each.op == "==" and not each.unless]
    for equation in equations * _PASSES:
        if multiplier := _best_multiplier(equation, weights, problem.domains):
            constant += multiplier * equation.bound
            for factor, variable in equation.terms:
                weights[variable] -= multiplier * factor
    return tuple((weight, variable) for variable, weight in weights.items() if weight), constant


def _best_multiplier(
    equation: Linear, weights: Mapping[int, int], domains: Sequence[Domain]
) -> int:
    """The bound is concave in it, and bends wherever a weight would change its sign."""

    def bound(multiplier: int) -> int:
        left = tuple((weights[v] - multiplier * factor, v) for factor, v in equation.terms)
        return multiplier * equation.bound + sum_range(left, domains)[0]

    slope, best = equation.bound - sum_range(equation.terms, domains)[0], 0
    for factor, v in sorted(equation.terms, key=lambda term: weights[term[1]] / term[0]):
        if slope > 0:
            best = weights[v] // factor
            slope -= abs(factor) * (domains[v].highest - domains[v].lowest)
    return max((0, best, best + 1), key=bound)
