"""One core, on which engines take turns."""

import math
import time
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from encode.engines.messages import CLAIMS, Effort, Exhausted, Message, Pause, Solution
from encode.engines.protocol import Engine, Task
from encode.engines.shared import Shared
from encode.errors import SolverError, TooLargeError
from encode.log import log
from encode.solve import portfolio
from encode.solve.portfolio import LEAD, Row

_FIRST_TURN, _TURN_GROWTH = 0.5, 3  # seconds. Short turns find a quick engine, but some restart
_FAVOUR = 2  # times the time, within a row, for the engine that found the last solution


class Report(NamedTuple):
    engine: str
    message: Message | SolverError
    """An error says why the engine has dropped out."""
    leads: bool = False


def take_turns(task: Task, rows: Sequence[Row]) -> Generator[Report, None, None]:
    """The lead and each other row run for ever longer turns, until they have no more to give."""
    task = task.but(shared=Shared(task.shared.published), turn=_FIRST_TURN, subsolve=subsolve)
    running = {_in_slices(task, row): row.engines[0].name for row in rows if not row.in_order}
    if leading := [row for row in rows if row.in_order]:
        running = {lead(task.but(turn=task.turn if running else math.inf), leading): ""} | running
    for seconds in (_FIRST_TURN * _TURN_GROWTH**k for k in count()):
        for reports, name in list(running.items()):
            task.turn = seconds if len(running) > 1 else math.inf
            yield Report(name, Effort(), not name)  # so that a crash is put down to it
            if not (yield from _turn(reports, task.turn)):
                del running[reports]
        if not running:
            return


def lead(task: Task, rows: Sequence[Row] | None = None) -> Generator[Report, None, None]:
    """Run the lead's engines in order, until the task is settled. One that pauses goes last."""
    task = task.but(shared=Shared(task.shared.published), subsolve=subsolve)
    goal, turn, paused = task.problem.objective, task.turn, set()
    queue = deque(_in_slices(task, row) for row in rows or portfolio.rows(task, LEAD))
    while queue:
        paused.discard(reports := queue.popleft())
        task.turn = 0.0 if paused else turn
        for report in reports:
            if isinstance(message := report.message, Pause):
                queue.append(reports)
                paused.add(reports)
                break
            yield report
            if isinstance(message, SolverError) or not report.leads:
                continue
            task.shared.note(message, goal)
            solution, cost, bound = task.shared.own
            closed = solution is not None and cost == bound and not task.every  # or both None
            if closed or isinstance(message, Exhausted):
                return


def subsolve(task: Task) -> Generator[Message, None, None]:
    return (each.message for each in lead(task) if not isinstance(each.message, SolverError))


def _turn(reports: Iterator[Report], seconds: float) -> Generator[Report, None, bool]:
    """Says whether more is to come. The clock waits for a first effort, so loading is free."""
    ends = math.inf
    for report in reports:
        if isinstance(report.message, Pause):
            return True
        if not isinstance(report.message, Effort) or report.message.stats:
            yield report
        if isinstance(report.message, Effort):
            ends = min(ends, time.monotonic() + seconds)
            if time.monotonic() > ends:
                return True
    return False


def _in_slices(task: Task, row: Row) -> Iterator[Report]:
    """Of the engines of a row, the one that has had least time goes next."""
    if row.role == LEAD and not row.when(task):
        return
    spent, favoured = {_run(task, row, engine): -math.inf for engine in row.engines}, None
    while spent:
        reports, started = min(spent, key=spent.__getitem__), time.monotonic()
        if (report := next(reports, None)) is None:
            del spent[reports]
            continue
        seconds = (time.monotonic() - started) / (_FAVOUR if reports is favoured else 1)
        spent[reports] = max(spent[reports] + seconds, 0.0)  # the first step, which loads, is free
        favoured = reports if isinstance(report.message, Solution) else favoured
        yield report


def _run(task: Task, row: Row, engine: Engine) -> Iterator[Report]:
    log("{} starts: {}", engine.name, row.why)
    try:
        for message in engine.run(task):
            if isinstance(message, CLAIMS) and not isinstance(message, engine.gives):
                raise SolverError(f"it has no right to a claim of {type(message).__name__}")
            yield Report(engine.name, message, row.role == LEAD)
            if isinstance(message, Exhausted):
                return
        log("{} has nothing more to give", engine.name)
    except Exception as error:
        if row.role == LEAD and row.proves:
            raise
        cause = str(error) if isinstance(error, (SolverError, TooLargeError)) else repr(error)
        cause = "it ran out of memory" if isinstance(error, MemoryError) else cause
        log("{} stops: {}", engine.name, cause)
        if not isinstance(error, TooLargeError):
            yield Report(engine.name, SolverError(cause))
