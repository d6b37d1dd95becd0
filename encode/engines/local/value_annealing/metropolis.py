"""A Metropolis walk on a network, which mostly moves a variable of a broken constraint.

A variable takes another value; if one other of its scope has that value, the two swap, so that a
permutation stays whole. A stretch of a scope may also be reversed, or rotated by one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from encode.engines.local.compiled import NONE_YET, Array, compiled, inlined
from encode.engines.local.random_numbers import THRESHOLDS, below
from encode.engines.local.value_annealing.network import (
    AT_MOST,
    GUARDS,
    LISTED,
    NO_ROW,
    SCOPE,
    SUM_DEFINES,
    SUMMED,
    UNEQUAL,
    Network,
)

BROKEN, VIOLATION, QUEUED, BEST, LEAST, RISE, RISES = range(7)
"""The entries of `State.totals`. The last three are of the last call: the least violation,
and the sum and number of the changes in what is minimised."""
_NUDGE = 6  # the furthest that a value is nudged
_FOCUSED = 192  # of 256 moves start from a broken constraint; the rest keep the walk from circling


class State(NamedTuple):
    value: Array
    best: Array
    sums: Array
    guards: Array
    violation: Array
    """These three are by constraint."""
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


def new_state(net: Network, values: Array, random: Array) -> State:
    m, n = len(net.constraints), len(values)
    sums, guards, violation, broken, place, queue, queued = np.zeros((7, m + 1), np.int64)
    load, holders = np.zeros((2, len(net.lookup)), np.int32)
    changed, totals = np.zeros((n + 1, 2), np.int64), np.zeros(7, np.int64)
    rest = broken, place - 1, queue, queued, changed, totals, random
    state = State(values.copy(), values.copy(), sums, guards, violation, load, holders, *rest)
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
    _apply(net, state, 0)


@inlined
def _apply(net: Network, state: State, count: int) -> None:
    """Make the changes, and leave in their place the ones that would undo them."""
    (start, uses), constraints, lookup, lowest = net.uses, net.constraints, net.lookup, net.lowest
    value, _, sums, guards, violation, load, holders, broken, place, queue, queued = state[:11]
    changed, totals = state.changed, state.totals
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
                guards[c] += lookup[detail + new - lowest[x]] - lookup[detail + old - lowest[x]]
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


@inlined
def cost_of(net: Network, value: Array) -> int:
    terms, cost = net.objective.rows, -NONE_YET * net.extreme
    for k in range(len(terms)):
        term = terms[k, 1] * value[terms[k, 0]]
        if net.extreme:
            cost = max(cost, term) if net.extreme > 0 else min(cost, term)
        else:
            cost += term
    return cost


@inlined
def _culprit(net: Network, state: State) -> int:
    """A variable of a broken constraint, or one from which that is computed."""
    (start, members), random = net.members, state.random
    c, x = state.broken[below(random, state.totals[BROKEN])], -1
    while c >= 0 and start[c] < start[c + 1]:
        size = start[c + 1] - start[c]
        for _ in range(size if x < 0 and net.constraints[c, 0] == SCOPE else 1):
            x = members[start[c] + below(random, size), 0]
            cell = net.constraints[c, 1] + state.value[x]
            if net.constraints[c, 0] != SCOPE or state.load[cell] > net.lookup[cell]:
                break
        c = net.definition[x]
    return x


@inlined
def _propose(net: Network, state: State, x: int, stretch: bool) -> int:
    """Put a move into `changed`, and give its length; 0 if it would leave a domain."""
    value, changed, random, (start, members) = state.value, state.changed, state.random, net.members
    scope, count = net.kept[x, 0], 1
    if stretch and scope >= 0:
        here, there = net.kept[x, 1], below(random, start[scope + 1] - start[scope])
        first, count = start[scope] + min(here, there), abs(here - there) + 1
        style = below(random, 4)
        for k in range(count):
            source = count - 1 - k if style < 2 else (k + (1 if style == 2 else count - 1)) % count
            changed[k, 0], changed[k, 1] = members[first + k, 0], value[members[first + source, 0]]
    else:
        if below(random, 256) < net.nudges:
            distance = 1 + below(random, 1 + below(random, _NUDGE))
            new = value[x] + distance * (2 * below(random, 2) - 1)
        else:
            new = below(random, net.options[x, 1])
            new = net.lookup[net.options[x, 0] + new] if net.holes[x] >= 0 else net.lowest[x] + new
        if new == value[x] or not net.lowest[x] <= new <= net.highest[x]:
            return 0
        changed[0, 0], changed[0, 1] = x, new
        if scope >= 0 and state.load[net.constraints[scope, 1] + new] == 1:
            changed[1, 0], changed[1, 1] = state.holders[net.constraints[scope, 1] + new], value[x]
            count = 2
    for k in range(count):
        y, new = changed[k, 0], changed[k, 1]
        if not net.lowest[y] <= new <= net.highest[y]:
            return 0
        if net.holes[y] >= 0 and not net.lookup[net.holes[y] + new - net.lowest[y]]:
            return 0
    return count


@compiled
def walk(
    net: Network, state: State, effort: int, temperature: float, price: float, stretches: int
) -> None:
    """Move until about `effort` variables have, or until a solution ends the search.

    `price` weighs a violation against the objective; with a price of 0, only violations count.
    Of every 256 moves, `stretches` reverse or rotate.
    """
    totals, value, random = state.totals, state.value, state.random
    cost = cost_of(net, value)
    totals[LEAST], totals[RISE], totals[RISES] = totals[VIOLATION], 0, 0
    while effort > 0:
        effort -= 2
        if not totals[VIOLATION] and cost < totals[BEST]:
            totals[BEST] = cost
            for x in range(len(value)):
                state.best[x] = value[x]
        if not price and not totals[VIOLATION]:
            return
        focused = totals[BROKEN] and below(random, 256) < _FOCUSED
        x = _culprit(net, state) if focused else net.movable[below(random, len(net.movable))]
        if x < 0 or not net.options[x, 1]:
            continue
        count = _propose(net, state, x, below(random, 256) < stretches)
        if not count:
            continue
        effort -= count - 2 if count > 2 else 0
        before = totals[VIOLATION]
        _apply(net, state, count)
        after = cost_of(net, value)
        rise = after - cost if price else totals[VIOLATION] - before
        totals[RISE] = min(totals[RISE] + abs(rise), NONE_YET)
        totals[RISES] += rise != 0
        worse = rise + price * (totals[VIOLATION] - before)
        if worse > temperature * THRESHOLDS[below(random, 4096)]:
            _apply(net, state, count)
        else:
            cost, totals[LEAST] = after, min(totals[LEAST], totals[VIOLATION])
