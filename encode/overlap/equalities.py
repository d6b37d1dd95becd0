"""Variables that must be equal, which count as one."""

from __future__ import annotations

from collections.abc import Iterable

from encode.flatten import Problem
from encode.graphs import components
from encode.model import Linear


def is_equality(linear: Linear) -> bool:
    weights = [weight for weight, _ in linear.terms]
    return linear[1:] == ("==", 0, ()) and len(weights) == 2 and not sum(weights)


def as_shift(linear: Linear) -> tuple[int, int, int] | None:
    """(y, x, c) if the constraint is x = y + c."""
    if linear.op != "==" or linear.unless or not linear.is_difference:
        return None
    (_, y), (_, x) = sorted(linear.terms)
    return y, x, linear.bound


def equal_classes(size: int, linears: Iterable[Linear]) -> list[int]:
    """For each variable the number of its class, counted from 0 in order of appearance."""
    pairs = ((each.terms[0][1], each.terms[1][1]) for each in filter(is_equality, linears))
    return components(size, pairs)


def equal_and_different(problem: Problem) -> bool:
    """Whether some scope holds two variables that must be equal."""
    if not any(map(is_equality, problem.every(Linear))):
        return False
    class_of = equal_classes(len(problem.domains), problem.every(Linear))
    return any(len({class_of[v] for v in scope}) < len(scope) for scope in problem.scopes)
