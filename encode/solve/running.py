"""Where the engines run: here while that is quick and safe, and then in child processes.

What the opening has worked out, the formula included, is inherited by every child. With several
workers each engine has a process, which is stopped and continued as the scheduler says. A formula
that takes long to build comes back from the first engine's, for the engines that wait for it.
"""

from __future__ import annotations

import pickle
import sys
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from itertools import chain
from typing import NamedTuple

from encode.deadline import Deadline, OutOfTime
from encode.engines.messages import Effort, Idle, Loading, Solution
from encode.engines.protocol import Engine
from encode.engines.task import FORMULA, Best, Parameters, Task
from encode.errors import SolverError, TooLargeError
from encode.process import Child, Children, Ended, can_fork, has_company, stream
from encode.settings import MIP_SOLVERS, Settings, solver_name
from encode.solve import portfolio
from encode.solve.portfolio import Entry
from encode.solve.scheduler import HEAD_START, Scheduler
from encode.solve.turns import Report, alone, goes_on, in_turns, started

_SLICE = 0.05  # seconds between two decisions of the scheduler
_LONG_BUILD = 1.0  # the work of a formula that the other engines should not have to wait for
_LONG_OPENING = 1.5  # seconds, after which they wait no longer for anything
_GRACE = 0.5  # seconds past the deadline, for a MIP solver that runs alone to hand in its solution


class _Built(NamedTuple):
    formula: bytes
    """Opening it imports modules, and a fork would hang if the relaying thread were doing that."""


_Heard = tuple[Child, Report | _Built | Ended]


def parameters_for(settings: Settings, solver: str | None, limit: float | None) -> Parameters:
    solver = None if solver is None else solver_name(solver)
    settings.checked(mip=solver in MIP_SOLVERS)
    return Parameters(solver, Deadline.after(limit), isolated=limit is not None)


def run(task: Task) -> Generator[Report, None, None]:
    """Run the engines until the caller has heard enough, or until the deadline."""
    too_large = None
    with suppress(OutOfTime), closing(_reports(task)) as reports:
        for report in reports:
            if not isinstance(report.message, TooLargeError):
                yield report
            elif report.trusted:
                too_large = report.message
    if too_large:
        raise too_large


def _reports(task: Task) -> Generator[Report, None, None]:
    parameters, opening, began = task.parameters, alone(task), time.monotonic()
    engine, deadline = portfolio.first(task), parameters.deadline
    apart = parameters.isolated or engine.external or (has_company() and not task.is_open)
    task.shared.polite, spent, long = task.is_open, 0.0, False
    task.shared.own = task.shared.own._replace(company=task.is_open)
    while report := deadline.run(partial(next, opening, None)):
        yield report
        message = report.message
        spent += message.work if isinstance(message, Effort) else 0
        late = not parameters.repeatable and time.monotonic() > began + _LONG_OPENING
        if isinstance(message, Loading):
            long = late or message.work > (HEAD_START if message.built else _LONG_BUILD)
            if (apart and message.built) or (long and (apart or task.is_open)):
                break
        elif task.is_open and (late or isinstance(message, Idle) or spent > HEAD_START):
            break
    if not (report or task.is_open):
        return
    loading = report is not None and isinstance(report.message, Loading)
    if parameters.repeatable or not task.is_open:
        unpaid = [report] if report and loading else []  # the turns must charge for it
        engines = [engine, *(e for e in portfolio.ENGINES if task.is_open and e.can_handle(task))]
        fresh = _needs_an_interpreter(engines)
        job = partial(_afresh, task) if fresh else partial(in_turns, task, chain(unpaid, opening))
        yield from stream(job, Deadline(deadline.at + _GRACE * engine.external), fresh)
    else:
        brief = loading and not long
        yield from _in_parallel(task, opening if report else None, began + HEAD_START, brief)


def _needs_an_interpreter(engines: Sequence[Engine]) -> bool:
    return not can_fork() or any(name in sys.modules for e in engines for name in e.clashes)


def _afresh(task: Task) -> Iterator[Report]:
    task.shared.own = Best()
    return in_turns(task)


def _in_a_child(task: Task, reports: Iterator[Report] | Entry | None) -> Iterator[Report | _Built]:
    """Nothing waits for its turn to end, and it hears only what has been checked."""
    task.shared.polite, task.shared.own = False, task.shared.own._replace(company=False)
    known = task.instance.known
    awaited = FORMULA not in known and not isinstance(reports, Entry)
    if isinstance(reports, Entry):
        # When memory runs out, Linux should take this process and not the first engine's.
        with suppress(OSError), open("/proc/self/oom_score_adj", "w", encoding="ascii") as score:
            score.write("1000")
        reports = started(reports, task)
    sent = 0.0
    for report in reports or alone(task):
        if awaited and FORMULA in known:
            awaited = False
            yield _Built(pickle.dumps(known[FORMULA]))
        if not isinstance(report.message, Effort) or time.monotonic() > sent + _SLICE:
            sent = time.monotonic()
            yield report
        if isinstance(report.message, Idle):
            time.sleep(_SLICE / 2)


def _in_parallel(
    task: Task, opening: Iterator[Report] | None, joined_at: float, loading: bool
) -> Iterator[Report]:
    """The others wait for the head start, and for a first engine that is briefly `loading`."""
    shared, deadline, scheduler = task.shared, task.parameters.deadline, Scheduler[Child]()
    entries, running, waiting = dict[Child, Entry](), list[Child](), True
    searching, queued = set[Child](), list[Entry]()
    shared.announce(company=True)
    with closing(Children()) as children:

        def enter(entry: Entry, reports: Iterator[Report] | None = None) -> Child:
            fresh = _needs_an_interpreter([entry.engine])
            job = partial(
                _in_a_child, task, entry if reports is None else None if fresh else reports
            )
            entries[child := children.add(job, fresh)] = entry
            scheduler.enter(child, entry.engine.kind, reports is not None, entry.engine.specialist)
            return child

        first = opening and enter(Entry(portfolio.first(task)), opening)
        checked = time.monotonic()
        while deadline.left and (
            waiting or goes_on(task, [e.engine.kind for e in (*entries.values(), *queued)])
        ):
            now = time.monotonic()
            if waiting and (not entries or (now >= joined_at and not loading)):
                waiting, queued = False, deadline.run(partial(portfolio.others, task))
            for entry in portfolio.take_startable(queued, task, first in entries):
                enter(entry)
            if now >= checked + _SLICE or len(running) < task.parameters.workers:
                for child in running:
                    charge = scheduler.charge if child in searching else scheduler.prepare
                    charge(child, now - checked)
                children.run_only(running := scheduler.chosen(task.parameters.workers))
                checked = now
            for child, item in _latest(children.receive(min(_SLICE, deadline.left))):
                if isinstance(item, Ended):
                    name = entries.pop(child).engine.name
                    scheduler.leave(child)
                    running = [each for each in running if each is not child]
                    shared.announce(company=waiting or len(entries) + len(queued) > 1)
                    if item.error and child is first:
                        raise item.error
                    yield from [Report(name, SolverError(str(item.error)))] if item.error else ()
                    continue
                if isinstance(item, _Built):
                    task.instance.known[FORMULA] = pickle.loads(item.formula)
                    continue
                before, loading = (
                    shared.best,
                    loading and child is first and isinstance(item.message, Loading),
                )
                yield item
                scheduler.reward(child, before, shared.best)
                if isinstance(item.message, Effort):
                    searching.add(child)
                elif isinstance(item.message, Idle):
                    scheduler.wait(child, 4 * _SLICE)
                    running = [each for each in running if each is not child]
                elif isinstance(item.message, Loading) and child is not first:
                    scheduler.charge(child, item.message.work / 2)


def _latest(items: list[_Heard]) -> Iterator[_Heard]:
    """Checking takes a while, so of an engine's solutions that have queued up, only the last."""
    solved = [isinstance(item, Report) and isinstance(item.message, Solution) for _, item in items]
    last = {child: k for k, (child, _) in enumerate(items) if solved[k]}
    return (pair for k, pair in enumerate(items) if not solved[k] or last[pair[0]] == k)
