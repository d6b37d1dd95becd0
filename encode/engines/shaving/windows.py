"""The inner loops: narrow the windows of times by sums and by the loads of machines.

`ends[v]` has the least of v and the least of −v, so each rule is written once for both directions.
"""

from __future__ import annotations

from typing import NamedTuple

from encode.engines.local.adjacency import Lists
from encode.engines.local.compiled import NONE_YET, Array, compiled, inlined, subroutine

_MOST_RUNS = 200  # of each constraint on average. Stopping early is sound


class Network(NamedTuple):
    members: Lists
    """By constraint, rows (variable, weight) of a sum; or (start, length) of a machine."""
    bounds: Array
    """The most that each sum may be. The machines come after the sums."""
    watchers: Lists


class Scratch(NamedTuple):
    trial: Array
    queue: Array
    queued: Array
    tasks: Array
    """Rows (earliest start, latest end, length, variable, two for workings), by the first."""
    totals: Array


SIZE, WORK = range(2)
"""Positions in `totals`: the sums in the queue, and the steps so far."""


@compiled
def shave(net: Network, scratch: Scratch, ends: Array, v: int) -> bool:
    """Cut from each end of a window what propagation refutes. False if nothing is left.

    For a `v` below 0, it only propagates.
    """
    trial = scratch.trial
    for c in range(len(scratch.queued) if v < 0 else 0):
        _enqueue(net, scratch, c)
    for side in range(2 * (v >= 0)):
        stride, growing = 1, True
        while stride and ends[v, 0] + ends[v, 1] < 0:
            stride = min(stride, -ends[v, 0] - ends[v, 1])
            for k in range(len(ends)):
                trial[k, 0], trial[k, 1] = ends[k, 0], ends[k, 1]
            _raise(net, scratch, trial, v, 1 - side, 1 - ends[v, side] - stride)
            if _propagate(net, scratch, trial):
                stride, growing = stride // 2, False
                continue
            _raise(net, scratch, ends, v, side, ends[v, side] + stride)
            if not _propagate(net, scratch, ends):
                return False
            stride = 2 * stride if growing else (stride + 1) // 2
    return _propagate(net, scratch, ends)


@inlined
def _enqueue(net: Network, scratch: Scratch, c: int) -> None:
    if c < len(net.bounds) and not scratch.queued[c]:
        scratch.queue[scratch.totals[SIZE]] = c
        scratch.totals[SIZE] += 1
    scratch.queued[c] = True


@inlined
def _raise(net: Network, scratch: Scratch, ends: Array, v: int, side: int, least: int) -> None:
    if least > ends[v, side]:
        ends[v, side] = least
        for row in range(net.watchers.start[v], net.watchers.start[v + 1]):
            _enqueue(net, scratch, net.watchers.rows[row, 0])


@subroutine
def _propagate(net: Network, scratch: Scratch, ends: Array) -> bool:
    """The sums are cheaper, so they go first, and the machines take turns."""
    queued, totals, sums, holds = scratch.queued, scratch.totals, len(net.bounds), True
    machine, idle, left = sums, 0, _MOST_RUNS * len(queued)
    while totals[SIZE] or idle < len(queued) - sums:
        if totals[SIZE]:
            totals[SIZE] -= 1
            c = scratch.queue[totals[SIZE]]
        else:
            c, machine, idle = machine, machine + 1 if machine + 1 < len(queued) else sums, idle + 1
        if queued[c] and holds and left:
            queued[c], idle, left = c < sums, 0, left - 1
            if c < sums:
                holds = _sum(net, scratch, ends, c)
                queued[c] = False
            else:
                holds = _machine(net, scratch, ends, c, 0) and _machine(net, scratch, ends, c, 1)
        else:
            queued[c] = False
    return holds


@inlined
def _sum(net: Network, scratch: Scratch, ends: Array, c: int) -> bool:
    (start, terms), slack = net.members, net.bounds[c]
    scratch.totals[WORK] += 8 * (start[c + 1] - start[c])
    for k in range(start[c], start[c + 1]):
        slack -= abs(terms[k, 1]) * ends[terms[k, 0], int(terms[k, 1] < 0)]
    for k in range(start[c], start[c + 1] if slack >= 0 else 0):
        v, side, weight = terms[k, 0], int(terms[k, 1] < 0), abs(terms[k, 1])
        reach = slack if weight == 1 else slack // weight
        _raise(net, scratch, ends, v, 1 - side, -ends[v, side] - reach)
    return bool(slack >= 0)


@inlined
def _machine(net: Network, scratch: Scratch, ends: Array, c: int, side: int) -> bool:
    """A task starts after any set that must come before it (Carlier and Pinson 1994)."""
    (start, members), tasks = net.members, scratch.tasks
    n = start[c + 1] - start[c]
    scratch.totals[WORK] += 3 * n * n
    for k in range(n):
        v, length = members[start[c] + k, 0], members[start[c] + k, 1]
        earliest, at = ends[v, side] - side * length, k
        while at and tasks[at - 1, 0] > earliest:
            for column in range(4):
                tasks[at, column] = tasks[at - 1, column]
            at -= 1
        tasks[at, 0], tasks[at, 1] = earliest, (1 - side) * length - ends[v, 1 - side]
        tasks[at, 2], tasks[at, 3] = length, v
    for i in range(n):  # detectable precedences: those that cannot follow it
        done = -NONE_YET
        for j in range(n):
            if j != i and tasks[i, 0] + tasks[i, 2] + tasks[j, 2] > tasks[j, 1]:
                done = max(done, tasks[j, 0]) + tasks[j, 2]
        tasks[i, 4] = done
    for k in range(n):
        if not _find_edges(tasks, n, tasks[k, 1]):
            return False
    for i in range(n):
        if tasks[i, 4] + tasks[i, 2] > tasks[i, 1]:
            return False
        _raise(net, scratch, ends, tasks[i, 3], side, tasks[i, 4] + side * tasks[i, 2])
    return True


@inlined
def _find_edges(tasks: Array, n: int, closing: int) -> bool:
    """A task that would overload a window follows all those within it (Nuijten 1994)."""
    load, done, fullest = 0, -NONE_YET, -NONE_YET
    for i in range(n - 1, -1, -1):
        if tasks[i, 1] <= closing:
            load += tasks[i, 2]
            done = max(done, tasks[i, 0] + load)
        tasks[i, 5] = done
    for i in range(n):
        if tasks[i, 1] <= closing:
            fullest, load = max(fullest, tasks[i, 0] + load), load - tasks[i, 2]
        elif fullest + tasks[i, 2] > closing:
            tasks[i, 4] = max(tasks[i, 4], done)
        elif tasks[i, 0] + load + tasks[i, 2] > closing:
            tasks[i, 4] = max(tasks[i, 4], tasks[i, 5])
    return done <= closing
