"""Annealing on a tour: reverse a segment (2-opt), move one (Or-opt), or swap two stretches.

It knows the costs of arcs, and the loads or times that rise along them, with their own costs.
Whatever else the model says is left to propagation and the checker, which judge each candidate.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from math import log
from random import Random
from statistics import fmean

from encode.engines.messages import Effort, LeftOut, Message, Solution
from encode.engines.task import Task
from encode.flatten import Problem
from encode.flatten.arcs import arc_costs, delays, rises
from encode.flatten.tours import Tour

_NEAR = 8  # successors of each node, the cheapest, that a move may give it
_STEPS, _FIRST_MOVES, _GROWTH = 40, 10, 2  # temperatures; moves for each node at one, and later
_HOT, _COLD = 0.5, 0.03  # as shares of the mean cost of a near arc, above the cheapest
_A_ROUND, _A_MOVE = 4000, 4e-6  # moves between reports, and the work of one
_A_DELAY = 5e-7  # the further work of a move, for each time that has a cost
_MOST_REJECTED = 6  # coolings whose best the checker rejects


class _Walk:
    """`order` ends with the node that it starts with, which never moves."""

    def __init__(self, problem: Problem, tour: Tour, random: Random) -> None:
        costs, n = arc_costs(problem, tour), len(tour.successors)
        self.rises = rises(problem, tour)
        self.hulls = {
            v: problem.domains[v].hull for own in self.rises.values() for r in own for v in r[:2]
        }
        self.delays = delays(problem, self.hulls)
        self.combined = sum if problem.cost_as_a_sum()[0] else max
        self.random, reach = random, n if self.delays else _NEAR  # any arc may save time
        self.near = [sorted(own, key=own.__getitem__)[:reach] for own in costs]
        spans = [own[near[:_NEAR][-1]] - own[near[0]] for own, near in zip(costs, self.near)]
        gaps = [rise.gap for own in self.rises.values() for rise in own]
        step = max((each.weight for each in self.delays), default=0) * fmean(gaps or [0])
        self.scale = self.price = max(sum(spans) / n + step / 2, 1)
        barred = 1 + sum(max(map(abs, own.values())) for own in costs)
        self.cost = [[own.get(node, barred) for node in range(n)] for own in costs]
        self.symmetric = self.cost == [list(column) for column in zip(*self.cost)]
        entered = {node for _, node in self.rises}
        self.order, left = [min(range(n), key=lambda node: node in entered)], set(range(n))
        while left := left - {self.order[-1]}:
            self.order.append(min(left, key=self.cost[self.order[-1]].__getitem__))
        self.order.append(self.order[0])
        self.excess, self.delay = self.timed(self.order)
        self.total = self.length(self.order) + self.delay
        self.best = self.total if not self.excess else None, self.order

    def length(self, path: Sequence[int]) -> int:
        return sum([self.cost[a][b] for a, b in pairwise(path)])

    def timed(self, order: Sequence[int]) -> tuple[int, int]:
        """By how much the loads and times pass their limits, and what they cost."""
        reached, excess, hulls = dict[int, int](), 0, self.hulls
        for own in filter(None, map(self.rises.get, pairwise(order))) if self.rises else ():
            for earlier, later, gap in own:
                lowest, highest = hulls[later]
                value = reached.get(earlier, hulls[earlier][0]) + gap
                if value > highest:
                    excess, value = excess + value - highest, highest
                reached[later] = value if value > lowest else lowest
        costs = [
            weight * max([floor, *[reached[x] + gap for x, gap in sources if x in reached]])
            for weight, floor, sources in self.delays
        ]
        return excess, self.combined(costs) if costs else 0

    def moves(self, many: int, temperature: float) -> None:
        c, draw, n = self.cost, self.random.random, len(self.order) - 1
        for _ in range(many):
            o, kind, i = self.order, draw(), int(draw() * n)
            near = self.near[o[i]]
            j = o.index(near[int(draw() * len(near))], 1)
            allowed = -temperature * log(1 - draw()) + self.price * self.excess + self.delay
            if kind < 0.35:  # reverse what lies after the first of the two, up to the second
                i, j = (i, j) if i < j else (j, i)
                if j == n or j - i < 2:
                    continue
                change = (
                    c[o[i]][o[j]] + c[o[i + 1]][o[j + 1]] - c[o[i]][o[i + 1]] - c[o[j]][o[j + 1]]
                )
                if not self.symmetric:
                    change += self.length(o[j:i:-1]) - self.length(o[i + 1 : j + 1])
                if change <= allowed:
                    self._try([*o[: i + 1], *o[j:i:-1], *o[j + 1 :]], change, allowed)
                continue
            # The stretch from j takes the place of that after i, which may be empty.
            longest = n // 3 if kind > 0.85 else 3
            (p, q), (r, s) = sorted(
                (
                    (i + 1, i + 1 + (kind > 0.65) * (1 + int(draw() * longest))),
                    (j, j + 1 + int(draw() * longest)),
                )
            )
            if q >= r or s > n:
                continue
            change = self._joined(p, q, r, s) + self._joined(r, s, p, q)
            if change <= allowed:
                self._try([*o[:p], *o[r:s], *o[q:r], *o[p:q], *o[s:]], change, allowed)

    def _joined(self, p: int, q: int, r: int, s: int) -> int:
        """The change in the arcs at either end of `order[p:q]`, if `order[r:s]` replaces it."""
        c, o = self.cost, self.order
        before, after = c[o[p - 1]], o[q]
        old = before[o[p]] + c[o[q - 1]][after] if p < q else before[after]
        return (before[o[r]] + c[o[s - 1]][after] if r < s else before[after]) - old

    def _try(self, order: list[int], change: int, allowed: float) -> None:
        excess, delay = self.timed(order)
        if change + delay + self.price * excess <= allowed:
            self.total += change + delay - self.delay
            self.order, self.excess, self.delay = order, excess, delay
            if not excess and (self.best[0] is None or self.total < self.best[0]):
                self.best = self.total, order


def run(task: Task) -> Iterator[Message]:
    facts, rejected = task.instance.facts, 0
    problem, tour = facts.problem, facts.problem.every(Tour)[0]
    if any(node in problem.domains[x] for node, x in enumerate(tour.successors)):
        yield LeftOut("the tour may skip nodes")
        return
    walk, judged, done = _Walk(problem, tour, Random(task.parameters.seed)), None, 0
    for cooling in count():
        for step in range(_STEPS):
            temperature = walk.scale * _HOT * (_COLD / _HOT) ** (step / _STEPS)
            for _ in range(_GROWTH ** min(cooling, 6)):
                walk.moves(many := _FIRST_MOVES * len(tour.successors), temperature)
                # An overrun gets dearer while there is one, so that the walk meets solutions.
                walk.price = (
                    min(walk.price * (1.3 if walk.excess else 0.85), 100 * walk.scale) + 1e-9
                )
                if (done := done + many) >= _A_ROUND:
                    yield Effort(work=(_A_MOVE + _A_DELAY * len(walk.delays)) * done)
                    done = 0
        if walk.best is not judged:
            judged, arcs = walk.best, pairwise(walk.best[1])
            given = {tour.successors[node]: successor for node, successor in arcs}
            values = facts.network.completed(problem, problem.domains, given)
            yield from [Solution(values)] if values else ()
            if not values:
                walk.best, rejected = (None, walk.order), rejected + 1
            if rejected >= _MOST_REJECTED:
                yield LeftOut("its tours break constraints that it does not understand")
                return
