"""Columns that are found by their headers, for tables of a fixed layout."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from encode.errors import InputError, brief
from encode.formats import cells
from encode.formats.cells import HEADER_WITHIN, Sheet, header_key, trimmed
from encode.formats.source import UNREADABLE, Row, Source

_BARE, _NAMES = ("", "s"), ("name", "title")
_CODES = ("id", "code", "no", "nr", "num", "number", "ref")
_TIERS = 4


class Column(NamedTuple):
    words: Sequence[str]
    """The headers that it is known by, the usual one first."""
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

    def is_among(self, headers: list[str]) -> bool:
        return any(each.matches(headers) for each in (self, *self.instead))


class Columns(NamedTuple):
    rows: list[Row]
    """The line of each row of data, and a cell for each column and each stand-in."""
    others: dict[str, list[str]]
    """The cells of the columns that were not asked for, by their headers."""


def read_columns(source: Source, columns: Sequence[Column], verbatim: bool = False) -> Columns:
    """Cells are trimmed unless `verbatim`. Those of a column that is absent are empty."""
    sheet = _sheet(source, columns)
    start, rows = _header(sheet.rows, columns), sheet.rows
    header = [] if start is None else cells.uncommented(rows[start][1])
    body = rows if start is None else rows[start + 1 :]
    if not verbatim:
        body, _ = cells.without_comments([] if start is None else rows[start][1], body)
    if start is None:
        positions = _headerless_positions(sheet, body or rows, columns)
    else:
        body = _without_headers(sheet, header, body, columns)
        positions = _positions(sheet, rows[start][0], header, body, columns)

    found = []
    for line, row in body:
        if header and any(map(trimmed, row[len(header) :])):
            raise sheet.error(too_many_cells(row, header), line)
        own = [[_cell(row, k) for k in places] for places in positions]
        for position in (k for places in positions for k in places):
            if _cell(row, position).startswith(UNREADABLE):
                raise sheet.unreadable(row[position], line, position)
        if not any(map(_has_text, row)):
            continue
        own = own if verbatim else [list(map(trimmed, texts)) for texts in own]
        for texts, column in zip(own, columns):
            if not any(texts) and not column.optional:
                raise sheet.error(f"this row has no {column.words[0]}", line)
        found.append((line, [text for texts in own for text in texts]))
    unused = set(range(len(header))).difference(*positions)
    return Columns(found, {header[k]: _column(body, k) for k in sorted(unused)})


def too_many_cells(row: list[str], header: list[str]) -> str:
    return f"{len(row)} cells under a header of {len(header)}; quote text with separators"


def starts_with_data(rows: list[Row]) -> bool:
    """A row is plainly data if it has digits, or a cell that comes again in its column."""
    first = rows[0][1]
    return any(map(str.isdigit, "".join(first))) or any(
        cell.strip() == other.strip() for _, row in rows[1:] for cell, other in zip(first, row)
    )


@cache
def _spelt(words: Sequence[str], endings: Sequence[str]) -> set[str]:
    return {word + ending for word in words for ending in endings}


def _has_text(cell: str) -> bool:
    return bool(trimmed(cell)) and not cell.startswith(UNREADABLE)


def _cell(row: list[str], position: int) -> str:
    return row[position] if 0 <= position < len(row) else ""


def _column(rows: list[Row], position: int) -> list[str]:
    return [trimmed(_cell(row, position)) for _, row in rows]


def _sheet(source: Source, columns: Sequence[Column]) -> Sheet:
    def fit(rows: list[Row]) -> int:
        return 2 if _header(rows, columns) is not None else int(bool(_nearest(rows, columns)))

    filled = [sheet for sheet in cells.sheets(source, fit) if sheet.rows]
    fitting = [sheet for sheet in filled if _header(sheet.rows, columns) is not None] or filled
    if not fitting:
        raise source.error("the file is empty", 1)
    if fitting[1:] and fitting[0].title != "timetable":  # ours has the values first
        names = ", ".join(brief(sheet.title) for sheet in fitting)
        raise source.error(f"the sheets {names} could each be meant; save the right one alone")
    return fitting[0]


def _header(rows: list[Row], columns: Sequence[Column]) -> int | None:
    """The position of the row that names the columns.

    A title of several words can name them too, so the narrowest such row is taken.
    """
    widths = {
        position: len(row)
        for position, (_, row) in enumerate(rows[:HEADER_WITHIN])
        if len(row) > 1 and all(c.optional or c.is_among(cells.uncommented(row)) for c in columns)
    }
    return min(widths, key=widths.__getitem__, default=None)


def _nearest(rows: list[Row], columns: Sequence[Column]) -> Row | None:
    """The row that names most of the columns, if any names one."""

    def named(row: Row) -> tuple[int, int]:
        return sum(column.is_among(row[1]) for column in columns), sum(map(_has_text, row[1]))

    best = max(rows[:HEADER_WITHIN], key=named, default=None)
    return best if best and named(best)[0] else None


def _without_headers(
    sheet: Sheet, header: list[str], body: list[Row], columns: Sequence[Column]
) -> list[Row]:
    """Files that were joined end to end repeat their header."""
    used = [k for c in columns for each in (c, *c.instead) for k in each.matches(header)[:1]]
    titles, kept = [header_key(header[k]) for k in used], []
    for line, row in body:
        if not set(keys := [header_key(_cell(row, k)) for k in used]) <= set(titles):
            kept.append((line, row))
        elif keys != titles:
            raise sheet.error("a second header has the columns in another order", line)
    return kept


def _positions(
    sheet: Sheet, line: int, header: list[str], body: list[Row], columns: Sequence[Column]
) -> list[list[int]]:
    """For each column its place and those of its stand-ins, of which at most one is not −1."""

    def position(column: Column) -> int:
        found = column.matches(header)
        best = [k for k in found if column.rank(header[k]) == column.rank(header[found[0]])]
        rivals = {k: _column(body, k) for k in found} if found[1:] else {}
        if rivals and column.prefer and (chosen := column.prefer(rivals, best)) is not None:
            return chosen
        if any(_column(body, k) != _column(body, best[0]) for k in best[1:]):
            options = " and ".join(f"{brief(header[k])} (column {k + 1})" for k in best)
            raise sheet.error(f"{options} could each be the {column.words[0]}; rename one", line)
        return best[0] if best else -1

    positions = []
    for column in columns:
        ways = [column, *column.instead]
        first = next((each for each in ways if each.matches(header)), None)
        positions.append([position(each) if each is first else -1 for each in ways])
    return positions


def _headerless_positions(
    sheet: Sheet, rows: list[Row], columns: Sequence[Column]
) -> list[list[int]]:
    wanted = [column for column in columns if not column.optional]
    header = _nearest(rows, columns)
    if header and (header == rows[0] or not starts_with_data(rows)):
        raise _lacking(sheet, header, wanted)
    if not starts_with_data(rows):
        raise _lacking(sheet, rows[0], wanted)
    for line, row in rows:
        if len(row) < len(wanted) or any(map(trimmed, row[len(wanted) :])):
            error = _lacking(sheet, header or rows[0], wanted)
            raise (
                error if header else sheet.error(f"{len(row)} cells here, and {error.cause}", line)
            )
    names = ", ".join(brief(column.words[0]) for column in wanted)
    sheet.warn(f"no header, so the columns are read as {names}; else add one")
    return [[k if k < len(wanted) else -1, *[-1] * len(c.instead)] for k, c in enumerate(columns)]


def _lacking(sheet: Sheet, header: Row, wanted: Sequence[Column]) -> InputError:
    line, row = header
    lacking = [
        " or ".join(brief(each.words[0]) for each in (column, *column.instead))
        for column in wanted
        if not column.is_among(row)
    ]
    found = ", ".join(brief(trimmed(cell)) for cell in row[:HEADER_WITHIN] if _has_text(cell))
    advice = "rename or add a column" if len(lacking) < len(wanted) else "add a row of headers"
    return sheet.error(f"no header names {', nor '.join(lacking)} (found {found}); {advice}", line)
