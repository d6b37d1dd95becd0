"""Cuts for a tour, from a fractional solution.

A set of nodes is entered at least once (Dantzig, Fulkerson and Johnson 1954), and as often as its
demands need (Laporte and Nobert 1983). Sets are grown from every node at once, each by the node
that is most strongly tied to it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from encode.flatten import Problem
from encode.flatten.arcs import Loads, loads
from encode.flatten.tours import Tour
from encode.mip.matrix import Row
from encode.mip.program import Program, merged, ones

_VIOLATED = 0.01


class Separator:
    """For a tour that visits every node."""

    def __init__(self, program: Program, problem: Problem, tour: Tour) -> None:
        self.size = n = len(tour.successors)
        self.arcs = np.full((n, n), -1)
        for node, x in enumerate(tour.successors):
            self.arcs[node, list(program.takes[x])] = list(program.takes[x].values())
        self.families = [
            Loads(dict.fromkeys(range(n), 0), 1),
            *filter(None, [loads(problem, tour)]),
        ]

    def cuts(self, values: Sequence[float]) -> Iterator[Row]:
        flow, sets = np.append(values, 0)[self.arcs], dict[tuple[int, ...], int]()
        for family in self.families:
            for nodes, entries in self._entered_too_seldom(flow + flow.T, family):
                if 2 * len(nodes) > self.size:  # the rest is entered as often, and has fewer arcs
                    nodes = tuple(sorted({*range(self.size)}.difference(nodes)))
                sets[nodes] = max(entries, sets.get(nodes, 0))
        for nodes, entries in sets.items():
            inside = self.arcs[np.ix_(nodes, nodes)]
            terms = merged(ones(inside[inside >= 0].tolist()))
            yield from [Row(terms, "<=", len(nodes) - entries)] if terms else ()

    def _entered_too_seldom(
        self, ties: np.ndarray, family: Loads
    ) -> Iterator[tuple[tuple[int, ...], int]]:
        """From each node, the set that falls short the most."""
        nodes, demands = np.array([*family.demands]), np.array([*family.demands.values()], object)
        ties, seeds = ties[np.ix_(nodes, nodes)], np.arange(len(nodes))
        pull, added, within, load = ties.copy(), [seeds], np.zeros(len(nodes)), demands.copy()
        worst = dict[int, tuple[float, int, int]]()
        for size in range(2, min(len(nodes) + 1, self.size)):
            pull[seeds, added[-1]] = -np.inf
            added.append(chosen := pull.argmax(axis=1))
            within, load = within + pull[seeds, chosen], load + demands[chosen]
            pull += ties[chosen]
            entries = np.maximum(-(-load // family.room), 1).astype(int)
            for seed in np.flatnonzero((short := within - size + entries) > _VIOLATED).tolist():
                if short[seed] > worst.get(seed, (0,))[0] + _VIOLATED:
                    worst[seed] = short[seed], size, int(entries[seed])
        for seed, (_, size, needed) in worst.items():
            yield tuple(sorted(int(nodes[step[seed]]) for step in added[:size])), needed
