"""A table is made domain consistent."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import compress

from encode.model import Domain, Table
from encode.propagate.filters import Filter, Narrowed

_REMEMBERED = 1000  # results; more save scans of the rows, and hold more domains


def filters(tables: Sequence[Table]) -> list[Filter]:
    # Many tables are alike, and meet the same domains.
    columns_of, supported = cache(_Columns), lru_cache(_REMEMBERED)(_Columns.supported)

    def of(table: Table) -> Filter:
        columns = columns_of(table.rows)
        return Filter(table.variables, lambda own: supported(columns, *own), idempotent=True)

    return list(map(of, tables))


class _Columns:
    """Rows that several tables may have. Columns are several times as quick to scan."""

    def __init__(self, rows: frozenset[tuple[int, ...]]) -> None:
        self.size, self.columns = len(rows), list(zip(*rows))
        self.occurring = list(map(set, self.columns))

    def supported(self, *own: Domain) -> Narrowed:
        if not self.size:
            return None
        columns = self.columns
        for k in sorted(range(len(own)), key=lambda k: own[k].size):
            domain, occurring = own[k], self.occurring[k]
            few = domain.size <= 4 * len(occurring)
            inside = (
                occurring.intersection(domain) if few else {v for v in occurring if v in domain}
            )
            if len(inside) < len(occurring):
                if not any(valid := list(map(inside.__contains__, columns[k]))):
                    return None
                columns = [tuple(compress(column, valid)) for column in columns]
        kept = self.occurring if columns is self.columns else map(set, columns)
        return [
            d if len(values) == d.size else Domain.holding(values) for d, values in zip(own, kept)
        ]
