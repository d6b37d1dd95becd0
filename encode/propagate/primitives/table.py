"""A table is made domain consistent."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from operator import itemgetter

from encode.model import Domain, Table
from encode.propagate.filters import Filter, Narrowed

_REMEMBERED = 1000  # results; more save scans of the rows, and hold more domains


def filters(tables: Sequence[Table]) -> list[Filter]:
    # Many tables are alike, and meet the same domains.
    supported = lru_cache(_REMEMBERED)(_supported)

    def of(table: Table) -> Filter:
        return Filter(table.variables, lambda own: supported(table.rows, *own), idempotent=True)

    return list(map(of, tables))


def _supported(rows: Iterable[tuple[int, ...]], *own: Domain) -> Narrowed:
    for column in sorted(range(len(own)), key=lambda column: own[column].size):
        occurring, domain = set(map(itemgetter(column), rows)), own[column]
        inside = (
            domain if domain.size <= 4 * len(occurring) else filter(domain.__contains__, occurring)
        )
        if barred := occurring.difference(inside):
            rows = [row for row in rows if row[column] not in barred]
    if not rows:
        return None
    kept = (set(map(itemgetter(column), rows)) for column in range(len(own)))
    return [d if len(values) == d.size else Domain.of(values) for d, values in zip(own, kept)]
