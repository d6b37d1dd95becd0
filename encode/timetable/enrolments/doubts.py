"""Columns that a reading leaves out although they may matter, and the options that read them."""

from __future__ import annotations

import re

from encode.errors import brief
from encode.formats.table import Field
from encode.timetable import lapsed
from encode.timetable.enrolments import fields, headers, shapes
from encode.timetable.enrolments.filters import Filter
from encode.timetable.enrolments.readings import Reading
from encode.timetable.enrolments.table import Table
from encode.words import some

_FAR_MORE = 1.25  # times as many different values, which a few misspelt names do not make
_MOST_FILTERS = 6

AS_LONG = "one enrolment in each row", "--layout long"
AS_WIDE = "a row for each student, with exams across the columns", "--layout wide"
AS_LIST = "a row for each student, with exams listed in one cell", "--layout list"
AS_MATRIX = "a row for each student and a column for each exam", "--layout matrix"
BY_EXAM = "a row for each exam", "--layout by-exam"
AS_CLASHES = "pairs of exams that clash", "--layout clashes"


def columns_with_exams(table: Table, reading: Reading, exams: set[str]) -> list[int]:
    """The columns that a reading leaves out, although they seem to hold its exams."""
    telling = {exam for exam in exams if not shapes.is_short(exam)}
    return [
        k
        for k in table.filled
        if k not in reading.columns
        and 2 * len(table.values((k,)) & telling) >= max(len(table.values((k,))), 1)
        and not any(table.cells((k,)) == table.cells(field) for field in reading.members)
    ]


def check_none_left_out(table: Table, reading: Reading, without: str) -> None:
    exams = set[str]().union(*map(table.values, reading.members))
    if more := [(k,) for k in columns_with_exams(table, reading, exams)]:
        wide = f"{AS_WIDE[1]} {table.flag('exam', *sorted([*reading.members, *more]))}"
        cause = f"{table.name(more[0])} seems to hold exams too"
        raise table.doubt(cause, ("reading it", wide), ("leaving it out", without))


def check_unknown_columns(table: Table, student: Field, exam: Field) -> None:
    """Nobody has two exams. A column with an unknown header may be the one that is meant."""
    known = headers.meaning(table.titles[student[0]])
    for k in table.filled:
        if k in student + exam or not table.titles[k] or headers.is_detail(table.titles[k]):
            continue
        if not table.chosen("exam") and not table.determines(student, (k,)):
            raise fields.either(table, "exam", [exam, (k,)])
        unsure = known and not known.stem and not table.chosen("student")
        if unsure and not table.determines((k,), exam) and not headers.meaning(table.titles[k]):
            raise fields.either(table, "student", [student, (k,)])


def warn_of_repeats(table: Table, student: Field, exam: Field) -> None:
    """A student who seems to sit an exam twice may sit two, which another column tells apart."""
    named = [k for k in table.filled if k not in student + exam and table.titles[k]]
    for k in [k for k in named if not headers.is_detail(table.titles[k])]:
        if not table.determines(student + exam, (k,)):
            advice = f"if it is a part of the exam, give {table.flag('exam', (*exam, k))}"
            if (k,) in fields.finer_than(table, student) and not table.chosen("student"):
                advice += f"; if it tells the students apart, give {table.flag('student', (k,))}"
            table.sheet.warn(f"some enrolments differ only in {table.name((k,))}; {advice}")


def check_student(table: Table, reading: Reading) -> None:
    """Students who were merged would have clashes that are not there, so that is never silent."""
    student = reading.owner
    if not student or reading.layout in ("by-exam", "clashes") or table.chosen("student"):
        return
    own, count = headers.meaning(table.titles[student[0]]), len(table.values(student))
    for other in fields.finer_than(table, student):
        title, more = table.titles[other[0]], len(table.values(other))
        known, is_id = headers.meaning(title), headers.is_id(title)
        numbers_rows = reading.layout == "long" and fields.counts_rows(table, other)
        if other[0] in reading.columns or more < _FAR_MORE * count:
            continue
        if numbers_rows and not (is_id and not (own and (own.stem or own.is_code))):
            continue
        if known and own and own.is_code and not own.stem:
            raise fields.either(table, "student", [student, other])
        if known or is_id or not headers.is_detail(title):
            table.sheet.warn(
                f"{table.name(student)} has {count} different values, and {table.name(other)} has "
                f"{more}; if that tells the students apart, give {table.flag('student', other)}"
            )
            return


def warn_of_lapsed_rows(table: Table, reading: Reading) -> None:
    for k in table.filled:
        if k in reading.columns:
            continue
        values = lapsed.lapsed_values(table.titles[k], set(table.cells((k,))))
        values = [value for value in values if k not in table.filters or lapsed.is_lapsed(value)]
        asked = [each for each in table.filters.get(k, ()) if each.keeps]
        if values and not asked:
            column = table.titles[k] if re.fullmatch(r"\w[\w .]*", table.titles[k]) else str(k + 1)
            tests = [Filter(column, False, value) for value in values]
            if values[_MOST_FILTERS:] and "" in table.cells((k,)):
                tests = [Filter(column, True, "")]
            held = some([brief(value) for value in values], _MOST_FILTERS)
            table.sheet.warn(
                f"{table.name((k,))} holds {held}, but every row is read; to leave such rows out, "
                f"give {' '.join(map(str, tests[:_MOST_FILTERS]))}"
            )
