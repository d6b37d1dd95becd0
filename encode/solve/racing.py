"""Where a search runs, and which other solvers race it. None of those can spoil it."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, suppress
from functools import partial
from itertools import chain
from typing import NamedTuple

from encode.errors import TooLargeError
from encode.files import PathLike, replacing
from encode.process import Failure, race
from encode.settings import DEFAULT_SAT_SOLVER, MIP_ENCODINGS, MIP_SOLVERS
from encode.solve import helping
from encode.solve.helping import CBC, FIRST, GRACE
from encode.solve.search import search
from encode.solve.task import LOCAL, PROOF_FILE, Task, Update

# What further workers try. They differ in how they search, so that one's bad luck is not another's.
_RIVALS = ("glucose42", "cadical300", "maplechrono", "cadical153", "minisat22", "kissat404")
_HEAD_START = 0.25  # seconds for the first solver alone, within which an easy problem is over

MOST_WORKERS = 1 + len(_RIVALS)


class _Team(NamedTuple):
    """Who works beside the first solver."""

    rivals: list[str]
    """Solvers that the user has asked for, with a core each."""
    helpers: list[list[str]]
    """For each idle core, the engines that take turns on it."""
    guests: list[str]
    """Engines that take turns with the first solver."""

    @staticmethod
    def of(task: Task, workers: int | None) -> _Team:
        if workers is None:
            return _Team([], helping.engines(task), helping.guests(task))
        return _Team(_rivals(task)[: workers - 1], [], [])

    @property
    def everyone(self) -> list[str]:
        return [*self.rivals, *chain(*self.helpers), *self.guests]

    def without(self, name: str) -> _Team:
        def others(names: list[str]) -> list[str]:
            return [each for each in names if each != name]

        helpers = [own for names in self.helpers if (own := others(names))]
        return _Team(others(self.rivals), helpers, others(self.guests))


def updates(
    task: Task, workers: int | None, proof: PathLike | None
) -> Generator[Update, None, None]:
    """Run the search: here while nothing has to stop it or to help it, and else in children."""
    team, delay = _Team.of(task, workers), _HEAD_START
    if task.deadline is None and (team.helpers or team.guests):
        if (yield from _first_try(task)):
            return
        delay = 0.0
    with ExitStack() as cleanup:
        own_files = task.solver in MIP_SOLVERS or task.proof
        if own_files or CBC in team.everyone:
            from tempfile import TemporaryDirectory

            try:
                folder = TemporaryDirectory(prefix="encode-", ignore_cleanup_errors=True)
                task = task._replace(scratch=cleanup.enter_context(folder))
            except OSError as error:
                if own_files:
                    raise
                team = team.without(CBC)
                yield Update(rival=CBC, failure=f"there is no folder for its files ({error})")
        alone = task.deadline is None and not (team.everyone or own_files)
        running = search(task._replace(undisturbed=True)) if alone else _raced(task, team, delay)
        for update in cleanup.enter_context(closing(running)):
            if update.finished and proof is not None:
                _hand_over_proof(os.path.join(task.scratch, PROOF_FILE), os.fspath(proof))
            yield update
            if update.finished and not update.rival:
                return


def _first_try(task: Task) -> Generator[Update, None, bool]:
    """An easy problem is over before a child could start. Says whether this one was."""
    ends = time.monotonic() + _HEAD_START
    with closing(search(task)) as first_try:
        for update in first_try:
            yield update
            if update.finished or update.large or time.monotonic() > ends:
                return update.finished
    return False


def _rivals(task: Task) -> list[str]:
    """The solvers of further workers. A weighted sum is where a linear relaxation is strong."""
    goal = task.problem.objective
    linear = goal is not None and goal.kind == "sum" and not goal.costs
    names = [*_RIVALS, DEFAULT_SAT_SOLVER]
    if linear and task.settings.encoding in MIP_ENCODINGS:
        names.insert(0, CBC)
    return [name for name in names if name != task.solver]


def _raced(task: Task, team: _Team, delay: float) -> Generator[Update, None, None]:
    speaking = [FIRST, *team.rivals, *[LOCAL] * len(team.helpers)]
    deadline, too_large = task.deadline, None
    if deadline is not None and task.solver in MIP_SOLVERS:
        deadline += GRACE
    # If the formula is refused, local search may use the time that is left.
    can_go_on = bool(team.helpers) and task.limited
    # HiGHS keeps threads that a fork would lose, and clashes with the copy in OR-Tools.
    jobs, fresh = list(_jobs(task, team, delay)), task.solver == "highs"
    with closing(race(jobs, deadline, fresh)) as items:
        for number, item in items:
            if not isinstance(item, Failure):
                speaking[number] = item.rival or speaking[number]
                yield item._replace(rival=speaking[number]) if number else item
            elif number:
                yield Update(rival=speaking[number], failure=str(item.error))
            elif isinstance(item.error, TooLargeError) and can_go_on:
                too_large = item.error
            else:
                raise item.error
    if too_large:
        raise too_large


def _jobs(task: Task, team: _Team, delay: float) -> Iterator[Callable[[], Iterator[Update]]]:
    """The first solver, the rivals and the helpers. Local search starts after the `delay`."""
    if team.guests:
        yield partial(helping.take_turns, task, [FIRST, *team.guests])
    else:
        yield partial(search, task._replace(helped=bool(team.helpers), undisturbed=True))
    for name in team.rivals:
        rival = task._replace(solver=name, undisturbed=True)
        if task.deadline is not None and name in MIP_SOLVERS:
            rival = rival._replace(deadline=task.deadline - GRACE)
        yield partial(_second, partial(search, rival), 0)
    for number, names in enumerate(team.helpers):
        job = partial(helping.take_turns, task._replace(seed=task.seed + number), names)
        yield partial(_second, job, delay if names[0] == LOCAL else 0)


def _second(job: Callable[[], Iterator[Update]], delay: float) -> Iterator[Update]:
    # When memory runs out, Linux should take this process and not the first solver.
    with suppress(OSError), open("/proc/self/oom_score_adj", "w", encoding="ascii") as score:
        score.write("1000")
    time.sleep(delay)
    with suppress(TooLargeError):
        yield from job()


def _hand_over_proof(draft: str, path: str) -> None:
    from shutil import copyfileobj

    if os.path.exists(draft):
        with replacing(path) as proof, replacing(path + ".cnf") as formula:
            for name, target in ((draft, proof), (draft + ".cnf", formula)):
                with open(name, "rb") as source:
                    copyfileobj(source, target)
