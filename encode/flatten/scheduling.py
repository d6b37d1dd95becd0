"""`no_overlap` and `cumulative`, as conditions on simpler operators."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from encode.flatten.flattening import Flattener
from encode.model import library
from encode.model.expressions import Expression, Operand, call, total
from encode.model.operators import parts

_TIMES_A_TASK = 10  # of the horizon, up to which a sum for each time is worth its size


class _Task(NamedTuple):
    start: Operand
    duration: Operand
    demand: Operand = 1

    @property
    def end(self) -> Operand:
        return total([self.start, self.duration])

    def load_at(self, time: Operand) -> Operand:
        runs = call("and", call("<=", self.start, time), call("<", time, self.end))
        return (
            runs * self.demand
            if isinstance(self.demand, int)
            else call("where", runs, self.demand, 0)
        )


def no_overlap(flattener: Flattener, node: Expression) -> Operand:
    """Of each two tasks, one ends first. Those of length 1 just have different starts."""
    tasks = [_Task(*pair) for pair in zip(*parts(node.args, 2))]
    unit = [k for k, task in enumerate(tasks) if flattener.hull(task.duration) == (1, 1)]
    pairs = (pair for pair in combinations(range(len(tasks)), 2) if not {*pair} <= {*unit})
    return call(
        "and",
        library.all_different(tasks[k].start for k in unit),
        *(call(">=", task.duration, 0) for task in tasks),
        *(_apart(flattener, tasks[i], tasks[j]) for i, j in pairs),
    )


def cumulative(flattener: Flattener, node: Expression) -> Operand:
    """A sum for each time on a short horizon, and else for each task (Schutt et al. 2009)."""
    limit, every = node.args[0], [_Task(*own) for own in zip(*parts(node.args[1:], 3))]
    amounts = [limit, *(amount for task in every for amount in task[1:])]
    tasks = [task for task in every if all(flattener.hull(amount)[1] > 0 for amount in task[1:])]
    room = flattener.hull(limit)[1]
    heavy = (
        _apart(flattener, *pair)
        for pair in combinations(tasks, 2)
        if sum(flattener.hull(task.demand)[0] for task in pair) > max(room, 0)
        and all(flattener.hull(task.demand)[0] > 0 for task in pair)
    )
    loads = (call("<=", load, limit) for load in _loads(flattener, tasks))
    return call("and", *(call(">=", amount, 0) for amount in amounts), *heavy, *loads)


def _loads(flattener: Flattener, tasks: Sequence[_Task]) -> Iterator[Operand]:
    windows = [range(flattener.hull(t.start)[0], flattener.hull(t.end)[1]) for t in tasks]
    first, last = (
        min((w.start for w in windows), default=0),
        max((w.stop for w in windows), default=0),
    )
    if last - first <= _TIMES_A_TASK * len(tasks):
        for time in range(first, last):
            yield total(task.load_at(time) for task, own in zip(tasks, windows) if time in own)
        return
    # The load rises only where a task starts.
    for task in tasks:
        own = call("where", call(">", task.duration, 0), task.demand, 0)
        own_load = task.demand if flattener.hull(task.duration)[0] > 0 else own
        yield total(
            [own_load, *(other.load_at(task.start) for other in tasks if other is not task)]
        )


def _apart(flattener: Flattener, first: _Task, second: _Task) -> Operand:
    idle = (
        call("<=", t.duration, 0) for t in (first, second) if flattener.hull(t.duration)[0] <= 0
    )
    return call(
        "or", call("<=", first.end, second.start), call("<=", second.end, first.start), *idle
    )
