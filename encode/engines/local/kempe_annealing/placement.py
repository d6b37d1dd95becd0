"""A problem as items to be placed on a few values, in the arrays that `metropolis` works on.

It understands AllDifferents, capacities, orderings, equalities, one seating and `Costs`. Variables
that must be equal become one item.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, combinations, count
from typing import NamedTuple

import numpy as np

from encode.engines.local.adjacency import Lists, Triples
from encode.engines.local.compiled import Array
from encode.engines.local.kempe_annealing.floor import FIRST, SIZE, Floor, floor, in_order
from encode.flatten import Problem
from encode.model import Before, Capacity, Constraint, Domain, Linear
from encode.model.constraints import Costs
from encode.model.seating import Seating
from encode.overlap.equalities import equal_classes, is_equality

_MOST_CELLS = 20_000_000  # items times values, for each of which a thread keeps three numbers
_MOST_VALUE = 2**30  # or gap, or load, so that it fits 32 bits. Costs that fit them are quicker too
_MOST_COST = 2**60  # of all the costs together

Items = Mapping[int, int]


class Arrays(NamedTuple):
    options: Lists
    """The values that an item may take."""
    allowed: Array
    neighbours: Lists
    """(item, the weight of their pair, the penalty for sharing a value)."""
    masks: Lists
    """The neighbours again, as (word, bits)."""
    pair_cost: Array
    own_cost: Array
    loads: Lists
    """(the first bin of a capacity, its layout, the item's weight)."""
    bin_of: Array
    """By layout and value."""
    limits: Array
    orderings: Lists
    """(item, the gap, 1 if that item comes later and else −1)."""
    values: Array


class Placement(NamedTuple):
    arrays: Arrays
    item_of: dict[int, int]
    """For each variable but those of the seating."""
    values: list[int]
    move_cost: Array
    """The part of `own_cost` that is for leaving an old value."""
    seating: Seating | None
    floor: Floor | None
    held: Mapping[int, int]
    """Values that stay as they are."""

    def solution(self, at: Array) -> list[int]:
        listed, seating = at.tolist(), self.seating
        found = {variable: self.values[listed[item]] for variable, item in self.item_of.items()}
        found |= self.held
        for place, room, share in self._parts():
            found |= {room: listed[place] + 1} | dict.fromkeys(share, listed[place + 1])
        values = [found.get(variable, 0) for variable in range(len(found) + bool(seating))]
        if seating:
            values[seating.mixed] = seating.count_mixed(values)
        return values

    def restored(self, solution: Sequence[int]) -> Array:
        """The inverse of `solution`."""
        at = self.positions(dict(enumerate(solution)))
        for place, room, share in self._parts():
            at[place] = solution[room] - 1
            at[place + 1] = solution[share[0]] if share else at[place + 1]
        return at

    def _parts(self) -> Iterator[tuple[int, int, tuple[int, ...]]]:
        """The place of each in `at`, and its variables for the room and for any share."""
        places = count(len(self.arrays.allowed), 2)
        for party in in_order(self.seating, self.item_of) if self.seating else ():
            for k, room in enumerate(party.rooms):
                yield next(places), room, party.shares[k : k + 1]

    def positions(self, near: Mapping[int, int], seed: int = 0) -> Array:
        """Each item on the value that `near` gives one of its variables, and in no room yet.

        The others follow, those with most neighbours first, each where it clashes least: once the
        small ones are in the way, no short run of moves makes room for a large one.
        """
        allowed, (start, neighbours) = self.arrays.allowed, self.arrays.neighbours
        placed = np.full(len(self.floor.parts if self.floor else allowed), -1, np.int32)
        if self.floor:
            placed[self.floor.parties[:, FIRST] + 1] = self.floor.parties[:, SIZE]
        position = {value: k for k, value in enumerate(self.values)}
        for item, value in ((self.item_of[v], near[v]) for v in near if v in self.item_of):
            if value in position and allowed[item, position[value]]:
                placed[item] = position[value]
        random = np.random.default_rng(seed % 2**64)
        order = np.argsort(-np.diff(start), kind="stable")
        for item in order[placed[order] < 0]:
            own = neighbours[start[item] : start[item + 1]]
            taken = placed[own[own[:, 2] > 0, 0]]
            clashes = np.bincount(taken[taken >= 0], minlength=len(position))
            shaken = clashes + random.random(len(position))
            placed[item] = np.where(allowed[item], shaken, np.inf).argmin()
        return placed


def understood(problem: Problem) -> tuple[Problem, list[Constraint]]:
    """The problem without the constraints that are not understood, and those."""
    kept, foreign = list[Constraint](), list[Constraint]()
    for each in chain(*problem.side.values()):
        plain = isinstance(each, (Before, Capacity, Seating))
        (kept if plain or (isinstance(each, Linear) and is_equality(each)) else foreign).append(
            each
        )
    return problem._replace(side={}).plus(kept), foreign


def placement(problem: Problem, held: Mapping[int, int] = {}) -> Placement | None:
    """None if the problem has anything that is not understood, or is too large."""
    if not _understands(problem) or any(v not in problem.domains[x] for x, v in held.items()):
        return None
    problem = problem._replace(domains=_holding(problem, held))
    seating, numbers = next(iter(problem.every(Seating)), None), dict[int, int]()
    seated = set(seating.own_variables if seating else ())
    classes = enumerate(equal_classes(len(problem.domains), problem.every(Linear)))
    item_of = {v: numbers.setdefault(own, len(numbers)) for v, own in classes if v not in seated}
    n, everything = len(numbers), problem.values(item_of)
    too_far = max(map(abs, everything.hull)) > _MOST_VALUE
    if too_far or everything.size * max(n, everything.size) > _MOST_CELLS:
        return None
    values = list(everything)
    allowed = np.ones((n, len(values)), np.uint8)
    domains = {problem.domains[variable] for variable in item_of}
    rows = {d: np.array([value in d for value in values], np.uint8) for d in domains}
    for variable, item in item_of.items():
        allowed[item] &= rows[problem.domains[variable]]

    costs = (problem.objective and problem.objective.costs) or Costs()
    if not _fits(costs) or not allowed.any(axis=1).all():
        return None
    pair_cost, move_cost, own_cost = _cost_tables(costs, item_of, values)
    # A chain of moves is priced quickly only if it keeps the costs of the pairs within it.
    if (pair_cost != pair_cost.T).any() or np.ptp(pair_cost.diagonal()):
        return None
    rooms = seating and floor(seating, problem.domains, costs, item_of, values)
    if seating and not rooms:
        return None
    neighbours = _neighbours(problem, costs, item_of, dearest := int(pair_cost.max()))
    orderings = _orderings(problem, item_of)
    if neighbours is None or orderings is None:
        return None
    most = max(sum(w * max(dearest, 1) + penalty for _, w, penalty in own) for own in neighbours)
    if most * n > _MOST_COST:
        return None
    kind = np.int32 if max(most, dearest) <= _MOST_VALUE else np.int64
    arrays = Arrays(
        Lists.of([[(k,) for k in np.flatnonzero(row).tolist()] for row in allowed], 1),
        allowed,
        Lists.of(neighbours, 3, kind),
        Lists.of([_words(other for other, _, _ in own) for own in neighbours], 2, np.uint64),
        pair_cost.astype(kind),
        own_cost,
        *_capacities(problem, item_of, values),
        Lists.of(orderings, 3),
        np.array(values, np.int64),
    )
    return Placement(arrays, item_of, values, move_cost, seating, rooms, held)


def _holding(problem: Problem, held: Mapping[int, int]) -> list[Domain]:
    """A held variable that no constraint here mentions must not bring a value of its own."""
    domains, others = list(problem.domains), chain(*problem.side.values())
    used = {*problem.shown, *chain(*problem.scopes, *(each.variables for each in others))}
    for x, value in held.items():
        value = value if x in used else problem.domains[min(used)].lowest
        domains[x] = Domain.between(value, value)
    return domains


def _understands(problem: Problem) -> bool:
    seatings, goal = problem.every(Seating), problem.objective
    seated = {variable for seating in seatings for variable in seating.own_variables}
    others = (c.variables for own in problem.without(Seating).side.values() for c in own)
    pairs = (pair[:2] for pair in goal.costs.pairs) if goal and goal.costs else ()
    return (
        bool(problem.domains)
        and problem.has_only(Before, Capacity, Linear, Seating)
        and len(seatings) <= 1
        and (not seated or all(map(seated.isdisjoint, chain(problem.scopes, others, pairs))))
        and all(map(is_equality, problem.every(Linear)))
        and all(sum(capacity.weights) <= _MOST_VALUE for capacity in problem.every(Capacity))
    )


def _fits(costs: Costs) -> bool:
    """Whether the costs fit 64 bits."""
    dearest = max((cost for _, _, cost in costs.table), default=0)
    others = sum(cost for _, _, cost in (*costs.moves, *costs.charges))
    others += _MOST_VALUE * sum(weight for weight, _ in costs.counts)
    return dearest * (1 + sum(weight for _, _, weight in costs.pairs)) + others <= _MOST_COST


def _cost_tables(costs: Costs, item_of: Items, values: list[int]) -> tuple[Array, Array, Array]:
    """The cost of each two values; and of each item on each value, for moving and in all."""
    position, listed = {value: k for k, value in enumerate(values)}, np.array(values)
    pair_cost = np.zeros((len(values), len(values)), np.int64)
    for a, b, cost in costs.table:
        if a in position and b in position:
            pair_cost[position[a], position[b]] = cost
    move_cost = np.zeros((max(item_of.values()) + 1, len(values)), np.int64)
    for variable, old, weight in costs.of_moving(item_of).moves:
        move_cost[item_of[variable], np.arange(len(values)) != position.get(old, -1)] += weight
    own_cost = move_cost.copy()
    for variable, dear, weight in (each for each in costs.charges if each[0] in item_of):
        own_cost[item_of[variable], [position[v] for v in dear if v in position]] += weight
    for weight, variable in (each for each in costs.counts if each[1] in item_of):
        own_cost[item_of[variable]] += weight * listed
    for x, _, weight in (each for each in costs.pairs if item_of[each[0]] == item_of[each[1]]):
        own_cost[item_of[x]] += weight * int(pair_cost[0, 0])
    return pair_cost, move_cost, own_cost


def _neighbours(
    problem: Problem, costs: Costs, item_of: Items, dearest: int
) -> list[Triples] | None:
    """None if an item clashes with itself."""
    weights = Counter[tuple[int, int]]()
    for x, y, weight in costs.pairs:
        weights[min(item_of[x], item_of[y]), max(item_of[x], item_of[y])] += weight
    scopes = (sorted(item_of[variable] for variable in scope) for scope in problem.scopes)
    clashes = {pair for scope in scopes for pair in combinations(scope, 2)}
    if any(a == b for a, b in clashes):
        return None
    neighbours: list[Triples] = [[] for _ in range(max(item_of.values()) + 1)]
    for a, b in sorted(pair for pair in clashes | weights.keys() if pair[0] != pair[1]):
        penalty = 1 + dearest * (weights[a, b] + 1) if (a, b) in clashes else 0
        neighbours[a].append((b, weights[a, b], penalty))
        neighbours[b].append((a, weights[a, b], penalty))
    return neighbours


def _orderings(problem: Problem, item_of: Items) -> list[Triples] | None:
    """None if an item is before itself, or a gap is too wide."""
    orderings: list[Triples] = [[] for _ in range(max(item_of.values()) + 1)]
    for first, second, gap in problem.orderings:
        if gap > _MOST_VALUE or (gap and item_of[first] == item_of[second]):
            return None
        orderings[item_of[first]].append((item_of[second], gap, 1))
        orderings[item_of[second]].append((item_of[first], gap, -1))
    return orderings


def _words(items: Iterable[int]) -> list[tuple[int, int]]:
    words: defaultdict[int, int] = defaultdict(int)
    for item in items:
        words[item >> 6] |= 1 << (item & 63)
    return list(words.items())


def _capacities(problem: Problem, item_of: Items, values: list[int]) -> tuple[Lists, Array, Array]:
    """Capacities with the same bins share a layout, whose bin 0 holds the values with no limit."""
    loads: list[Triples] = [[] for _ in range(max(item_of.values()) + 1)]
    layouts: dict[object, tuple[int, list[int]]] = {}
    bin_of, limits = list[list[int]](), list[int]()
    for capacity in problem.every(Capacity):
        if (key := (capacity.each, capacity.bins)) not in layouts:
            bins = list(capacity.bins_over(Domain.of(values)))
            number = {value: k for k, (own, _) in enumerate(bins, 1) for value in own}
            layouts[key] = (
                len(bin_of),
                [_MOST_VALUE, *(min(limit, _MOST_VALUE) for _, limit in bins)],
            )
            bin_of.append([number.get(value, 0) for value in values])
        layout, own_limits = layouts[key]
        weights = Counter[int]()
        for variable, weight in zip(capacity.variables, capacity.weights):
            weights[item_of[variable]] += weight
        for item, weight in weights.items():
            loads[item].append((len(limits), layout, weight))
        limits += own_limits
    by_layout = np.array(bin_of, np.int32).reshape(-1, len(values))
    return Lists.of(loads, 3), by_layout, np.array(limits, np.int32)
