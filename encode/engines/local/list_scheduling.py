"""Local search on the order in which activities are placed, each as early as its resources allow.

A schedule is then packed to the right and to the left again, which closes its gaps (Valls et al.
2005). All loads are fields of one long integer, so one addition tests whether an activity fits.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from random import Random

from encode.engines.messages import Effort, LeftOut, Message, Solution
from encode.engines.polish import Arcs, Sliding
from encode.engines.task import Task
from encode.flatten.resources import Resource

_MOST_BITS = 400_000  # of the loads over the whole horizon
_A_ROUND, _A_NODE = 20, 8e-6  # steps between reports, and the work of a node in one step
_UPHILL = 0.02  # the share of steps that may end one unit later


class _Plan:
    def __init__(self, sliding: Sliding, values: Sequence[int]) -> None:
        self.floor, self.before, after = sliding.graph(list(sliding.rules(values)))
        arcs = {v: [u for u, _ in self.before[v]] for v in sorted(sliding.variables)}
        self.nodes = list(TopologicalSorter(arcs).static_order())
        self.dawn = min(self.floor[v] for v in self.nodes)
        resources = sliding.problem.every(Resource)
        field = max(values[each.limit] for each in resources).bit_length() + 2
        self.width = width = field * len(resources)
        self.length, self.need, self.test, self.overflow = ([0] * len(values) for _ in range(4))
        longest = max(
            (values[a.duration] for each in resources for a in each.activities), default=0
        )
        if (max(values[v] for v in self.nodes) + longest - self.dawn) * width > _MOST_BITS:
            raise OverflowError
        for k, (activities, limit) in enumerate(resources):
            for start, duration, demand in activities:
                units = (2 ** (width * values[duration]) - 1) // (2**width - 1) << k * field
                self.length[start] = max(self.length[start], values[duration])
                self.need[start] += units * values[demand]
                self.test[start] |= units * (2 ** (field - 1) - 1 - values[limit])
                self.overflow[start] |= units << field - 1
        length = self.length
        self.mirrored = [
            [(v, gap + length[v] - length[u]) for v, gap in own] for u, own in enumerate(after)
        ]

    def placed(self, order: Sequence[int], arcs: Arcs, floor: Sequence[int]) -> list[int]:
        times, loads, width, dawn = list(floor), 0, self.width, self.dawn
        for v in order:
            time = max([times[v], *[times[u] + gap for u, gap in arcs[v]]])
            if need := self.need[v]:
                test, overflow = need + self.test[v], self.overflow[v]
                while over := (loads >> (time - dawn) * width) + test & overflow:
                    time += (over.bit_length() - 1) // width + 1
                loads += need << (time - dawn) * width
            times[v] = time
        return times

    def forward(self, keys: Sequence[float]) -> list[int]:
        late = list(keys)
        for v in self.nodes:
            late[v] = max([late[v], *[late[u] for u, _ in self.before[v]]])
        return self.placed(sorted(self.nodes, key=late.__getitem__), self.before, self.floor)

    def justified(self, times: Sequence[int]) -> list[int]:
        order = sorted(self.nodes, key=lambda v: times[v] + self.length[v])[::-1]
        mirror = self.placed(order, self.mirrored, [self.dawn] * len(times))
        return self.forward([-time - length for time, length in zip(mirror, self.length)])


def run(task: Task) -> Iterator[Message]:
    yield from task.shared.until(lambda best: best.solution)
    sliding, random = task.instance.once(Sliding), Random(task.parameters.seed)
    while sliding.variables and (values := task.shared.best.solution):
        try:
            plan, times = _Plan(sliding, values), values
        except (CycleError, OverflowError):
            yield LeftOut("the horizon is too long, or the precedences have a cycle")
            return
        best = current = sliding.goal.cost(values)
        while (task.shared.best.cost or 0) >= best:
            for _ in range(_A_ROUND):
                keys, reach = (
                    [float(time) for time in times],
                    4 * random.random() * max(plan.length),
                )
                for v in random.choices(plan.nodes, k=1 + random.randrange(len(plan.nodes)) // 6):
                    keys[v] += reach * (random.random() - 0.5)
                tried = sliding.merged(plan.justified(plan.forward(keys)), values)
                if (cost := sliding.goal.cost(tried)) <= current + (random.random() < _UPHILL):
                    times, current = tried, cost
                if cost < best and (solution := sliding.settled(tried)):
                    best = cost
                    yield Solution(solution)
            yield Effort(work=_A_ROUND * _A_NODE * len(plan.nodes))
