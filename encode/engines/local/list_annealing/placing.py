"""Turning a list of times into a schedule, and the arrays in which that is done."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from encode.engines.local.compiled import Array, inlined, subroutine
from encode.engines.local.list_annealing.network import Network
from encode.engines.local.random_numbers import random_state

COST, OVERRUN, BEST, PLACED, RISES, LOG_RISE = range(6)
"""Positions in `totals`. The last two give the geometric mean of the rises in cost."""
_MOST_PLACINGS = 60  # for each time of a list, on average
_NEVER = 2**61


class State(NamedTuple):
    order: Array
    tried: Array
    time: Array
    """By node, for the list that was last tried. A time that is not yet placed is −_NEVER."""
    best: Array
    release: Array
    floor: Array
    """By node, the least that its time may be: at first, and as lags have raised that."""
    late: Array
    """By node, by how much it passes its domain and the limits of its resources."""
    moved: Array
    """By node, whether a shift takes it along."""
    kept: Array
    """By node, its amount after the last move that was kept."""
    steps: Array
    """By resource, rising pairs of a time and the load from then on."""
    size: Array
    """By resource, how many steps it has."""
    totals: Array
    random: Array


def new_state(net: Network, order: Sequence[int], times: Sequence[int], *seeds: int) -> State:
    users = np.bincount(net.uses.rows[:, 0], minlength=1)
    steps = np.zeros((len(users), 2 * users.max() + 2, 2), np.int64)
    (listed, tried), (time, best, release, floor, late, moved, kept) = (
        np.array([order] * 2),
        np.array([times] * 7),
    )
    release[: len(order)] = net.hull[:, 0]
    release[net.timed] = time[net.timed]
    rest = steps, users, np.array([np.inf, 0, np.inf, 0, 0, 0]), random_state(*seeds)
    return State(listed, tried, time, best, release, floor, late, moved, kept, *rest)


@subroutine
def place(net: Network, state: State) -> float:
    """Serial generation (Kelley 1963). Gives by how much the domains and resources are passed.

    When a time is too late for a lag, the list is taken back to the one that must then rise.
    """
    time, steps, rows, lags = state.time, state.steps, net.rules.rows, net.lags
    order, floor, at, left = state.tried, state.floor, 0, _MOST_PLACINGS * len(state.tried)
    for node in order:
        time[node], floor[node] = -_NEVER, state.release[node]
    time[0] = 0
    for resource in range(len(steps)):
        state.size[resource] = 2
        steps[resource, 0, 0], steps[resource, 1, 0], steps[resource, 1, 1] = -_NEVER, _NEVER, 0
    while at < len(order):
        node, at, left = order[at], at + 1, left - 1
        least, summed = floor[node], 0
        for row in range(net.rules.start[node], net.rules.start[node + 1]):
            summed += rows[row, 1] * time[rows[row, 0]] + rows[row, 2]
            divisor = rows[row, 3]
            if divisor:
                least, summed = max(least, summed if divisor == 1 else -(-summed // divisor)), 0
        time[node] = _earliest(net, state, node, min(least, net.hull[node, 1]))
        if time[node] > net.hull[node, 1] and net.idle[node] >= 0:
            set_mode(net, state, net.idle[node])
            time[node] = min(least, net.hull[node, 1])
        state.late[node] = max(0, max(least, time[node]) - net.hull[node, 1])
        back = at
        for row in range(lags.start[node], lags.start[node + 1] if left > 0 else 0):
            other, needed = lags.rows[row, 0], time[node] + lags.rows[row, 1]
            if floor[other] < needed <= net.hull[other, 1] and time[other] < needed:
                floor[other], k = needed, at - 1
                while time[other] > -_NEVER and order[k] != other:
                    k -= 1
                back = min(back, k) if time[other] > -_NEVER else back
        if back == at:
            state.late[node] += _occupy(net, state, node, 1)
            continue
        for k in range(back, at):
            if k < at - 1:
                _occupy(net, state, order[k], -1)
            time[order[k]] = -_NEVER
        at = back
    state.totals[PLACED] += _MOST_PLACINGS * len(order) - left
    overrun = 0.0
    for node in order:
        overrun += state.late[node]
    return overrun


@inlined
def set_mode(net: Network, state: State, mode: int) -> None:
    for row in range(net.modes.start[mode], net.modes.start[mode + 1]):
        state.time[net.modes.rows[row, 0]] = net.modes.rows[row, 1]


@inlined
def _occupy(net: Network, state: State, node: int, sign: int) -> int:
    """Add its loads, or take them away with the steps that only they needed.

    Gives by how much it alone passes the limits.
    """
    time, steps, uses, excess = state.time, state.steps, net.uses.rows, 0
    for row in range(net.uses.start[node], net.uses.start[node + 1]):
        resource, begins = uses[row, 0], time[node] + uses[row, 1]
        duration, demand = time[uses[row, 2]], time[uses[row, 3]]
        if duration and demand:
            excess += max(0, demand - time[uses[row, 4]])
            first = _step_at(state, resource, begins)
            for k in range(first, _step_at(state, resource, begins + duration)):
                steps[resource, k, 1] += sign * demand
            if sign < 0:
                size = state.size[resource]
                for k in range(first, size):
                    if k == size - 1 or steps[resource, k, 1] != steps[resource, first - 1, 1]:
                        steps[resource, first, 0] = steps[resource, k, 0]
                        steps[resource, first, 1] = steps[resource, k, 1]
                        first += 1
                state.size[resource] = first
    return excess


@inlined
def _earliest(net: Network, state: State, node: int, time: int) -> int:
    barred, uses, steps, before = net.barred.rows, net.uses.rows, state.steps, -_NEVER
    value = state.time  # of each node
    while before != time:
        before = time
        for row in range(net.barred.start[node], net.barred.start[node + 1]):
            other = value[barred[row, 0]]
            last = other + barred[row, 2] + value[barred[row, 4]]
            if (
                other + barred[row, 1] - value[barred[row, 3]] <= time <= last
                and value[barred[row, 5]] - value[barred[row, 6]] == barred[row, 7]
                and value[barred[row, 8]] == barred[row, 9]
            ):
                time = last + 1
        for row in range(net.uses.start[node], net.uses.start[node + 1]):
            resource, begins = uses[row, 0], time + uses[row, 1]
            duration, demand = value[uses[row, 2]], value[uses[row, 3]]
            limit = value[uses[row, 4]]
            if not (duration and 0 < demand <= limit):
                continue
            k = state.size[resource] - 2
            while steps[resource, k, 0] > begins:
                k -= 1
            while steps[resource, k, 0] < begins + duration:
                if steps[resource, k, 1] + demand > limit:
                    begins = steps[resource, k + 1, 0]
                k += 1
            time = begins - uses[row, 1]
    return time


@inlined
def _step_at(state: State, resource: int, time: int) -> int:
    """The position of the step at that time, which is added if there is none."""
    steps, count = state.steps, state.size[resource]
    k: int = count - 2
    while steps[resource, k, 0] > time:
        k -= 1
    if steps[resource, k, 0] == time:
        return k
    for j in range(count, k, -1):
        steps[resource, j, 0] = steps[resource, j - 1, 0]
        steps[resource, j, 1] = steps[resource, j - 1, 1]
    steps[resource, k + 1, 0], state.size[resource] = time, count + 1
    return k + 1
