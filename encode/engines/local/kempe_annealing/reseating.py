"""Taking parties out of their rooms and seating them again, with the change that this makes.

Too many people in a room, or company for one who must be alone, is an excess that has a price.
"""

from __future__ import annotations

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from encode.engines.local.compiled import Array, compiled, inlined, subroutine
from encode.engines.local.kempe_annealing.floor import (
    ALONE,
    BARRED,
    COUNTED,
    CROWDING,
    EXTRA,
    FIRST,
    FREE,
    GUESTS,
    ITEM,
    KINDS,
    KINDS_THERE,
    LEAST,
    LONERS,
    MIXING,
    OLD,
    PARTS,
    PRICES,
    SIZE,
    STAY,
    Floor,
)
from encode.engines.local.random_numbers import below

NOWHERE = -1
_OF_KIND = KINDS_THERE + 1
_FORBIDDING = 1e12  # the price of an excess, where it outweighs every cost
_RELUCTANCE = 0.5  # to make a further part, beside its cost: half of the least that anything costs


@compiled
def seat_everyone(floor: Floor, at: Array, random: Array) -> tuple[int, int]:
    """Fill the cells, choosing rooms for those who have none. Gives the cost and the excess."""
    cost = excess = 0
    # Those with rooms go first, then those who had one room, and then those who can fill the gaps.
    for turn in range(3):
        for party in range(len(floor.parties)):
            value, first = at[floor.parties[party, ITEM]], floor.parties[party, FIRST]
            was_split = floor.parties[party, PARTS] > 1 and floor.parts[first + 2, STAY] > 0
            was_whole = floor.parts[first, STAY] > 0 and not was_split
            waits = at[first] == NOWHERE
            if turn and waits and (was_whole or turn == 2):
                _choose(floor, at, party, value, _FORBIDDING, NOWHERE, random)
            elif turn or waits:
                continue
            dearer, more, _ = _occupy(floor, at, party, value, 1)
            cost, excess = cost + dearer, excess + more
    return cost, excess


@inlined
def relief(floor: Floor, at: Array, item: int) -> int:
    """About the most that could be saved on rooms by moving an item."""
    parties, parts, saving = floor.parties, floor.parts, 0
    for party in range(floor.first_party[item], floor.first_party[item + 1]):
        for k in range(parties[party, FIRST], parties[party, FIRST] + 2 * parties[party, PARTS], 2):
            if at[k] == NOWHERE:
                break
            saving += floor.prices[parties[party, PRICES], at[k]] + parts[k, EXTRA]
            saving += parts[k, STAY] * (at[k] != parts[k, OLD])
            saving += floor.weights[MIXING] * (floor.cells[at[item], at[k], KINDS_THERE] > 1)
    return saving


@subroutine
def reseat(
    floor: Floor,
    at: Array,
    items: Array,
    both: int,
    room: int,
    price: float,
    slack: float,
    random: Array,
) -> tuple[bool, int, int]:
    """Seat again the parties of some items, each of which has come from `both` less its value.

    The first takes `room`, if it may. Nothing changes unless the cost and the priced excess rise
    by no more than `slack`. Gives whether they did, and the rise of each.
    """
    parties, saved, queue, count = floor.parties, floor.saved, floor.queue, 0
    for item in items:
        for party in range(floor.first_party[item], floor.first_party[item + 1]):
            # The largest choose first, unless the first has been given a room.
            k = count
            while k and room == NOWHERE and parties[queue[k - 1], SIZE] < parties[party, SIZE]:
                queue[k], k = queue[k - 1], k - 1
            queue[k], count = party, count + 1
    cost = excess = parts = seated = 0
    for party in queue[:count]:
        dearer, more, added = _occupy(floor, at, party, both - at[parties[party, ITEM]], -1)
        cost, excess, parts = cost + dearer, excess + more, parts + added + 1
    steering = price if floor.weights[COUNTED] else _FORBIDDING
    while seated < count and cost + price * excess + _RELUCTANCE * parts <= slack:
        party, first = queue[seated], parties[queue[seated], FIRST]
        for k in range(first, first + 2 * parties[party, PARTS]):
            saved[k] = at[k]
        value = at[parties[party, ITEM]]
        _choose(floor, at, party, value, steering, NOWHERE if seated else room, random)
        dearer, more, added = _occupy(floor, at, party, value, 1)
        cost, excess, parts, seated = cost + dearer, excess + more, parts + added - 1, seated + 1
    if seated == count and cost + price * excess + _RELUCTANCE * parts <= slack:
        return True, cost, excess
    for party in queue[:seated]:
        _occupy(floor, at, party, at[parties[party, ITEM]], -1)
        for k in range(parties[party, FIRST], parties[party, FIRST] + 2 * parties[party, PARTS]):
            at[k] = saved[k]
    for party in queue[:count]:
        _occupy(floor, at, party, both - at[parties[party, ITEM]], 1)
    return False, 0, 0


@inlined
def _occupy(floor: Floor, at: Array, party: int, value: int, sign: int) -> tuple[int, int, int]:
    """Enter its rooms, or with a sign of −1 leave them. Gives the change in the cost, the excess
    and the number of parts."""
    parties, parts, cells, weights = floor.parties, floor.parts, floor.cells, floor.weights
    own = mixed = excess = count = 0
    for k in range(parties[party, FIRST], parties[party, FIRST] + 2 * parties[party, PARTS], 2):
        room = at[k]
        own += parts[k, STAY] * (room != parts[k, OLD])
        if room == NOWHERE:
            continue
        own, count = own + floor.prices[parties[party, PRICES], room] + parts[k, EXTRA], count + 1
        cell, kinds = cells[value, room], parties[party, KINDS]
        excess -= _excess(cell, weights[CROWDING])
        mixed -= max(1, cell[KINDS_THERE])
        cell[FREE] -= sign * at[k + 1]
        cell[GUESTS] += sign
        cell[LONERS] += sign * parties[party, ALONE]
        while kinds:
            column = _OF_KIND + np.int64(trailing_zeros(kinds))
            cell[column] += sign
            cell[KINDS_THERE] += sign * (cell[column] == (sign > 0))
            kinds &= kinds - 1
        excess += _excess(cell, weights[CROWDING])
        mixed += max(1, cell[KINDS_THERE])
    return weights[COUNTED] * (sign * own + weights[MIXING] * mixed), excess, sign * count


@inlined
def _excess(cell: Array, crowding: int) -> int:
    over: int = max(0, -cell[FREE]) + crowding * max(0, cell[GUESTS] - 1) * (cell[LONERS] > 0)
    return over


@inlined
def _choose(
    floor: Floor, at: Array, party: int, value: int, price: float, given: int, random: Array
) -> None:
    """Put what is left in the cheapest room; or first a part, where that may pay."""
    parties, parts, cells, weights = floor.parties, floor.parts, floor.cells[value], floor.weights
    prices, kinds = floor.prices[parties[party, PRICES]], parties[party, KINDS]
    left, least, first = parties[party, SIZE], parties[party, LEAST], parties[party, FIRST]
    end, usual = first + 2 * parties[party, PARTS], at[first]
    given = given if given != NOWHERE and prices[given] != BARRED else NOWHERE
    for k in range(first, end, 2):
        at[k], at[k + 1] = NOWHERE, 0
    for k in range(first, end, 2):
        may_split, forced = k + 2 < end and left >= 2 * least, k == first and given != NOWHERE
        whole, whole_score, fits = NOWHERE, np.inf, False
        piece, piece_score, piece_cost = NOWHERE, np.inf, 0.0
        for room in range(given, given + 1) if forced else range(0, len(prices)):
            taken = prices[room] == BARRED
            for earlier in range(first, k, 2):
                taken |= at[earlier] == room
            if taken:
                continue
            free, guests, new, rest = cells[room, FREE], cells[room, GUESTS], 0, kinds
            while rest:
                new += cells[room, _OF_KIND + np.int64(trailing_zeros(rest))] == 0
                rest &= rest - 1
            cost = prices[room] + weights[MIXING] * max(0, new - (cells[room, KINDS_THERE] == 0))
            cost += parts[k, STAY] * (room != parts[k, OLD])
            crowded = guests > 0 and cells[room, LONERS] + parties[party, ALONE] > 0
            over = min(left, max(0, left - free)) + weights[CROWDING] * crowded
            # Among equals: the room that it had, one that is in use, and the tightest.
            tie = 0.2 * (room != usual) + 0.1 * (guests == 0) + 1e-5 * min(free, 9999)
            score = cost + price * over + tie
            if score < whole_score:
                whole, whole_score, fits = room, score, over == 0
            if may_split and free >= least and not crowded:
                dear = cost + parts[k + 2, EXTRA] - parts[k + 2, STAY] + _RELUCTANCE
                score = dear / min(free, left - least) + tie / left
                if score < piece_score:
                    piece, piece_score, piece_cost = room, score, dear
        if piece == NOWHERE or piece_cost >= whole_score or (fits and below(random, 2)):
            at[k], at[k + 1] = whole, left
            break
        share = min(cells[piece, FREE], left - least)
        if forced and below(random, 2):
            share = least + below(random, share - least + 1)
        at[k], at[k + 1], left = piece, share, left - share
    for k in range(first + 2, end, 2):
        while k > first and NOWHERE != at[k] < at[k - 2]:
            at[k - 2], at[k - 1], at[k], at[k + 1] = at[k], at[k + 1], at[k - 2], at[k - 1]
            k -= 2
