"""Simulated annealing on a placement.

A move takes one item to another value, swaps two items, or swaps two values along a Kempe chain:
everything on them that neighbours connect to the item. Where there are rooms, what moves is seated
again, and a further move changes only the rooms of a few items. Broken constraints are let through
at a price. Tables of each item's cost on each value price a move without visiting its neighbours.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from encode.engines.local.compiled import NONE_YET, Array, compiled, subroutine
from encode.engines.local.kempe_annealing.floor import COUNTED, Floor
from encode.engines.local.kempe_annealing.placement import Arrays
from encode.engines.local.kempe_annealing.reseating import NOWHERE, relief, reseat, seat_everyone
from encode.engines.local.random_numbers import THRESHOLDS, below

COST, CLASHES, EXCESS, BEST = range(4)
"""The entries of `State.totals`."""
_LOOKS = 20  # for an item that clashes, until there is a solution; more would starve the others

Heat = tuple[float, float, float]
"""The temperature, and the prices of a clash and of an excess."""
Mix = tuple[int, int, int]
"""How many of 256 moves are Kempe chains, how many are swaps, and how many change rooms."""


class State(NamedTuple):
    at: Array
    best: Array
    cost: Array
    """By item and value: the cost of its pairs, if it were there."""
    clashes: Array
    """Likewise, the penalties."""
    weight: Array
    """Likewise, the weight of its pairs with the items that are there."""
    members: Array
    """By value, a bit for each item."""
    room: Array
    """By bin."""
    totals: Array
    random: Array
    moved: Array
    unseen: Array
    change: Array
    """The last three are scratch space."""


def new_state(arrays: Arrays, floor: Floor | None, at: Array, random: Array) -> State:
    """The floor must be empty, and is filled."""
    n, d = arrays.allowed.shape
    cost, clashes, weight = np.zeros((3, n, d), kind := arrays.pair_cost.dtype)
    members, totals = np.zeros((d, n // 64 + 1), np.uint64), np.zeros(4, np.int64)
    scratch = np.zeros(n + 1, np.int32), members[0].copy(), np.zeros(d, kind)
    tables = cost, clashes, weight, members, arrays.limits.copy()
    state = State(at.copy(), at.copy(), *tables, totals, random, *scratch)
    _fill(arrays, state)
    if floor:
        totals[[COST, EXCESS]] += seat_everyone(floor, state.at, random)
        state.best[:] = state.at
    totals[BEST] = NONE_YET if totals[CLASHES] or totals[EXCESS] else totals[COST]
    return state


@compiled
def _fill(arrays: Arrays, state: State) -> None:
    at, totals, (start, neighbours) = state.at, state.totals, arrays.neighbours
    for item in range(len(arrays.allowed)):
        value = at[item]
        state.members[value, item >> 6] |= np.uint64(1) << np.uint64(item & 63)
        totals[COST] += arrays.own_cost[item, value]
        for k in range(start[item], start[item + 1]):
            other, weight, penalty = neighbours[k, 0], neighbours[k, 1], neighbours[k, 2]
            for each in range(len(arrays.values)):
                state.cost[other, each] += weight * arrays.pair_cost[value, each]
            state.clashes[other, value] += penalty
            state.weight[other, value] += weight
            if other < item:
                totals[COST] += weight * arrays.pair_cost[value, at[other]]
                totals[CLASHES] += penalty * (at[other] == value)
        for k in range(arrays.loads.start[item], arrays.loads.start[item + 1]):
            first, layout, load = arrays.loads.rows[k]
            state.room[first + arrays.bin_of[layout, value]] -= load
        for k in range(arrays.orderings.start[item], arrays.orderings.start[item + 1]):
            other, gap, later = arrays.orderings.rows[k]
            if later > 0:
                totals[EXCESS] += max(0, arrays.values[value] + gap - arrays.values[at[other]])
    for room in state.room:
        totals[EXCESS] += max(0, -room)


@compiled
def anneal(
    arrays: Arrays, floor: Floor | None, state: State, moves: int, heat: Heat, mix: Mix, enough: int
) -> None:
    """Try `moves` moves, or until the best cost is `enough`. Numba drops what None rules out."""
    (temperature, clash_price, excess_price), (chains, swaps, reseatings) = heat, mix
    at, best, cost, clashes, weight, members, room, totals, random, moved, unseen, change = state
    (first_option, options), allowed, (start, neighbours), (first_mask, masks) = arrays[:4]
    pair_cost, own_cost = arrays.pair_cost, arrays.own_cost
    (n, d), narrow = allowed.shape, cost.dtype.type
    total, clashing, excess, least = totals[COST], totals[CLASHES], totals[EXCESS], totals[BEST]

    for tried in range(moves + 1):
        if total < least and clashing + excess == 0:
            least = total
            for k in range(len(at)):
                best[k] = at[k]
        if least <= enough or tried == moves:
            break
        item, kind = below(random, n), below(random, 256)
        for _ in range(_LOOKS if clashing and least == NONE_YET else 0):
            if not clashes[item, at[item]]:
                item = below(random, n)
        p = at[item]
        if floor is not None and kind >= 256 - reseatings:
            moved[0], count = item, 1
            for _ in range(below(random, 3)):
                other = _some_member(members, p, random)
                if other != item and other != moved[count - 1]:
                    moved[count], count = other, count + 1
            given = below(random, floor.cells.shape[1]) if kind & 1 else NOWHERE
            slack = temperature * THRESHOLDS[below(random, 4096)]
            _, dearer, fuller = reseat(
                floor, at, moved[:count], 2 * p, given, excess_price, slack, random
            )
            total, excess = total + dearer, excess + fuller
            continue
        first = first_option[item]
        q = options[first + below(random, first_option[item + 1] - first), 0]
        if chains <= kind < chains + swaps:
            partner = below(random, n)
            if kind & 1 and start[item] < start[item + 1]:
                partner = neighbours[start[item] + below(random, start[item + 1] - start[item]), 0]
            q = at[partner]
            if not (allowed[item, q] and allowed[partner, p]):
                continue
        if p == q:
            continue
        moved[0], count = item, 1
        delta = cost[item, q] - cost[item, p] + own_cost[item, q] - own_cost[item, p]
        clash = clashes[item, q] - clashes[item, p]
        if kind < chains:
            if clashes[item, q] or clashes[item, p] or weight[item, q] or weight[item, p]:
                for k in range(len(unseen)):
                    unseen[k] = members[p, k] | members[q, k]
                unseen[item >> 6] ^= np.uint64(1) << np.uint64(item & 63)
                done, delta, clash, within = 0, 0, 0, 0
                while done < count:
                    member = moved[done]
                    old = at[member]
                    new = p + q - old
                    if not allowed[member, new]:
                        break
                    done += 1
                    delta += cost[member, new] - cost[member, old]
                    delta += own_cost[member, new] - own_cost[member, old]
                    within += weight[member, new] - weight[member, old]
                    for k in range(first_mask[member], first_mask[member + 1]):
                        word = masks[k, 0]
                        found = masks[k, 1] & unseen[word]
                        unseen[word] ^= found
                        while found:
                            moved[count] = 64 * np.int64(word) + np.int64(trailing_zeros(found))
                            count += 1
                            found &= found - np.uint64(1)
                if done < count:
                    continue
                delta += within * np.int64(pair_cost[p, q] - pair_cost[p, p])
        elif kind < chains + swaps:
            moved[1], count = partner, 2
            delta += cost[partner, p] - cost[partner, q]
            delta += own_cost[partner, p] - own_cost[partner, q]
            clash += clashes[partner, p] - clashes[partner, q]
            if clashes[item, q] or weight[item, q]:
                k = _find(neighbours, start[item], start[item + 1], partner)
                if k >= 0:
                    delta += 2 * neighbours[k, 1] * np.int64(pair_cost[p, q] - pair_cost[p, p])
                    clash -= 2 * neighbours[k, 2]
        slack = temperature * THRESHOLDS[below(random, 4096)] - delta - clash_price * clash
        hope = 0
        if floor is not None:
            for k in range(count if slack < 0 and floor.weights[COUNTED] else 0):
                hope += relief(floor, at, moved[k])
        if slack + hope + excess_price * excess < 0:
            continue
        more = 0
        for k in range(count):
            more += _shift(arrays, at, room, moved[k], p + q - at[moved[k]])
        slack -= excess_price * more
        accepted = slack >= 0
        if floor is not None:
            accepted, dearer, fuller = reseat(
                floor, at, moved[:count], p + q, NOWHERE, excess_price, slack, random
            )
            delta, more = delta + dearer, more + fuller
        if not accepted:
            for k in range(count):
                _shift(arrays, at, room, moved[k], p + q - at[moved[k]])
            continue

        for value in range(d):
            change[value] = pair_cost[q, value] - pair_cost[p, value]
        for position in range(count):
            member = moved[position]
            new = at[member]
            old, sign = p + q - new, np.int32(1 if new == q else -1)
            members[p, member >> 6] ^= np.uint64(1) << np.uint64(member & 63)
            members[q, member >> 6] ^= np.uint64(1) << np.uint64(member & 63)
            for k in range(start[member], start[member + 1]):
                other, shared = neighbours[k, 0], neighbours[k, 1]
                clashes[other, old] -= neighbours[k, 2]
                clashes[other, new] += neighbours[k, 2]
                weight[other, old] -= shared
                weight[other, new] += shared
                signed = narrow(sign * shared)
                for value in range(d if shared else 0):
                    cost[other, value] += narrow(signed * change[value])
        total, clashing, excess = total + delta, clashing + clash, excess + more
    totals[COST], totals[CLASHES], totals[EXCESS], totals[BEST] = total, clashing, excess, least


@subroutine
def _some_member(members: Array, value: int, random: Array) -> int:
    """The first item on a value from a random place on. There must be one."""
    words = members.shape[1]
    word = below(random, words)
    found = members[value, word] & (~np.uint64(0) << np.uint64(below(random, 64)))
    while not found:
        word = (word + 1) % words
        found = members[value, word]
    return int(64 * word + np.int64(trailing_zeros(found)))


@subroutine
def _find(rows: Array, low: int, high: int, item: int) -> int:
    """Bisect for the row of an item; −1 if it has none."""
    while low < high:
        middle = (low + high) >> 1
        if rows[middle, 0] == item:
            return middle
        low, high = (middle + 1, high) if rows[middle, 0] < item else (low, middle)
    return -1


@subroutine
def _shift(arrays: Arrays, at: Array, room: Array, item: int, new: int) -> int:
    """Move an item's loads and its value, and give the change in the excess."""
    (first_load, loads), (first_order, orders) = arrays.loads, arrays.orderings
    bin_of, values = arrays.bin_of, arrays.values
    old, more = at[item], 0
    for k in range(first_load[item], first_load[item + 1]):
        left = loads[k, 0] + bin_of[loads[k, 1], old]
        entered = loads[k, 0] + bin_of[loads[k, 1], new]
        more -= min(loads[k, 2], max(0, -room[left]))
        room[left] += loads[k, 2]
        room[entered] -= loads[k, 2]
        more += min(loads[k, 2], max(0, -room[entered]))
    for k in range(first_order[item], first_order[item + 1]):
        if orders[k, 0] != item:
            other = values[at[orders[k, 0]]]
            more += max(0, orders[k, 2] * (values[new] - other) + orders[k, 1])
            more -= max(0, orders[k, 2] * (values[old] - other) + orders[k, 1])
    at[item] = new
    return more
