"""Finding a count by the weighted Hall condition. `checker` describes the certificate."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from encode.engines.weighted_hall import can_be_weighed
from encode.errors import SolverError
from encode.flatten import flatten
from encode.log import log
from encode.model import Model, Objective
from encode.model.countable import countable


def weighted(names: Sequence[str], weights: Mapping[int, int]) -> dict[str, Any]:
    named = {names[variable]: weights[variable] for variable in sorted(weights)}
    return {"kind": "weighted", "variables": list(named), "weights": named}


def weighted_certificate(
    model: Model, rounds: int, goal: Objective | None = None, cost: int = 0
) -> dict[str, Any] | None:
    """Weights that rule out every solution, or with a `goal` every cost below `cost`.

    The LP is solved at most `rounds` times.
    """
    model = countable(model)
    problem = flatten(model)._replace(objective=goal)
    if not can_be_weighed(problem):
        return None
    if goal:
        problem = problem._replace(domains=goal.within(problem.domains, cost - 1), objective=None)
    from encode.engines.weighted_hall.search import refutations

    try:
        found = next(filter(None, refutations(problem, None, rounds)), None)
    except SolverError as error:
        log("no weights are sought: {}", error)
        return None
    return weighted(model.names(), found.weights) if found else None
