"""A table is made domain consistent."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

from encode.model import Domain, Table
from encode.propagate.filters import Filter, Narrowed

_REMEMBERED = 100  # results for one set of rows; more save scans, and hold more domains


def filters(tables: Sequence[Table]) -> list[Filter]:
    alike = {rows: _Columns(rows) for rows in {table.rows for table in tables}}
    return [Filter(table.variables, alike[table.rows].narrow, idempotent=True) for table in tables]


class _Columns:
    """Rows that several tables may have. Columns are several times as quick to scan."""

    def __init__(self, rows: frozenset[tuple[int, ...]]) -> None:
        self.size, self.columns = len(rows), list(zip(*rows))
        self.occurring = list(map(set, self.columns))
        self.known: dict[tuple[Domain, ...], Narrowed] = {}

    def narrow(self, own: Sequence[Domain]) -> Narrowed:
        if (key := tuple(own)) not in self.known:
            if len(self.known) >= _REMEMBERED:
                self.known.clear()
            self.known[key] = self._supported(own) if self.size else None
        return self.known[key]

    def _supported(self, own: Sequence[Domain]) -> Narrowed:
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
