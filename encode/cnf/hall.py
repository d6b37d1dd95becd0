"""Hall intervals for each AllDifferent alone (Bessiere et al., IJCAI 2009).

No interval holds more of a scope's variables than it has values.

Size: for n variables on d values, O(nd²) clauses for the interval literals, and O(nd) counts with a
constant bound, each one of PySAT's cardinality networks or totalizers.
Strength: unit propagation makes each constraint bound consistent. It sees nothing of the overlap.
"""

from __future__ import annotations

import numpy as np

from encode.cnf.counters import at_most, counter_size
from encode.cnf.intervals import Intervals
from encode.cnf.literals import Literals
from encode.flatten import Problem, Scope
from encode.overlap import maximal_scopes
from encode.settings import Settings


def encode(literals: Literals, problem: Problem, settings: Settings) -> None:
    intervals = Intervals(literals)
    for scope in maximal_scopes(problem.scopes):
        all_different(intervals, scope, settings)


def all_different(intervals: Intervals, scope: Scope, settings: Settings) -> None:
    ranks = intervals.literals.ranks(scope)
    l, u = np.triu_indices(len(ranks) + 1, 1)
    narrow = u - l < len(scope)
    l, u = l[narrow], u[narrow]
    inside = intervals.inside(scope, ranks, l, u)
    at_most(intervals.literals.formula, inside, u - l, settings.counter)


def estimate(problem: Problem, settings: Settings) -> float:
    scopes = maximal_scopes(problem.scopes)
    return interval_size(problem) + sum(scope_size(problem, scope, settings) for scope in scopes)


def interval_size(problem: Problem) -> float:
    variables = {variable for scope in problem.scopes for variable in scope}
    return sum(3 * problem.domains[variable].size ** 2 // 2 for variable in variables)


def scope_size(problem: Problem, scope: Scope, settings: Settings) -> float:
    n, d = len(scope), problem.values(scope).size
    widths = min(n - 1, d)
    return widths * (d - widths // 2) * int(counter_size(n, widths / 2, settings.counter) / 2 + 1)
