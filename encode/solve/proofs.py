"""DRAT proofs that there is no solution, or no better one: writing them, and checking them.

The formula follows from the model, the cost and the settings alone, so `check` can build it again.
"""

from __future__ import annotations

import io
import os
from collections.abc import Mapping
from contextlib import closing, suppress
from functools import partial
from typing import Any

from encode.deadline import Deadline, OutOfTime
from encode.engines.messages import Loading, Solution
from encode.engines.task import Instance, Parameters, Task
from encode.errors import InputError, SolverError, TooLargeError, warn_of_solver
from encode.files import PathLike, replacing
from encode.flatten import Problem, flatten
from encode.model import Model
from encode.presolve import symmetry
from encode.settings import VERSION, Settings
from encode.solve.incumbent import Incumbent
from encode.solve.result import Result
from encode.solve.running import run
from encode.solve.turns import task_for

_SETTINGS = ("encoding", "level", "counter", "integers", "sums", "at_most_one")
# Beside a count, a proof is worth only the work of 100,000 clauses, and so many conflicts.
_SMALL, _SHORT = 0.05, 1000
_BY_COUNT = b"c The count in the answer's optimality refutes every better solution.\n"
_COUNTED_PROOF, _COUNTED_FORMULA = _BY_COUNT + b"0\n", _BY_COUNT + b"p cnf 0 1\n0\n"


def refuting(model: Model, problem: Problem, cost: int | None, settings: Settings) -> Instance:
    """The task of proving that no solution costs less than `cost`, or that there is none."""
    from encode.explain.checker import Rejected, verify_renaming

    if cost is not None:
        problem = problem.with_cost_at_most(cost - 1, settings.size_limit)
    problem, renaming = problem._replace(objective=None), False
    with suppress(Rejected):
        verify_renaming(model, problem.domains, ())
        renaming = symmetry.interchangeable(problem)
    return Instance(problem, settings, {}, proof=True, renaming=renaming)


def recorded(settings: Settings) -> dict[str, Any]:
    """What an answer's stats must say, for the same formula to be built again."""
    usual = Settings(encoding="")
    return {k: getattr(settings, k) for k in _SETTINGS if getattr(settings, k) != getattr(usual, k)}


def prove(model: Model, searched: Task, result: Result, cost: int | None, path: PathLike) -> None:
    """Write the proof of a verdict that a search has reached, by a second run."""
    from encode.cnf.solvers import PROVING

    counted, again = result.optimality is not None, Incumbent(model, None, "")
    try:
        solver, deadline, *_ = searched.parameters
        instance = deadline.run(
            partial(refuting, model, searched.problem, cost, searched.instance.settings)
        )
        # A solver reports its conflicts only under a time limit.
        limit = deadline if deadline.limited else Deadline.after(1e9)
        parameters = Parameters(solver if solver in PROVING else None, limit, isolated=True)
        with closing(run(task_for(instance, parameters))) as reports:
            for report in reports:
                again.take(report)
                if isinstance(message := report.message, Solution):
                    raise SolverError("the verdict was wrong: the run for its proof has beaten it")
                large = isinstance(message, Loading) and message.work > _SMALL
                if counted and (large or again.result().stats.get("conflicts", 0) >= _SHORT):
                    break
        cause = "the time ran out"
    except OutOfTime:
        cause = "the time ran out"
    except TooLargeError as error:
        cause = error.cause
    if again.proof or counted:
        save(path, *again.proof or (_COUNTED_PROOF, _COUNTED_FORMULA))
    else:
        warn_of_solver(f"no proof was written: {cause}")


def save(path: PathLike, steps: bytes, formula: bytes) -> None:
    with replacing(path, "a proof") as proof, replacing(f"{os.fspath(path)}.cnf", "DIMACS") as cnf:
        proof.write(steps)
        cnf.write(formula)


def verify(
    model: Model,
    cost: int | None,
    answer: Mapping[str, Any],
    settings: Settings,
    path: PathLike,
    counted: bool,
) -> tuple[str, str] | None:
    """The evidence, and how it was verified; or raise Rejected. None if it only cites the count."""
    from encode.cnf.build import build
    from encode.cnf.dimacs import write_dimacs
    from encode.explain import drat
    from encode.explain.checker import Rejected, verify_renaming
    from encode.presolve.integers import with_forms

    proof, stored = _read(path), os.fspath(path) + ".cnf"
    if proof == _COUNTED_PROOF and not counted:
        raise Rejected("it cites a count, and the answer has none")
    formula, how = _COUNTED_FORMULA, None
    if proof != _COUNTED_PROOF:
        how = f"the proof was verified by {drat.checker_name()}"
        stats = answer["stats"] if isinstance(answer.get("stats"), dict) else {}
        settings = settings._replace(**{k: stats[k] for k in _SETTINGS if k in stats}).checked()
        task = refuting(model, flatten(model), cost, settings)
        plan, text = task.plan(), io.BytesIO()
        assert plan is not None  # a plan for a proof leaves everything to the solver
        if plan.fixed or plan.precedence:
            verify_renaming(model, task.problem.domains, plan.fixed)
            how += f", with the values of a clique of {len(plan.fixed)} fixed by symmetry"
        write_dimacs(text, build(with_forms(plan, settings, "solver"), settings).formula, None)
        formula = text.getvalue()
    evidence = "proof"
    if os.path.exists(stored) and _words(saved := _read(stored)) != _words(formula):
        if how is None or answer.get("release") == VERSION:
            raise Rejected(f"{stored} is not the formula of this model and this answer")
        formula, evidence = saved, "saved proof"
        how = f"the proof was verified by {drat.checker_name()}, but {stored} is taken on trust"
        how += ", since this release would encode the model differently"
    if how is None:
        return None
    drat.verify_proof(formula, proof)
    return evidence, how


def _read(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as stream:
            return stream.read()
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}", os.fspath(path)) from None


def _words(dimacs: bytes) -> bytes:
    return b" ".join(line.strip() for line in dimacs.splitlines() if line[:1] not in b"c")
