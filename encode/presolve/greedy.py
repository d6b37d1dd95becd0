"""Solutions found with no backtracking, for AllDifferents and orderings."""

from __future__ import annotations

from collections import defaultdict
from heapq import heapify, heappop, heappush
from random import Random

from encode import graphs
from encode.flatten import Problem


def greedy_solution(problem: Problem, graph: graphs.Graph) -> list[int] | None:
    """DSATUR: the variable with fewest values left takes its lowest, once its predecessors have."""
    domains = problem.domains
    later: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    waiting = [0] * len(domains)
    for first, second, gap in problem.orderings:
        later[first].append((second, gap))
        waiting[second] += 1
    floor = [domain.lowest for domain in domains]
    left = [domain.size for domain in domains]
    degree = [mask.bit_count() for mask in graph]
    ready = [(left[v], -degree[v], v) for v in range(len(domains)) if not waiting[v]]
    heapify(ready)
    barred: defaultdict[int, int] = defaultdict(int)  # value → the neighbours of its holders
    unassigned = (1 << len(domains)) - 1
    values = [0] * len(domains)
    while ready:
        *_, variable = heappop(ready)
        bit = 1 << variable
        if not unassigned & bit:
            continue
        unassigned ^= bit
        options = domains[variable].clip(floor[variable], domains[variable].highest)
        value = next((value for value in options if not barred[value] & bit), None)
        if value is None:
            return None
        values[variable] = value
        for other in graphs.members(graph[variable] & unassigned & ~barred[value]):
            left[other] -= value in domains[other]
            if not waiting[other]:
                heappush(ready, (left[other], -degree[other], other))
        barred[value] |= graph[variable]
        for other, gap in later[variable]:
            floor[other] = max(floor[other], value + gap)
            waiting[other] -= 1
            if not waiting[other]:
                heappush(ready, (left[other], -degree[other], other))
    return None if unassigned else values


def recoloured(graph: graphs.Graph, values: list[int], enough: int, effort: int) -> list[int]:
    """Culberson's iterated greedy: number the colours from 0, with as few as it can find.

    Colouring again, one class after another, never needs more colours, and often fewer.
    """
    by_value = defaultdict(list)
    for vertex, value in enumerate(values):
        by_value[value].append(vertex)
    classes, random = list(by_value.values()), Random(0)
    for attempt in range(effort // (len(values) * len(classes))):
        if len(classes) <= enough:
            break
        if attempt % 3 == 0:
            classes.reverse()
        elif attempt % 3 == 1:
            classes.sort(key=len, reverse=True)
        else:
            random.shuffle(classes)
        order = [vertex for members in classes for vertex in members]
        classes = []
        while order:
            chosen, rest, barred = [], [], 0
            for vertex in order:
                if barred >> vertex & 1:
                    rest.append(vertex)
                else:
                    chosen.append(vertex)
                    barred |= graph[vertex]
            classes.append(chosen)
            order = rest
    colour = {vertex: number for number, members in enumerate(classes) for vertex in members}
    return [colour[vertex] for vertex in range(len(values))]
