"""Two named columns out of a table as people save it: CSV, TSV, spaced text or a workbook."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple
from unicodedata import normalize

from encode.errors import InputError, brief
from encode.formats.source import Source

Row = tuple[int, list[str]]
"""A line number and its cells."""

_SEPARATORS = (",", ";", "\t", "|", " ")
_HEADER_WITHIN = 30  # rows
_BARE, _NAMES = ("", "s"), ("name", "title")
_CODES = ("id", "code", "no", "nr", "num", "number", "ref")
_PADDING = " \t\n\xa0\u2007\u202f\u3000\u200b\ufeff"


class Column(NamedTuple):
    words: Sequence[str]
    """The headers that it is known by, the usual one first."""
    flag: str = ""
    chosen: str | int | None = None
    """The user's header, or number from 1."""

    @property
    def number(self) -> int | None:
        return int(self.chosen or 0) if re.fullmatch(r"[0-9]{1,5}", str(self.chosen)) else None

    def matches(self, cells: list[str]) -> list[int]:
        """The positions of the headers that fit best."""
        keys = [_key(cell) for cell in cells]
        tiers = [{_key(str(self.chosen))}]
        if self.chosen is None or self.number is not None:
            usual, others = self.words[:1], self.words[1:]
            tiers = [
                _spelt(usual, _BARE),
                _spelt(usual, _CODES),
                _spelt(usual, _NAMES) | _spelt(others, _BARE + _CODES),
                _spelt(others, _NAMES),
            ]
        found = ([k for k, key in enumerate(keys) if key in tier] for tier in tiers)
        return next((positions for positions in found if positions), [])


def read_pairs(
    source: Source, columns: tuple[Column, Column], sheet: str | None = None, verbatim: bool = False
) -> list[tuple[int, str, str]]:
    """The line and the two cells of each row of data. Cells are trimmed unless `verbatim`."""
    if source.data.startswith(b"PK\x03\x04"):
        from encode.formats.workbook import sheets

        tables = sheets(source, sheet)
        fitting = [name for name, rows in tables.items() if _header(rows, columns) is not None]
        if len(fitting or tables) > 1:
            names = ", ".join(map(repr, fitting or tables))
            raise source.error(f"the sheets {names} could each be meant; choose with --sheet")
        rows = tables[(fitting or list(tables))[0]] if tables else []
    elif source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("this is an .xls or a protected workbook; save it as .xlsx or CSV")
    else:
        rows = list(_split(source, _separator(source, columns)))
    if not rows:
        raise source.error("the file is empty", 1)

    start = _header(rows, columns)
    header: list[str] = []
    if start is None:
        rows = _without_title(rows)
        positions = _headerless_positions(source, rows, columns)
    else:
        (line, header), rows = rows[start], rows[start + 1 :]
        positions = [_position(source, line, header, column) for column in columns]
    if positions[0] == positions[1]:
        raise source.error(
            f"the {columns[0].words[0]} and the {columns[1].words[0]} are one column"
        )
    titles = [_key(header[k]) for k in positions if k < len(header)]

    pairs = []
    for line, cells in rows:
        if header and any(cell.strip(_PADDING) for cell in cells[len(header) :]):
            cause = (
                f"{len(cells)} cells under a header of {len(header)}; quote text with separators"
            )
            raise source.error(cause, line)
        first, second = (cells[k] if k < len(cells) else "" for k in positions)
        if not verbatim:
            first, second = (normalize("NFC", cell.strip(_PADDING)) for cell in (first, second))
        if not (first and second):
            raise source.error(f"this row has no {columns[bool(first)].words[0]}", line)
        # Files that were joined end to end repeat their header.
        if _key(second) not in titles or _key(first) not in titles:
            pairs.append((line, first, second))
        elif [_key(first), _key(second)] != titles:
            raise source.error("a second header has the columns in another order", line)
    return pairs


def _spelt(words: Sequence[str], endings: Sequence[str]) -> set[str]:
    return {word + ending for word in words for ending in endings}


def _key(header: str) -> str:
    return "".join(filter(str.isalnum, header.casefold()))


def _split(source: Source, separator: str) -> Iterator[Row]:
    """The rows that are not empty."""
    text, skipped = source.text, 0
    if _declared_separator(text):
        text, skipped = text.partition("\n")[2], 1
    if separator == " ":
        text = re.sub(r"(?m) +$", "", text.replace("\t", " ").replace("\xa0", " "))
    # Strict reading refuses an unclosed quote, but also a space after a closing one.
    text = re.sub(f'(?m)(?<=[^"{re.escape(separator)}]") +(?={re.escape(separator)}|$)', "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if "".join(cells).strip(_PADDING):
                yield line + skipped, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(
            f"a quote is misplaced or never closed ({error})", line + skipped
        ) from None


def _declared_separator(text: str) -> str | None:
    declared = re.match(r'"?sep=([^"\n])"?[,;\t ]*\n', text, re.IGNORECASE)
    return declared[1] if declared else None


def _separator(source: Source, columns: tuple[Column, Column]) -> str:
    """The one that is declared, else that gives a header, else that splits most rows."""
    if declared := _declared_separator(source.text):
        return declared
    split_rows = {}
    for separator in _SEPARATORS:
        rows: list[Row] = []
        try:
            for row in islice(_split(source, separator), _HEADER_WITHIN):
                rows.append(row)
        except InputError:
            pass
        if _header(rows, columns) is not None:
            return separator
        split_rows[separator] = sum(len(cells) > 1 for _, cells in rows)
    most = max(split_rows.values())
    return next(separator for separator in _SEPARATORS if 2 * split_rows[separator] >= most)


def _header(rows: list[Row], columns: tuple[Column, Column]) -> int | None:
    """The position of the row that names the columns.

    A title of several words can name them too, so the narrowest such row is taken.
    """
    named = [column for column in columns if column.number is None]
    widths: dict[int, int] = {}
    for position, (_, cells) in enumerate(rows[:_HEADER_WITHIN]):
        found = [column.matches(cells) for column in named or columns]
        if len(cells) > 1 and (all(found) if named else any(found) and not widths):
            widths[position] = len(cells)
    return min(widths, key=widths.__getitem__, default=None)


def _position(source: Source, line: int, header: list[str], column: Column) -> int:
    if column.number is not None:
        if not 1 <= column.number <= len(header):
            raise source.error(f"{column.flag} must lie in 1..{len(header)}", line)
        return column.number - 1
    found = column.matches(header)
    if len(found) > 1:
        options = " and ".join(f"{brief(header[k])} (column {k + 1})" for k in found)
        advice = f"choose with {column.flag}" if column.flag else "rename one"
        raise source.error(f"{options} could each be the {column.words[0]}; {advice}", line)
    return found[0]


def _without_title(rows: list[Row]) -> list[Row]:
    """Drop the comment lines above a table that has no header."""
    while len(rows) > 1 and rows[0][1][0].startswith("#") and not rows[-1][1][0].startswith("#"):
        rows = rows[1:]
    return rows


def _headerless_positions(
    source: Source, rows: list[Row], columns: tuple[Column, Column]
) -> list[int]:
    line, first = rows[0]
    wanted = [brief(column.chosen or column.words[0]) for column in columns]
    flags = " and ".join(column.flag for column in columns if column.flag)
    advice = f"give {flags}, as headers or as numbers from 1" if flags else "add one"
    missing = f"no header names {' and '.join(wanted)} (this row is {brief(first)}); {advice}"
    numbers = [column.number for column in columns]
    # A row is plainly data if it has digits, or a cell that comes again in its column.
    is_data = any(map(str.isdigit, "".join(first))) or any(
        cell.strip() == other.strip() for _, cells in rows[1:] for cell, other in zip(first, cells)
    )
    if all(numbers):
        if not is_data:
            source.warn(
                f"{brief(first)} is read as data; if it is a header, name its columns", line
            )
        return [(number or 0) - 1 for number in numbers]
    if not is_data or any(each.chosen is not None or each.matches(first) for each in columns):
        raise source.error(missing, line)
    for number, cells in rows:
        if len(cells) < 2 or any(cell.strip(_PADDING) for cell in cells[2:]):
            raise source.error(f"{len(cells)} cells in this row, and {missing}", number)
    source.warn(f"no header, so the columns are read as {', '.join(wanted)}; else {advice}")
    return [0, 1]
