"""The inner loop: change the list, a mode or a release date, place all again, and keep or undo."""

from __future__ import annotations

import numpy as np

from encode.engines.local.compiled import Array, compiled, inlined, subroutine
from encode.engines.local.list_annealing.network import Network
from encode.engines.local.list_annealing.placing import (
    BEST,
    COST,
    LOG_RISE,
    OVERRUN,
    RISES,
    State,
    place,
    set_mode,
)
from encode.engines.local.random_numbers import THRESHOLDS, below

_SCALES = 10  # of a change to a release date: its whole range, a half of it, and so on
_REACHES = 3  # of a shift: the whole list, a half of it, or a quarter


@compiled
def anneal(net: Network, state: State, moves: int, temperature: float, price: float) -> None:
    """`price` is the cost of passing a limit by one unit."""
    totals, random, time = state.totals, state.random, state.time
    choices = len(net.groups) + (max(len(net.timed), len(net.movable)) if len(net.timed) else 0)
    for _ in range(moves):
        for k, node in enumerate(state.order):
            state.tried[k] = node
        drawn, timed = below(random, len(net.movable) + choices), 0
        release = state.release[timed]
        if drawn < len(net.groups):
            set_mode(net, state, net.groups[drawn, 0] + below(random, net.groups[drawn, 1]))
        elif drawn < choices:
            timed = net.timed[(drawn - len(net.groups)) % len(net.timed)]
            release = _release(net, state, timed)
        else:
            _shift(net, state, net.movable[drawn - choices])
        overrun, cost = _judge(net, time, place(net, state))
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
            for node in range(len(state.order), len(time)):
                state.kept[node] = time[node]
            if not overrun and cost < totals[BEST]:
                totals[BEST] = cost
                for node in range(len(time)):
                    state.best[node] = time[node]
        else:
            state.release[timed] = release
            for node in range(len(state.order), len(time)):
                time[node] = state.kept[node]


@inlined
def _release(net: Network, state: State, node: int) -> int:
    """Put its release date near where it was, or near its time. Gives the old one."""
    old: int = state.release[node]
    low, high, random = net.hull[node, 0], net.hull[node, 1], state.random
    reach = 1 + (min(high - low, 2**30) >> (2 + below(random, _SCALES)))
    near = old if below(random, 2) else state.time[node]
    state.release[node] = min(max(near + below(random, 2 * reach + 1) - reach, low), high)
    return old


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


@subroutine
def _keep_by_time(net: Network, state: State) -> None:
    """Sort the list by insertion, so that a short shift passes nodes that are near in time."""
    order, time, rows = state.order, state.time, net.rules.rows
    for k, node in enumerate(state.tried):
        while k and time[order[k - 1]] > time[node] and not _is_fixed(net, order[k - 1]):
            follows = net.block[order[k - 1]] != net.block[node]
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


@subroutine
def _shift(net: Network, state: State, node: int) -> None:
    """Move it some way along the list, and with it the nodes that may not be passed.

    It takes its whole block past whole blocks, or else stays within its own.
    """
    order, moved, start, rows = state.tried, state.moved, net.rules.start, net.rules.rows
    at, step, aside, block = 0, 2 * below(state.random, 2) - 1, 0, net.block
    inside = block[below(state.random, len(order))] == block[node]
    for k in range(len(moved)):
        moved[k] = False
    for k, own in enumerate(order):
        moved[own] = own == node or (block[own] == block[node] and not inside)
        at = k if moved[own] and (step < 0 or not at) else at
    left, own = 2 + below(state.random, len(order) >> below(state.random, _REACHES)), node
    for k in range(at, len(order) if step > 0 else 0, step):
        beyond = block[order[k]] != block[own]
        if _is_fixed(net, order[k]) or (beyond or left <= 0 if inside else beyond and left <= 0):
            break
        own, left = order[k], left - 1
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
