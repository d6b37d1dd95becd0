"""A `Seating` in the arrays that `reseating` works on, with what its rooms cost."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from encode.engines.local.compiled import Array
from encode.model import Domain
from encode.model.constraints import Costs
from encode.model.seating import Party, Seating

ITEM, SIZE, LEAST, ALONE, KINDS, PRICES, FIRST, PARTS = range(8)
"""The columns of `Floor.parties`. KINDS has a bit for each, and PRICES is a row of `prices`."""
EXTRA, OLD, STAY = range(3)
"""The columns of `Floor.parts`: the cost of there being this part, its old room, and the cost of
its leaving that."""
FREE, GUESTS, LONERS, KINDS_THERE = range(4)
"""The first columns of `Floor.cells`. The number of guests of each kind follows."""
MIXING, CROWDING, COUNTED = range(3)
"""The entries of `Floor.weights`: the cost of a further kind, the excess for a guest too many, and
0 if costs only guide the choice of a room."""
BARRED = -1

_MOST_KINDS, _MOST_CELLS = 62, 20_000_000


class Floor(NamedTuple):
    """A state's `at` goes on, after the items, with the room and the share of each part."""

    first_party: Array
    """By item."""
    parties: Array
    parts: Array
    """By the place of a part's room in `at`."""
    prices: Array
    """By room, for one part."""
    weights: Array
    cells: Array
    """By value and room. Each state has its own copy of this and of the scratch space below."""
    saved: Array
    queue: Array

    def copy(self) -> Floor:
        return Floor(*self[:5], *(each.copy() for each in self[5:]))


def in_order(seating: Seating, item_of: Mapping[int, int]) -> list[Party]:
    return sorted(seating.parties, key=lambda party: item_of[party.period])


def floor(
    seating: Seating,
    domains: Sequence[Domain],
    costs: Costs,
    item_of: Mapping[int, int],
    values: list[int],
) -> Floor | None:
    """None if the parts of a party differ in more than `timetable` makes them."""
    kinds = sorted({kind for party in seating.parties for kind in party.kinds})
    shape = len(values), len(seating.rooms), KINDS_THERE + 1 + len(kinds)
    if len(kinds) > _MOST_KINDS or np.prod(shape) > _MOST_CELLS:
        return None
    charges, moves = defaultdict(list), defaultdict[int, Counter[int]](Counter)
    for x, dear, cost in costs.charges:
        charges[x].append((dear, cost))
    for x, old, cost in costs.moves:
        moves[x][old] += cost
    n, parties = max(item_of.values()) + 1, []
    parts, rows = (
        [(0, 0, 0)] * n,
        dict[tuple[Domain, tuple[tuple[tuple[int, ...], int], ...]], int](),
    )
    for party in in_order(seating, item_of):
        first, priced = party.rooms[0], {tuple(charges[x]) for x in party.rooms}
        if len(priced) > 1 or _is_narrowed(party, domains) or any(moves[x] for x in party.shares):
            return None
        row = rows.setdefault((domains[first], priced.pop()), len(rows))
        mask = sum(1 << kinds.index(kind) for kind in party.kinds)
        own = party.size, party.least, party.alone, mask, row, len(parts), len(party.rooms)
        parties.append((item_of[party.period], *own))
        for x in party.rooms:
            extra = moves[x].pop(0, 0)
            (old, stay), *others = moves[x].items() or [(0, 0)]
            if others:
                return None
            parts += [(extra, old - 1, stay), (0, 0, 0)]
    prices = np.full((len(rows), len(seating.rooms)), BARRED, np.int64)
    for (allowed, charged), row in rows.items():
        for room in allowed:
            prices[row, room - 1] = sum(cost for dear, cost in charged if room in dear)
    cells = np.zeros(shape, np.int32)
    for number, each in enumerate(seating.rooms):
        # A room that is shut is taken by a guest who must be alone.
        shut = np.array([not each.is_open(value) for value in values])
        cells[:, number, FREE] = min(each.seats, 2**30) * ~shut
        cells[:, number, GUESTS], cells[:, number, LONERS] = shut, shut | (not each.shared)
    table = np.array(parties, np.int64)
    mixing = sum(weight for weight, x in costs.counts if x == seating.mixed)
    weights = np.array([mixing, max(1, np.median(table[:, SIZE])), 1], np.int64)
    scratch = np.zeros(len(parts), np.int32), np.zeros(len(parties), np.int32)
    first_party = np.searchsorted(table[:, ITEM], np.arange(n + 1))
    return Floor(first_party, table, np.array(parts, np.int64), prices, weights, cells, *scratch)


def _is_narrowed(party: Party, domains: Sequence[Domain]) -> bool:
    """Whether some other constraint has taken values from the later parts or from the shares."""
    if not party.shares:
        return False
    if len(party.rooms) > domains[party.rooms[0]].size:
        return True
    nothing, shares = Domain.between(0, 0), Domain.between(party.least, party.size)
    rooms, later = Domain.union([nothing, domains[party.rooms[0]]]), Domain.union([nothing, shares])
    expected = [*[rooms] * len(party.rooms[1:]), shares, *[later] * len(party.rooms[1:])]
    return [domains[x] for x in (*party.rooms[1:], *party.shares)] != expected
