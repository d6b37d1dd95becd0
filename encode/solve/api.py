"""`solve`, `solve_all` and `count`."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, suppress
from functools import partial
from threading import Event
from typing import Any

from encode.errors import SIZE_LIMIT, InputError, TooLargeError
from encode.files import PathLike, replacing
from encode.model import Model, Problem
from encode.process import deadline_after, stream
from encode.settings import DEFAULT_SAT_SOLVER, MIP_ENCODINGS, MIP_SOLVERS, Settings, solver_name
from encode.solve.result import Result, Tally
from encode.solve.search import search
from encode.solve.task import PROOF_FILE, Task, Update

# What further workers try. They differ in how they search, so that one's bad luck is not another's.
_RIVALS = ("glucose42", "cadical300", "maplechrono", "cadical153", "minisat22", "kissat404")
_HEAD_START = 1.0  # seconds for the SAT solver alone on a weighted sum, before CBC joins it
_GRACE = 0.5  # seconds for a MIP solver to hand in its best solution after its own limit


def solve(
    model: Model,
    *,
    encoding: str = "auto",
    solver: str | None = None,
    level: int = 11,
    counter: str = "network",
    time_limit: float | None = None,
    workers: int = 1,
    size_limit: int = SIZE_LIMIT,
    proof: PathLike | None = None,
    progress: Callable[[Result], None] | None = None,
) -> Result:
    """Find one solution, or the best if the model has an objective.

    `progress` is called whenever the best solution or the bound moves. When the time limit runs
    out, the result holds what was found. So it does on Ctrl-C if a solution is in hand, with
    `stats["interrupted"]` set; otherwise KeyboardInterrupt goes through.

    If there is no solution, `proof` receives a DRAT proof, and `proof` + ".cnf" its formula.
    """
    settings = Settings(encoding, level, counter, size_limit)
    task = _task(Problem.of(model), settings, solver, time_limit)._replace(proof=proof is not None)
    if not isinstance(workers, int) or not 1 <= workers <= 1 + len(_RIVALS):
        raise InputError(f"the number of workers must lie in 1..{1 + len(_RIVALS)}")
    if task.proof and (task.problem.objective or workers > 1 or task.solver in MIP_SOLVERS):
        raise InputError("a proof needs one SAT solver, and a model with no objective")
    tally = Tally(model, task.problem.objective, encoding)
    try:
        with closing(_updates(task, workers, proof)) as updates:
            for update in updates:
                if tally.take(update) and progress:
                    progress(tally.result())
                if tally.finished:
                    break
    except KeyboardInterrupt:
        if tally.best is None:
            raise
        tally.stats = tally.stats | {"interrupted": True}
    return tally.result()


def solve_all(model: Model, **options: Any) -> Result:
    """Find every solution, in `result.solutions`; an objective is ignored.

    The options are `solve`'s `encoding`, `solver`, `level`, `counter`, `time_limit` and
    `size_limit`. `result.count` stays None if the time runs out before the list is complete.
    """
    return _enumerate(model, True, **options)


def count(model: Model, **options: Any) -> Result:
    """As `solve_all`, but keep only the first solution and `result.count`."""
    return _enumerate(model, False, **options)


def _enumerate(
    model: Model,
    keep: bool,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    **settings: Any,
) -> Result:
    problem = Problem.of(model)._replace(objective=None)
    task = _task(problem, Settings(**settings), solver, time_limit)._replace(every=True)
    tally, solutions = Tally(model, None, task.settings.encoding), []
    with closing(_updates(task, 1, None)) as updates:
        for update in updates:
            tally.take(update)
            if keep and update.solution is not None:
                solutions.append(model.by_name(update.solution))
    result = tally.result()
    result.count = tally.found if tally.finished else None
    result.solutions = solutions if keep else None
    result.stats["solutions_found"] = tally.found
    return result


def _task(problem: Problem, settings: Settings, solver: str | None, limit: float | None) -> Task:
    solver = None if solver is None else solver_name(solver)
    checked = settings.checked(mip=solver in MIP_SOLVERS)
    return Task(problem, checked, solver, deadline=deadline_after(limit))


def _updates(task: Task, workers: int, proof: PathLike | None) -> Generator[Update, None, None]:
    """Run the search: here if nothing has to stop it, and otherwise in child processes."""
    rivals, delay = _rivals(task)[: workers - 1], 0.0
    if workers == 1 and task.solver is None and task.settings.encoding == "auto":
        rivals, delay = [name for name in _rivals(task) if name in MIP_SOLVERS], _HEAD_START
    mip = task.solver in MIP_SOLVERS
    with ExitStack() as cleanup:
        if mip or rivals or task.proof:
            from tempfile import TemporaryDirectory

            scratch = cleanup.enter_context(TemporaryDirectory(prefix="encode-"))
            task = task._replace(scratch=scratch)
        if task.deadline is None and not rivals and not mip:
            updates = search(task)
        else:
            jobs: list[Callable[[], Iterator[Update]]] = [partial(search, task)]
            jobs += [partial(_race, task._replace(solver=name), delay) for name in rivals]
            deadline = task.deadline and task.deadline + _GRACE * mip
            # HiGHS keeps threads that a fork would lose, and clashes with the copy in OR-Tools.
            updates = stream(jobs, deadline, fresh=task.solver == "highs")
        for update in cleanup.enter_context(closing(updates)):
            if update.finished and proof is not None:
                _hand_over_proof(os.path.join(task.scratch, PROOF_FILE), os.fspath(proof))
            yield update
            if update.finished:
                return


def _rivals(task: Task) -> list[str]:
    """The solvers of further workers. A weighted sum is where a linear relaxation is strong."""
    goal = task.problem.objective
    linear = goal is not None and goal.kind == "sum" and task.settings.encoding in MIP_ENCODINGS
    names = ["cbc"] * linear + [*_RIVALS, DEFAULT_SAT_SOLVER]
    return [name for name in names if name != task.solver]


def _race(task: Task, delay: float) -> Iterator[Update]:
    time.sleep(delay)
    if task.solver in MIP_SOLVERS and task.deadline is not None:
        task = task._replace(deadline=task.deadline - _GRACE)
    with suppress(TooLargeError):
        yield from search(task)
    Event().wait()  # a job that ends would end the race, which the others can still win


def _hand_over_proof(draft: str, path: str) -> None:
    from shutil import copyfileobj

    if os.path.exists(draft):
        with replacing(path) as proof, replacing(path + ".cnf") as formula:
            for name, target in ((draft, proof), (draft + ".cnf", formula)):
                with open(name, "rb") as source:
                    copyfileobj(source, target)
