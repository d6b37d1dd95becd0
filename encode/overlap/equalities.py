"""Variables that must be equal, which count as one."""

from __future__ import annotations

from collections.abc import Iterable

from encode.flatten import Problem
from encode.model import Linear


def is_equality(linear: Linear) -> bool:
    weights = [weight for weight, _ in linear.terms]
    return linear[1:] == ("==", 0, ()) and len(weights) == 2 and not sum(weights)


def equal_classes(size: int, linears: Iterable[Linear]) -> list[int]:
    """For each variable the number of its class, counted from 0 in order of appearance."""
    parent = list(range(size))

    def root(variable: int) -> int:
        while parent[variable] != variable:
            parent[variable] = parent[parent[variable]]
            variable = parent[variable]
        return variable

    for linear in filter(is_equality, linears):
        first, second = map(root, linear.variables)
        parent[first] = second
    numbers: dict[int, int] = {}
    return [numbers.setdefault(root(variable), len(numbers)) for variable in range(size)]


def equal_and_different(problem: Problem) -> bool:
    """Whether some scope holds two variables that must be equal."""
    if not any(map(is_equality, problem.every(Linear))):
        return False
    class_of = equal_classes(len(problem.domains), problem.every(Linear))
    return any(len({class_of[v] for v in scope}) < len(scope) for scope in problem.scopes)
