"""Propagators for one AllDifferent alone. Each returns narrowed domains, or None on failure."""

from __future__ import annotations

from collections.abc import Sequence

from encode.graphs import bits, members
from encode.model import Domain


def remove_fixed(domains: Sequence[Domain]) -> Sequence[Domain] | None:
    """Take the value of each fixed variable from the others."""
    fixed = [domain.lowest for domain in domains if domain.size == 1]
    if len(set(fixed)) < len(fixed):
        return None
    return [d if d.size == 1 else d.without(fixed) for d in domains] if fixed else domains


def hall_bounds(domains: Sequence[Domain]) -> Sequence[Domain] | None:
    """Move bounds out of the Hall intervals. Repeated to a fixpoint, this is bound consistency."""
    hulls = [domain.hull for domain in domains]
    by_end = sorted(hulls, key=lambda hull: hull[1])
    full = []
    for start in {low for low, _ in hulls}:
        inside = 0
        for low, end in by_end:
            if low >= start:
                inside += 1
                if inside > end - start + 1:
                    return None
                if inside == end - start + 1:
                    full.append((start, end))
    narrowed = []
    for domain, (low, high) in zip(domains, hulls):
        lowest = max((end + 1 for start, end in full if start <= low <= end < high), default=low)
        highest = min(
            (start - 1 for start, end in full if low < start <= high <= end), default=high
        )
        narrowed.append(domain.clip(lowest, highest))
    return narrowed


def domain_consistent(domains: Sequence[Domain]) -> Sequence[Domain] | None:
    """Régin's matching propagator: keep the values that lie in some solution."""
    matching = Matching(domains)
    if matching.overfull:
        return None
    # From a value, its holder can step to any other that it may take. A variable can switch to a
    # value from which steps lead to a free value, or back to the one that it gives up.
    reach = {value: matching.options[holder] for value, holder in matching.holder.items()}
    for via in reach:
        onward, bit = reach[via], 1 << via
        for value, mask in reach.items():
            if mask & bit:
                reach[value] = mask | onward
    free = ~bits(reach)
    trapped = bits(value for value, mask in reach.items() if not mask & free)
    own = {holder: value for value, holder in matching.holder.items()}
    narrowed = []
    for variable, domain in enumerate(domains):
        back = 1 << own[variable] if variable in own else 0
        doubted = members(trapped & matching.options.get(variable, trapped))
        narrowed.append(
            domain.without([matching.values[v] for v in doubted if not reach[v] & back])
        )
    return narrowed


def overfull_part(clique: Sequence[int], domains: Sequence[Domain]) -> tuple[int, ...]:
    """Variables of a clique that outnumber their values by one; empty if there are none."""
    own = [domains[variable] for variable in clique]
    if min(domain.size for domain in own) >= len(own):
        return ()
    return tuple(clique[position] for position in Matching(own).overfull)


class Matching:
    """A maximum matching of variables to values, by augmenting paths.

    A variable with more values than there are variables can always be matched last, so it is left
    out, and wide domains are never listed.
    """

    def __init__(self, domains: Sequence[Domain]) -> None:
        narrow = [k for k, domain in enumerate(domains) if domain.size <= len(domains)]
        self.values = list(Domain.union(domains[k] for k in narrow))
        rank = {value: position for position, value in enumerate(self.values)}
        self.options = {
            k: sum((2 << rank[high]) - (1 << rank[low]) for low, high in domains[k].runs)
            for k in narrow
        }
        self.holder: dict[int, int] = {}  # the rank of a value → its variable
        self.overfull: list[int] = []
        """Variables that outnumber their values by one; empty if all are matched."""
        self._used = 0
        for variable in sorted(narrow, key=lambda k: domains[k].size):
            if not self._augment(variable):
                break

    def _augment(self, start: int) -> bool:
        came_from: dict[int, tuple[int, int]] = {}  # variable → (who wants its value, the value)
        reached, seen = [start], 0
        for variable in reached:
            unseen = self.options[variable] & ~seen
            if free := unseen & ~self._used:
                value = (free & -free).bit_length() - 1
                self._used |= 1 << value
                self.holder[value] = variable
                while variable != start:
                    variable, value = came_from[variable]
                    self.holder[value] = variable
                return True
            seen |= unseen
            for value in members(unseen):
                came_from[self.holder[value]] = (variable, value)
                reached.append(self.holder[value])
        self.overfull = sorted(reached)
        return False
