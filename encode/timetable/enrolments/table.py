"""A table of enrolments: where its header is, which rows count, and what the user has named."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from shlex import quote

from encode.errors import InputError, brief
from encode.formats import table
from encode.formats.cells import Sheet, trimmed, without_comments
from encode.formats.source import Row
from encode.formats.table import Field, shape, starts_with_data, unlike_the_rest
from encode.timetable import lapsed
from encode.timetable.enrolments import filters, headers
from encode.timetable.enrolments.headers import Fit
from encode.timetable.options import ReadOptions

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


class Table(table.Table):
    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        found = find_header(sheet.rows, options)
        self.options, self.fit = options, found.fit if found else Fit.NOTHING
        start = found.position if found else _unknown_header(sheet.rows, options)
        if found and self.fit < Fit.BOTH_USUAL and _continues(sheet.rows[found.position :][:2]):
            start = found.position + 1
        super().__init__(sheet, start)
        indexed = self.header[1:] and self.is_index(0) and not headers.meaning(self.header[0])
        if indexed and options.layout != "by-exam":
            self.leave_out("row with nothing to read", [not any(row[1:]) for _, row in self.rows])
        self.filters: dict[int, list[filters.Filter]] = {}
        """By column."""
        self.unfiltered = self.rows
        for each in filters.filters(options):
            for k in self.field(each.column) if self.positions(each.column) else ():
                self.filters.setdefault(k, []).append(each)
        for k, own in self.filters.items():
            if k in self._faults:
                raise self._faults[k]
            self.leave_out("row of --where", [not filters.passes(c, own) for c in self.cells((k,))])

    def chosen(self, role: str) -> list[Field]:
        """The fields that the user has named for the students or the exams."""
        if (text := chosen_columns(self.options).get(role)) is None:
            return []
        whole = text.casefold() in map(str.casefold, self.header)
        return [self.field(each) for each in ([text] if whole else text.split(","))]

    def flag(self, role: str, *fields: Field) -> str:
        """The option that chooses these fields."""
        return f"--{role}-column {quote(','.join(map(self.word, fields)) or '0')}"

    def doubt(self, cause: str, *readings: tuple[str, str]) -> Doubt:
        """Refuse, and give each reading with the option that chooses it."""
        choices = "; ".join(f"for {reading}, give {option}" for reading, option in readings)
        doubt = Doubt(*self.sheet.error(f"{cause}: {choices}", self.line).args)
        doubt.question, doubt.choices = cause, readings
        return doubt

    def unknown(self) -> Doubt:
        first = brief(self.header or self.sheet.rows[0][1])
        return self.doubt(f"no header names the students and their exams (this row is {first})")


def is_mark(cell: str) -> bool:
    return cell.casefold() in MARKED or cell.casefold() in UNMARKED


def _continues(rows: list[Row]) -> bool:
    """Whether a header runs over two rows, with the students' cell merged down through both."""
    upper, lower = rows[0][1], rows[-1][1]
    merged = (above for above, below in zip(upper, lower) if above == below)
    return upper != lower and any(map(headers.meaning, merged))


def _unknown_header(rows: list[Row], options: ReadOptions) -> int | None:
    """Where the header is, if there is one although none of its words is known."""
    body = without_comments([], rows)[0] or rows
    start = unlike_the_rest(body)
    if start is None:
        widths = [sum(map(bool, cells)) for _, cells in body]
        titled = 5 * widths.count(1) < len(widths) + 5 and max(widths) > 1
        first = next(k for k, width in enumerate(widths) if width > 1 or not titled)
        start = first if _heads(body[first:], options) else None
    return None if start is None else rows.index(body[start])


def _heads(rows: list[Row], options: ReadOptions) -> bool:
    first = [trimmed(cell) for cell in rows[0][1]]
    rest = [[*map(trimmed, cells)] for _, cells in rows[1:] if cells != rows[0][1]]
    marks, alike = first[1:], any(shape(first[0]) == shape(cells[0]) for cells in rest)
    # Exams may be called 0 and 1, but then each once, and beside no student.
    named = len(set(marks)) == len(marks) and all(marks) and rest and not alike
    if marks and all(map(is_mark, marks)) and (is_mark(first[0]) or marks[1:]) and not named:
        return False
    if options.layout == "matrix" or (marks and not first[0]):
        return True
    if len(chosen_columns(options)) == 2 and not options.layout:
        return False
    if not rest or not {cell for cells in rest for cell in cells}.isdisjoint(filter(None, first)):
        return False
    known = headers.meaning(marks[0]) if marks else None  # as "Student 1"; STUD10 may be a course
    below = {"A9", *(shape(cells[1]) for cells in rest if cells[1:])}
    if known and known.role == "student" and shape(marks[0]) not in below:
        return True
    if options.layout or not alike:
        return not alike and bool(options.layout or first[2:] or not starts_with_data(rows))
    # Among words alone, a header is the one row that shares nothing with any other.
    uses = Counter(cell for cells in rest for cell in set(cells) if cell)
    sharing = sum(any(uses[cell] > 1 for cell in cells) for cells in rest)
    return 5 * sharing >= 4 * len(rest) and not starts_with_data(rows)
