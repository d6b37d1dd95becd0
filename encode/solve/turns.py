"""Engines in one process: the opening, and taking turns by their work, which repeats."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import NamedTuple

from encode.engines.messages import Bound, Effort, Exhausted, Idle, Loading, Message, Solution
from encode.engines.protocol import Engine, Kind
from encode.engines.task import Best, Instance, Parameters, Shared, Task
from encode.errors import SolverError, TooLargeError
from encode.log import log
from encode.solve import portfolio
from encode.solve.portfolio import Entry
from encode.solve.scheduler import HEAD_START, Scheduler

_A_WAIT = 0.1  # the work for which an engine is charged when it is idle


class Report(NamedTuple):
    engine: str
    message: Message | SolverError | TooLargeError
    """An error says why the engine has dropped out."""
    trusted: bool = False
    """It is of the opening or of the first engine, whose faults end the solve."""


def task_for(instance: Instance, parameters: Parameters | None = None) -> Task:
    return Task(instance, parameters or Parameters(), Shared(polite=True), subsolve)


def subsolve(task: Task) -> Generator[Message, None, None]:
    for _, message, _ in alone(task):
        if isinstance(message, Exception):
            raise message
        yield message


def alone(task: Task) -> Generator[Report, None, None]:
    """The opening and then the first engine, until the task is settled."""
    for engine in [*portfolio.OPENING, None]:
        if engine is None or engine.can_handle(task):
            for report in reports_of(engine or portfolio.first(task), task, trusted=True):
                yield report
                if _settles(task, report):
                    return


def _settles(task: Task, report: Report) -> bool:
    solution, cost, bound, _ = task.shared.own
    closed = solution is not None and cost == bound and not task.instance.every  # or both None
    return closed or isinstance(report.message, Exhausted)


def reports_of(engine: Engine, task: Task, trusted: bool = False) -> Iterator[Report]:
    """An engine's messages, held to its kind. What others in this process will use is checked."""
    log("{} starts", engine.name)
    try:
        for message in engine.run(task):
            if isinstance(message, Kind.COMPLETE.value) and not isinstance(
                message, engine.kind.value
            ):
                raise SolverError(f"it has no right to a claim of {type(message).__name__}")
            doubted = task.shared.polite and not trusted
            if doubted and isinstance(message, Solution) and not task.problem.holds(message.values):
                raise SolverError("the solver gave a wrong answer")
            if trusted or not isinstance(message, Bound):
                task.shared.note(message, task.problem.objective)
            yield Report(engine.name, message, trusted)
            if isinstance(message, Exhausted):
                return
        log("{} has nothing more to give", engine.name)
    except TooLargeError as error:
        log("{} stops: {}", engine.name, error)
        yield Report(engine.name, error, trusted)
    except Exception as error:
        if trusted and engine.kind is Kind.COMPLETE:
            raise
        cause = str(error) if isinstance(error, SolverError) else repr(error)
        cause = "it ran out of memory" if isinstance(error, MemoryError) else cause
        log("{} stops: {}", engine.name, cause)
        yield Report(engine.name, SolverError(cause))


def started(entry: Entry, task: Task) -> Iterator[Report]:
    parameters = task.parameters._replace(seed=task.parameters.seed + entry.seed)
    return reports_of(entry.engine, task._replace(parameters=parameters))


def goes_on(task: Task, kinds: list[Kind]) -> bool:
    """With no limit, a search that can prove nothing would never end."""
    return Kind.COMPLETE in kinds or bool(kinds and task.parameters.deadline.limited)


def in_turns(task: Task, opening: Iterator[Report] | None = None) -> Iterator[Report]:
    """Go on from the `opening`, if it has begun. The others join once it has had its head start."""
    shared, scheduler, spent = task.shared, Scheduler[Iterator[Report]](), 0.0
    kinds = {(first := opening or alone(task)): Kind.COMPLETE}
    scheduler.enter(first, Kind.COMPLETE, first=True)
    shared.polite, shared.own = task.is_open, shared.own._replace(company=task.is_open)
    waiting, queued, best = task.is_open, list[Entry](), shared.best
    while goes_on(task, [*kinds.values()]):
        (reports,) = scheduler.chosen(1)
        work = _work(report.message) if (report := next(reports, None)) else 0.0
        if report is None:
            scheduler.leave(reports)
            del kinds[reports]
        else:
            yield report
            now = best.merged(shared.own)
            if isinstance(report.message, Bound):
                now = now.merged(Best(bound=report.message.cost))
            if reports is not first and _settles(task, report):
                return
            if now.cost is not None and now.cost == now.bound:
                return
            scheduler.reward(reports, best, best := now)
        # They join before the first is charged, so that they go ahead of a long build.
        if waiting and ((spent := spent + work) > HEAD_START or not kinds):
            waiting, queued = False, portfolio.others(task)
        for entry in portfolio.take_startable(queued, task, first in kinds):
            kinds[own := started(entry, task)] = entry.engine.kind
            scheduler.enter(own, entry.engine.kind, specialist=entry.engine.specialist)
        idle = report and isinstance(report.message, Idle)
        (scheduler.wait if idle else scheduler.charge)(reports, work)
        shared.own = shared.own._replace(company=waiting or len(kinds) + len(queued) > 1)


def _work(message: object) -> float:
    if isinstance(message, (Effort, Loading)):
        return message.work
    return _A_WAIT if isinstance(message, Idle) else 0.0
