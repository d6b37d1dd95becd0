"""What each arc of a tour forces: a load or a time that rises along it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from itertools import chain, permutations
from typing import NamedTuple

from encode.flatten.problem import Problem
from encode.flatten.tours import Tour
from encode.model import Clause, Linear, Table

ZERO = -1
"""In a rise, it stands for a variable that is always 0."""


class Rise(NamedTuple):
    """later ≥ earlier + gap."""

    earlier: int
    later: int
    gap: int


Rises = dict[tuple[int, int], list[Rise]]
Image = Mapping[int, int]
"""A variable's value for each successor of a node."""


def decided_by(problem: Problem, tour: Tour) -> list[dict[int, Image]]:
    """For each node, the variables that its successor decides, through views and tables."""
    links = defaultdict[int, list[Linear | Table]](list)
    equations = (each for each in problem.linears() if each.op == "==" and not each.unless)
    for each in chain[Linear | Table](equations, problem.every(Table)):
        for variable in each.variables if len(each.variables) == 2 else ():
            links[variable].append(each)
    found = []
    for successor in tour.successors:
        images: dict[int, Image] = {successor: {k: k for k in problem.domains[successor]}}
        for x in (queue := [successor]):
            for link in links[x]:
                (y,) = {*link.variables} - {x}
                if y not in images and (step := _function(link, x, images[x].values())):
                    images[y] = {k: step.get(value, 0) for k, value in images[x].items()}
                    queue.append(y)
        found.append(images)
    return found


def _function(link: Linear | Table, x: int, values: Iterable[int]) -> dict[int, int] | None:
    """The other variable's value for each of x, if there is only one."""
    if isinstance(link, Linear):
        (own, _), (other, _) = sorted(link.terms, key=lambda term: term[1] != x)
        return {value: (link.bound - own * value) // other for value in values}
    place = link.variables.index(x)
    image = {row[place]: row[1 - place] for row in link.rows}
    return image if len(image) == len(link.rows) else None


def rises(problem: Problem, tour: Tour) -> Rises:
    """For each arc, the differences that hold if it is taken.

    They may be stated for each arc, or with an `element`, as in t[next[i]] ≥ t[i] + d[next[i]].
    """
    guarded, firm = (defaultdict[int, list[Linear]](list) for _ in range(2))
    linears = chain(problem.linears(), *map(_as_bounds, problem.every(Clause)))
    for each in (each for each in linears if each.op != "!=" and not each.unless[1:]):
        for variable in [each.unless[0].variable] if each.unless else each.variables:
            (guarded if each.unless else firm)[variable].append(each)
    decided = decided_by(problem, tour)
    rows = [[each for v in images for each in guarded[v]] for images in decided]
    users = Counter(v for own in rows for v in {v for each in own for _, v in each.terms})
    found = {}
    for node, images in enumerate(decided):
        results = {v for each in rows[node] for _, v in each.terms if users[v] == 1}
        always = {each: None for v in (*results, *images) for each in firm[v] if not each.terms[4:]}
        for successor, active in _active(problem, images, rows[node]).items():
            items = dict(filter(None, (_item(each, results) for each in active)))
            values = {v: image[successor] for v, image in images.items()}
            values |= dict(filter(None, (_constant(each, results) for each in active)))
            placed = (_placed(each, items, values) for each in (*active, *always))
            if own := [rise for each in placed for rise in _as_rises(each)]:
                found[node, successor] = own
    return found


def _as_bounds(clause: Clause) -> Iterator[Linear]:
    """A clause of two literals, as bounds on either variable that the other guards."""
    for (variable, values), guard in (
        permutations(clause.literals) if len(clause.literals) == 2 else ()
    ):
        if values.size == 1:
            yield Linear(((1, variable),), "==", values.lowest, (guard,))
        elif len(values.runs) == 1:
            yield Linear(((-1, variable),), "<=", -values.lowest, (guard,))
            yield Linear(((1, variable),), "<=", values.highest, (guard,))


def _active(
    problem: Problem, images: Mapping[int, Image], rows: Iterable[Linear]
) -> dict[int, list[Linear]]:
    """For each successor, the rows whose guard it makes false."""
    successors, active = {v: defaultdict[int, list[int]](list) for v in images}, defaultdict(list)
    for variable, image in images.items():
        for successor, value in image.items():
            successors[variable][value].append(successor)
    for each in rows:
        ((variable, excused),) = each.unless
        left, by_value = problem.domains[variable] - excused, successors[variable]
        for value in left if left.size < len(by_value) else filter(left.__contains__, by_value):
            for successor in by_value.get(value, ()):
                active[successor].append(each)
    return active


def _item(row: Linear, results: Container[int]) -> tuple[int, int] | None:
    """The result of an `element`, and the variable that this row chooses for it."""
    if row.is_difference and (row.op, row.bound) == ("==", 0):
        item, result = sorted((variable for _, variable in row.terms), key=results.__contains__)
        return (result, item) if result in results and item not in results else None
    return None


def _constant(row: Linear, results: Container[int]) -> tuple[int, int] | None:
    """Likewise, where the item is a constant."""
    (weight, result), *others = row.terms
    return (
        (result, row.bound)
        if (weight, row.op, others) == (1, "==", []) and result in results
        else None
    )


def _placed(row: Linear, items: Mapping[int, int], values: Mapping[int, int]) -> Linear:
    terms = tuple((weight, items.get(v, v)) for weight, v in row.terms if v not in values)
    terms += ((-terms[0][0], ZERO),) if len(terms) == 1 else ()
    return Linear(terms, row.op, row.bound - sum(w * values.get(v, 0) for w, v in row.terms))


def _as_rises(linear: Linear) -> Iterator[Rise]:
    """An equation of two variables is taken only in the direction in which it does not fall."""
    if linear.is_difference and len({variable for _, variable in linear.terms}) == 2:
        (_, lower), (_, upper) = sorted(linear.terms)
        fixes = ZERO in (lower, upper)
        if linear.op == "<=" or linear.bound <= 0 or fixes:
            yield Rise(upper, lower, -linear.bound)
        if linear.op == "==" and (linear.bound >= 0 or fixes):
            yield Rise(lower, upper, linear.bound)


class Delay(NamedTuple):
    """A term of the cost: its weight times the most of a floor and of each source plus its gap."""

    weight: int
    floor: int
    sources: list[tuple[int, int]]


def delays(problem: Problem, times: Container[int]) -> list[Delay]:
    """The terms of the cost that these variables hold up, through differences that always hold."""
    goal, before = problem.objective, defaultdict[int, list[tuple[int, int]]](list)
    for each in (each for each in problem.linears() if each.is_difference and not each.unless):
        (_, lower), (_, upper) = sorted(each.terms)
        before[lower] += [(upper, -each.bound)] * (each.op != "!=")
        before[upper] += [(lower, each.bound)] * (each.op == "==")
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
    between = (
        (arc, [r for r in own if ZERO not in r[:2]]) for arc, own in rises(problem, tour).items()
    )
    along, domains = {arc: own for arc, own in between if own}, problem.domains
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
