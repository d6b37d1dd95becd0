"""Soft constraints and ranked objectives, as the single objective that a solver takes."""

from __future__ import annotations

from collections.abc import Sequence

from encode.errors import InputError
from encode.model.expressions import call, total
from encode.model.ranges import hull
from encode.model.statements import Condition, Goal
from encode.model.text import as_text


def penalised(goal: Goal, soft: Sequence[Condition]) -> Goal:
    """Each broken constraint makes the objective worse by its weight."""
    broken = [call("not", each.expression) for each in soft]
    weights = [goal.sign * goal.unit * (each.weight or 0) for each in soft]
    return goal._replace(expression=total([goal.expression, *broken], [1, *weights]))


def scaled(first: Goal, later: Sequence[Goal]) -> Goal:
    """One unit of each objective outweighs all that the later ones can add up to."""
    expression, sign, unit = first
    for goal in later:
        if (ends := hull(goal.expression)) is None:
            raise InputError(f"{as_text(goal.expression)} has no bounds by which to scale it")
        (low, high), agrees = ends, goal.sign == sign
        span = high - low + 1
        terms = [expression, goal.expression, -low if agrees else high]
        expression, unit = total(terms, [span, 1 if agrees else -1, 1]), unit * span
    return Goal(expression, sign, unit)
