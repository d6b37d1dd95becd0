"""Cuts for a resource: activities that share it cannot all be early (Queyranne 1993).

Let an activity's energy e be its duration times its demand. A set with energy E in all, of which
none starts before r, runs earliest by filling a resource of size C from r on. So the sum of each
e times the middle of its activity is at least E · (r + E / 2C).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from encode.flatten.resources import Resource
from encode.mip.matrix import Row
from encode.mip.program import Program, merged
from encode.rounding import LARGEST_TERM

_VIOLATED, _A_ROUND = 0.01, 5  # in units of time, and the most cuts from one solution


class Completions:
    """An activity counts with its least duration and demand, which fit wherever it does."""

    def __init__(self, program: Program, resource: Resource) -> None:
        self.program, domains = program, program.domains
        self.room = domains[resource.limit].highest
        self.activities = [
            (start, duration, energy, domains[start].lowest)
            for start, *amounts in resource.activities
            for duration, demand in [[domains[v].lowest for v in amounts]]
            if 0 < (energy := duration * demand) <= LARGEST_TERM // _reach(program, start)
        ]
        self._starts = [program.sum_of(((1, each[0]),)) for each in self.activities]

    def cuts(self, values: Sequence[float]) -> Iterator[Row]:
        """For each r, only the sets that have the earliest middles need to be tried."""
        if not (self.activities and self.room):
            return
        _, durations, energies, heads = np.array(self.activities, float).T
        starts = [base + sum(c * values[x] for c, x in columns) for columns, base in self._starts]
        order = np.argsort(middles := starts + durations / 2)
        openings = np.unique(heads)[:, None]
        members = (heads[order] >= openings) * energies[order]
        loads, weighted = members.cumsum(axis=1), (members * middles[order]).cumsum(axis=1)
        short = (loads * (openings + loads / (2 * self.room)) - weighted) / np.maximum(loads, 1)
        for k in np.argsort(-short.max(axis=1))[:_A_ROUND]:
            if short[k, last := int(short[k].argmax())] > _VIOLATED:
                yield self._row(order[np.flatnonzero(members[k, : last + 1])].tolist())

    def _row(self, members: Sequence[int]) -> Row:
        """In integers, so that no rounding can make it too strong."""
        starts, durations, energies, heads = zip(*(self.activities[k] for k in members))
        load, halves = sum(energies), sum(e * d for e, d in zip(energies, durations))
        least = load * min(heads) - (self.room * halves - load**2) // (2 * self.room)
        columns, base = self.program.sum_of(tuple((-e, x) for e, x in zip(energies, starts)))
        return Row(merged(columns), "<=", -least - base)


def _reach(program: Program, variable: int) -> int:
    return max(1, *map(abs, program.domains[variable].hull))
