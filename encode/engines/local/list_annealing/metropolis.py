"""The inner loop: shift a time in the list or change a mode, place all again, and keep or undo."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from encode.engines.local.compiled import Array, compiled, inlined
from encode.engines.local.list_annealing.network import Network
from encode.engines.local.random_numbers import THRESHOLDS, below, random_state

COST, OVERRUN, BEST, RISES, LOG_RISE = range(5)
"""Positions in `totals`. The last two give the geometric mean of the rises in cost."""
_NEVER = 2**61
_REACHES = 3  # of a shift: the whole list, a half of it, or a quarter


class State(NamedTuple):
    order: Array
    tried: Array
    time: Array
    """By node, for the list that was last tried. A time that is not yet placed is −_NEVER."""
    best: Array
    moved: Array
    """By node, whether a shift takes it along; or the amount that it had before."""
    steps: Array
    """By resource, rising pairs of a time and the load from then on."""
    size: Array
    """By resource, how many steps it has."""
    totals: Array
    random: Array


def new_state(net: Network, order: Sequence[int], times: Sequence[int], *seeds: int) -> State:
    users = np.bincount(net.uses.rows[:, 0], minlength=1)
    steps = np.zeros((len(users), 2 * users.max() + 2, 2), np.int64)
    (listed, tried), (time, best, moved) = np.array([order] * 2), np.array([times] * 3)
    totals = np.array([np.inf, 0, np.inf, 0, 0])
    return State(listed, tried, time, best, moved, steps, users, totals, random_state(*seeds))


@compiled
def anneal(net: Network, state: State, moves: int, temperature: float, price: float) -> None:
    """`price` is the cost of passing a limit by one unit."""
    totals, random, time = state.totals, state.random, state.time
    for _ in range(moves):
        for k, node in enumerate(state.order):
            state.tried[k] = node
        drawn, mode = below(random, len(net.movable) + len(net.groups)), -1
        if drawn < len(net.groups):
            mode = net.groups[drawn, 0] + below(random, net.groups[drawn, 1])
            _set(net, state, mode, True)
        else:
            _shift(net, state, net.movable[drawn - len(net.groups)])
        overrun, cost = _judge(net, time, _place(net, state))
        guided = cost
        for k in range(len(state.order)):
            guided += net.hurry * time[k]
        rise = guided - totals[COST] + price * (overrun - totals[OVERRUN])
        if rise > 0:
            totals[RISES] += 1
            totals[LOG_RISE] += np.log(rise)
        if rise <= temperature * THRESHOLDS[below(random, len(THRESHOLDS))]:
            totals[COST], totals[OVERRUN] = guided, overrun
            _keep_by_time(net, state)
            if not overrun and cost < totals[BEST]:
                totals[BEST] = cost
                for node in range(len(time)):
                    state.best[node] = time[node]
        elif mode >= 0:
            _set(net, state, mode, False)


@inlined
def _judge(net: Network, time: Array, overrun: float) -> tuple[float, float]:
    """The overrun with that of the limits, and the cost."""
    limits, summed, cost = net.limits, 0, 0.0
    for row in range(len(limits)):
        summed += limits[row, 1] * time[limits[row, 0]] + limits[row, 2]
        if summed > 0 and limits[row, 3] < 0:
            overrun += summed
        elif summed > 0:
            cost += limits[row, 3]
        summed = 0 if limits[row, 3] else summed
    for row in range(len(net.cost)):
        cost += float(net.cost[row, 0]) * time[net.cost[row, 1]]
    return overrun, cost


@inlined
def _set(net: Network, state: State, mode: int, forward: bool) -> None:
    """Give some amounts their values in a mode, or take that back."""
    for row in range(net.modes.start[mode], net.modes.start[mode + 1]):
        node = net.modes.rows[row, 0]
        value = net.modes.rows[row, 1] if forward else state.moved[node]
        state.moved[node], state.time[node] = state.time[node], value


@compiled
def _keep_by_time(net: Network, state: State) -> None:
    """Sort the list by insertion, so that a short shift passes nodes that are near in time."""
    order, time, rows = state.order, state.time, net.rules.rows
    for k, node in enumerate(state.tried):
        while k and time[order[k - 1]] > time[node] and not _is_fixed(net, order[k - 1]):
            follows = False
            for row in range(net.rules.start[node], net.rules.start[node + 1]):
                follows |= rows[row, 0] == order[k - 1]
            if follows:
                break
            order[k], k = order[k - 1], k - 1
        order[k] = node


@inlined
def _is_fixed(net: Network, node: int) -> bool:
    """Such nodes head the list."""
    return bool(net.hull[node, 0] == net.hull[node, 1])


@compiled
def _shift(net: Network, state: State, node: int) -> None:
    """Move it some way along the list, and with it the nodes that may not be passed."""
    order, moved, start, rows = state.tried, state.moved, net.rules.start, net.rules.rows
    at, step, aside = 0, 2 * below(state.random, 2) - 1, 0
    while order[at] != node:
        at += 1
    for k in range(len(moved)):
        moved[k] = False
    moved[node] = True
    reach = len(order) >> below(state.random, _REACHES)
    for k in range(at, at + step * (2 + below(state.random, reach)), step):
        if k == len(order) or _is_fixed(net, order[k]):
            break
        own = order[k]
        for row in range(start[own], start[own + 1]):
            if step > 0:
                moved[own] |= moved[rows[row, 0]]
            else:
                moved[rows[row, 0]] |= moved[own]
        if moved[own]:
            state.time[aside] = own
            aside += 1
        else:
            order[at] = own
            at += step
    for k in range(aside):
        order[at + step * k] = state.time[k]


@compiled
def _place(net: Network, state: State) -> float:
    """Serial generation (Kelley 1963). Gives by how much the domains and resources are passed."""
    time, steps, rows, uses, overrun = state.time, state.steps, net.rules.rows, net.uses.rows, 0.0
    for node in state.tried:
        time[node] = -_NEVER
    time[0] = 0
    for resource in range(len(steps)):
        state.size[resource] = 2
        steps[resource, 0, 0], steps[resource, 1, 0], steps[resource, 1, 1] = -_NEVER, _NEVER, 0
    for node in state.tried:
        least, summed = net.hull[node, 0], 0
        for row in range(net.rules.start[node], net.rules.start[node + 1]):
            summed += rows[row, 1] * time[rows[row, 0]] + rows[row, 2]
            divisor = rows[row, 3]
            if divisor:
                least, summed = max(least, summed if divisor == 1 else -(-summed // divisor)), 0
        time[node] = _earliest(net, state, node, min(least, net.hull[node, 1]))
        overrun += max(0, max(least, time[node]) - net.hull[node, 1])
        for row in range(net.uses.start[node], net.uses.start[node + 1]):
            resource, begins = uses[row, 0], time[node] + uses[row, 1]
            duration, demand = time[uses[row, 2]], time[uses[row, 3]]
            if duration and demand:
                overrun += max(0, demand - time[uses[row, 4]])
                first = _step_at(state, resource, begins)
                for k in range(first, _step_at(state, resource, begins + duration)):
                    steps[resource, k, 1] += demand
    return overrun


@inlined
def _earliest(net: Network, state: State, node: int, time: int) -> int:
    barred, uses, steps, before = net.barred.rows, net.uses.rows, state.steps, -_NEVER
    while before != time:
        before = time
        for row in range(net.barred.start[node], net.barred.start[node + 1]):
            other = state.time[barred[row, 0]]
            if barred[row, 1] <= time - other <= barred[row, 2]:
                time = other + barred[row, 2] + 1
        for row in range(net.uses.start[node], net.uses.start[node + 1]):
            resource, begins = uses[row, 0], time + uses[row, 1]
            duration, demand = state.time[uses[row, 2]], state.time[uses[row, 3]]
            limit = state.time[uses[row, 4]]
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
