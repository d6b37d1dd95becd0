"""The inner loop. A block is a run of activities of one resource on a longest path.

A move takes one of them to either end of its block, or one end into the block (Balas and
Vazacopoulos 1998; Zhang et al. 2007). It is rated by the longest path through those that it passes.
Or it takes one to its best place on another resource (Mastrolilli and Gambardella 2000).
"""

from __future__ import annotations

from typing import NamedTuple

from encode.engines.local.adjacency import Lists
from encode.engines.local.compiled import NONE_YET, Array, compiled, inlined
from encode.engines.local.random_numbers import below

STEP, LEAST, GAINED_AT = range(3)
"""Positions in `totals`: the steps so far, the least length of a longest path, and its step."""
NONE = -1  # the last node, which stands for no neighbour on a resource
WAY = 2  # the column of `links` that has a node's row of `ways`
TABU_SIZE = 2**16
_TENURE = 4, 8  # the least steps for which an order may not be restored, and how many more
_PATIENCE, _SHAKE = 6000, 6  # steps without a gain, and the random moves that then follow
_SHAKES_A_RETURN = 4  # to the best schedule. More frequent returns keep it in one valley


class Graph(NamedTuple):
    nodes: Array
    before: Lists
    after: Lists
    """By node, rows (other, gap) for the precedences. Those `after` add their row in `before`."""
    floor: Array
    last: Array
    """By node, the least that its head and its tail can be."""
    length: Array
    ways: Lists
    """By node, rows (resource, length). The gaps after a node change with its length."""


class State(NamedTuple):
    links: Array
    """By node, the previous and the next on its resource, and its way."""
    kept: Array
    best: Array
    """The links and the heads of the best schedule."""
    head: Array
    tail: Array
    """The longest paths to a node, and from it."""
    order: Array
    waiting: Array
    """Room for sorting, and then for a path and its heads."""
    first: Array
    """By resource, its first node."""
    tabu: Array
    """By a hash of two nodes, the step until which the first may not be put before the second."""
    totals: Array
    random: Array


@compiled
def search(graph: Graph, state: State, steps: int) -> bool:
    """False if there was no move, so that this order of the resources is as good as any."""
    totals, links, kept = state.totals, state.links, state.kept
    for _ in range(steps):
        totals[STEP] += 1
        longest, idle = _measure(graph, state), totals[STEP] - totals[GAINED_AT]
        if longest < totals[LEAST]:
            totals[LEAST], totals[GAINED_AT], idle = longest, totals[STEP], 0
            for v in graph.nodes:
                state.best[v], kept[v, WAY] = state.head[v], links[v, WAY]
                kept[v, 0], kept[v, 1] = links[v, 0], links[v, 1]
        elif longest == NONE_YET or not idle % (_SHAKES_A_RETURN * _PATIENCE):
            for v in graph.nodes:
                links[v, 0], links[v, 1] = kept[v, 0], kept[v, 1]
                _choose(graph, state, v, kept[v, WAY])
            continue
        shaking = idle > _PATIENCE and idle % _PATIENCE <= _SHAKE
        if not _move(graph, state, _trace(graph, state, longest), shaking):
            return False
    return True


@inlined
def _through(arcs: Lists, times: Array, v: int, least: int) -> int:
    for row in range(arcs.start[v], arcs.start[v + 1]):
        least = max(least, times[arcs.rows[row, 0]] + arcs.rows[row, 1])
    return least


@inlined
def _measure(graph: Graph, state: State) -> int:
    """Set the heads and tails, and give the longest path; `NONE_YET` for a cycle."""
    links, head, tail, order, waiting = (
        state.links,
        state.head,
        state.tail,
        state.order,
        state.waiting,
    )
    (start, after), length, count, done = graph.after, graph.length, 0, 0
    for v in graph.nodes:
        waiting[v] = graph.before.start[v + 1] - graph.before.start[v] + (links[v, 0] != NONE)
        order[count] = v
        count += not waiting[v]
    while done < count:
        v, done = order[done], done + 1
        least = max(graph.floor[v], head[links[v, 0]] + length[links[v, 0]])
        head[v] = _through(graph.before, head, v, least)
        for row in range(start[v], start[v + 1] + (links[v, 1] != NONE)):
            later = after[row, 0] if row < start[v + 1] else links[v, 1]
            waiting[later] -= 1
            order[count] = later
            count += not waiting[later]
    longest = -NONE_YET
    for k in range(count - 1, -1, -1):
        v = order[k]
        tail[v] = _through(graph.after, tail, v, max(graph.last[v], tail[links[v, 1]] + length[v]))
        longest = max(longest, head[v] + tail[v])
    return longest if count == len(graph.nodes) else NONE_YET


@inlined
def _trace(graph: Graph, state: State, longest: int) -> int:
    """Put a random longest path into `order`, and give its length."""
    head, tail, (start, after) = state.head, state.tail, graph.after
    chosen, ties, count = NONE, 0, 0
    for v in graph.nodes:
        if head[v] == graph.floor[v] and head[v] + tail[v] == longest:
            ties += 1
            chosen = chosen if below(state.random, ties) else v
    while chosen != NONE:
        v, chosen, ties = chosen, NONE, 0
        state.order[count], count = v, count + 1
        for row in range(start[v], start[v + 1] + (state.links[v, 1] != NONE)):
            later = after[row, 0] if row < start[v + 1] else state.links[v, 1]
            if tail[v] == tail[later] + (after[row, 1] if row < start[v + 1] else graph.length[v]):
                ties += 1
                chosen = chosen if below(state.random, ties) else later
    return count


@inlined
def _move(graph: Graph, state: State, count: int, shaking: bool) -> bool:
    """Make the best move that is not tabu, or else any."""
    path, links, random, step = state.order, state.links, state.random, state.totals[STEP]
    least, ties, source, target, first = NONE_YET, 0, 0, 0, 0
    for last in range(count):
        if last + 1 < count and links[path[last], 1] == path[last + 1]:
            continue
        for a in range(first, last + 1):
            at_an_end = a in (first, last)
            for b in range(first, last + 1, 1 if at_an_end else last - first):
                if a in (b, b + 1) or not _is_safe(graph, state, a, b):
                    continue
                rating = NONE_YET if shaking else _estimate(graph, state, a, b)
                for k in (
                    range(min(a, b), max(a, b) + 1) if rating >= state.totals[LEAST] else range(0)
                ):
                    if k != a and state.tabu[_hash(path[max(k, a)], path[min(k, a)])] > step:
                        rating = NONE_YET
                ties = 1 if rating < least else ties + (rating == least)
                if rating <= least and not below(random, ties):
                    least, source, target = rating, a, b
        first = last + 1
    until = step + _TENURE[0] + below(random, _TENURE[1])
    if _reassign(graph, state, count, least, ties, shaking, until):
        return True
    if not ties:
        return False
    for k in range(min(source, target), max(source, target) + 1):
        state.tabu[_hash(path[min(source, k)], path[max(source, k)])] = until
    v, side = path[source], int(source < target)
    links[links[v, 0], 1], links[links[v, 1], 0] = links[v, 1], links[v, 0]
    links[v, 1 - side], links[v, side] = path[target], links[path[target], side]
    links[links[v, side], 1 - side] = links[path[target], side] = v
    return True


@inlined
def _reassign(
    graph: Graph, state: State, count: int, least: int, ties: int, shaking: bool, until: int
) -> bool:
    """Move a node of the path to another resource, if that is rated no worse than `least`."""
    links, (start, ways), step = state.links, graph.ways, state.totals[STEP]
    chosen, way, earlier, later, listed = NONE, 0, NONE, NONE, False
    for v in state.order[:count]:
        for row in range(start[v], start[v + 1]):
            if ways[row, 0] == ways[links[v, WAY], 0]:
                continue
            if not listed:
                listed = _list_the_first(graph, state)
            rating, a, b = _best_place(graph, state, v, ways[row, 0], ways[row, 1])
            if rating == NONE_YET:
                continue
            barred = rating >= state.totals[LEAST] and state.tabu[_hash(v, -2 - row)] > step
            # Longer work crowds other paths, which the rating does not see.
            rating += (ways[row, 1] - graph.length[v]) // 2
            rating = NONE_YET if shaking or barred else rating
            ties = 1 if rating < least else ties + (rating == least)
            if rating <= least and not below(state.random, ties):
                least, chosen, way, earlier, later = rating, v, row, a, b
    if (v := chosen) == NONE:
        return False
    for row in range(start[v], start[v + 1]):
        state.tabu[_hash(v, -2 - row)] = until
    links[links[v, 0], 1], links[links[v, 1], 0] = links[v, 1], links[v, 0]
    links[v, 0], links[v, 1], links[earlier, 1], links[later, 0] = earlier, later, v, v
    _choose(graph, state, v, way)
    return True


@inlined
def _list_the_first(graph: Graph, state: State) -> bool:
    for resource in range(len(state.first)):
        state.first[resource] = NONE
    for v in graph.nodes:
        if state.links[v, 0] == NONE and state.links[v, WAY] != NONE:
            state.first[graph.ways.rows[state.links[v, WAY], 0]] = v
    return True


@inlined
def _best_place(
    graph: Graph, state: State, v: int, resource: int, length: int
) -> tuple[int, int, int]:
    """The longest path through a node there, and its two neighbours. That makes no cycle."""
    head, tail, own = state.head, state.tail, graph.length[v]
    ready = _through(graph.before, head, v, graph.floor[v])
    rest = _through(graph.after, tail, v, -NONE_YET) - own
    best, earlier, later = (NONE_YET, NONE, NONE), NONE, state.first[resource]
    while True:
        if later == NONE or head[later] + graph.length[later] > ready or tail[later] <= tail[v]:
            begins = max(ready, head[earlier] + graph.length[earlier])
            rating = begins + max(length + max(rest, tail[later]), graph.last[v])
            best = (rating, earlier, later) if rating < best[0] else best
        if later == NONE or (head[later] >= head[v] + own and tail[later] <= rest):
            return best
        earlier, later = later, state.links[later, 1]


@inlined
def _choose(graph: Graph, state: State, v: int, way: int) -> None:
    if way != state.links[v, WAY]:
        before, after, more = graph.before, graph.after, graph.ways.rows[way, 1] - graph.length[v]
        state.links[v, WAY], graph.length[v] = way, graph.ways.rows[way, 1]
        for row in range(after.start[v], after.start[v + 1]):
            after.rows[row, 1] += more
            before.rows[after.rows[row, 2], 1] += more


@inlined
def _hash(early: int, late: int) -> int:
    return int(early * 40503 + late) % TABU_SIZE


@inlined
def _is_safe(graph: Graph, state: State, a: int, b: int) -> bool:
    """Whether taking the node at one place of the path to another makes no cycle."""
    v, other = state.order[a], state.order[b]
    if a > b:
        ready = _through(graph.before, state.head, v, -NONE_YET)
        return bool(ready <= state.head[other] + graph.length[other])
    return bool(
        _through(graph.after, state.tail, v, -NONE_YET) <= state.tail[other] + graph.length[v]
    )


@inlined
def _estimate(graph: Graph, state: State, a: int, b: int) -> int:
    path, heads, length, low, high = state.order, state.waiting, graph.length, min(a, b), max(a, b)
    earlier, turn = state.links[path[low], 0], 1 if a < b else -1
    time, longest = state.head[earlier] + length[earlier], -NONE_YET
    for k in range(low, high + 1):
        v = path[a if k == b else k + turn]
        heads[k] = _through(graph.before, state.head, v, max(time, graph.floor[v]))
        time = heads[k] + length[v]
    time = state.tail[state.links[path[high], 1]]
    for k in range(high, low - 1, -1):
        v = path[a if k == b else k + turn]
        time = _through(graph.after, state.tail, v, max(time + length[v], graph.last[v]))
        longest = max(longest, heads[k] + time)
    return longest
