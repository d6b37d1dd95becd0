"""Deciding a table's layout. It is read if one reading is plain, and refused if two may be."""

from __future__ import annotations

import re
from collections import Counter
from itertools import chain

from encode.errors import brief
from encode.formats.cells import header_key
from encode.formats.table import Field, shape, starts_with_data
from encode.timetable.enrolments import doubts, fields, headers, lists, shapes, told
from encode.timetable.enrolments.doubts import (
    AS_CLASHES,
    AS_LIST,
    AS_LONG,
    AS_MATRIX,
    AS_WIDE,
    BY_EXAM,
)
from encode.timetable.enrolments.readings import Reading
from encode.timetable.enrolments.table import Table


def decide(table: Table) -> Reading:
    layout = table.options.layout
    if str(table.options.student_column) == "0":
        return Reading("wide", (), table.chosen("exam") or [(k,) for k in table.filled])
    reading = _apart(table, told.as_told(table, layout) if layout else _as_found(table))
    doubts.check_student(table, reading)
    return reading


def _apart(table: Table, reading: Reading) -> Reading:
    if len(set(reading.columns)) < len(reading.columns):
        raise table.sheet.error("the student and the exam are one column")
    return reading


def is_register(table: Table) -> bool:
    """Whether the table lists students and no exams, as the sheet of one exam does."""
    if table.options.layout == "by-exam" and len(table.filled) == 1:
        return True
    if table.fit != headers.Fit.STUDENTS or table.options.layout not in (None, "by-exam"):
        return False
    if table.chosen("exam"):
        return False
    student = fields.student(table)
    if student is None or fields.series(table, "exam"):
        return False
    if table.options.layout:
        return True
    unknown = [
        k for k in table.filled if k not in student and not headers.is_detail(table.titles[k])
    ]
    series = [k for k in unknown if not table.titles[k] or headers.series(table.titles[k])]
    return table.is_unique(student) and not series[1:] and not shapes.marked(table, student)[1:]


def as_register(table: Table, exam: Field = ()) -> Reading:
    if (student := fields.student(table)) is None:
        student = shapes.likeliest_id(table, within=exam) or tuple(table.filled[:1] or [0])
        if table.filled[1:] or not table.options.layout:
            cause = f"the students are read from {table.name(student)}, though no header says so"
            table.sheet.source.warn(f"{cause}; --student-column names another")
    return Reading("by-exam", exam, [student], is_register=True)


def _as_found(table: Table) -> Reading:
    if not table.header and not table.options.student_column:
        return _without_header(table)
    student, exams = fields.student(table), table.chosen("exam")
    if student is None:
        return _without_students(table)
    if exams[1:]:
        return Reading("wide", student, exams)
    if not exams:
        if reading := _as_matrix(table, student) or _as_series(table, student):
            return reading
        if reading := _as_repeated(table, student):
            return reading
    exam = fields.exam(table, student)
    if exam is None:
        raise table.unknown()
    return _from_pair(table, student, exam)


def _from_pair(table: Table, student: Field, exam: Field) -> Reading:
    """Either cell of a row may run on, as a list or into columns that have no header."""
    for owner, member, layout in ((student, exam, "wide"), (exam, student, "by-exam")):
        row = Reading(layout, owner, [member])
        unique = table.is_unique(owner)
        if reading := _running_across(table, row, unique) or _running_as_list(table, row, unique):
            return reading
    stem = header_key(table.titles[student[0]])
    more = [(k,) for k in table.filled if stem and headers.series(table.titles[k]) == stem]
    if more and table.is_unique(exam) and not table.chosen("student"):
        by_exam = BY_EXAM[0], f"{BY_EXAM[1]} {table.flag('student', student, *more)}"
        raise table.doubt(f"{table.name(more[0])} may hold students too", by_exam, AS_LONG)
    reading = _apart(table, Reading("long", student, [exam]))
    if table.determines(student, exam):
        doubts.check_unknown_columns(table, student, exam)
    doubts.warn_of_repeats(table, student, exam)
    if table.is_unique(student) and not table.chosen("exam"):
        doubts.check_none_left_out(table, reading, AS_LONG[1])
    return reading


def _running_across(table: Table, row: Reading, unique: bool) -> Reading | None:
    """The columns with no header after a row's member. `unique`: each owner has one row."""
    (member,) = row.members
    if not (more := shapes.unnamed_after(table, member)):
        return None
    values, others = table.values(member), set[str]().union(*map(table.values, more))
    shared, forms = not values.isdisjoint(others), set(map(shape, values))
    alike = "9" in "".join(forms) and set(map(shape, others)) <= forms
    if unique and (shared or alike):
        return row._replace(members=[member, *more])
    past_the_header = more[0][0] >= len(table.header)
    if shared or (unique and (row.layout == "wide" or past_the_header)):
        cause = f"the cells after {table.name(member)} have no header"
        across = AS_WIDE if row.layout == "wide" else BY_EXAM
        if past_the_header:
            raise table.doubt(cause, across, ("a name with separators in it", "it in quotes"))
        raise table.doubt(cause, across, ("notes that are to be left out", AS_LONG[1]))
    return None


def _running_as_list(table: Table, row: Reading, unique: bool) -> Reading | None:
    """Several members in one cell."""
    (member,), of_exams = row.members, row.layout == "wide"
    values, known = table.values(member), headers.meaning(table.titles[member[0]])
    plural = bool(known and known.plural)
    found = None if member[1:] or not (unique or plural) else lists.listing(values, plural)
    if found and found.plain:
        return row._replace(layout="list" if of_exams else "by-exam", separator=found.separator)
    if example := found.example if found and unique else lists.hidden_list(values):
        cause = f"{brief(example)} could be one name or several"
        raise table.doubt(cause, AS_LIST if of_exams else BY_EXAM, AS_LONG)
    return None


def _as_series(table: Table, student: Field) -> Reading | None:
    """Numbered columns, such as Exam 1 and Exam 2."""
    exams = fields.series(table, "exam")
    if not exams:
        students = fields.series(table, "student")
        exam = fields.exam(table, None) if student in students else None
        return Reading("by-exam", exam, students) if exam else None
    known = headers.meaning(table.titles[student[0]])
    if len(exams) == 2 and known and known.plural and all(map(str.isdigit, table.values(student))):
        return Reading("clashes", exams[0], exams[1:], shared=student)
    rivals = [f for f in fields.candidates(table, "exam") if f not in exams]
    if varying := [field for field in rivals if not table.determines(student, field)]:
        if all(re.fullmatch(r"[\d.]+%?", cell) for f in exams for cell in table.values(f)):
            return _from_pair(table, student, varying[0])  # the series holds marks for each course
        long = AS_LONG[0], f"{AS_LONG[1]} {table.flag('exam', varying[0])}"
        raise table.doubt("the exams could be in one column or in several", long, AS_WIDE)
    stems = [headers.series(table.titles[k]) for (k,) in exams]
    halves = [k for k, title in enumerate(table.header) if headers.is_number(headers.series(title))]
    halves = [k for k in halves if all(cell[0].isdigit() for cell in table.values((k,)))]
    subjects = [
        k for k, title in enumerate(table.header) if headers.is_subject(headers.series(title))
    ]
    if len(subjects) == len(halves) > 1 and not set(subjects) & set(halves) and any(stems):
        return Reading("wide", student, list(zip(subjects, halves)))
    reading = Reading("wide", student, exams + shapes.unnamed_after(table, exams[-1]))
    only_these = f"{AS_WIDE[1]} {table.flag('exam', *reading.members)}"
    doubts.check_none_left_out(table, reading, only_these)
    return reading


def _as_repeated(table: Table, student: Field) -> Reading | None:
    """Several columns under one and the same header."""
    found = list(fields.candidates(table, "exam"))
    same = [
        f for f in found if header_key(table.titles[f[0]]) == header_key(table.titles[found[0][0]])
    ]
    if not same[1:]:
        return None
    uses = Counter(value for field in same for value in table.values(field))
    if table.is_unique(student) and max(uses.values(), default=0) > 1:
        return Reading("wide", student, same)
    long = [(f"(column {k + 1}) alone", f"--exam-column {k + 1}") for (k,) in same]
    raise table.doubt(f"several columns are called {table.name(same[0])}", AS_WIDE, *long)


def _as_matrix(table: Table, student: Field) -> Reading | None:
    marked = shapes.marked(table, student)
    rivals = fields.candidates(table, "exam")
    if any(f not in marked and f[0] in table.filled for f in fields.series(table, "exam")):
        return None
    if not marked or (rivals and not (marked[1:] and table.is_unique(student))):
        return None
    runs_on = shapes.unnamed_after(table, marked[0]) or any(map(headers.series, table.titles))
    if runs_on and not marked[1:]:
        return None  # a lone column of 1s may begin a row of exams that are numbered
    if not rivals:
        return Reading("matrix", student, marked, marks=True)
    if any(each.plural for each in rivals.values()):
        return None
    raise table.doubt(f"the exams could be in {table.name(next(iter(rivals)))}", AS_MATRIX, AS_LONG)


def _without_students(table: Table) -> Reading:
    if matrix := shapes.as_clash_matrix(table):
        return matrix
    exams = fields.series(table, "exam")
    students = fields.series(table, "student")
    rest = [k for k in table.filled if (k,) not in exams]
    others = [k for k in rest if not headers.is_count(table.titles[k])]
    if len(exams) == 2 and exams[0][0] < min(others, default=table.width):
        return shapes.as_clashes(table, exams)
    if exams and not rest:
        return Reading("wide", (), exams)
    exam = None if exams else fields.exam(table, None)
    if exam and students:
        return Reading("by-exam", exam, students)
    partners = [(k,) for k, title in enumerate(table.header) if headers.is_clashes_with(title)]
    if exam and partners:
        listed = (re.split(r"\s*[,;|]\s*", cell) for cell in table.values(partners[0]))
        if not table.values(exam).isdisjoint(chain(*listed)):
            return shapes.as_clashes(table, [exam, partners[0]])
    if exam and (marked := shapes.marked(table, exam))[1:]:
        return Reading("by-exam", exam, marked, marks=True)
    raise table.unknown()


def _without_header(table: Table) -> Reading:
    if shapes.has_only_marks(table) and table.filled[1:]:
        raise table.doubt("there is no header, and every cell is a mark", AS_MATRIX, BY_EXAM)
    if table.filled != [0, 1] or table.chosen("exam") or not starts_with_data(table.rows):
        raise table.unknown()
    first, second = table.values((0,)), table.values((1,))
    if any(not name.isdigit() for name in first & second):
        raise table.doubt(
            "there is no header, and both columns hold some names", AS_CLASHES, AS_LONG
        )
    reading = _from_pair(table, (0,), (1,))
    if reading.layout != "long":
        raise table.doubt("there is no header to say who is listed", AS_LIST, BY_EXAM)
    swapped = "--student-column 2 --exam-column 1"
    if len(second) > 3 * len(first) + 20:
        cause = "there is no header, and the first column has far fewer names than the second"
        raise table.doubt(cause, ("exam, student", swapped), ("student, exam", AS_LONG[1]))
    table.sheet.warn(f"no header, so the columns are read as student, exam; else give {swapped}")
    return reading
