"""Tabu search for a colouring (Hertz and de Werra 1987), in which each vertex has its own colours.

Each step recolours the vertex in conflict that gains most, and bars its old colour for a while.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from encode.engines.local.adjacency import Lists
from encode.engines.local.compiled import Array, compiled
from encode.engines.local.random_numbers import below

_BARRED = 1 << 14  # counts as so many neighbours of a colour that a vertex may not take
_TENURE_SPREAD, _TENURE_SHARE = 10, 0.6  # longer bars leave a plateau sooner, and waste more steps


class Tables(NamedTuple):
    barred: Array
    """By vertex and colour: 0, or a number that rules the colour out."""
    around: Array
    """Likewise, that number and the neighbours that have the colour."""
    free_at: Array
    """Likewise, the step from which the vertex may take it again."""
    troubled: Array
    """The vertices in conflict, in any order."""
    place: Array
    """Where each stands in `troubled`, or −1."""
    current: Array

    @staticmethod
    def of(allowed: Array) -> Tables:
        barred = np.where(allowed, 0, _BARRED).astype(np.int16)
        by_vertex = np.zeros((3, len(allowed)), np.int32)
        return Tables(barred, barred.copy(), np.zeros(allowed.shape, np.int32), *by_vertex)


@compiled
def search(graph: Lists, tables: Tables, best: Array, steps: int, random: Array) -> int:
    """Start from `best`, leave the best colouring there, and give its conflicts."""
    (start, neighbours), (barred, around, free_at, troubled, place, colour) = graph, tables
    n, k = around.shape
    for v in range(n):
        colour[v], place[v] = best[v], -1
        for c in range(k):
            around[v, c], free_at[v, c] = barred[v, c], 0
    for v in range(n):
        for e in range(start[v], start[v + 1]):
            around[neighbours[e], colour[v]] += 1
    count = conflicts = 0
    for v in range(n):
        if around[v, colour[v]]:
            troubled[count], place[v], count = v, count, count + 1
            conflicts += around[v, colour[v]]
    least = conflicts = conflicts // 2
    for step in range(1, steps + 1):
        if not conflicts:
            break
        gain, ties, mover, new = _BARRED // 2, 0, -1, 0
        for position in range(count):
            v = troubled[position]
            own = around[v, colour[v]]
            around[v, colour[v]] = _BARRED
            lowest = np.int16(_BARRED)
            for c in range(k):
                lowest = min(lowest, around[v, c])
            for c in range(k if lowest - own <= gain else 0):
                change = around[v, c] - own
                if change <= gain and (free_at[v, c] <= step or conflicts + change < least):
                    gain, ties = change, ties + 1 if change == gain else 1
                    if ties == 1 or not below(random, ties):
                        mover, new = v, c
            around[v, colour[v]] = own
        if mover < 0:
            continue
        old, colour[mover] = colour[mover], new
        free_at[mover, old] = step + 1 + below(random, _TENURE_SPREAD) + int(_TENURE_SHARE * count)
        conflicts += gain
        for e in range(start[mover], start[mover + 1] + 1):
            v = mover
            if e < start[mover + 1]:
                v = neighbours[e]
                around[v, old] -= 1
                around[v, new] += 1
                if colour[v] != old and colour[v] != new:
                    continue
            if around[v, colour[v]] and place[v] < 0:
                troubled[count], place[v], count = v, count, count + 1
            elif not around[v, colour[v]] and place[v] >= 0:
                count -= 1
                troubled[place[v]], place[troubled[count]] = troubled[count], place[v]
                place[v] = -1
        if conflicts <= least:
            least = conflicts
            for v in range(n):
                best[v] = colour[v]
    return least
