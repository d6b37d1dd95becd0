"""Bringing the exact test to domains with holes.

AllDifferent does not care how values are numbered, so the test is sound on the domains' hulls under
any numbering. One that leaves few holes loses little.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from encode.model import Domain
from encode.propagate.exact import Interval


def numberings(regions: Sequence[Sequence[Domain]]) -> Iterator[list[int]]:
    """The values in their own order; then, if that leaves holes, petal by petal."""
    distinct = {domain for region in regions for domain in region}
    union = Domain.union(distinct)
    yield list(union)
    if any(union.clip(*domain.hull) != domain for domain in distinct):
        users: defaultdict[int, list[int]] = defaultdict(list)
        for number, petal in enumerate(regions[1:]):
            for value in Domain.union(petal):
                users[value].append(number)
        # A value that two petals share falls between their own values.
        yield sorted(
            union, key=lambda value: sum(users[value]) / len(users[value]) if users[value] else -1
        )


def hulls_under(
    numbering: Sequence[int], regions: Sequence[Sequence[Domain]]
) -> list[list[Interval]]:
    place = {value: position for position, value in enumerate(numbering)}
    distinct = {domain for region in regions for domain in region}
    places = ((domain, [place[value] for value in domain]) for domain in distinct)
    hull = {domain: (min(own), max(own)) for domain, own in places}
    return [[hull[domain] for domain in region] for region in regions]
