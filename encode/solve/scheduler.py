"""Where the workers run: here while nothing has to stop or to help them, and else in children."""

from __future__ import annotations

import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from functools import partial

from encode.deadline import Deadline
from encode.engines.messages import Loading
from encode.engines.protocol import Task
from encode.errors import SolverError, TooLargeError
from encode.log import log
from encode.process import Failure, has_company, race
from encode.solve import portfolio
from encode.solve.portfolio import HELPER, LEAD, OPENER, Row
from encode.solve.worker import Report, lead, take_turns

_HEAD_START = 0.25  # seconds for the lead alone, within which an easy problem is over
_LARGE = 300_000  # clauses, which take longer to load than other engines take to start
# A huge formula takes gigabytes, so the helpers first have about as long as it would take to load.
_HUGE, _CLAUSES_A_SECOND, _LONGEST_WAIT = 4_000_000, 2_000_000, 8

Workers = Sequence[Sequence[Row]]


def schedule(task: Task, count: int | None) -> Generator[Report, None, None]:
    """Run the engines that the portfolio assigns, until the caller has heard enough."""
    workers, delay = portfolio.assign(task, count), _HEAD_START
    helped = any(not row.in_order for rows in workers for row in rows)
    opens = any(row.role == OPENER for row in workers[0])
    if not task.isolated and helped and count is None and not opens:
        yield from _first_try(task)
        delay = 0.0
    filing = any(engine.files for row in workers[0] for engine in row.engines)
    here = not (task.isolated or helped or filing or has_company())
    yield from take_turns(task, workers[0]) if here else _in_children(task, workers, delay)


def _first_try(task: Task) -> Iterator[Report]:
    """An easy problem is over before a child could start."""
    ends = time.monotonic() + _HEAD_START
    with closing(lead(task)) as reports:
        for report in reports:
            yield report
            if _clauses(report) > _LARGE or time.monotonic() > ends:
                break
    log("the lead starts again, with other engines beside it")


def _in_children(task: Task, workers: Workers, delay: float) -> Generator[Report, None, None]:
    engines = [engine for row in workers[0] if row.role == LEAD for engine in row.engines]
    deadline = Deadline(task.deadline.at + max(engine.grace for engine in engines))
    helped = any(rows[0].role == HELPER for rows in workers)
    task = task.but(workers=len(workers))
    jobs = [partial(_first_worker, task, workers[0], helped)]
    for number, rows in enumerate(workers[1:]):
        wait = delay if rows[0].engines[0].heavy else 0.0
        jobs.append(partial(_further_worker, task.but(seed=task.seed + number), rows, wait))
    speaking, too_large = [rows[0].engines[0].name for rows in workers], None
    with closing(race(jobs, deadline, any(engine.fresh for engine in engines))) as items:
        for number, item in items:
            if not isinstance(item, Failure):
                speaking[number] = item.engine
                yield item
            elif number:
                yield Report(speaking[number], SolverError(str(item.error)))
            elif isinstance(item.error, TooLargeError) and helped and task.limited:
                too_large = item.error  # the helpers may use the time that is left
            else:
                raise item.error
    if too_large:
        raise too_large


def _first_worker(task: Task, rows: Sequence[Row], helped: bool) -> Iterator[Report]:
    for report in take_turns(task, rows):
        yield report
        if helped and _clauses(report) > _HUGE:
            time.sleep(min(_clauses(report) / _CLAUSES_A_SECOND, _LONGEST_WAIT))


def _further_worker(task: Task, rows: Sequence[Row], delay: float) -> Iterator[Report]:
    # When memory runs out, Linux should take this process and not the lead.
    with suppress(OSError), open("/proc/self/oom_score_adj", "w", encoding="ascii") as score:
        score.write("1000")
    time.sleep(delay)
    return take_turns(task, rows)


def _clauses(report: Report) -> int:
    return report.message.clauses if isinstance(report.message, Loading) else 0
