"""The engines that join a hard problem unasked, on the cores that the SAT solver leaves idle."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

from encode.errors import SolverError, TooLargeError
from encode.model import Before, Capacity, Linear, Problem, View
from encode.presolve import steps
from encode.process import stream
from encode.solve import placing
from encode.solve.search import search
from encode.solve.task import LOCAL, Task, Update

FIRST, COUNTING, CBC = "", "glucose42", "cbc"
GRACE = 0.5
"""Seconds for a MIP solver to hand in its best solution after its own limit."""

_FIRST_TURN, _TURN_GROWTH = 0.5, 3  # seconds. Short turns find a quick engine, but CBC restarts
_CBC_TURNS = 4  # times as long, where it has an objective to close
_REPORT_EVERY = 0.05  # seconds; a solution is checked in full, which takes a while
_MOST_VALUES = 20_000_000  # in all domains, for local search
_SMALL = 5000  # likewise, for a second formula or a relaxation to be built within one short turn
_MOST_WALKERS = 6  # further local searches, each of which takes the memory of Numba


def engines(task: Task) -> list[list[str]]:
    """For each idle core, the engines that take turns on it, the most promising first."""
    idle = task.cores - 1
    if not idle or not _takes_help(task):
        return []
    turns = _promising(task.problem)
    if idle < len(turns):
        return [turns]
    walkers = min(idle - len(turns), _MOST_WALKERS) if LOCAL in turns else 0
    return [[engine] for engine in turns] + [[LOCAL]] * walkers


def guests(task: Task) -> list[str]:
    """With no idle core, the engines that are worth taking turns with the first solver."""
    goal = task.problem.objective
    weighted = goal is not None and goal.kind == "sum"
    return [CBC] if task.cores == 1 and weighted and _takes_help(task) else []


def _takes_help(task: Task) -> bool:
    named = task.solver or task.settings.encoding != "auto"
    return not (named or task.every or task.proof or placing.applies(task, task.problem))


def _promising(problem: Problem) -> list[str]:
    goal, small = problem.objective, problem.size <= _SMALL
    local = [LOCAL] if problem.size <= _MOST_VALUES else []
    counting_alone = problem.has_only(Before, Capacity, View)
    if goal is not None and goal.kind == "sum":
        return [CBC, *local] if counting_alone else [*local, CBC]
    if problem.orderings and counting_alone:
        return [COUNTING, *local] if small else [*local, COUNTING]
    if goal is not None and goal.binds_all and not problem.has_only():
        return [*local, COUNTING]
    if goal is None and small and _has_only_sums(problem):
        return [*local, CBC]
    return local


def _has_only_sums(problem: Problem) -> bool:
    """Then a linear relaxation may show at once that they cannot all hold."""
    linears = problem.every(Linear)
    long = any(each.terms[3:] for each in linears) and not any(each.unless for each in linears)
    return long and problem.has_only(Before, Capacity, Linear, View)


def take_turns(task: Task, names: list[str]) -> Iterator[Update]:
    """Each engine runs for ever longer turns, until it has nothing more to give."""
    running: dict[str, Callable[[float], Iterator[Update]]] = {
        FIRST: partial(_resumed, search(task)),
        LOCAL: partial(_resumed, _local(task)),
        COUNTING: partial(_resumed, search(task._replace(solver=COUNTING, eager=True))),
        CBC: partial(_cbc, task),
    }
    names = list(names)
    for seconds in (_FIRST_TURN * _TURN_GROWTH**k for k in count()):
        for name in list(names):
            yield Update(rival=name)  # so that a crash is put down to it
            try:
                for update in running[name](seconds if names[1:] else math.inf):
                    yield update._replace(rival=name)
                    if update.finished:
                        raise _Exhausted  # the caller stops here, unless it has caught a lie
            except _Exhausted:
                names.remove(name)
            except Exception as error:
                if name == FIRST:
                    raise
                if not isinstance(error, TooLargeError):
                    yield Update(rival=name, failure=_cause(error))
                names.remove(name)
        if not names:
            return


class _Exhausted(Exception):
    """An engine has nothing more to give."""


def _cause(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "it ran out of memory"
    return str(error) if isinstance(error, SolverError) else repr(error)


def _resumed(updates: Iterator[Update | None], seconds: float) -> Iterator[Update]:
    """The clock starts at the first report of effort, so that loading does not use up a turn."""
    ends = math.inf
    for update in updates:
        if update is not None:
            yield update
        if update is None or update.conflicts:
            ends = min(ends, time.monotonic() + seconds)
        if time.monotonic() > ends:
            return
    raise _Exhausted


def _cbc(task: Task, seconds: float) -> Iterator[Update]:
    """CBC ignores its limit on a large relaxation. It is then stopped, and not tried again."""
    from tempfile import mkdtemp

    seconds = seconds * _CBC_TURNS if task.problem.objective else _FIRST_TURN
    deadline = min((task.deadline or math.inf) - GRACE, time.monotonic() + seconds)
    if deadline > time.monotonic():
        task = task._replace(solver=CBC, deadline=deadline, scratch=mkdtemp(dir=task.scratch))
        yield from stream(partial(search, task), deadline + GRACE)
        if task.problem.objective and time.monotonic() < deadline + GRACE:
            return
    raise _Exhausted


def _local(task: Task) -> Iterator[Update | None]:
    stats, sent, waiting = task.local_stats, 0.0, None
    for solution in _rounds(task):
        waiting = solution or waiting
        if waiting and time.monotonic() - sent > _REPORT_EVERY:
            yield Update(waiting, stats=stats, finished=task.problem.objective is None)
            sent, waiting = time.monotonic(), None
        yield None
    if waiting:
        yield Update(waiting, stats=stats)


def _rounds(task: Task) -> Iterator[list[int] | None]:
    facts = steps.propagated(task.problem)
    problem = None if facts.failed else facts.problem
    if problem and problem.has_only() and len(set(problem.domains)) > 1:
        problem = steps.narrowed(facts, problem)
    if problem is None:
        return
    try:
        from encode.local import portfolio
    except Exception as error:
        raise SolverError(f"Numba cannot be loaded ({error})") from None
    yield from portfolio.solutions(problem, task.seed, task.best_known)
