"""The engines that use a MIP solver."""

import time
from collections.abc import Iterator
from functools import partial

from encode.deadline import Deadline
from encode.engines.messages import Effort, Message, Pause
from encode.engines.protocol import Engine, Task
from encode.flatten.tours import Tour
from encode.process import stream
from encode.settings import MIP_ENCODINGS

_GRACE = 0.5  # seconds for a solver to hand in its best solution after its own limit
_NODES = 500  # within which a linear relaxation settles what it is good at
_MOST_TRUSTED = 10**11  # values of an integer; past this CBC is untested, and runs only if named
_TURNS = 4  # for one run with an objective, since the next starts from nothing. Tours need more


def _run(task: Task, nodes: int | None = None) -> Iterator[Message]:
    if (plan := task.plan(task.most_cost)) is None:
        yield from task.refuted(task.most_cost)
        return
    from encode.engines.mip.search import Search

    search, goal, cost = Search(task, plan, nodes), plan.problem.objective, task.shared.best.cost
    yield Effort(dict(search.stats))
    yield from (search.optimise(None if cost is None else cost - 1) if goal else search.decide())


def _restarts(task: Task) -> Iterator[Message]:
    """CBC cannot be resumed, so it runs afresh in each turn. With no objective, it gets one.

    On a large relaxation it ignores its limit. It is then stopped, and not tried again.
    """
    goal, turns = task.problem.objective, _TURNS * (2 if task.problem.every(Tour) else 1)
    while (seconds := min(task.left - _GRACE, task.turn * turns if goal else _GRACE)) > 0:
        deadline = Deadline.after(seconds)
        own = task.but(solver="cbc", deadline=deadline)
        messages = stream(partial(task.subsolve, own), Deadline(deadline.at + _GRACE))
        yield from (message for message in messages if not isinstance(message, Effort))
        if not goal or time.monotonic() > deadline.at + _GRACE:
            return
        yield Pause()


def _budgeted(task: Task) -> Iterator[Message]:
    """The budget is of nodes, so that the answer repeats. It takes at most half of a time limit."""
    deadline = Deadline.after(task.left / 2)
    return _run(task.but(solver="cbc", deadline=deadline), _NODES)


def _can_join(task: Task) -> bool:
    trusted = all(domain.size <= _MOST_TRUSTED for domain in task.problem.domains)
    return trusted and task.settings.encoding in MIP_ENCODINGS and task.solver != "cbc"


CBC = Engine("cbc", _run, applies=lambda task: task.solver == "cbc", files=True, grace=_GRACE)
# HiGHS keeps threads that a fork would lose, and clashes with the copy in OR-Tools.
HIGHS = CBC._replace(name="highs", applies=lambda task: task.solver == "highs", fresh=True)
RESTARTED_CBC = Engine("cbc", _restarts, applies=_can_join)
BUDGETED_CBC = Engine("cbc within a budget", _budgeted, applies=_can_join)
