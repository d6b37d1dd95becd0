"""Naming the user's constraint that makes an encoding too large."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager

from encode.errors import TooLargeError
from encode.flatten.problem import Problem
from encode.model import Model

_MOST_WEIGHED = 20_000  # constraints of one kind, so that a refusal stays quick
_A_VALUE = 4  # clauses, for which a scope is to blame
_LONGEST = 120  # characters


def culprit(problem: Problem, package: str) -> Iterator[int]:
    """The variables of the largest constraint, or the widest variable if no constraint lists it.

    Nothing is weighed until they are asked for.
    """
    parts = [(problem.listed([v]), (v,)) for v in range(len(problem.domains))]
    sized = [*parts, *((_A_VALUE * problem.listed(scope), scope) for scope in problem.scopes)]
    for piece, own in problem.pieces(package):
        sized += [(piece.estimate(problem, [c]), c.variables) for c in own[:_MOST_WEIGHED]]
    yield from max(sized, key=lambda part: (part[0], len(part[1])), default=(0, ()))[1]


@contextmanager
def blaming(model: Model, problem: Problem) -> Iterator[None]:
    try:
        yield
    except TooLargeError as error:
        if not error.culprit:
            raise
        raise TooLargeError(f"{error.cause}; {_described(model, problem, error.culprit)}") from None


def _described(model: Model, problem: Problem, variables: tuple[int, ...]) -> str:
    own = {variable for variable in variables if variable < len(model.variables)}
    maker = bisect_right(problem.made_until, max(variables))
    made = model.constraints[maker : maker + 1] if len(own) < len(variables) else []
    stating = (each for each in model.constraints if own and own.issubset(each.variables))
    if constraint := min(made or stating, key=lambda each: len(each.variables), default=None):
        text = constraint.describe(model.names())
        return f"the largest part is: {text[:_LONGEST]}{'...' * (len(text) > _LONGEST)}"
    name = f"the variable {model.variables[min(own)].name}" if own else "the objective"
    return f"the largest part is {name}"
