"""`solve`: one search for each objective, in order of rank."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Mapping
from contextlib import closing
from numbers import Real
from typing import Any

from encode.deadline import OutOfTime
from encode.engines.messages import Solution
from encode.engines.task import Best, Instance, Parameters
from encode.errors import (
    SIZE_LIMIT,
    InputError,
    ModelWarning,
    Stop,
    TooLargeError,
    brief,
    warn_of_solver,
)
from encode.files import PathLike, check_name
from encode.flatten import flatten
from encode.flatten.blame import blaming
from encode.log import log
from encode.model import Model
from encode.model.arguments import as_mapping
from encode.model.domain import integer
from encode.model.guidance import Guidance
from encode.model.model import check_model
from encode.process import cores
from encode.settings import MIP_SOLVERS, VERSION, Settings
from encode.shared_value import SharedValue
from encode.solve import proofs, stages
from encode.solve.incumbent import Incumbent
from encode.solve.reasons import certify
from encode.solve.result import Result
from encode.solve.running import parameters_for, run
from encode.solve.turns import Report, task_for
from encode.words import counted

_MOST_WORKERS = 256


def solve(
    model: Model,
    *,
    encoding: str = "auto",
    solver: str | None = None,
    level: int = 11,
    counter: str = "network",
    time_limit: float | None = None,
    workers: int | None = None,
    size_limit: int = SIZE_LIMIT,
    proof: PathLike | None = None,
    progress: Callable[[Result], None] | None = None,
    seed: int = 0,
    integers: str = "auto",
    hint: Mapping[Any, int] | None = None,
    gap: float | None = None,
    sums: str = "auto",
    at_most_one: str = "auto",
) -> Result:
    """Find one solution, or the best if the model has an objective.

    The engines share `workers`, by default one for each core; `workers=1` repeats its answer.
    `progress` is called whenever the best solution or the bound moves, and may raise `Stop`. Then,
    or when the time limit runs out, the result holds what was found. So it does on Ctrl-C if a
    solution is in hand, with `stats["interrupted"]` set; otherwise KeyboardInterrupt goes through.

    The search also stops once the objective is within the share `gap` of the bound.
    `hint` gives values to start from, for some or all variables. It need not be a solution.
    `proof` receives a DRAT proof that there is no solution, or none better than the optimum, and
    `proof` + ".cnf" its formula.
    """
    settings = Settings(encoding, level, counter, size_limit, integers, sums, at_most_one).checked()
    if workers is not None and not 1 <= integer(workers, "the number of workers") <= _MOST_WORKERS:
        raise InputError(f"the number of workers must lie in 1..{_MOST_WORKERS}")
    if progress is not None and not callable(progress):
        raise InputError(f"progress is a function that takes a Result, not {brief(progress)}")
    is_a_share = isinstance(gap, Real) and not isinstance(gap, bool) and 0 <= float(gap) < math.inf
    if gap is not None and not is_a_share:
        raise InputError(f"the gap is a share of the bound, such as 0.01, not {brief(gap)}")
    if proof is not None:
        check_name(proof, "a proof")
    check_model(model)
    parameters = parameters_for(settings, solver, time_limit)._replace(
        seed=integer(seed, "the seed"),
        workers=int(workers or cores()),
        repeatable=workers == 1,
        guidance=model.guidance if hint is None else hinted(model, hint),
    )

    def search(own: Model, guidance: Guidance, tell: stages.Listener) -> stages.Outcome:
        return _search(own, settings, parameters._replace(guidance=guidance), proof, gap or 0, tell)

    if proof is None and model.goals()[1:]:  # a proof is of one formula, so it needs them scaled
        return stages.in_order(model, search, parameters.guidance, progress)
    return search(model, parameters.guidance, progress and (lambda each: progress(each.result())))[
        0
    ]


def _search(
    model: Model,
    settings: Settings,
    parameters: Parameters,
    proof: PathLike | None,
    gap: float,
    tell: stages.Listener,
) -> stages.Outcome:
    incumbent, guidance = Incumbent(model, model.goal(), settings.encoding), parameters.guidance
    deciding = proof is not None and not model.has_objective
    if deciding and parameters.solver in MIP_SOLVERS:
        raise InputError("with no objective, a proof needs a SAT solver")

    def prepared() -> Instance:
        free = settings.is_auto and parameters.solver is None and proof is None
        problem = flatten(model, whole=free, searched=free)
        log("the flattened model has {}", problem)
        return (
            proofs.refuting(model, problem, None, settings)
            if deciding
            else Instance(problem, settings, {})
        )

    try:
        task = task_for(parameters.deadline.run(prepared), parameters)
    except OutOfTime:
        return _with_the_hint(model, incumbent, guidance).result(details=True), incumbent
    task.shared.published = None if parameters.repeatable else SharedValue(Best())
    try:
        with blaming(model, task.problem), closing(run(task)) as reports:
            for report in reports:
                if incumbent.take(report):
                    task.shared.announce(Best(incumbent.best, incumbent.cost, incumbent.least_cost))
                    if tell:
                        tell(incumbent)
                if incumbent.finished or (gap and incumbent.is_within(gap)):
                    break
    except Stop:
        incumbent.stopped = True
    except KeyboardInterrupt:
        if incumbent.best is None:
            raise
        incumbent.interrupted = True
    except TooLargeError as error:
        if incumbent.best is None:
            raise
        warn_of_solver(f"the search for a better solution was given up: {error}")
    result = _with_the_hint(model, incumbent, guidance).result(details=True)
    if result.status == "unsatisfiable":
        model.check_nothing_assumed()
    certify(model, task, result, incumbent, eager=proof is not None)
    if proof is not None and result.status in ("optimal", "unsatisfiable"):
        result.stats |= proofs.recorded(settings)
        result.release = VERSION
        if incumbent.proof:
            proofs.save(proof, *incumbent.proof)
        elif not deciding and not incumbent.interrupted:
            proofs.prove(model, task, result, incumbent.cost, proof)
    return result, incumbent


def hinted(model: Model, hint: Mapping[Any, int]) -> Guidance:
    if (stated := as_mapping(hint)) is None:
        raise InputError(f"a hint maps variables to values, and cannot be {brief(hint)}")
    given = {model[key]: integer(value, "a value in a hint") for key, value in stated.items()}
    if outside := [x for x, value in given.items() if value not in x.domain]:
        cause = f"the hint is outside the domain of {counted(len(outside), 'variable')}"
        warnings.warn(f"{cause}, such as {brief(outside[0].name)}", ModelWarning, stacklevel=3)
    kept = {x.index: value for x, value in given.items() if value in x.domain}
    return model.guidance._replace(hint=kept)


def _with_the_hint(model: Model, incumbent: Incumbent, guidance: Guidance) -> Incumbent:
    """A hint that is a solution is not lost, however soon the time runs out."""
    if not incumbent.finished and (values := model.as_solution(guidance.hint)) is not None:
        incumbent.take(Report("the hint", Solution(values), trusted=True))
    return incumbent
