"""The values of a walk on a network, with all that follows from them, kept up to date."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from encode.engines.local.compiled import NONE_YET, Array, compiled, inlined
from encode.engines.local.value_annealing.network import (
    AT_MOST,
    COST,
    GUARDS,
    LISTED,
    NO_ROW,
    PUSHES,
    SCOPE,
    SUM_DEFINES,
    SUMMED,
    UNEQUAL,
    Network,
)

BROKEN, VIOLATION, QUEUED, BEST, LEAST, RISE, RISES = range(7)
"""The entries of `State.totals`. The last three are of the last call: the least violation,
and the sum and number of the changes in what is minimised."""


class State(NamedTuple):
    value: Array
    best: Array
    sums: Array
    guards: Array
    violation: Array
    pushes: Array
    """These four are by constraint."""
    load: Array
    holders: Array
    """These two run beside `lookup`: the load on a scope's value, and the xor of its variables."""
    broken: Array
    place: Array
    """Where a constraint stands in `broken`, or −1."""
    queue: Array
    queued: Array
    changed: Array
    """The (variable, value) pairs of a move."""
    totals: Array
    random: Array
    prices: Array
    """By constraint: what a unit of its violation costs."""


def new_state(net: Network, values: Array, random: Array) -> State:
    m, n = len(net.constraints), len(values)
    sums, guards, violation, pushes, broken, place, queue, queued = np.zeros((8, m), np.int64)
    load, holders = np.zeros((2, len(net.lookup)), np.int32)
    changed, totals = np.zeros((n + 1, 2), np.int64), np.zeros(7, np.int64)
    rest = load, holders, broken, place - 1, queue, queued, changed, totals, random, np.ones(m)
    state = State(values.copy(), values.copy(), sums, guards, violation, pushes, *rest)
    _fill(net, state)
    return state


@compiled
def _fill(net: Network, state: State) -> None:
    (start, uses), value = net.uses, state.value
    for x in range(len(value)):
        for k in range(start[x], start[x + 1]):
            c, role, detail = uses[k, 0], uses[k, 1], uses[k, 2]
            if role == SUMMED:
                state.sums[c] += detail * value[x]
            elif role == GUARDS:
                state.guards[c] += net.lookup[detail + value[x] - net.lowest[x]]
            else:
                cell = net.constraints[c, 1] + value[x]
                state.load[cell] += detail
                state.holders[cell] ^= x
                state.sums[c] += min(detail, max(0, state.load[cell] - net.lookup[cell]))
    for c in range(len(net.constraints)):
        state.queue[c], state.queued[c] = c, 1
    state.totals[QUEUED], state.totals[BEST] = len(net.constraints), NONE_YET
    apply(net, state, 0)


@inlined
def apply(net: Network, state: State, count: int) -> float:
    """Make the changes, and leave in their place the ones that would undo them.

    Gives the rise in what the violations cost at their prices.
    """
    (start, uses), constraints, lookup, lowest = net.uses, net.constraints, net.lookup, net.lowest
    value, _, sums, guards, violation, pushes, load, holders, broken, place = state[:10]
    queue, queued, changed, totals, rise = *state[10:14], 0.0
    waiting, total, listed = totals[QUEUED], totals[VIOLATION], totals[BROKEN]
    while count or waiting:
        if count:
            count -= 1
            x, new = changed[count, 0], changed[count, 1]
            changed[count, 1] = value[x]
        else:
            waiting -= 1
            c = queue[waiting]
            queued[c], kind, number, x = 0, constraints[c, 0], constraints[c, 1], constraints[c, 2]
            if kind == SCOPE:
                now = sums[c]
            elif kind == LISTED:
                now = np.int64(lookup[number + sums[c]] == NO_ROW)
            elif kind == COST:
                continue
            elif kind == PUSHES:
                excess, unit, step = sums[c] - number, constraints[c, 3], constraints[c, 4]
                steps = max(0, 1 + (excess - 1) // unit) if unit else np.int64(excess == 0)
                push = 0 if guards[c] else steps * abs(step)
                span = net.highest[x] - lowest[x]
                pushes[c], now = min(push, span), max(0, push - span)
                push = 0
                for other in range(constraints[c, 5], constraints[c, 6]):
                    push = max(push, pushes[other])
                new = lowest[x] + push if step > 0 else net.highest[x] - push
                while net.holes[x] >= 0 and not lookup[net.holes[x] + new - lowest[x]]:
                    new += 1 if step > 0 else -1
            elif x >= 0:
                raw = number + sums[c] if kind == SUM_DEFINES else lookup[number + sums[c]]
                new = min(max(raw, lowest[x]), net.highest[x])
                hole = net.holes[x] >= 0 and not lookup[net.holes[x] + new - lowest[x]]
                now = (abs(raw - new) if kind == SUM_DEFINES else raw != new) + hole
            elif guards[c]:
                now = 0
            elif kind == UNEQUAL:
                now = np.int64(sums[c] == number)
            else:
                now = max(0, sums[c] - number) if kind == AT_MOST else abs(sums[c] - number)
            if now != violation[c]:
                if not violation[c]:
                    broken[listed], place[c], listed = c, listed, listed + 1
                elif not now:
                    listed -= 1
                    broken[place[c]], place[broken[listed]] = broken[listed], place[c]
                rise += state.prices[c] * (now - violation[c])
                total, violation[c] = total + now - violation[c], now
            if x < 0:
                continue
        old = value[x]
        if old == new:
            continue
        value[x] = new
        for k in range(start[x], start[x + 1]):
            c, role, detail = uses[k, 0], uses[k, 1], uses[k, 2]
            if role == SUMMED:
                sums[c] += detail * (new - old)
            elif role == GUARDS:
                before = guards[c]
                guards[c] += lookup[detail + new - lowest[x]] - lookup[detail + old - lowest[x]]
                if (before > 0) == (guards[c] > 0):
                    continue
            else:
                left, entered = constraints[c, 1] + old, constraints[c, 1] + new
                sums[c] -= min(detail, max(0, load[left] - lookup[left]))
                load[left] -= detail
                load[entered] += detail
                holders[left] ^= x
                holders[entered] ^= x
                sums[c] += min(detail, max(0, load[entered] - lookup[entered]))
            if not queued[c]:
                queue[waiting], queued[c], waiting = c, 1, waiting + 1
    totals[QUEUED], totals[VIOLATION], totals[BROKEN] = 0, total, listed
    return rise


@inlined
def cost_of(net: Network, state: State) -> int:
    if not net.extreme:
        return state.sums[-1]  # type: ignore[no-any-return]
    terms, cost = net.objective.rows, -NONE_YET * net.extreme
    for k in range(len(terms)):
        term = terms[k, 1] * state.value[terms[k, 0]]
        cost = max(cost, term) if net.extreme > 0 else min(cost, term)
    return cost
