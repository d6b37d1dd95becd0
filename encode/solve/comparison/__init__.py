"""`compare`: the size, the strength and the conflicts of each encoding of one model."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import product
from typing import Any

from encode.deadline import Deadline
from encode.errors import InputError, SolverError, brief
from encode.model import Model
from encode.model.domain import integer, is_collection
from encode.model.listing import kind_of
from encode.model.model import check_model
from encode.records import Record
from encode.settings import (
    CNF_ENCODINGS,
    DEFAULT_SAT_SOLVER,
    MIP_ENCODINGS,
    MIP_SOLVERS,
    SUMS,
    Settings,
    solver_name,
)
from encode.solve.batch import run_all
from encode.solve.comparison import shuffles, strength

CHOICES = ("encoding", "sums", "at_most_one", "integers", "solver")
Names = str | Iterable[str] | None
Progress = Callable[[int, int], None]


def compare(
    model: Model,
    encoding: Names = None,
    *,
    sums: Names = None,
    at_most_one: Names = None,
    integers: Names = None,
    solver: Names = None,
    seeds: int = 3,
    time_limit: float | None = 60,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    with_strength: bool = True,
    **options: Any,
) -> list[Record]:
    """A row for each combination of the names that are listed.

    If none of the first four is, it tries every encoding of AllDifferent; or of sums, for a model
    with no AllDifferent. Each formula is solved in `seeds` orders, of which the first is its own,
    and each run has `time_limit`. `progress` is told how many runs have ended, and of how many.
    """
    check_model(model)
    Deadline.after(time_limit)
    if integer(seeds, "the number of seeds") < 1:
        raise InputError("the number of seeds must be at least 1")
    listed = dict(zip(CHOICES, map(_names, (encoding, sums, at_most_one, integers, solver))))
    variants = list(_variants(model, listed, options))
    formulas = [own for own, name in variants if with_strength and name not in MIP_SOLVERS]
    formulas = list(dict.fromkeys(formulas))
    searches = [
        (variant, seed)
        for variant in variants
        for seed in range(1 if variant[1] in MIP_SOLVERS else seeds)
    ]
    runs = _Runs(len(searches) + len(formulas) + bool(formulas), jobs, scheduler, progress)
    calls = [partial(shuffles.run, model, *variant, seed, time_limit) for variant, seed in searches]
    asking = [partial(strength.trials, model, own, time_limit) for own in formulas[:1]]
    found = runs.of([*asking, *calls])
    trials = found.pop(0) if asking else []
    measures = [partial(strength.share, model, own, trials, time_limit) for own in formulas]
    strengths = dict(zip(formulas, runs.of(measures)))
    verdicts = {(run.status, run.objective) for run in found if run.is_a_verdict}
    if len(verdicts) > 1:
        raise SolverError(f"the encodings disagree: {brief(sorted(verdicts, key=str))}")
    return [
        _row(*variant, [run for (own, _), run in zip(searches, found) if own == variant], strengths)
        for variant in variants
    ]


def _names(given: Names) -> list[str]:
    if given is not None and not isinstance(given, str) and not is_collection(given):
        raise InputError(f"expected a name or a list of names, not {brief(given)}")
    return [given] if isinstance(given, str) else list(dict.fromkeys(given or ()))


def _variants(
    model: Model, listed: dict[str, list[str]], options: dict[str, Any]
) -> Iterator[tuple[Settings, str]]:
    unlisted = not any(listed[key] for key in CHOICES[:4])
    counts = unlisted and any(kind_of(each) == "all_different" for each in model.constraints)
    for solver in map(solver_name, listed["solver"] or [DEFAULT_SAT_SOLVER]):
        is_mip, own = solver in MIP_SOLVERS, dict(listed)
        if counts:
            own["encoding"] = list(MIP_ENCODINGS if is_mip else CNF_ENCODINGS)[::-1]
        elif unlisted:
            own["sums"] = list(SUMS)
        if is_mip:  # a sum is one row, whatever is named
            own |= {"sums": [], "at_most_one": []}
        for names in product(*(own[key] or ["auto"] for key in CHOICES[:4])):
            yield Settings.of(options | dict(zip(CHOICES, names))).checked(is_mip), solver


def _row(
    settings: Settings, solver: str, runs: Sequence[shuffles.Run], strengths: dict[Settings, Any]
) -> Record:
    """A run that did not end counts as longer than any that did."""

    def median(key: str) -> Any:
        known = (getattr(run, key) if run.is_a_verdict else None for run in runs)
        middle = sorted(math.inf if each is None else each for each in known)[len(runs) // 2]
        return None if middle == math.inf else middle

    typical = sorted(runs, key=lambda run: not run.is_a_verdict)[len(runs) // 2]
    row = Record({key: getattr(settings, key) for key in CHOICES[:4]}, solver=solver)
    row |= {"clauses": None, "variables": None} | max((run.sizes for run in runs), key=len)
    row |= {"strength": None if solver in MIP_SOLVERS else strengths.get(settings)}
    row |= {
        "conflicts": median("conflicts"),
        "seconds": median("seconds"),
        "status": typical.status,
    }
    extras = {"nodes": median("nodes"), "objective": typical.objective, "reason": typical.reason}
    row |= {key: value for key, value in extras.items() if value is not None}
    return row


class _Runs:
    def __init__(
        self, total: int, jobs: int | None, scheduler: str | None, progress: Progress | None
    ) -> None:
        self.total, self.jobs, self.scheduler, self.progress = total, jobs, scheduler, progress
        self.ended = 0

    def of(self, calls: Sequence[Callable[[], Any]]) -> list[Any]:
        here = self.jobs == 1 and not self.scheduler
        outcomes = (
            ((position, call()) for position, call in enumerate(calls))
            if here
            else run_all(calls, self.jobs, self.scheduler)
        )
        results = {}
        with closing(outcomes):
            for position, outcome in outcomes:
                if isinstance(outcome, Exception):
                    raise outcome
                results[position], self.ended = outcome, self.ended + 1
                if self.progress:
                    self.progress(self.ended, self.total)
        return [results[position] for position in range(len(calls))]
