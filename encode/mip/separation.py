"""Cuts for a tour, from a fractional solution.

A set of nodes is entered at least once (Dantzig, Fulkerson and Johnson 1954), and as often as its
demands need (Laporte and Nobert 1983). Sets are grown from every node at once, each by the node
that is most strongly tied to it. Where nodes may be skipped, a set without the root is entered
as often as its most visited node (Balas 1989), and only grows from that node.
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
    """For a tour with a root: a node that it must visit."""

    def __init__(self, program: Program, problem: Problem, tour: Tour) -> None:
        self.size = n = len(tour.successors)
        self.arcs = np.full((n, n), -1)
        for node, x in enumerate(tour.successors):
            self.arcs[node, list(program.takes[x])] = list(program.takes[x].values())
        loops = self.arcs.diagonal()
        self.skips, root = loops.max() >= 0, loops.argmin()
        self.families = [Loads({k: 0 for k in range(n) if not self.skips or k != root}, 1)]
        self.families += filter(None, [] if self.skips else [loads(problem, tour)])

    def cuts(self, values: Sequence[float]) -> Iterator[Row]:
        flow, sets = np.append(values, 0)[self.arcs], dict[tuple[int, ...], int]()
        for family in self.families:
            for nodes, entries in self._entered_too_seldom(flow, family):
                # The rest is entered as often, and has fewer arcs.
                if 2 * len(nodes) > self.size and not self.skips:
                    nodes = tuple(sorted({*range(self.size)}.difference(nodes)))
                sets[nodes] = max(entries, sets.get(nodes, 0))
        for nodes, entries in sets.items():
            inside = self.arcs[np.ix_(nodes, nodes)]
            inside[(most_visited := flow[nodes, nodes].argmin()), most_visited] = -1
            terms = merged(ones(inside[inside >= 0].tolist()))
            yield from [Row(terms, "<=", len(nodes) - entries)] if terms else ()

    def _entered_too_seldom(
        self, flow: np.ndarray, family: Loads
    ) -> Iterator[tuple[tuple[int, ...], int]]:
        """From each node, the set that falls short the most."""
        nodes, demands = np.array([*family.demands]), np.array([*family.demands.values()], object)
        loops = flow.diagonal()[nodes]
        ties, seeds = (flow + flow.T)[np.ix_(nodes, nodes)], np.arange(len(nodes))
        pull, added, within, load = ties.copy(), [seeds], np.zeros(len(nodes)), demands.copy()
        worst, rank = dict[int, tuple[float, int, int]](), loops.argsort(kind="stable").argsort()
        for size in range(2, min(len(nodes) + 1, self.size)):
            pull[seeds, added[-1]] = -np.inf
            added.append(chosen := (pull + loops * (pull > 0)).argmax(axis=1))
            within, load = within + pull[seeds, chosen] + loops[chosen], load + demands[chosen]
            pull += ties[chosen]
            within[(rank[chosen] < rank) & self.skips] = -np.inf
            entries = np.maximum(-(-load // family.room), 1).astype(int)
            for seed in np.flatnonzero((short := within - size + entries) > _VIOLATED).tolist():
                if short[seed] > worst.get(seed, (0,))[0] + _VIOLATED:
                    worst[seed] = short[seed], size, int(entries[seed])
        for seed, (_, size, needed) in worst.items():
            yield tuple(sorted(int(nodes[step[seed]]) for step in added[:size])), needed
