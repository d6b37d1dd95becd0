"""`check`: judging an answer, and saying what the verdict rests on."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from encode.deadline import Deadline
from encode.engines.messages import Exhausted, Solution
from encode.engines.task import Instance
from encode.errors import SIZE_LIMIT, InputError, brief
from encode.files import PathLike
from encode.flatten import flatten_constraints
from encode.model import Constraint, Model, Objective
from encode.model.model import check_model
from encode.model.style import Answer
from encode.settings import Settings
from encode.solve import proofs
from encode.solve.reasons import REWRITING, within
from encode.solve.result import Result
from encode.solve.turns import task_for

_VALID, _NONE = "the solution satisfies every constraint", "there is no solution"


class _Pair(NamedTuple):
    accepted: bool | None
    """None if the time ran out."""
    message: str


class Verdict(_Pair):
    """What `check` found. It is true if the answer was accepted, and unpacks as a pair."""

    evidence: str | None = None
    """What was verified: the `solution` alone, a `count`, a `proof`, or a `search` of our own."""
    verified_bound: int | None = None
    """The bound that a count has shown, where that is short of the objective."""
    objective: int | None = None
    costs: dict[str, int] | None = None
    """These two are worked out afresh, for a timetable whose cost has named terms."""

    def __bool__(self) -> bool:
        return bool(self.accepted)

    def as_json(self) -> dict[str, Any]:
        return self._asdict() | {"evidence": self.evidence} | vars(self)


def check(
    model: Model,
    answer: Result | Answer,
    *,
    time_limit: float | None = None,
    size_limit: int = SIZE_LIMIT,
    proof: PathLike | None = None,
) -> Verdict:
    """Check an answer, given as `--json` prints it: its solutions, its counts, and its `proof`."""
    check_model(model)
    fields = answer.as_json() if isinstance(answer, Result) else answer
    if not isinstance(fields, Mapping):
        raise InputError(f"an answer is a Result or what --json prints, not {brief(answer)}")
    settings, deadline = Settings(size_limit=size_limit).checked(), Deadline.after(time_limit)
    verdict, costs = _check_values(model, fields, proof is not None), {}
    if verdict:
        fields = {**fields, "values": model.style.completed(fields)}
        costs = model.style.costs(model.listed(fields["values"]))
        verdict = _check_details(model, fields, costs)
    if verdict is not None and not verdict:
        return verdict
    if proof is not None or fields.keys() & {"explanation", "optimality", "bound_certificate"}:
        job = partial(_check_reasons, model, fields, settings, proof)
        with closing(within(job, deadline, time_limit is not None)) as verdicts:
            late = Verdict(None, "the time ran out, so the answer could not be verified")
            verdict = next(verdicts, late)
    assert verdict is not None
    if verdict and "count" in fields:
        verdict = _accepted(f"{verdict.message}; the count was not checked", str(verdict.evidence))
    if verdict and costs and (goal := model.goal()):
        verdict.objective, verdict.costs = goal.value(model.listed(fields["values"])), costs
    return verdict


def _accepted(message: str, evidence: str) -> Verdict:
    verdict = Verdict(True, message)
    verdict.evidence = evidence
    return verdict


def _check_values(model: Model, fields: Answer, with_proof: bool) -> Verdict | None:
    """None for an answer that rightly has none."""
    status = fields.get("status")
    if "explanation" in fields:
        if status not in (None, "unsatisfiable") or "values" in fields:
            return Verdict(False, "the answer has an explanation, but claims a solution")
        return None
    if "values" not in fields and with_proof and status == "unsatisfiable":
        return None
    if "values" not in fields:
        raise InputError("the answer has neither 'values' nor an 'explanation' to check")
    if status == "unsatisfiable":
        return Verdict(False, "the answer has values, but claims that there is no solution")
    others = fields.get("solutions", [])
    for values in [fields["values"], *(others if isinstance(others, list) else [None])]:
        if not isinstance(values, Mapping):
            raise InputError("a solution must map names to integers")
        if faults := model.violations(values):
            faults = model.style.reworded(faults, values)
            more = [f"and {len(faults) - 10} more"] if faults[10:] else []
            return Verdict(False, "\n  ".join(["this is not a solution", *faults[:10], *more]))
    if faults := list(islice(model.style.faults(fields), 10)):
        return Verdict(False, "\n  ".join(["the values are right, but", *faults]))
    return Verdict(True, _VALID)


def _check_details(model: Model, fields: Answer, costs: dict[str, int]) -> Verdict:
    """The values now include those of the hidden variables."""
    if model.detailed and (faults := model.violations(fields["values"])):
        return Verdict(False, f"the values are right, but not the rest: {faults[0]}")
    if costs and fields.get("costs", costs) != costs:
        return Verdict(False, f"the costs are {costs}, not {brief(fields['costs'])}")
    return _check_objective(model, fields)


def _check_objective(model: Model, fields: Answer) -> Verdict:
    """Whether what an answer says of its objective and its bound agrees with its values."""
    optimal, goal = fields.get("status") == "optimal", model.goal()
    why = "the answer has no count for that" if goal else "this model has no objective"
    unchecked = f"; that it is optimal was not checked, since {why}"
    accepted = _accepted(_VALID + unchecked * optimal, "solution")
    if goal is None:
        return accepted
    try:
        actual = goal.value(model.listed(fields["values"]))
    except InputError as error:
        return Verdict(False, error.cause)
    if fields.get("objective", actual) != actual:
        return Verdict(False, f"the objective is {actual}, not {fields['objective']}")
    (afresh := Result("")).evaluate(model, model.listed(fields["values"]))
    for key, right in (("objectives", afresh.objectives), ("broken", afresh.broken)):
        if not isinstance(stated := fields.get(key, right), list) or not _same(key, stated, right):
            return Verdict(False, f"{key!r} is {brief(right)}, not {brief(stated)}")
    bound = fields.get("bound", actual)
    if type(bound) is not int or goal.sign * bound > goal.sign * actual:
        return Verdict(False, f"the bound {brief(bound)} is wrong: the objective is {actual}")
    if (optimal or "optimality" in fields) and bound != actual:
        return Verdict(
            False, f"the answer claims that {actual} is optimal, but its bound is {bound}"
        )
    return accepted


def _same(key: str, stated: list[Any], right: list[Any]) -> bool:
    return stated == right if key == "objectives" else sorted(stated, key=str) == sorted(right)


def _check_reasons(
    model: Model, fields: Answer, settings: Settings, proof: PathLike | None
) -> Iterator[Verdict]:
    """Every reason that is given must hold. The verdict names the last."""
    from encode.explain.checker import Rejected

    goal, solved = model.goal(), "values" in fields
    if not solved:
        model.check_nothing_assumed()
        verdict = _check_explanation(model, fields, settings) if "explanation" in fields else None
    elif goal and fields.keys() & {"optimality", "bound_certificate"}:
        verdict = _check_bound(model, fields)
    else:
        verdict = _check_objective(model, fields)
    if proof is not None and (verdict is None or verdict):
        if solved and goal is None:
            raise InputError("the answer has a solution and there is no objective to prove optimal")
        values = model.listed(fields["values"]) if solved else []
        cost = goal.cost(values) if goal and solved else None
        counted = solved and "optimality" in fields
        claim = f"{_VALID}, and {goal.value(values)} is optimal" if goal and solved else _NONE
        try:
            if shown := proofs.verify(model, cost, fields, settings, proof, counted):
                verdict = _accepted(f"{claim}; {shown[1]}", shown[0])
        except Rejected as error:
            verdict = Verdict(False, f"the proof is wrong: {error}")
    assert verdict is not None
    yield verdict


def _check_bound(model: Model, fields: Answer) -> Verdict:
    from encode.explain.checker import Rejected, verify_bound

    if not isinstance(goal := model.goal(), Objective):
        return Verdict(False, "no count can show that this objective is optimal")
    actual = goal.value(model.listed(fields["values"]))
    bound = fields.get("bound", actual)
    claim = f"{bound} is optimal" if bound == actual else f"nothing is better than {bound}"
    try:
        verify_bound(model, goal, bound, fields.get("optimality", fields.get("bound_certificate")))
    except Rejected as error:
        return Verdict(False, f"the count does not show that {claim}: {error}")
    verdict = _accepted(f"{_VALID}, and {claim}; that was verified by counting", "count")
    if bound != actual:
        verdict.verified_bound = bound
    return verdict


def _check_explanation(model: Model, fields: Answer, settings: Settings) -> Verdict:
    from encode.explain.checker import Rejected, verify

    try:
        core = verify(model, certificate := fields["explanation"])
    except Rejected as error:
        if not (core := _constraints_meant(model, certificate)):
            return Verdict(False, str(error))
    if core is None:
        return _accepted(f"{_NONE}; the explanation was verified by counting", "count")
    problem = flatten_constraints(
        [variable.domain for variable in model.variables], core, whole=True
    )
    with closing(task_for(Instance(problem, settings, {})).solved()) as messages:
        ending = next(each for each in messages if isinstance(each, (Solution, Exhausted)))
    if isinstance(ending, Solution):
        return Verdict(False, "solved again, these constraints have a solution")
    method = f"its {len(core)} constraints were solved again, and have none"
    return _accepted(f"{_NONE}; {method}", "search")


def _constraints_meant(model: Model, certificate: Any) -> list[Constraint]:
    """For an explanation from a release that rewrote this input in another way: the constraints
    among the variables that it mentions."""
    if not model.rewritten or not isinstance(certificate, dict) or REWRITING in certificate:
        return []
    words = set(re.findall(r"\w+(?:\[\d+\])*", str(certificate.get("variables"))))
    named = {variable.index for variable in model.variables if variable.name in words}
    return [each for each in model.constraints if named and named.issuperset(each.variables)]
