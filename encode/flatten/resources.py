"""Resources: `no_overlap` and `cumulative` kept whole, until a first solution has cut the horizon.

Size, once expanded: a flag for each two activities that cannot run together, and unless all pairs
are such, a flag for each activity and time, with a sum for each time (Schutt et al. 2009).
Strength: that of timetabling, and of detectable precedences between those pairs.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate, chain, combinations
from typing import TYPE_CHECKING, NamedTuple

from encode.model import Domain, Linear, Literal, Variable
from encode.model.expressions import call, total

if TYPE_CHECKING:
    from encode.flatten.flattening import Flattener, Truth

_FEW_DURATIONS = 8  # of an activity, up to which each gets its own clauses
_TIMES_AN_ACTIVITY = 30  # of the horizon, up to which a sum for each time is worth its size


class Activity(NamedTuple):
    """Three variables, of which the last two are never negative."""

    start: int
    duration: int
    demand: int


class Overload(NamedTuple):
    starts: list[int]
    load: int
    opening: int
    closing: int
    room: int

    def describe(self, names: Sequence[str]) -> str:
        listed = ", ".join(names[v] if v < len(names) else "another" for v in self.starts)
        window = f"{self.opening}..{self.closing}"
        return f"{listed} would need {self.load} of a resource in {window}, which has {self.room}"


class Resource(NamedTuple):
    """At no time do the activities that are running demand more than the variable `limit`."""

    activities: tuple[Activity, ...]
    limit: int

    @property
    def variables(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys([*chain(*self.activities), self.limit]))

    def holds(self, values: Sequence[int]) -> bool:
        changes = Counter[int]()
        for start, duration, demand in self.activities:
            changes[values[start]] += values[demand]
            changes[values[start] + values[duration]] -= values[demand]
        loads = accumulate(change for _, change in sorted(changes.items()))
        return max(loads, default=0) <= values[self.limit]

    def describe(self, names: Sequence[str]) -> str:
        return f"{', '.join(names[each.start] for each in self.activities)} share a resource"

    def is_unary(self, domains: Sequence[Domain]) -> bool:
        """Whether no two activities that demand anything can run together."""
        own = (domains[a.demand] for a in self.activities if domains[a.duration].highest)
        least = sorted(each.without([0]).lowest for each in own if each.highest)
        return sum(least[:2]) > domains[self.limit].highest

    def expanded_size(self, domains: Sequence[Domain]) -> int:
        """About how many flags it takes: one for each pair, and for each activity and time."""
        count = len(self.activities)
        sizes = [domains[each.start].size for each in self.activities]
        timed = not self.is_unary(domains) and max(sizes, default=0) <= _TIMES_AN_ACTIVITY * count
        return count**2 // 2 + timed * sum(sizes)

    def chains(self, values: Sequence[int]) -> Iterator[tuple[Activity, Activity]]:
        """Who hands a part of the resource on to whom. Any times that keep these orders will do.

        That is a partial order schedule (Policella et al. 2004).
        """
        running = (
            each for each in self.activities if values[each.duration] and values[each.demand]
        )
        holders: list[tuple[int, int, Activity | None]] = []  # until when, how much, and who
        for each in sorted(running, key=lambda each: values[each.start]):
            start, wanted = values[each.start], values[each.demand]
            holders = holders or [(start, values[self.limit], None)]
            for k, (end, amount, holder) in reversed(list(enumerate(holders))):
                if wanted and end <= start:
                    holders[k : k + 1] = [(end, amount - wanted, holder)] * (amount > wanted)
                    wanted = max(wanted - amount, 0)
                    yield from [(holder, each)] if holder else ()
            holders.append((start + values[each.duration], values[each.demand], each))
            holders.sort(key=lambda holder: holder[0])

    def overload(self, domains: Mapping[int, Domain]) -> Overload | None:
        """Activities that must all run within some window, and need more than it has."""
        room, needs = domains[self.limit].highest, []
        for each in self.activities:
            start, duration, demand = (domains[variable] for variable in each)
            if energy := duration.lowest * demand.lowest:
                needs.append((start.highest + duration.lowest, start.lowest, energy, each.start))
        needs.sort()
        for opening in {need[1] for need in needs}:
            load = 0
            for closing, earliest, energy, _ in needs:
                if earliest >= opening and (load := load + energy) > room * (closing - opening):
                    inside = [need for need in needs if need[1] >= opening and need[0] <= closing]
                    starts, load = (
                        sorted(need[3] for need in inside),
                        sum(need[2] for need in inside),
                    )
                    return Overload(starts, load, opening, closing, room * (closing - opening))
        return None

    def least_limit(self, domains: Mapping[int, Domain]) -> int:
        """The least that holds each activity alone, and leaves no window overloaded."""
        running = (each for each in self.activities if domains[each.duration].lowest)
        least = max((domains[each.demand].lowest for each in running), default=0)
        while found := self.overload({**domains, self.limit: Domain.between(least, least)}):
            least = -(-found.load // (found.closing - found.opening))
        return least

    def energy_rows(self, domains: Sequence[Domain]) -> list[Linear]:
        """Where durations are chosen, they must fit into the span of all the activities."""
        weights, ends = Counter[int](), list[int]()
        for start, duration, demand in self.activities:
            weights[duration] += domains[demand].lowest
            ends += domains[start].lowest, domains[start].highest + domains[duration].highest
        terms = tuple((weight, duration) for duration, weight in weights.items() if weight)
        if all(domains[duration].size == 1 for _, duration in terms):
            return []
        return [Linear(terms, "<=", (max(ends) - min(ends)) * domains[self.limit].highest)]


def expand(root: Flattener, resource: Resource) -> None:
    domains, room = root.domains, root.domains[resource.limit].highest
    windows = {
        each: range(domains[each.start].lowest, domains[each.start].highest + longest)
        for each in resource.activities
        if (longest := domains[each.duration].highest) and domains[each.demand].highest
    }
    active = [each for each in resource.activities if each in windows]
    times = Domain.merging((window.start, window.stop - 1) for window in windows.values())
    unary = resource.is_unary(domains)
    few = all(domains[each.duration].size <= _FEW_DURATIONS for each in active)
    if not few or (not unary and times.size > _TIMES_AN_ACTIVITY * len(active)):
        operands = (_operand(root, v) for v in (resource.limit, *chain(*zip(*active))))
        root.require(call("cumulative", *operands))
        return
    for first, second in combinations(active, 2):
        one, other = windows[first], windows[second]
        demands = domains[first.demand].lowest, domains[second.demand].lowest
        heavy = unary or (sum(demands) > room and all(demands))
        if heavy and one.start < other.stop and other.start < one.stop:
            _apart(root, first, second)
    for each in active if unary else ():
        excess = root.difference(_operand(root, each.demand), _operand(root, resource.limit))
        root.linear(excess, "<=", [_below(root, each.duration, 1)])
    for time in () if unary else times:
        present = [each for each in active if time in windows[each]]
        if sum(domains[each.demand].highest for each in present) > domains[resource.limit].lowest:
            loads, weights = zip(*(_load(root, each, time) for each in present))
            root.linear(
                root.difference(total(loads, weights), _operand(root, resource.limit)), "<="
            )


def _operand(root: Flattener, variable: int) -> Variable | int:
    domain = root.domains[variable]
    return Variable("", domain, variable) if domain.size > 1 else domain.lowest


def _below(root: Flattener, amount: int, bound: int) -> Truth:
    test = partial(root.member, amount, Domain.between(0, bound - 1))
    below: Truth = root.shared((amount, bound), test)
    return below


def _apart(root: Flattener, first: Activity, second: Activity) -> None:
    flag = root.fresh(Domain.between(0, 1)).index
    for value, (early, late) in enumerate(((first, second), (second, first))):
        unless = [Literal(flag, Domain.between(value, value)), _below(root, late.duration, 1)]
        unless += (_below(root, each.demand, 1) for each in (first, second))
        form = root.difference(*(_operand(root, x.start) for x in (early, late)))
        for length in filter(None, root.domains[early.duration]):
            gap = form._replace(constant=form.constant + length)
            root.linear(gap, "<=", [*unless, _below(root, early.duration, length)])


def _load(root: Flattener, activity: Activity, time: int) -> tuple[Variable, int]:
    """A variable and a weight, whose product is at least what the activity demands at that time."""

    def runs() -> Variable:
        flag, own = root.fresh(Domain.between(0, 1)), root.domains[activity.start]
        for length in filter(None, root.domains[activity.duration]):
            away = root.member(activity.start, own - Domain.between(time - length + 1, time))
            root.clause([root.other_than(flag, 0), away, _below(root, activity.duration, length)])
        return flag

    flag, demand = root.shared((*activity[:2], time), runs), _operand(root, activity.demand)
    if isinstance(demand, int):
        return flag, demand
    load = root.fresh(Domain.union([demand.domain, Domain.between(0, 0)]))
    root.linear(root.difference(demand, load), "<=", [root.other_than(flag, 1)])
    return load, 1
