"""The exact test for a sunflower on interval domains.

Cut the number line at every domain bound, and let P[c] count the values below cut c that the core
uses. By Hall's theorem for intervals, a solution exists exactly when some P has, for all l < u,

    inside(core, l, u)  ≤  P[u] − P[l]  ≤  (u − l) − inside(petal, l, u)    for every petal,

where `inside` counts the domains between the two cuts. These are difference constraints, so
Bellman–Ford finds either P or a negative cycle. One round relaxes all of the quadratically many
edges in about n log n steps, and nothing depends on how wide the domains are.

With capacities, P counts the core's variables, and u − l becomes the room that the petal's scope
has between the cuts. The line is then also cut wherever a scope's room for one value changes.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from encode.overlap.value_limits import ValueLimits

Interval = tuple[int, int]
"""The lowest and the highest value."""

_Closing = dict[int, list[tuple[int, int]]]  # the cut where domains end → (their start, how many)


class Step(NamedTuple):
    """An edge of a negative cycle: a count in `lowest..highest` of the core (0) or of a petal."""

    region: int
    lowest: int
    highest: int


class Outcome(NamedTuple):
    cuts: list[int]
    used: list[int]
    """P at each cut; meaningless if there is a cycle."""
    cycle: list[Step]


def decide(regions: Sequence[Mapping[Interval, int]], rooms: Sequence[ValueLimits] = ()) -> Outcome:
    """Run the test on the core and then the petals, each given as domain → how many have it.

    `rooms` has one for each petal; without them, the scopes are AllDifferents.
    """
    cuts = sorted({cut for region in regions for low, high in region for cut in (low, high + 1)})
    cuts = sorted(
        {*cuts, *(c for r in rooms for c in r.changes() if cuts and cuts[0] < c < cuts[-1])}
    )
    node = {cut: number for number, cut in enumerate(cuts)}
    last = len(cuts) - 1
    # The core's edges run downwards, so its sweep sees the cuts mirrored.
    core = _closing((last - node[h + 1], last - node[l], k) for (l, h), k in regions[0].items())
    petals = [
        _closing((node[l], node[h + 1], k) for (l, h), k in petal.items())
        for petal in regions[1:] or [{}]
    ]
    used, no_widths = [0] * len(cuts), [0] * len(cuts)
    widths = [list(map(room.below, cuts)) for room in rooms] or [cuts] * len(petals)
    parent: dict[int, tuple[int, int]] = {}
    while cuts:
        used.reverse()
        for target, source, _ in _sweep(used, [no_widths], [core]):
            parent[last - target] = (last - source, 0)
        used.reverse()
        lowered = _sweep(used, widths, petals)
        if not lowered:
            break
        for target, source, petal in lowered:
            parent[target] = (source, petal + 1)
        if cycle := _cycle(parent, cuts):
            return Outcome(cuts, used, cycle)
    return Outcome(cuts, used, [])


def negative_cycle(
    regions: Sequence[Iterable[Interval]], rooms: Sequence[ValueLimits] = ()
) -> list[Step]:
    """Why the sunflower has no solution; empty if it has one."""
    return decide([Counter(region) for region in regions], rooms).cycle


def matching(regions: Sequence[Sequence[Interval]]) -> list[list[int]] | None:
    """A solution, region by region, found with no search.

    >>> matching([[(1, 3), (1, 3)], [(1, 1)], [(1, 2)]])
    [[2, 3], [1], [1]]
    """
    outcome = decide([Counter(region) for region in regions])
    return None if outcome.cycle else assign(outcome, regions)


def assign(outcome: Outcome, regions: Sequence[Sequence[Interval]]) -> list[list[int]]:
    """Give the core the first values after each cut, as many as P says, and petals the rest."""
    cuts, used, _ = outcome
    below = dict(zip(cuts, used))
    core = []
    for slot in _earliest_deadline([(below[l], below[h + 1] - 1) for l, h in regions[0]], ()):
        segment = bisect_right(used, slot) - 1
        core.append(cuts[segment] + slot - used[segment])
    return [core, *(_earliest_deadline(petal, core) for petal in regions[1:])]


def _earliest_deadline(intervals: Sequence[Interval], taken: Iterable[int]) -> list[int]:
    skip_to = {value: value + 1 for value in taken}
    values = [0] * len(intervals)
    for position in sorted(range(len(intervals)), key=lambda k: intervals[k][1]):
        value, passed = intervals[position][0], []
        while value in skip_to:
            passed.append(value)
            value = skip_to[value]
        skip_to.update(dict.fromkeys([*passed, value], value + 1))
        values[position] = value
    return values


def _closing(domains: Iterable[tuple[int, int, int]]) -> _Closing:
    closing: _Closing = {}
    for start, end, count in domains:
        closing.setdefault(end, []).append((start, count))
    return closing


def _sweep(
    used: list[int], ats: list[list[int]], regions: list[_Closing]
) -> list[tuple[int, int, int]]:
    """Enforce used[u] ≤ used[l] + at[u] − at[l] − inside(region, l, u) for all l < u.

    Each region has its own `at`.
    Returns (u, l, region) for each time that `used[u]` was lowered.
    """
    lowered = []
    staircases = [(_Staircase(used[0] - at[0]), at) for at in ats]
    for end in range(1, len(used)):
        for number, (stairs, at) in enumerate(staircases):
            for start, count in regions[number].get(end, ()):
                stairs.lower(start, count)
            if stairs.least + at[end] < used[end]:
                used[end] = stairs.least + at[end]
                lowered.append((end, stairs.starts[-1], number))
        for stairs, at in staircases:
            if (height := used[end] - at[end]) < stairs.least:
                stairs.append(end, height)
    return lowered


class _Staircase:
    """The least of some heights, when all those up to a given start can be lowered at once.

    A start that is no lower than an earlier one can never be the least, so it is dropped. What
    remains descends, and is kept as the drop from each start to the next.
    """

    __slots__ = ("drops", "least", "starts")

    def __init__(self, height: int) -> None:
        self.starts, self.drops, self.least = [0], [0], height

    def append(self, start: int, height: int) -> None:
        self.starts.append(start)
        self.drops.append(self.least - height)
        self.least = height

    def lower(self, last_start: int, amount: int) -> None:
        step = bisect_right(self.starts, last_start)
        while step < len(self.starts):
            if self.drops[step] > amount:
                self.drops[step] -= amount
                return
            amount -= self.drops.pop(step)
            del self.starts[step]
        self.least -= amount


def _cycle(parent: dict[int, tuple[int, int]], cuts: list[int]) -> list[Step]:
    """A cycle among the edges that last lowered each node. Such a cycle is always negative."""
    reached_from: dict[int, int] = {}
    for origin in parent:
        node = origin
        while node in parent and node not in reached_from:
            reached_from[node] = origin
            node = parent[node][0]
        if reached_from.get(node) == origin:
            steps: list[Step] = []
            first = node
            while not steps or node != first:
                source, region = parent[node]
                steps.append(Step(region, cuts[min(source, node)], cuts[max(source, node)] - 1))
                node = source
            return steps
    return []
