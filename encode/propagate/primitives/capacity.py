"""A bin is closed to each variable that no longer fits beside those that must fall into it."""

from __future__ import annotations

from collections.abc import Sequence

from encode.model import Capacity, Domain
from encode.propagate.filters import Filter, Narrowed


def filters(capacities: Sequence[Capacity]) -> list[Filter]:
    return [_capacity_filter(capacity) for capacity in capacities]


def _capacity_filter(capacity: Capacity) -> Filter:
    weights, heaviest = capacity.weights, max(capacity.weights, default=0)
    binned = Domain.union(values for values, _ in capacity.bins)
    widest = max([1, *(values.size for values, _ in capacity.bins)])
    # A bin that is too small for some variable matters even while nothing is confined to it.
    too_small = [binned] if any(limit < heaviest for _, limit in capacity.bins) else []

    def narrow(own: Sequence[Domain]) -> Narrowed:
        domains = list(own)
        if capacity.each is not None and capacity.each < heaviest:
            domains = [d & binned if w > capacity.each else d for d, w in zip(domains, weights)]
        confined = [k for k, domain in enumerate(domains) if 0 < domain.size <= widest]
        values = Domain.union([*(domains[k] for k in confined), *too_small])
        for bin_, limit in capacity.bins_over(values):
            # A bin of several values may reach beyond those of the confined variables.
            whole = next((full for full, _ in capacity.bins if bin_.lowest in full), bin_)
            inside = {k for k in confined if domains[k] & whole == domains[k]}
            room = limit - sum(weights[k] for k in inside)
            if room < 0:
                return None
            for k in range(len(domains)) if room < heaviest else ():
                if weights[k] > room and k not in inside:
                    domains[k] -= whole
        return domains

    return Filter(capacity.variables, narrow)
