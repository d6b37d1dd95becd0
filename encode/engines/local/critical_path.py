"""Tabu search on the order of each resource that serves one activity at a time.

Only a swap on a longest path can shorten it, and only at either end of a block of activities on
one resource (Nowicki and Smutnicki 1996). Every other choice stays as the best solution has it.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, groupby, pairwise
from random import Random

from encode.engines.messages import Effort, Idle, Message, Solution
from encode.engines.polish import Sliding
from encode.engines.task import Task
from encode.flatten.resources import Resource

_TENURE = 6, 14  # steps for which a swap may not be undone
_PATIENCE = 8000  # steps without a gain, after which it goes back to the best solution
_STUCK, _SHAKE = 500, 12  # after so many steps without a gain, at most so many random swaps
_A_ROUND, _A_NODE = 100, 1.5e-6  # steps between reports, and the work of a node in one step
_NONE = -1


class _Graph:
    """Nodes are variables. One more, the last, stands for no neighbour on a resource."""

    def __init__(self, sliding: Sliding, values: list[int]) -> None:
        problem, n = sliding.problem, len(sliding.problem.domains)
        self.nodes = sorted(sliding.variables)
        self.previous, self.next, self.length = [_NONE] * (n + 1), [_NONE] * (n + 1), [0] * (n + 1)
        rules, taken = list(sliding.rules(values)), set[int]()
        for resource in problem.every(Resource):
            pairs = list(resource.chains(values))
            own = {each.start: values[each.duration] for pair in pairs for each in pair}
            if values[resource.limit] > 1 or not own.keys() <= sliding.variables - taken:
                rules += sliding.handovers([resource], values)
                continue
            taken.update(own)
            for early, late in ((early.start, late.start) for early, late in pairs):
                self.next[early], self.previous[late] = late, early
                self.length[early], self.length[late] = own[early], own[late]
        self.floor, self.before, self.after = sliding.graph(rules)
        never = -2 * max(abs(end) for domain in problem.domains for end in domain.hull) - 1
        self.head, self.tail, self.last = ([never] * (n + 1) for _ in range(3))
        self.ends = [v for v in sliding.goal.variables if v in sliding.variables]
        for variable in self.ends:
            self.last[variable] = 0

    def measure(self) -> int | None:
        """Longest paths to and from every node, and the longest of all; None for a cycle."""
        head, tail, previous, following = self.head, self.tail, self.previous, self.next
        waiting = {v: len(self.before[v]) + (previous[v] != _NONE) for v in self.nodes}
        order = [v for v, count in waiting.items() if not count]
        for v in order:
            head[v] = self._head(v, head[previous[v]] + self.length[previous[v]])
            for later, _ in (
                self.after[v] if following[v] < 0 else [*self.after[v], (following[v], 0)]
            ):
                waiting[later] -= 1
                if not waiting[later]:
                    order.append(later)
        for v in reversed(order):
            tail[v] = self._tail(v, tail[following[v]] + self.length[v])
        return max(head[v] for v in self.ends) if len(order) == len(waiting) else None

    def _head(self, v: int, head: int) -> int:
        for earlier, gap in self.before[v]:
            if self.head[earlier] + gap > head:
                head = self.head[earlier] + gap
        return head if head > self.floor[v] else self.floor[v]

    def _tail(self, v: int, tail: int) -> int:
        for later, gap in self.after[v]:
            if self.tail[later] + gap > tail:
                tail = self.tail[later] + gap
        return tail if tail > self.last[v] else self.last[v]

    def swaps(self, random: Random, inner: bool) -> list[tuple[int, int]]:
        head, path = self.head, [max(self.ends, key=lambda v: self.head[v] + random.random())]
        while True:
            v = path[-1]
            arcs = [*self.before[v], (self.previous[v], self.length[self.previous[v]])]
            if not (tight := [u for u, gap in arcs if head[u] + gap == head[v]]):
                break
            path.append(random.choice(tight))
        runs = groupby(pairwise(path[::-1]), lambda arc: self.next[arc[0]] == arc[1])
        blocks = [list(arcs) for on_a_resource, arcs in runs if on_a_resource]
        return [arc for block in blocks for arc in (block if inner else {block[0], block[-1]})]

    def estimate(self, u: int, v: int) -> int:
        """The longest path through these two, once they are swapped (Taillard 1994)."""
        early = self._head(v, self.head[self.previous[u]] + self.length[self.previous[u]])
        late = self._tail(u, self.tail[self.next[v]] + self.length[u])
        through_u = self._head(u, early + self.length[v]) + late
        return max(through_u, early + self._tail(v, late + self.length[v]))

    def swap(self, u: int, v: int) -> None:
        for early, late in pairwise((self.previous[u], v, u, self.next[v])):
            self.next[early], self.previous[late] = late, early


def run(task: Task) -> Iterator[Message]:
    yield from task.shared.until(lambda best: best.solution)
    sliding, random = task.instance.once(Sliding), Random(task.parameters.seed)
    while sliding.pays and (values := task.shared.best.solution):
        yield from _descent(task, sliding, values, random)
        yield Effort(work=_A_ROUND * _A_NODE * len(sliding.variables))


def _descent(task: Task, sliding: Sliding, values: list[int], random: Random) -> Iterator[Message]:
    graph, best, gained_at, shaking = _Graph(sliding, values), sliding.goal.cost(values), 0, 0
    tabu, found = dict[tuple[int, int], int](), list[Message]()
    for step in count(1):
        if (step - gained_at) % _STUCK == 0:
            shaking = step + random.randrange(_SHAKE)
        if (longest := graph.measure()) is None or not (
            swaps := graph.swaps(random, step < shaking)
        ):
            yield from found or [Idle()]
            return
        if longest < best and (solution := sliding.settled(sliding.merged(graph.head, values))):
            best, found, gained_at = longest, [Solution(solution)], step
        if step % _A_ROUND == 0:
            yield from found
            yield Effort(work=_A_ROUND * _A_NODE * len(graph.nodes))
            found.clear()
            if step > gained_at + _PATIENCE or (task.shared.best.cost or 0) < best:
                return
        rated = [(graph.estimate(*arc), random.random(), arc) for arc in swaps]
        allowed = [each for each in rated if each[0] < best or tabu.get(each[2], 0) < step]
        u, v = min(allowed)[2] if allowed and step >= shaking else random.choice(swaps)
        graph.swap(u, v)
        tabu[v, u] = step + random.randint(*_TENURE)
