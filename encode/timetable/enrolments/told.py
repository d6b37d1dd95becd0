"""The columns of a layout that the user has named."""

from __future__ import annotations

from encode.formats.table import Field
from encode.timetable.enrolments import fields, headers, lists, shapes
from encode.timetable.enrolments.readings import Reading
from encode.timetable.enrolments.table import Table

_ACROSS = {"wide": "exam", "by-exam": "student"}  # what may run on over several columns


def as_told(table: Table, layout: str) -> Reading:
    """What the headers leave open is taken from the order of the columns."""
    if layout == "clashes":
        return _clashes(table)
    if layout in ("matrix", "by-exam") and shapes.has_only_marks(table):
        return Reading(layout, (), [(k,) for k in table.filled], marks=True)
    owner, members = _named(table, layout)
    taken = {k for field in (owner or (), *members) for k in field}
    free: list[Field] = [(k,) for k in table.filled if k not in taken]
    if not owner and not free:
        raise table.unknown()
    owner = owner or free.pop(0)
    free = [(k,) for (k,) in free if not headers.is_detail(table.titles[k])]
    marked = shapes.marked(table, owner)
    students_marked = layout == "by-exam" and marked[1:] and set(members) <= set(marked)
    if layout == "matrix" or students_marked:
        return Reading(layout, owner, members or marked or free, marks=True)
    members = members or _by_position(table, layout, free)
    if layout in _ACROSS and not table.chosen(_ACROSS[layout]):
        members = members + shapes.unnamed_after(table, members[-1])
    listed = layout == "list" or (layout == "by-exam" and not members[1:])
    separator = lists.separator_of(table.values(members[0])) if listed else ""
    return Reading(layout, owner, members, separator)


def _clashes(table: Table) -> Reading:
    pair = table.chosen("exam") or fields.series(table, "exam") or [(k,) for k in table.filled]
    if not pair[1:]:
        raise table.sheet.error("a list of clashes needs two columns of exams", table.line)
    return shapes.as_clash_matrix(table) or shapes.as_clashes(table, pair[:2])


def _named(table: Table, layout: str) -> tuple[Field | None, list[Field]]:
    """The owner and the members of a row, as far as the options and the headers name them."""
    student, exams = fields.student(table), table.chosen("exam")
    if not exams and layout == "wide":
        exams = fields.series(table, "exam")
    elif not exams and layout != "matrix" and (exam := fields.exam(table, student)):
        exams = [exam]
    if layout != "by-exam":
        return student, exams
    students = table.chosen("student") or fields.series(table, "student")
    return exams[0] if exams else None, students or ([student] if student else [])


def _by_position(table: Table, layout: str, free: list[Field]) -> list[Field]:
    if layout == "wide":
        named = [field for field in fields.candidates(table, "exam") if field in free]
        free = [field for field in free if not named or field >= min(named)]
    if not free or (free[1:] and layout not in _ACROSS):
        raise table.sheet.error("say which column holds the exams, with --exam-column", table.line)
    return free
