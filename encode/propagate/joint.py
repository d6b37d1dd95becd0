"""Bound consistency for a sunflower: the exact test, repeated with one variable held at a bound."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from encode.overlap.value_limits import ValueLimits
from encode.propagate.exact import Interval, Outcome, assign, decide


def bound_consistent(
    regions: Sequence[Sequence[Interval]], rooms: Sequence[ValueLimits] = ()
) -> list[list[Interval]] | None:
    """Each variable's lowest and highest value over all solutions; None if there is none.

    `regions` holds the domains of the core, then those of each petal. This is the paper's example
    of a value, 2, that only rule 3a removes:

    >>> bound_consistent([[(2, 4), (1, 3)], [(2, 3)], [(1, 2)]])
    [[(3, 4), (1, 3)], [(2, 3)], [(1, 2)]]
    """
    # Variables of one region with one domain are interchangeable, so one stands for them all.
    kinds = [Counter(region) for region in regions]
    largest_scope = len(regions[0]) + max(map(len, regions[1:]), default=0)
    if not rooms and all(
        high - low + 1 >= largest_scope for region in kinds for low, high in region
    ):
        return [list(region) for region in regions]
    outcome = decide(kinds, rooms)
    if outcome.cycle:
        return None
    probe = _Probe(regions, kinds, rooms)
    probe.note_supports(outcome, regions)
    narrowed = [
        {
            domain: (probe.end(number, domain, 0), probe.end(number, domain, 1))
            for domain in list(of)
        }
        for number, of in enumerate(kinds)
    ]
    return [[narrowed[number][domain] for domain in of] for number, of in enumerate(regions)]


class _Probe:
    def __init__(
        self,
        regions: Sequence[Sequence[Interval]],
        kinds: list[Counter[Interval]],
        rooms: Sequence[ValueLimits],
    ):
        self.regions, self.kinds, self.rooms = regions, kinds, rooms
        self.unsupported = {
            (number, domain, side)
            for number, region in enumerate(kinds)
            for domain in region
            for side in (0, 1)
        }
        self.size = sum(map(len, regions))

    def end(self, region: int, domain: Interval, side: int) -> int:
        """The supported value nearest to the low (0) or the high (1) end of a domain."""
        low, high = domain
        if (region, domain, side) not in self.unsupported:
            return domain[side]
        self.unsupported.remove((region, domain, side))

        def reachable(depth: int) -> bool:
            held = (high - depth, high) if side else (low, low + depth)
            return self.solvable_with(region, domain, held)

        # Gallop, then bisect.
        too_shallow, depth = -1, 0
        while depth < high - low and not reachable(depth):
            too_shallow, depth = depth, min(2 * depth + 1, high - low)
        while depth - too_shallow > 1:
            middle = (too_shallow + depth) // 2
            too_shallow, depth = (too_shallow, middle) if reachable(middle) else (middle, depth)
        return high - depth if side else low + depth

    def solvable_with(self, region: int, domain: Interval, held: Interval) -> bool:
        kinds = self.kinds[region]
        kinds[domain] -= 1
        kinds[held] += 1
        outcome = decide(self.kinds, self.rooms)
        kinds[domain] += 1
        kinds[held] -= 1
        if not kinds[held]:
            del kinds[held]
        # Building a solution costs about as much as a test, so it pays while many bounds wait.
        if not outcome.cycle and 4 * len(self.unsupported) > self.size:
            regions = [list(domains) for domains in self.regions]
            regions[region][regions[region].index(domain)] = held
            self.note_supports(outcome, regions)
        return not outcome.cycle

    def note_supports(self, outcome: Outcome, regions: Sequence[Sequence[Interval]]) -> None:
        """Tick off each bound that one move or one swap reaches from a solution."""
        if self.rooms:
            return  # `assign` is for AllDifferents
        solution = assign(outcome, regions)
        core_values = set(solution[0])
        petal_values = {value for petal in solution[1:] for value in petal}
        for number, (domains, values) in enumerate(zip(self.regions, solution)):
            holder = dict(zip(values, domains))
            barred = core_values if number else petal_values
            for domain, value in zip(domains, values):
                for side, bound in enumerate(domain):
                    other = holder.get(bound)
                    if other[0] <= value <= other[1] if other else bound not in barred:
                        self.unsupported.discard((number, domain, side))
