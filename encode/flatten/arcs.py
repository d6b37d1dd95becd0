"""What each arc of a tour costs, and what it forces: a load or a time that rises along it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator
from typing import NamedTuple

from encode.flatten.problem import Problem
from encode.flatten.tours import Tour
from encode.model import Linear, View


class Rise(NamedTuple):
    """later ≥ earlier + gap."""

    earlier: int
    later: int
    gap: int


def arc_costs(problem: Problem, tour: Tour) -> list[dict[int, int]]:
    """For each node and successor, that part of the cost which this successor alone decides."""
    costs = {x: dict.fromkeys(problem.domains[x], 0) for x in tour.successors}
    images = {x: (x, {value: value for value in own}) for x, own in costs.items()}
    images |= {y: (x, image) for y, (x, image) in problem.functions().items() if x in costs}
    for y, x, factor, offset in problem.every(View):
        if x in images and y not in images:
            images[y] = images[x][0], {k: factor * v + offset for k, v in images[x][1].items()}
    for weight, variable in problem.cost_as_a_sum()[0]:
        x, image = images.get(variable, (-1, {}))
        for value in costs.get(x, ()):
            costs[x][value] += weight * image.get(value, 0)
    return [costs[x] for x in tour.successors]


def rises(problem: Problem, tour: Tour) -> dict[tuple[int, int], list[Rise]]:
    """For each arc, the differences that hold if it is taken."""
    node_of = {x: node for node, x in enumerate(tour.successors)}
    found = defaultdict[tuple[int, int], list[Rise]](list)
    for each in problem.every(Linear):
        if len(each.unless) == 1 and (x := each.unless[0].variable) in node_of:
            for successor in problem.domains[x] - each.unless[0].values:
                found[node_of[x], successor] += _as_rises(each)
    return {arc: own for arc, own in found.items() if own}


def _as_rises(linear: Linear) -> Iterator[Rise]:
    if linear.is_difference and linear.op != "!=":
        (_, lower), (_, upper) = sorted(linear.terms)
        if linear.op == "==" and linear.bound > 0:
            yield Rise(lower, upper, linear.bound)
        else:
            yield Rise(upper, lower, -linear.bound)


class Delay(NamedTuple):
    """A term of the cost: its weight times the most of a floor and of each source plus its gap."""

    weight: int
    floor: int
    sources: list[tuple[int, int]]


def delays(problem: Problem, times: Container[int]) -> list[Delay]:
    """The terms of the cost that these variables hold up, through differences that always hold."""
    goal, before = problem.objective, defaultdict[int, list[tuple[int, int]]](list)
    linears = (*problem.every(Linear), *(view.as_linear() for view in problem.every(View)))
    for each in (each for each in linears if each.is_difference and not each.unless):
        (_, lower), (_, upper) = sorted(each.terms)
        before[lower] += [(upper, -each.bound)] * (each.op != "!=")
        before[upper] += [(lower, each.bound)] * (each.op == "==")
    for first, second, gap in problem.orderings:
        before[second].append((first, gap))
    latest = [(1, v) for v in goal.variables] if goal and goal.bounds_each and goal.sign > 0 else []
    found = []
    for weight, variable in problem.cost_as_a_sum()[0] or latest:
        gaps, queue = {variable: 0}, [variable]
        for later in (v for v in queue if v not in times):
            new = {v: gaps[later] + gap for v, gap in before[later] if v not in gaps}
            gaps |= new
            queue += new
        if weight > 0 and (sources := [(v, gap) for v, gap in gaps.items() if v in times]):
            found.append(Delay(weight, problem.domains[variable].lowest, sources))
    return found


class Loads(NamedTuple):
    """No path within these nodes can hold more than `room` of their demands."""

    demands: dict[int, int]
    room: int


def loads(problem: Problem, tour: Tour) -> Loads | None:
    """A variable for each of some nodes, which rises along every arc between two of them."""
    along, domains = rises(problem, tour), problem.domains
    carried = {node: own[0].later for (_, node), own in reversed(along.items())}
    demands = {}
    for node, load in carried.items():
        sources = (k for k in carried if k != node and node in domains[tour.successors[k]])
        gaps = (
            max(
                (gap for *ends, gap in along.get((k, node), ()) if ends == [carried[k], load]),
                default=None,
            )
            for k in sources
        )
        if None in (own := list(gaps)):
            return None
        demands[node] = min((gap or 0 for gap in own), default=0)
    if not demands or min(demands.values()) < 0:
        return None
    empty = min(domains[load].lowest - demands[node] for node, load in carried.items())
    room = max(domains[load].highest for load in carried.values()) - empty
    return Loads(demands, room) if room > 0 else None
