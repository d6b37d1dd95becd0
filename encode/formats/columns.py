"""Columns that are found by their headers, or named by the user, in tables of a fixed layout."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from encode.errors import InputError, brief, check_choice
from encode.formats import cells
from encode.formats.cells import HEADER_WITHIN, Sheet, header_key, trimmed
from encode.formats.source import Row, Source
from encode.formats.table import Account, Field, Table, starts_with_data, unlike_the_rest
from encode.formats.told import Told
from encode.words import counted

_BARE, _NAMES = ("", "s"), ("name", "title")
_CODES = ("id", "code", "no", "nr", "num", "number", "ref")
_TIERS = 4


class Column(NamedTuple):
    words: Sequence[str]
    """The headers that it is known by. The first is its name."""
    optional: bool = False
    rarer: str = ""
    """A pattern for further headers, which yield to those."""
    instead: tuple[Column, ...] = ()
    """Columns that may stand in for it, and then have the cells that follow its own."""
    prefer: Callable[[dict[int, list[str]], list[int]], int | None] | None = None
    """Chooses among several columns that fit, given their cells and those with the best header.
    Without a choice, the best header wins, and equally good ones must have equal cells."""

    def rank(self, header: str) -> int | None:
        """How well a header fits, from 0 for the usual word; None if it does not."""
        key, usual, others = header_key(header), self.words[:1], self.words[1:]
        tiers = (
            _spelt(usual, _BARE),
            _spelt(usual, _CODES),
            _spelt(usual, _NAMES) | _spelt(others, _BARE + _CODES),
            _spelt(others, _NAMES),
        )
        rarer = _TIERS if key and re.fullmatch(self.rarer, key) else None
        return next((rank for rank, tier in enumerate(tiers) if key in tier), rarer)

    def matches(self, headers: list[str]) -> list[int]:
        """The positions of the headers that fit, the best first."""
        ranks = {k: rank for k, text in enumerate(headers) if (rank := self.rank(text)) is not None}
        return sorted(ranks, key=ranks.__getitem__)

    @property
    def ways(self) -> dict[str, Column]:
        return {each.words[0]: each for each in (self, *self.instead)}


class Columns(NamedTuple):
    rows: list[Row]
    """The line of each row of data, and a cell for each column and each stand-in."""
    table: Table
    unused: list[int]
    account: Account


class Lacking(InputError):
    """A table in which no header names some columns."""

    table: str
    names: list[list[str]]
    """For each of them, its name and those of its stand-ins."""
    spare: list[str]
    """The columns that have no use, as the user would name them."""


def read_columns(
    source: Source, columns: Sequence[Column], told: Told, verbatim: bool = False
) -> Columns:
    """Cells are trimmed unless `verbatim`. Those of a column that is absent are empty."""
    ways = {name: each for column in columns for name, each in column.ways.items()}
    told = told._replace(headers={_meant(k, ways, told): text for k, text in told.headers.items()})
    sheet = _sheet(source, columns, told)
    table = Table(sheet, _header(sheet.rows, columns, told), verbatim)
    fields = _fields(table, columns, told)
    table.use(used := [k for field in fields.values() for k in field])
    for column in (column for column in columns if not column.optional):
        own = table.cells(tuple(k for name in column.ways for k in fields[name]))
        if "" in own:
            raise sheet.error(f"this row has no {column.words[0]}", table.rows[own.index("")][0])
    texts = zip(*(table.cells(fields[name]) for column in columns for name in column.ways))
    rows = [(line, list(row)) for (line, _), row in zip(table.rows, texts)]
    names = {field: name for name, field in reversed(fields.items()) if field}
    uses = {name: [field] for field, name in sorted(names.items())}
    first = [{name: table.cells(fields[name])[k] for name in uses} for k in range(len(rows[:3]))]
    account = table.account(told.table, uses, first, counted(len(rows), "row"))
    return Columns(rows, table, [k for k in table.filled if k not in used], account)


@cache
def _spelt(words: Sequence[str], endings: Sequence[str]) -> set[str]:
    return {word + ending for word in words for ending in endings}


def _meant(word: str, ways: Mapping[str, Column], told: Told) -> str:
    name = word if word in ways else next((k for k in ways if ways[k].matches([word])), word)
    check_choice(f"column of {told.table}", name, ways)
    return name


def _found(row: list[str], columns: Sequence[Column], told: Told) -> list[bool]:
    """For each column, whether this row has a header for it."""
    row, keys = cells.uncommented(row), set(map(header_key, row)) - {""}

    def has(name: str, way: Column) -> bool:
        text = told.headers.get(name)
        parts = map(header_key, [text, *text.split("+")] if text else [])
        return bool(way.matches(row)) if text is None else not keys.isdisjoint(parts)

    return [any(has(*way) for way in column.ways.items()) for column in columns]


def _whole_header(rows: list[Row], columns: Sequence[Column], told: Told) -> int | None:
    """A title of several words can name the columns too, so the narrowest such row is taken."""
    widths = {
        position: len(row)
        for position, (_, row) in enumerate(rows[:HEADER_WITHIN])
        if row[1:] and any(found := _found(row, columns, told))
        if all(has or column.optional for has, column in zip(found, columns))
    }
    return min(widths, key=widths.__getitem__, default=None)


def _header(rows: list[Row], columns: Sequence[Column], told: Told) -> int | None:
    """The row that names all the columns, or else most of them, or else is no data."""
    if (whole := _whole_header(rows, columns, told)) is not None:
        return whole
    named = [(sum(_found(r, columns, told)), sum(map(bool, r))) for _, r in rows[:HEADER_WITHIN]]
    best = named.index(max(named))
    if named[best][0] and not starts_with_data(rows[best:]):
        return best
    if (unlike := unlike_the_rest(rows)) is not None or starts_with_data(rows):
        return 0 if unlike is None and named[0][0] else unlike
    return 0


def _sheet(source: Source, columns: Sequence[Column], told: Told) -> Sheet:
    def fit(rows: list[Row]) -> int:
        partly = any(any(_found(row, columns, told)) for _, row in rows[:HEADER_WITHIN])
        return 2 if _whole_header(rows, columns, told) is not None else int(partly)

    filled = [each for each in cells.named(cells.sheets(source, fit), told.sheet) if each.rows]
    fitting = [sheet for sheet in filled if fit(sheet.rows) == 2] or filled
    if not fitting:
        raise source.error("the file is empty", 1)
    if fitting[1:] and fitting[0].title != "timetable":  # ours has the values first
        names = ", ".join(brief(sheet.title) for sheet in fitting)
        advice = f"give --sheet {told.table}=NAME" if told.table else "save the right one alone"
        raise source.error(f"the sheets {names} could each be meant; {advice}")
    return fitting[0]


def _fields(table: Table, columns: Sequence[Column], told: Told) -> dict[str, Field]:
    """Of a column and its stand-ins, at most one has a field that is not empty."""
    named = {name: table.field(text) for name, text in told.headers.items() if text}
    fields: dict[str, Field] = {name: () for column in columns for name in column.ways} | named
    taken = {k for field in named.values() for k in field}
    free = ["" if k in taken else title for k, title in enumerate(table.header)]
    for column in (column for column in columns if named.keys().isdisjoint(column.ways)):
        for name, way in column.ways.items():
            found = way.matches(free)
            if found and name not in told.headers:
                fields[name] = (_best(table, way, found, told),)
                break
    needed = [list(column.ways) for column in columns if not column.optional]
    if not (lacking := [names for names in needed if not any(map(fields.get, names))]):
        return fields
    if not (table.header or named) and table.filled == list(range(len(needed))):
        order = ", ".join(brief(names[0]) for names in needed)
        table.sheet.warn(f"no header, so the columns are read as {order}; else add one")
        return fields | {names[0]: (k,) for k, names in enumerate(needed)}
    wanted = ", nor ".join(" or ".join(map(brief, names)) for names in lacking)
    row = [brief(trimmed(cell)) for cell in table.header or table.sheet.rows[0][1] if cell]
    cause = f"no header names {wanted} (found {', '.join(row[:HEADER_WITHIN])})"
    error = Lacking(*table.sheet.error(cause, table.line).args)
    spare = [k for k in table.filled if not any(k in field for field in fields.values())]
    error.table, error.names = told.table, lacking
    error.spare = [table.word((k,)) for k in [k for k in spare if not table.is_index(k)] or spare]
    raise error


def _best(table: Table, column: Column, found: list[int], told: Told) -> int:
    best = [k for k in found if column.rank(table.header[k]) == column.rank(table.header[found[0]])]
    rivals = {k: table.cells((k,)) for k in found}
    if found[1:] and column.prefer and (chosen := column.prefer(rivals, best)) is not None:
        return chosen
    if any(rivals[k] != rivals[best[0]] for k in best):
        both = " and ".join(f"{table.name((k,))} (column {k + 1})" for k in best)
        option = f"choose with --column {told.table}.{column.words[0]}=HEADER"
        cause = f"{both} could each be the {column.words[0]}"
        raise table.sheet.error(f"{cause}; {option if told.table else 'rename one'}", table.line)
    return best[0]
