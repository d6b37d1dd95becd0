"""Finding and checking the reasons for a verdict: the parts of that which need a solver."""

from __future__ import annotations

import re
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from encode.engines.messages import Exhausted, Solution
from encode.engines.protocol import Task
from encode.errors import SIZE_LIMIT, InputError, SolverError, brief
from encode.flatten import Problem, Scope, flatten, flatten_constraints
from encode.model import Condition, Constraint, Model, Objective
from encode.process import deadline_after, stream
from encode.settings import Settings
from encode.solve.incumbent import Incumbent
from encode.solve.result import Result
from encode.solve.worker import Report, lead, subsolve

_REWRITING = "rewriting"  # the key that tells a new explanation of XCSP3 from one of release 0.1


class Verdict(NamedTuple):
    """What `check` found. It is true if the answer was accepted."""

    accepted: bool | None
    """None if the time ran out."""
    message: str

    def __bool__(self) -> bool:
        return bool(self.accepted)


def explain(
    model: Model, *, time_limit: float | None = None, size_limit: int = SIZE_LIMIT
) -> Result:
    """Say why there is no solution, in `result.reason` and `result.explanation`.

    A model that has a solution gets one instead. Any objective is ignored.
    """
    from encode.explain.checker import Rejected, verify
    from encode.explain.wording import describe

    model.check_nothing_assumed()
    incumbent, certificate = Incumbent(model, None, "auto"), None
    settings = Settings(size_limit=size_limit).checked()
    with closing(_within(partial(_reasons, model, settings), time_limit)) as findings:
        for finding in findings:
            if isinstance(finding, Report):
                incumbent.take(finding)
            else:
                certificate = finding
    result = incumbent.result()
    if certificate is not None:
        try:
            verify(model, certificate)
        except Rejected as error:
            raise SolverError(f"the explanation that was found is wrong: {error}") from None
        result.status, result.explanation = "unsatisfiable", certificate
        certificate |= {_REWRITING: 2} if model.rewritten else {}
        result.reason = describe(model, certificate)
    return result


def check(
    model: Model,
    answer: Result | Mapping[str, Any],
    *,
    time_limit: float | None = None,
    size_limit: int = SIZE_LIMIT,
) -> Verdict:
    """Check the solutions or the explanation in an answer, given as `--json` prints it."""
    fields = answer.as_json() if isinstance(answer, Result) else answer
    status = fields.get("status")
    if "explanation" in fields:
        if status not in (None, "unsatisfiable") or "values" in fields:
            return Verdict(False, "the answer has an explanation, but claims a solution")
        return _check_explanation(model, fields["explanation"], time_limit, size_limit)
    if "values" not in fields:
        raise InputError("the answer has neither 'values' nor an 'explanation' to check")
    if status == "unsatisfiable":
        return Verdict(False, "the answer has values, but claims that there is no solution")
    others = fields.get("solutions", [])
    for values in [fields["values"], *(others if isinstance(others, list) else [None])]:
        if not isinstance(values, Mapping):
            raise InputError("a solution must map names to integers")
        if faults := model.violations(values):
            more = [f"and {len(faults) - 10} more"] if faults[10:] else []
            return Verdict(False, "\n  ".join(["this is not a solution", *faults[:10], *more]))
    if faults := list(islice(model.style.faults(fields), 10)):
        return Verdict(False, "\n  ".join(["the values are right, but", *faults]))
    verdict = _check_objective(model, fields)
    if verdict and "count" in fields:
        return Verdict(True, f"{verdict.message}; the count was not checked")
    return verdict


def certify_optimum(
    model: Model, task: Task, result: Result, cliques: Sequence[Scope] | None
) -> dict[str, Any] | None:
    """The count that shows an optimal result to be so, if one is found before the deadline."""
    goal = model.goal()
    if not isinstance(goal, Objective) or result.objective is None or model.hidden:
        return None
    # A clique that was found through expressions may rest on more than the checker can see.
    plain = not any(isinstance(constraint, Condition) for constraint in model.constraints)
    job = partial(_optimum_certificates, model, goal, result.objective, cliques if plain else None)
    with closing(stream(job, task.deadline) if task.limited else job()) as found:
        return next(found, None)


def _optimum_certificates(
    model: Model, goal: Objective, objective: int, cliques: Sequence[Scope] | None
) -> Generator[dict[str, Any], None, None]:
    from encode.explain.checker import Rejected, verify_optimum
    from encode.explain.counting import optimum_certificate

    if found := optimum_certificate(model, goal, goal.sign * objective, cliques):
        try:
            verify_optimum(model, goal, objective, found)
        except Rejected as error:
            raise SolverError(
                f"the count that was found for the optimum is wrong: {error}"
            ) from None
        yield found


def _check_objective(model: Model, fields: Mapping[str, Any]) -> Verdict:
    """Judge what an answer with a valid solution says of its objective and its bound."""
    from encode.explain.checker import Rejected, verify_optimum

    valid, goal = "the solution satisfies every constraint", model.goal()
    optimal = fields.get("status") == "optimal"
    if goal is None:
        unchecked = "; that it is optimal was not checked, since this model has no objective"
        return Verdict(True, valid + unchecked if optimal else valid)
    try:
        actual = goal.value(model.listed(fields["values"]))
    except InputError as error:
        return Verdict(False, error.cause)
    if fields.get("objective", actual) != actual:
        return Verdict(False, f"the objective is {actual}, not {fields['objective']}")
    bound = fields.get("bound", actual)
    if type(bound) is not int or goal.sign * bound > goal.sign * actual:
        return Verdict(False, f"the bound {brief(bound)} is wrong: the objective is {actual}")
    if (optimal or "optimality" in fields) and bound != actual:
        return Verdict(
            False, f"the answer claims that {actual} is optimal, but its bound is {bound}"
        )
    if "optimality" in fields and not isinstance(goal, Objective):
        return Verdict(False, "no count can show that this objective is optimal")
    if "optimality" not in fields or not isinstance(goal, Objective):
        unchecked = "; that it is optimal was not checked, since the answer has no count for that"
        return Verdict(True, valid + unchecked if optimal else valid)
    try:
        verify_optimum(model, goal, actual, fields["optimality"])
    except Rejected as error:
        return Verdict(False, f"the count does not show that {actual} is optimal: {error}")
    return Verdict(True, f"{valid}, and {actual} is optimal; that was verified by counting")


def _check_explanation(
    model: Model, certificate: Any, seconds: float | None, limit: int
) -> Verdict:
    from encode.explain.checker import Rejected, verify

    model.check_nothing_assumed()
    try:
        core = verify(model, certificate)
    except Rejected as error:
        if not (core := _constraints_meant(model, certificate)):
            return Verdict(False, str(error))
    if core is None:
        return Verdict(True, "there is no solution; the explanation was verified by counting")
    problem = flatten_constraints([variable.domain for variable in model.variables], core)
    task = Task(problem, Settings(size_limit=limit).checked())
    with closing(_within(partial(subsolve, task), seconds)) as messages:
        for message in messages:
            if isinstance(message, Solution):
                return Verdict(False, "solved again, these constraints have a solution")
            if isinstance(message, Exhausted):
                method = f"its {len(core)} constraints were solved again, and have none"
                return Verdict(True, f"there is no solution; {method}")
    return Verdict(None, "the time ran out while the core was solved again")


def _constraints_meant(model: Model, certificate: Any) -> list[Constraint]:
    """For an explanation from a release that rewrote this input in another way: the constraints
    among the variables that it mentions."""
    if not model.rewritten or not isinstance(certificate, dict) or _REWRITING in certificate:
        return []
    words = set(re.findall(r"\w+(?:\[\d+\])*", str(certificate.get("variables"))))
    named = {variable.index for variable in model.variables if variable.name in words}
    return [each for each in model.constraints if named and named.issuperset(each.variables)]


def _within(job: Any, time_limit: float | None) -> Any:
    return job() if time_limit is None else stream(job, deadline_after(time_limit))


def _reasons(model: Model, settings: Settings) -> Iterator[Report | dict[str, Any]]:
    """A solution, or certificates of which each is better than the last."""
    from encode.explain.counting import counting_certificate

    if certificate := counting_certificate(model):
        yield certificate
        return
    from encode.explain.equal import core_of_equals

    if (core := core_of_equals(model)) is None:
        for report in lead(Task(flatten(model, with_objective=False), settings)):
            yield report
            if isinstance(report.message, Solution):
                return
    from encode.explain.core import shrinking_cores

    def solvable(problem: Problem) -> bool:
        return any(isinstance(each, Solution) for each in subsolve(Task(problem, settings)))

    yield from shrinking_cores(model, solvable, core)
