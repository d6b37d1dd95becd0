"""Finding the reasons for a verdict: the parts of that which need a solver."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import Any, TypeVar

from encode.deadline import Deadline
from encode.engines.messages import Exhausted, Solution
from encode.engines.task import Instance, Task
from encode.errors import SIZE_LIMIT, SolverError
from encode.flatten import Problem, Scope, flatten
from encode.model import Condition, Model, Objective
from encode.model.model import check_model
from encode.process import has_company, stream
from encode.settings import Settings
from encode.solve.incumbent import Incumbent
from encode.solve.result import Result
from encode.solve.turns import Report, alone, task_for

T = TypeVar("T")

REWRITING = "rewriting"
"""The key that tells a new explanation of XCSP3 from one of release 0.1."""

_HARD = 3000  # conflicts, after which weights may be quicker than the solver
# Rounds of the LP for weights: where the solver is stuck, and where they are only a better reason.
_MANY_ROUNDS, _FEW_ROUNDS = 250, 12
_MOST_WEIGHED = 100  # variables, for which an optimum is kept waiting for weights


def explain(
    model: Model, *, time_limit: float | None = None, size_limit: int = SIZE_LIMIT
) -> Result:
    """Say why there is no solution, in `result.reason` and `result.explanation`.

    A model that has a solution gets one instead. Any objective is ignored.
    """
    check_model(model)
    model.check_nothing_assumed()
    incumbent, explained = Incumbent(model, None, "auto"), None
    job = partial(_verified_reasons, model, Settings(size_limit=size_limit).checked())
    with closing(within(job, Deadline.after(time_limit), time_limit is not None)) as findings:
        for finding in findings:
            if isinstance(finding, Report):
                incumbent.take(finding)
            else:
                explained = finding
    result = incumbent.result(details=True)
    if explained:
        result.status, (result.explanation, result.reason) = "unsatisfiable", explained
    return result


def _verified_reasons(
    model: Model, settings: Settings
) -> Iterator[Report | tuple[dict[str, Any], str]]:
    from encode.explain.checker import Rejected, verify
    from encode.explain.wording import describe

    for finding in _reasons(model, settings):
        if isinstance(finding, Report):
            yield finding
            continue
        try:
            verify(model, finding)
        except Rejected as error:
            raise SolverError(f"the explanation that was found is wrong: {error}") from None
        finding |= {REWRITING: 2} if model.rewritten else {}
        yield finding, describe(model, finding)


def certify(model: Model, task: Task, result: Result, incumbent: Incumbent, eager: bool) -> None:
    """Add the count that shows the result's bound, if one is at hand or is found in time."""
    goal, cost = model.goal(), incumbent.least_cost
    if not isinstance(goal, Objective) or not result.values or cost is None or model.hidden:
        return
    # What was found through expressions may rest on more than the checker can see.
    plain = not any(isinstance(constraint, Condition) for constraint in model.constraints)
    cliques, weights = (incumbent.cliques, incumbent.weights.get(cost)) if plain else (None, None)
    if result.status == "optimal" and not incumbent.interrupted:
        rounds = _FEW_ROUNDS * (eager or len(model.variables) <= _MOST_WEIGHED)
        job = partial(_optimality, model, goal, cost, cliques, weights, rounds)
        with closing(within(job, deadline := task.parameters.deadline, deadline.limited)) as found:
            result.optimality = next(found, None)
    elif result.status != "optimal" and goal.bounds_each and (weights or cliques):
        from encode.explain.counting import clique_certificate
        from encode.explain.weighing import weighted

        names = model.names()
        count = clique_certificate(task.problem, names, cost, cliques or ())
        count = count or (weighted(names, weights) if weights else None)
        result.bound_certificate = count and count | {"bound": result.bound}


def within(
    job: Callable[[], Iterator[T]], deadline: Deadline, isolated: bool
) -> Generator[T, None, None]:
    """Run a job that may call a solver: in a child, unless nothing needs to stop it or to go on."""
    yield from stream(job, deadline) if isolated or has_company() else job()


def _optimality(
    model: Model,
    goal: Objective,
    cost: int,
    cliques: Sequence[Scope] | None,
    weights: Mapping[int, int] | None,
    rounds: int,
) -> Iterator[dict[str, Any]]:
    from encode.explain.checker import Rejected, verify_bound
    from encode.explain.counting import optimum_certificate

    found = optimum_certificate(model, goal, cost, cliques)
    if not found and (weights or rounds):
        from encode.explain.weighing import weighted, weighted_certificate

        found = weighted(model.names(), weights) if weights else None
        found = found or weighted_certificate(model, rounds, goal, cost)
    if found:
        found["bound"] = goal.sign * cost
        try:
            verify_bound(model, goal, goal.sign * cost, found)
        except Rejected as error:
            raise SolverError(f"the count for the optimum is wrong: {error}") from None
        yield found


def _reasons(model: Model, settings: Settings) -> Iterator[Report | dict[str, Any]]:
    """A solution, or certificates of which each is better than the last."""
    from encode.explain.counting import counting_certificate

    if certificate := counting_certificate(model):
        yield certificate
        return
    from encode.explain.equal import core_of_equals
    from encode.explain.weighing import weighted_certificate

    if (core := core_of_equals(model)) is None:
        weighed = False
        problem = flatten(model, with_objective=False, whole=True)
        for report in alone(task_for(Instance(problem, settings, {}))):
            if isinstance(report.message, Exception):
                raise report.message
            yield report
            if isinstance(message := report.message, Solution):
                return
            refuted = isinstance(message, Exhausted)
            if not weighed and (
                refuted or getattr(message, "stats", {}).get("conflicts", 0) > _HARD
            ):
                weighed, rounds = True, _FEW_ROUNDS if refuted else _MANY_ROUNDS
                if certificate := weighted_certificate(model, rounds):
                    yield certificate
                    return
    from encode.explain.core import shrinking_cores

    def solvable(problem: Problem) -> bool:
        return any(
            isinstance(each, Solution)
            for each in task_for(Instance(problem, settings, {})).solved()
        )

    yield from shrinking_cores(model, solvable, core)
