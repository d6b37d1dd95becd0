"""Annealing on a tour: reverse a segment (2-opt), move one (Or-opt), or swap two stretches.

Where nodes may be skipped, it also adds one, drops one, or puts one in the place of another.
It knows the costs of arcs, budgets on them, and the loads or times that rise along them.
Whatever else the model says is left to propagation and the checker, which judge each candidate.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, count, pairwise, permutations
from math import log
from random import Random
from statistics import fmean

from encode.engines.messages import Effort, LeftOut, Message, Solution
from encode.engines.task import Task
from encode.flatten import Problem
from encode.flatten.arc_sums import ArcSums
from encode.flatten.arcs import ZERO, Rise, Rises, delays, rises
from encode.flatten.tours import Tour
from encode.presolve import Facts

# A move may give a node one of its cheapest successors. One whose arc is long may go so many times
# as far down its list, or a tour could never change how it joins two clusters.
_NEAR, _FURTHER = 8, 2
_STEPS, _FIRST_MOVES, _GROWTH = 40, 10, 2  # temperatures; moves for each node at one, and later
_HOT, _COLD = 0.5, 0.03  # as shares of the mean cost of a near arc, above the cheapest
_A_ROUND, _A_MOVE = 4000, 4e-6  # moves between reports, and the work of one
_A_DELAY = 5e-7  # the further work of a move, for each time that has a cost
_DROPPING = 0.1  # of the moves towards a node that is visited
_MOST_REJECTED = 6  # coolings whose best the checker rejects


def _directed(facts: Facts, problem: Problem, tour: Tour) -> tuple[Rises, Rises]:
    """What rises with the tour; and, by the reversed arc, what rises against it.

    A node's own variable is the one that the arcs from it have in common.
    """
    ways = [defaultdict[tuple[int, int], list[Rise]](list) for _ in range(2)]
    for own in (t for t in problem.every(Tour) if t == tour or _is_inverse(facts, tour, t)):
        along = [(arc, rise) for arc, listed in rises(problem, own).items() for rise in listed]
        uses = Counter((arc[0], variable) for arc, rise in along for variable in rise[:2])
        for (node, successor), rise in along:
            against = uses[node, rise.earlier] < uses[node, rise.later]
            arc = (successor, node) if against else (node, successor)
            ways[against == (own == tour)][arc].append(rise)
    return ways[0], ways[1]


def _is_inverse(facts: Facts, tour: Tour, other: Tour) -> bool:
    """Whether the other lists predecessors, as one arc suggests. The checker has the last word."""
    domains = facts.problem.domains
    node, x = max(enumerate(tour.successors), key=lambda pair: domains[pair[1]].size)
    taken = facts.network.fixed(domains, x, successor := domains[x].lowest)
    alike = len(tour.successors) == len(other.successors)
    return bool(alike and taken and taken[other.successors[successor]].hull == (node, node))


def _matrix(shares: Sequence[Mapping[int, int]]) -> list[list[int]]:
    """What each arc adds to a sum, beyond what a loop would. So a skipped node adds nothing."""
    nodes = range(len(shares))
    rows = ((own, max(own.values()), own.get(node, 0)) for node, own in enumerate(shares))
    return [[own.get(k, highest) - loop for k in nodes] for own, highest, loop in rows]


class _Walk:
    """`order` ends with the node that it starts with, which never moves."""

    def __init__(self, facts: Facts, tour: Tour, random: Random) -> None:
        # An arc that propagation has removed still says how late it would make the next node.
        problem, n = facts.problem._replace(domains=facts.original.domains), len(tour.successors)
        self.sums, domains = ArcSums(problem, tour), facts.problem.domains
        self.forward, self.backward = _directed(facts, problem, tour)
        along = [*chain(*self.forward.values(), *self.backward.values())]
        carried, gaps = {v for rise in along for v in rise[:2]}, [rise.gap for rise in along]
        self.hulls = {v: (0, 0) if v == ZERO else domains[v].hull for v in carried}
        self.delays = delays(facts.problem, self.hulls)
        self.combined, self.random = sum if problem.cost_as_a_sum()[0] else max, random
        allowed = [domains[x] for x in tour.successors]
        self.barred = {(a, b) for a, b in permutations(range(n), 2) if b not in allowed[a]}
        self.optional = {node for node in range(n) if node in allowed[node]}
        self.fine = max([1, *gaps])
        """The excess for taking a barred arc."""
        self.cost = c = _matrix(self.sums.costs())
        self.budgets = [
            (_matrix(uses), most - sum(own.get(node, 0) for node, own in enumerate(uses)))
            for uses, most in self.sums.budgets()
        ]
        self.tilt = tilt = [c[node][0] - c[0][node] for node in range(n)]
        pairs = permutations(range(n), 2)
        self.symmetric = all(c[a][b] - c[b][a] == tilt[a] - tilt[b] for a, b in pairs)
        """But for a cost of each node, which `tilt` holds."""
        lengths = self.budgets[0][0] if self.budgets and self.optional else c
        self.near = [
            sorted(own.without([node]), key=row.__getitem__) or [node]
            for node, (own, row) in enumerate(zip(allowed, lengths))
        ]
        self.rank = [defaultdict(int, zip(near, count())) for near in self.near]
        spans = [abs(row[near[:_NEAR][-1]] - row[near[0]]) for row, near in zip(c, self.near)]
        spans += [abs(c[node][self.near[node][0]]) for node in self.optional]
        step = max((each.weight for each in self.delays), default=0) * fmean(gaps or [0])
        self.scale = self.price = max(sum(spans) / n + step / 2, 1)
        entered = {node for _, node in self.forward} or {node for _, node in self.backward}
        root = min(range(n), key=lambda k: (k in self.optional, k in entered))
        self.order, left = [root], set(range(n))
        while left := left - {last := self.order[-1]}:
            self.order.append(next((k for k in self.near[last] if k in left), min(left)))
        self.order.append(self.order[0])
        self.excess, self.delay = self.timed(self.order)
        self.total = self.length(self.order) + self.delay
        self.best = self.total if not self.excess else None, self.order

    def length(self, path: Sequence[int]) -> int:
        return sum([self.cost[a][b] for a, b in pairwise(path)])

    def timed(self, order: Sequence[int]) -> tuple[int, int]:
        """By how much the budgets, loads and times pass their limits, and what the times cost."""
        reached, hulls = dict[int, int](), self.hulls
        excess = self.fine * len(self.barred.intersection(pairwise(order))) if self.barred else 0
        for uses, most in self.budgets:
            excess += max(0, sum([uses[a][b] for a, b in pairwise(order)]) - most)
        ahead = map(self.forward.get, pairwise(order)) if self.forward else ()
        back = map(self.backward.get, pairwise(order[::-1])) if self.backward else ()
        for own in filter(None, chain(ahead, back)):
            for earlier, later, gap in own:
                lowest, highest = hulls[later]
                value = reached.get(earlier, hulls[earlier][0]) + gap
                if value > highest:
                    excess, value = excess + value - highest, highest
                if value > reached.get(later, lowest):
                    reached[later] = value
        costs = [
            weight * max([floor, *[reached.get(x, hulls[x][0]) + gap for x, gap in sources]])
            for weight, floor, sources in self.delays
        ]
        return excess, self.combined(costs) if costs else 0

    def moves(self, many: int, temperature: float) -> None:
        c, draw = self.cost, self.random.random
        reach = len(c) if self.delays or self.best[0] is None else _NEAR  # any arc may save time
        for _ in range(many):
            o, kind, n = self.order, draw(), len(self.order) - 1
            near, further = self.near[o[i := int(draw() * n)]], self.rank[o[i]][o[i + 1]]
            node = near[int(draw() * min(len(near), max(reach, _FURTHER * further)))]
            allowed = -temperature * log(1 - draw()) + self.price * self.excess + self.delay
            if self.optional and node not in o:
                self._exchange(i, [node], kind < 0.5, allowed)
                continue
            if self.optional and draw() < _DROPPING:
                self._exchange(i, [], True, allowed)
                continue
            j = o.index(node, 1)
            if kind < 0.35:  # reverse what lies after the first of the two, up to the second
                i, j = (i, j) if i < j else (j, i)
                if j == n or j - i < 2:
                    continue
                change = (
                    c[o[i]][o[j]] + c[o[i + 1]][o[j + 1]] - c[o[i]][o[i + 1]] - c[o[j]][o[j + 1]]
                )
                if self.symmetric:
                    change += self.tilt[o[j]] - self.tilt[o[i + 1]]
                else:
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

    def _exchange(self, i: int, added: list[int], dropping: bool, allowed: float) -> None:
        """Visit the `added` just after place i, and perhaps skip the node that was there."""
        o = self.order
        end = i + 1 + (dropping and 2 < len(o) - 1 > i + 1 and o[i + 1] in self.optional)
        change = self.length([o[i], *added, o[end]]) - self.length(o[i : end + 1])
        if change <= allowed and (added or end > i + 1):
            self._try([*o[: i + 1], *added, *o[end:]], change, allowed)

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
    walk, judged, done = _Walk(facts, tour, Random(task.parameters.seed)), None, 0
    work = _A_MOVE * (1 + len(walk.budgets)) + _A_DELAY * len(walk.delays)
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
                    yield Effort(work=work * done)
                    done = 0
        if walk.best is not judged and walk.best[0] is not None:
            judged, arcs = walk.best, dict(pairwise(walk.best[1]))
            successors = [arcs.get(node, node) for node in range(len(tour.successors))]
            completed = partial(facts.network.completed, problem, problem.domains)
            values = completed(walk.sums.values(successors))
            values = values or completed(dict(zip(tour.successors, successors)))
            yield from [Solution(values)] if values else ()
            if not values:
                walk.best, rejected = (None, walk.order), rejected + 1
            if rejected >= _MOST_REJECTED:
                yield LeftOut("its tours break constraints that it does not understand")
                return
