"""A first schedule, by serial generation (Kelley 1963): the most urgent activity starts as early
as the resources allow, in the mode that ends soonest. Propagation keeps the other constraints."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from operator import itemgetter

from encode.flatten import Problem
from encode.flatten.resources import Activity, Resource
from encode.model import Domain
from encode.propagate.fixpoint import Network, cheap_filters

_MOST_MODES = 8  # values of one duration that are tried

Profile = list[tuple[int, int]]
"""Rising times, each with the load from then on."""
Use = tuple[Activity, Resource, Profile]


def serial_schedule(problem: Problem) -> list[int] | None:
    network, domains = Network(cheap_filters(problem.without(Resource))), problem.domains
    uses, dawn = defaultdict[int, list[Use]](list), min(domain.lowest for domain in domains)
    for resource in problem.every(Resource):
        profile = [(dawn, 0)]
        for each in resource.activities:
            uses[each.start].append((each, resource, profile))
    while uses:
        start = min(uses, key=lambda start: (*domains[start].hull[::-1], start))
        own, options = uses.pop(start), []
        for mode in _modes(network, domains, [each for each, _, _ in own]):
            if (time := _earliest(mode, mode[start], own)) is not None:
                lengths = (mode[a.duration].lowest for a, _, _ in own if mode[a.demand].lowest)
                options.append((time + max(lengths, default=0), time, mode))
        options.sort(key=itemgetter(0))
        placings = (network.fixed(mode, start, time) for _, time, mode in options)
        if (placed := next(filter(None, placings), None)) is None:
            return None
        domains = placed
        for each, _, profile in own:
            _occupy(profile, *(domains[variable].lowest for variable in each))
    limits = {each.limit: domains[each.limit].highest for each in problem.every(Resource)}
    return network.completed(problem, domains, limits)


def _modes(
    network: Network, domains: Sequence[Domain], activities: Sequence[Activity]
) -> Iterator[Sequence[Domain]]:
    """Domains in which the amounts are fixed: one of them is chosen, and the rest are least."""
    _, durations, demands = zip(*activities)
    open_ones = ([v for v in own if domains[v].size > 1] for own in (durations, demands))
    for chosen in dict.fromkeys(next(filter(None, open_ones), durations[:1])):
        for value in islice(domains[chosen], _MOST_MODES):
            mode = network.fixed(domains, chosen, value)
            for amount in (*durations, *demands):
                mode = mode and network.fixed(mode, amount, mode[amount].lowest)
            yield from [mode] if mode else ()


def _earliest(domains: Sequence[Domain], times: Domain, uses: Sequence[Use]) -> int | None:
    while times:
        time = later = times.lowest
        for each, resource, profile in uses:
            duration, demand = domains[each.duration].lowest, domains[each.demand].lowest
            if duration and (spare := domains[resource.limit].highest - demand) < 0:
                return None
            for (begins, load), (ends, _) in pairwise(profile) if duration else ():
                if load > spare and begins < later + duration and later < ends:
                    later = ends
        if later == time:
            return time
        times = times.clip(later, times.highest)
    return None


def _occupy(profile: Profile, start: int, duration: int, demand: int) -> None:
    loads = dict(profile)
    for edge in (start, start + duration):
        loads[edge] = next(load for time, load in reversed(profile) if time <= edge)
    profile[:] = [(t, loads[t] + demand * (start <= t < start + duration)) for t in sorted(loads)]
