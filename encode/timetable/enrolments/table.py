"""A sheet of enrolments, cut into its header and its columns of data."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from shlex import quote

from encode.errors import InputError, brief, suggestion
from encode.formats.cells import Sheet, header_key, trimmed, uncommented, without_comments
from encode.formats.source import UNREADABLE, Row
from encode.formats.table import starts_with_data
from encode.timetable import lapsed
from encode.timetable.enrolments import filters, headers
from encode.timetable.enrolments.headers import Fit
from encode.timetable.options import ReadOptions
from encode.words import counted, some

Field = tuple[int, ...]
"""Columns whose cells are joined with a space. Mostly there is one."""

# What a spreadsheet leaves in a text file in place of a formula that failed.
_ERRORS = frozenset({"#REF!", "#N/A", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"})
_TOTALS = frozenset({"total", "totals", "grand total", "total:"})
MARKED, UNMARKED = lapsed.YES, lapsed.NO | {""}


class Doubt(InputError):
    """A table that can be read in several ways."""

    question: str
    choices: Sequence[tuple[str, str]]
    """Each reading, with the options that choose it."""


def chosen_columns(options: ReadOptions) -> dict[str, str]:
    given = {"student": options.student_column, "exam": options.exam_column}
    return {role: str(column) for role, column in given.items() if column is not None}


def find_header(rows: list[Row], options: ReadOptions) -> headers.Header | None:
    chosen = chosen_columns(options)
    named = {role: text for role, text in chosen.items() if not re.fullmatch(r"[0-9+, ]+", text)}
    return headers.find(rows, named)


class Table:
    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self.sheet, self.options = sheet, options
        found = find_header(sheet.rows, options)
        self.fit = found.fit if found else Fit.NOTHING
        rows, start = sheet.rows, found and found.position
        if start is None:
            rows = without_comments([], rows)[0] or rows
            start = 0 if _starts_with_unknown_header(rows, options) else None
        elif self.fit < Fit.BOTH_USUAL and _continues(rows[start : start + 2]):
            start += 1
        self.line, written = (rows[0][0], []) if start is None else rows[start]
        self.header = [trimmed(cell) for cell in uncommented(written)] if written else []
        """Empty if there is none."""
        body, comments = without_comments(
            written, sheet.rows if start is None else rows[start + 1 :]
        )
        self.left_out = [_lines("comment", comments)] if comments else []
        self._faults: dict[int, InputError] = {}
        self.rows = self._data(body)
        self.width = max([len(self.header), *(len(cells) for _, cells in self.rows)])
        self.filters: dict[int, list[filters.Filter]] = {}
        """By column."""
        self._filter()
        self.titles = self.header + [""] * (self.width - len(self.header))
        self._cells: dict[Field, list[str]] = {}

    def cells(self, field: Field) -> list[str]:
        """The field in each row."""
        if field not in self._cells:
            if field[1:]:
                parts = zip(*(self.cells((column,)) for column in field))
                self._cells[field] = [" ".join(filter(None, cells)) for cells in parts]
            else:
                (k,) = field
                self._cells[field] = [cells[k] if k < len(cells) else "" for _, cells in self.rows]
        return self._cells[field]

    def values(self, field: Field) -> set[str]:
        return set(self.cells(field)) - {""}

    def is_unique(self, field: Field) -> bool:
        """Whether no two different rows agree on the field."""
        first: dict[str, list[str]] = {}
        pairs = zip(self.cells(field), self.rows)
        return all(first.setdefault(key, cells) == cells for key, (_, cells) in pairs if key)

    def determines(self, field: Field, other: Field) -> bool:
        """Whether rows that agree on the field agree on the other."""
        keys = self.cells(field)
        return len(set(zip(keys, self.cells(other)))) == len(set(keys))

    @cached_property
    def filled(self) -> list[int]:
        """The columns that hold anything."""
        return [k for k in range(self.width) if k in self._faults or any(self.cells((k,)))]

    def check_readable(self, columns: Sequence[int]) -> None:
        faults = [self._faults[column] for column in columns if column in self._faults]
        if faults:
            raise min(faults, key=lambda fault: fault.line or 0)

    def chosen(self, role: str) -> list[Field]:
        """The fields that the user has named for the students or the exams."""
        text = chosen_columns(self.options).get(role)
        if text is None:
            return []
        if text.casefold() in map(str.casefold, self.header) and not text.isdigit():
            return [(self._position(role, text),)]
        parts = [field.split("+") for field in text.split(",")]
        return [tuple(self._position(role, name.strip()) for name in field) for field in parts]

    def name(self, field: Field) -> str:
        return " + ".join(
            brief(self.titles[k]) if self.titles[k] else f"column {k + 1}" for k in field
        )

    def flag(self, role: str, *fields: Field) -> str:
        """The option that chooses these fields."""
        keys = [header_key(title) for title in self.titles]

        def word(k: int) -> str:
            plain = keys.count(keys[k]) == 1 and re.fullmatch(r"[^\W\d][\w .]*", self.titles[k])
            return self.titles[k] if plain else str(k + 1)

        return f"--{role}-column {quote(','.join('+'.join(map(word, f)) for f in fields))}"

    def doubt(self, cause: str, *readings: tuple[str, str]) -> Doubt:
        """Refuse, and give each reading with the option that chooses it."""
        choices = "; ".join(f"for {reading}, give {option}" for reading, option in readings)
        doubt = Doubt(*self.sheet.error(f"{cause}: {choices}", self.line).args)
        doubt.question, doubt.choices = cause, readings
        return doubt

    def _filter(self) -> None:
        for each in filters.filters(self.options):
            found = each.positions(self.header, self.width)
            if found[1:]:
                cause = f"several columns are called {brief(each.column)}; give --where its number"
                raise self.sheet.error(cause, self.line)
            for k in found:
                self.filters.setdefault(k, []).append(each)
        self.check_readable(list(self.filters))
        self.unfiltered = self.rows
        for k, own in self.filters.items():
            self.rows = [r for r in self.rows if filters.passes("".join(r[1][k : k + 1]), own)]
        if dropped := len(self.unfiltered) - len(self.rows):
            self.left_out.append(f"{counted(dropped, 'row')} by --where")

    def _position(self, role: str, name: str) -> int:
        if re.fullmatch(r"[0-9]{1,5}", name):
            if not 1 <= int(name) <= self.width:
                raise self.sheet.error(f"--{role}-column must lie in 1..{self.width}", self.line)
            return int(name) - 1
        found = [k for k, title in enumerate(self.header) if header_key(title) == header_key(name)]
        if not found:
            first = self.header or self.sheet.rows[0][1]
            hint = suggestion(name, first) or f" (this row is {brief(first)})"
            raise self.sheet.error(f"no header names {brief(name)}{hint}", self.line)
        if found[1:]:
            readings = [(f"column {k + 1}", f"--{role}-column {k + 1}") for k in found]
            raise self.doubt(f"several columns are called {brief(name)}", *readings)
        return found[0]

    def _data(self, rows: list[Row]) -> list[Row]:
        """Trimmed rows, less repeated headers and totals. Unreadable cells are emptied."""
        keys = [key for key in map(header_key, self.header) if key]
        known = {text.casefold() for text in self.header if headers.meaning(text)} - {""}
        self.header = self._readable(self.line, self.header)
        kept, totals = [], []
        for line, written in rows:
            cells = [trimmed(cell) for cell in written]
            joined = "\n".join(cells).casefold()
            if "#" in joined or UNREADABLE in joined:
                cells = self._readable(line, cells)
                if not any(cells):
                    continue
            if not known.isdisjoint(joined.split("\n")):
                own = [key for key in map(header_key, uncommented(cells)) if key]
                if own == keys:  # files that were joined end to end repeat their header
                    continue
                if sum(cell.casefold() in known and not headers.series(cell) for cell in cells) > 1:
                    raise self.sheet.error("a second header has the columns in another order", line)
            if joined.startswith(("total", "grand")) and _is_total(cells):
                totals.append(line)
            else:
                kept.append((line, cells))
        self.left_out += [_lines("total", totals)] if totals else []
        return kept

    def _readable(self, line: int, cells: list[str]) -> list[str]:
        faulty = [
            k for k, cell in enumerate(cells) if cell in _ERRORS or cell.startswith(UNREADABLE)
        ]
        for k in faulty:
            if k not in self._faults:
                cause = f"holds the error {cells[k]}" if cells[k] in _ERRORS else cells[k]
                self._faults[k] = self.sheet.unreadable(cause, line, k)
        return ["" if k in faulty else cell for k, cell in enumerate(cells)]


def shape(cell: str) -> str:
    """
    >>> shape("MATH101"), shape("Art, modern")
    ('A9', 'Aa, a')
    """
    return re.sub(r"\d+", "9", re.sub("[a-z]+", "a", re.sub("[A-Z]+", "A", cell)))


def is_mark(cell: str) -> bool:
    return cell.casefold() in MARKED or cell.casefold() in UNMARKED


def _is_total(cells: list[str]) -> bool:
    return cells[0].casefold() in _TOTALS and all(c.isdigit() for c in cells[1:] if c)


def _continues(rows: list[Row]) -> bool:
    """Whether a header runs over two rows, with the students' cell merged down through both."""
    upper, lower = rows[0][1], rows[-1][1]
    merged = (above for above, below in zip(upper, lower) if above == below)
    return upper != lower and any(map(headers.meaning, merged))


def _starts_with_unknown_header(rows: list[Row], options: ReadOptions) -> bool:
    """Whether the first row is a header, although none of its words is known."""
    first, rest = [trimmed(cell) for cell in rows[0][1]], rows[1:]
    marks = first[1:]
    if marks and all(map(is_mark, marks)) and (is_mark(first[0]) or marks[1:]):
        # Exams may be called 0 and 1, but then each once, and beside no student.
        named = len(set(marks)) == len(marks) and all(marks) and rest
        if not named or any(shape(first[0]) == shape(trimmed(cells[0])) for _, cells in rest):
            return False
    if options.layout == "matrix" or (first[1:] and not first[0]):
        return True
    if len(chosen_columns(options)) == 2 and not options.layout:
        return False
    below = {trimmed(cell) for _, cells in rest for cell in cells}
    if not rest or not below.isdisjoint(filter(None, first)):
        return False
    if first[1:] and _heads_students(first[1], [cells[1] for _, cells in rest if cells[1:]]):
        return True
    alike = any(shape(first[0]) == shape(trimmed(cells[0])) for _, cells in rest)
    return not alike if options.layout or first[2:] else not starts_with_data(rows)


def _heads_students(cell: str, below: list[str]) -> bool:
    """A cell such as "Student 1" does, above cells of another shape. STUD10 may be a course."""
    known, shapes = headers.meaning(cell), {shape(trimmed(other)) for other in below}
    return bool(known and known.role == "student") and shape(cell) not in shapes | {"A9"}


def _lines(kind: str, lines: list[int]) -> str:
    return f"the {kind} on line {some(list(map(str, lines)), 1)}"
