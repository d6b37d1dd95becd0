"""Reading a table once its layout is known."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from encode.errors import brief
from encode.files import split_extension
from encode.formats.table import Field
from encode.timetable.enrolments import lists
from encode.timetable.enrolments.table import MARKED, UNMARKED, Table


class Enrolment(NamedTuple):
    line: int
    student: str
    """Empty for an exam that is only named. In a list of clashes, it stands for the pair."""
    exam: str


class Reading(NamedTuple):
    """Each row has an owner and members: a student and exams, or in `by-exam` the reverse."""

    layout: str
    owner: Field
    """Empty if the sheet is the exam, or if the owners are known only by their rows."""
    members: Sequence[Field]
    separator: str = ""
    """Between the members that one cell lists."""
    marks: bool = False
    """The members are the headers of the cells that are marked."""
    shared: Field = ()
    """For clashes: how many students the pair shares."""
    is_register: bool = False
    """The exam is the name of the sheet, or the title of a block of rows."""

    @property
    def roles(self) -> dict[str, Sequence[Field]]:
        if self.layout == "clashes":
            return {"exam": [self.owner, *self.members]}
        if self.layout == "by-exam":
            return {"student": self.members, "exam": [self.owner]}
        return {"student": [self.owner], "exam": self.members}

    @property
    def columns(self) -> list[int]:
        return [k for field in (self.owner, *self.members, self.shared) for k in field]


def enrolments(table: Table, reading: Reading) -> Iterator[Enrolment]:
    table.use(reading.columns)
    for field in (field for field in reading.members if field[1:]):
        for (line, _), *parts in zip(table.rows, *(table.cells((k,)) for k in field)):
            if any(parts) and not all(parts):
                raise table.sheet.error(f"this row has only a part of {table.name(field)}", line)
    lines = [line for line, _ in table.rows]
    if reading.owner:
        owners = table.cells(reading.owner)
    elif reading.layout == "by-exam" and reading.marks:
        owners = [f"line {line}" for line in lines]
    elif reading.layout == "by-exam":
        owners = [sheet_name(table)] * len(lines)
    else:
        owners = [f"on line {line} of {sheet_name(table)}" for line in lines]
    counts = table.cells(reading.shared)
    for line, owner, members, count in zip(lines, owners, _members(table, reading), counts):
        if not owner and (members or reading.layout == "long"):
            noun = "exam" if reading.layout in ("by-exam", "clashes") else "student"
            raise table.sheet.error(f"this row has no {noun}", line)
        if reading.layout == "clashes":
            yield from _clashes(line, owner, members, count)
        elif reading.layout == "by-exam":
            if owner:
                yield from (Enrolment(line, student, owner) for student in members or [""])
        elif not members and reading.layout == "long":
            raise table.sheet.error("this row has no exam", line)
        else:
            for exam in members:
                yield Enrolment(line, owner, exam)


def sheet_name(table: Table) -> str:
    return table.sheet.title or os.path.basename(split_extension(table.sheet.source.name)[0])


def _members(table: Table, reading: Reading) -> Iterator[list[str]]:
    rows = zip(*map(table.cells, reading.members))
    if not reading.marks:
        for cells in rows:
            yield [name for cell in cells for name in lists.split(cell, reading.separator)]
        return
    names = [table.titles[k] if table.header else f"column {k + 1}" for (k,) in reading.members]
    for (line, _), cells in zip(table.rows, rows):
        marked = []
        for name, cell, (column,) in zip(names, cells, reading.members):
            if cell.casefold() in UNMARKED:
                continue
            counted = reading.layout == "clashes" and cell.isdigit()
            if not name or not (counted or cell.casefold() in MARKED):
                cause = (
                    f"holds {brief(cell)}, not 1, x, TRUE, 0 or nothing"
                    if name
                    else "has no header"
                )
                raise table.sheet.unreadable(cause, line, column)
            marked.append(name)
        yield marked


def _clashes(line: int, exam: str, others: list[str], count: str) -> Iterator[Enrolment]:
    yield from (Enrolment(line, "", name) for name in (exam, *others) if name)
    for other in others if not count or count.casefold() not in UNMARKED else ():
        if other != exam:
            pair = " and ".join(sorted((exam, other)))
            yield from (Enrolment(line, pair, name) for name in (exam, other))
