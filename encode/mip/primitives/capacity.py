"""A capacity is a row for each bin. With equal weights, the linear relaxation of one is exact."""

from __future__ import annotations

from collections.abc import Sequence

from encode.flatten import Problem
from encode.mip.program import Program
from encode.model import Capacity, Domain


def encode(program: Program, capacities: Sequence[Capacity]) -> None:
    for capacity in capacities:
        members = [(program.takes[v], w) for v, w in zip(capacity.variables, capacity.weights)]
        values = Domain.of({value for takes, _ in members for value in takes})
        for own, limit in capacity.bins_over(values):
            if sum(capacity.weights) > limit:
                load = [
                    (w, takes[value]) for takes, w in members for value in own if value in takes
                ]
                program.exact_row(load, "<=", limit)


def estimate(problem: Problem, capacities: Sequence[Capacity]) -> int:
    return sum(problem.cells(capacity.variables) for capacity in capacities)
