"""One core, on which engines take turns."""

import math
import time
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

from encode.engines.messages import CLAIMS, Bound, Effort, Exhausted, Message, Pause, Solution
from encode.engines.protocol import Engine, Task
from encode.engines.shared import Shared
from encode.errors import SolverError, TooLargeError
from encode.log import log
from encode.solve import portfolio
from encode.solve.portfolio import LEAD, Row

_FIRST_TURN = 0.5  # seconds. Short turns find a quick engine, but some restart, so turns grow
_TURN_SHARE = 0.5  # of all the time that a row has had
_REWARD = 6  # times the time of the others, for a row whose last turn has paid
_NOTABLE = 0.1  # of the gap, which a bound must close in one turn to have paid
_FAVOUR = 2  # times the time, within a row, for the engine that found the last solution


class Report(NamedTuple):
    engine: str
    message: Message | SolverError
    """An error says why the engine has dropped out."""
    leads: bool = False


def take_turns(task: Task, rows: Sequence[Row]) -> Generator[Report, None, None]:
    """The row that has been charged least goes next. A turn that pays is charged little."""
    task = task.but(shared=Shared(task.shared.published), turn=_FIRST_TURN, subsolve=subsolve)
    running = {_in_slices(task, row): row.engines[0].name for row in rows if not row.in_order}
    if leading := [row for row in rows if row.in_order]:
        running = {lead(task.but(turn=task.turn if running else math.inf), leading): ""} | running
    used, charged, due = (dict.fromkeys(running, 0.0) for _ in range(3))
    while running:
        name = running[reports := min(running, key=due.__getitem__)]
        task.turn = max(_FIRST_TURN, _TURN_SHARE * used[reports]) if len(running) > 1 else math.inf
        yield Report(name, Effort(), not name)  # so that a crash is put down to it
        if (turn := (yield from _turn(task, reports))) is None:
            del running[reports]
        else:
            seconds, paid = turn
            used[reports] += seconds
            charged[reports] += (charge := seconds / (_REWARD if paid else 1))
            due[reports] = charged[reports] + charge  # its next turn will be at least as long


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


def _turn(
    task: Task, reports: Iterator[Report]
) -> Generator[Report, None, tuple[float, bool] | None]:
    """Gives the seconds that it took and whether it paid, or None if no more is to come.

    The turn's length counts from a first effort, so that loading does not use it up.
    """
    started, ends, paid, bound = time.monotonic(), math.inf, False, task.shared.best.bound
    for report in reports:
        if isinstance(message := report.message, Pause):
            return time.monotonic() - started, paid
        paid = paid or _pays(task, message, bound)
        if not isinstance(message, Effort) or message.stats:
            yield report
        if isinstance(message, Effort):
            ends = min(ends, time.monotonic() + task.turn)
            if time.monotonic() > ends:
                return time.monotonic() - started, paid
    return None


def _pays(task: Task, message: Message | SolverError, bound: int | None) -> bool:
    """Whether it beats the best solution, or closes a notable part of the gap above `bound`."""
    goal, published = task.problem.objective, task.shared.published
    if not (goal and published and isinstance(message, (Solution, Bound))):
        return False
    if (cost := published.get().cost) is None or bound is None:
        return isinstance(message, Solution)
    if isinstance(message, Solution):
        return goal.cost(message.values) < cost
    return message.cost - bound >= _NOTABLE * (cost - bound)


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
