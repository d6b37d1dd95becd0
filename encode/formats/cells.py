"""Getting the cells out of a table as people save it: CSV, TSV, spaced text or a workbook."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import NamedTuple
from unicodedata import normalize

from encode.errors import InputError, brief, suggestion
from encode.formats.source import UNREADABLE, Row, Source

HEADER_WITHIN = 30  # rows

_SEPARATORS = (",", ";", "\t", "|", " ")
_PADDING = " \t\n\xa0\u2007\u202f\u3000\u200b\ufeff"
_COMMENT = re.compile(r"(#(?![A-Z/0]+[!?]|N/A)|//|c(?=\s|$))\s*")


class Sheet(NamedTuple):
    """The rows that are not empty, of a text file or of one sheet of a workbook."""

    source: Source
    title: str
    """Empty for a text file."""
    rows: list[Row]

    def error(self, cause: str, line: int | None = None) -> InputError:
        return self.source.error(self.located(cause), line)

    def warn(self, cause: str, line: int | None = None) -> None:
        self.source.warn(self.located(cause), line)

    def located(self, cause: str) -> str:
        return f"sheet {brief(self.title)}: {cause}" if self.title else cause

    def unreadable(self, cell: str, line: int, column: int) -> InputError:
        return self.error(
            f"cell {column_letters(column)}{line} {cell.removeprefix(UNREADABLE)}", line
        )


def sheets(source: Source, fit: Callable[[list[Row]], int]) -> list[Sheet]:
    """Every sheet of a file, empty or not.

    `fit` helps to choose a text file's separator. It says of the first rows whether they have the
    header that is wanted (2), a part of it (1), or neither (0).
    """
    if source.data.startswith(b"PK\x03\x04"):
        from encode.formats.workbook import read

        return [Sheet(source, title, rows) for title, rows in read(source).items()]
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("this is an .xls or a protected workbook; save it as .xlsx or CSV")
    return [Sheet(source, "", list(_split(source, _separator(source, fit))))]


def named(sheets: list[Sheet], chosen: str | None) -> list[Sheet]:
    """Those of a workbook that `--sheet` names: one, `A+B`, or `*` for all."""
    by_title = {sheet.title: sheet for sheet in sheets}
    if chosen in (None, "*") or "" in by_title:
        return sheets
    names = [chosen] if chosen in by_title else str(chosen).split("+")
    for name in (name for name in names if name not in by_title):
        hint = suggestion(name, by_title) or f"; the sheets are {', '.join(map(brief, by_title))}"
        raise sheets[0].source.error(f"no sheet is named {brief(name)}{hint}")
    return [by_title[name] for name in dict.fromkeys(names)]


def plain_number(cell: str) -> str:
    """
    >>> plain_number("1.80E+02"), plain_number("1,5e0"), plain_number("E1")
    ('180', '1.5', 'E1')
    """
    scientific = re.fullmatch(r"[0-9]+([.,][0-9]+)?[Ee][+-]?0*[0-9]", cell)
    return f"{Decimal(cell.replace(',', '.')).normalize():f}" if scientific else cell


def trimmed(cell: str) -> str:
    cell = cell.strip(_PADDING)
    return cell if cell.isascii() else normalize("NFC", cell)


def header_key(header: str) -> str:
    """A header without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, header.casefold()))


def column_letters(column: int) -> str:
    """
    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    higher, last = divmod(column, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def comment_mark(cells: list[str]) -> str:
    """The `#`, `//` or `c` with which a row starts, if it does."""
    mark = _COMMENT.match(cells[0]) if cells[0][:1] in "#/c" else None
    return mark[1] if mark else ""


def uncommented(cells: list[str]) -> list[str]:
    """A header that is written as a comment, without the mark."""
    rest = _COMMENT.sub("", cells[0], 1) if comment_mark(cells) else ""
    return [rest, *cells[1:]] if rest else cells


def without_comments(header: list[str], rows: list[Row]) -> tuple[list[Row], list[int]]:
    """The rows of data under a header, which may be empty, and the lines of the comments.

    A mark that starts most rows is a part of their data. So is a `c` in a row of several cells,
    unless the header is commented out with one.
    """
    marked = [(line, cells, mark) for line, cells in rows if (mark := comment_mark(cells))]
    numbered = sum(mark == "#" and cells[0][1:2].strip() != "" for _, cells, mark in marked)
    header_has_c = bool(header) and header != uncommented(header) and comment_mark(header) == "c"

    def is_comment(cells: list[str], mark: str) -> bool:
        if not any(map(trimmed, cells[1:])) and cells[0].strip() != "c":
            return True
        if mark == "c":
            return header_has_c and cells[0][1:2].isspace()
        return 2 * numbered <= len(rows)

    comments = {line for line, cells, mark in marked if is_comment(cells, mark)}
    return [row for row in rows if row[0] not in comments], sorted(comments)


def _split(source: Source, separator: str) -> Iterator[Row]:
    text, skipped = source.text, 0
    if _declared_separator(text):
        text, skipped = text.partition("\n")[2], 1
    if separator == " ":
        text = re.sub(r"(?m) +$", "", text.replace("\t", " ").replace("\xa0", " "))
    if '" ' in text:
        # Strict reading refuses an unclosed quote, but also a space after a closing one.
        escaped = re.escape(separator)
        text = re.sub(f'(?m)(?<=[^"{escaped}]") +(?={escaped}|$)', "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if "".join(cells).strip(_PADDING):
                yield line + skipped, cells
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"a quote is misplaced or never closed ({error})"
        raise source.error(cause, line + skipped) from None


def _declared_separator(text: str) -> str | None:
    declared = re.match(r'"?sep=([^"\n])"?[,;\t ]*\n', text, re.IGNORECASE)
    return declared[1] if declared else None


def _separator(source: Source, fit: Callable[[list[Row]], int]) -> str:
    """The one that is declared, else that gives a header, else that splits most rows."""
    if declared := _declared_separator(source.text):
        return declared
    split_rows, even_rows, length = {}, {}, 0
    partly: list[str] = []
    for separator in _SEPARATORS:
        rows = _first_rows(source, separator)
        split_rows[separator] = sum(len(cells) > 1 for _, cells in rows)
        widths = Counter(len(cells) for _, cells in rows if cells[1:])
        even_rows[separator] = max(widths.values(), default=0)
        length, quality = max(length, len(rows)), fit(rows)
        # Spaces make a header of any title or names, so they yield to a part of a real one,
        # and to a mark that every row has.
        yields = separator == " " and (partly or length in map(split_rows.get, ",;|"))
        if quality == 2 and not yields:
            return separator
        rivalled = any(2 * split_rows[other] >= length for other in split_rows if other != " ")
        splits_most = 2 * split_rows[separator] >= len(rows)
        if quality and splits_most and not (separator == " " and rivalled):
            partly.append(separator)
    if partly:
        return partly[0]
    if split_rows["\t"] >= max(length - 2, 0.6 * length) and re.search(
        r"[^\s,;]\t+[^\s,;]", source.text[:1000]
    ):
        return "\t"  # no name holds a tab, but many hold a comma
    for separator in ",;|":  # another mark may be that of a list in one cell
        if even_rows[separator] >= max(0.7 * length, *map(even_rows.__getitem__, ",;|")):
            return separator
    words = split_rows[" "] < length and not re.search(
        r"\d \S|\S \w*\d{4}|\S \w+\d", source.text[:1000]
    )
    if words or 2 * max(split_rows.values()) < length:
        split_rows[" "] = 0  # a single column, with a space here and there
    most = max(split_rows.values())
    return next(separator for separator in _SEPARATORS if 2 * split_rows[separator] >= most)


def _first_rows(source: Source, separator: str) -> list[Row]:
    """As far as they can be read with this separator."""
    rows = []
    with suppress(InputError):
        for row in islice(_split(source, separator), HEADER_WITHIN):
            rows.append(row)
    return rows
