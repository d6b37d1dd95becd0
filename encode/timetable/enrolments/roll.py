"""Adding up who sits what over all the tables, and saying what was read."""

from __future__ import annotations

from unicodedata import normalize

from encode.errors import brief
from encode.formats.cells import Sheet
from encode.formats.source import Source
from encode.timetable.enrolments import doubts
from encode.timetable.enrolments.readings import Enrolment, Reading, enrolments, sheet_name
from encode.timetable.enrolments.table import Table
from encode.words import counted, some

MOST_NAMED = 6  # columns or sheets in one note


class Roll:
    """Who sits what, over all the tables."""

    def __init__(self) -> None:
        self.sittings: dict[str, set[str]] = {}
        self.exams: dict[str, tuple[Sheet, int]] = {}  # each name → where it is first used
        self.students: dict[str, tuple[Sheet, int]] = {}
        self.notes: list[str] = []
        self.tables = 0

    def take(self, table: Table, reading: Reading) -> None:
        found = list(enrolments(table, reading))
        own = Roll()
        for roll in (own, self):
            roll._add(table.sheet, reading, found)
        self.tables += 1
        for column in doubts.columns_with_exams(table, reading, set(own.exams)):
            table.sheet.warn(f"{table.name((column,))} is left out, but seems to hold exams")
        doubts.warn_of_lapsed_rows(table, reading)
        unused = [
            f"the column {table.name((k,))}" if table.titles[k] else table.name((k,))
            for k in table.filled
            if k not in reading.columns
        ]
        left_out = (
            f"; left out {some(left, MOST_NAMED)}" if (left := table.left_out + unused) else ""
        )
        summary = f"read as {reading.layout}, {_columns(table, reading)}: {own.counts()}{left_out}"
        # With a sheet for each of many exams, the first few show how they are all read.
        if self.tables <= MOST_NAMED or reading.owner or table.left_out:
            self.notes.append(f"{table.sheet.source.name}: {table.sheet.located(summary)}")

    def counts(self) -> str:
        enrolled = [exams for label, exams in self.sittings.items() if label.startswith("student")]
        counts = {
            "student": len(enrolled),
            "exam": len(self.exams),
            "enrolment": sum(map(len, enrolled)),
            "clashing pair": len(self.sittings) - len(enrolled),
        }
        return ", ".join(counted(n, noun) for noun, n in counts.items() if n) or "nothing"

    def warn_if_suspect(self, source: Source) -> None:
        if len(self.exams) > 1 and all(len(exams) < 2 for exams in self.sittings.values()):
            source.warn("nobody has two exams, so nothing can clash; is the layout read rightly?")
        _warn_of_near_twins("students", self.students)
        _warn_of_near_twins("exams", self.exams)

    def _add(self, sheet: Sheet, reading: Reading, found: list[Enrolment]) -> None:
        prefix = "the clash of " if reading.layout == "clashes" else "student "
        for line, student, exam in found:
            if exam not in self.exams:
                self.exams[exam] = sheet, line
            if student:
                if (label := prefix + student) not in self.sittings:
                    self.sittings[label], self.students[student] = set(), (sheet, line)
                self.sittings[label].add(exam)


def _columns(table: Table, reading: Reading) -> str:
    members = some([table.name(field) for field in reading.members], MOST_NAMED)
    owner = table.name(reading.owner)
    if reading.layout == "clashes":
        return f"with exams in {owner} and {members}"
    if reading.layout == "by-exam":
        exams = f"exams in {owner}" if owner else f"the exam {brief(sheet_name(table))}"
        return f"with {exams} and students in {members}"
    return f"with students in {owner or 'the rows'} and exams in {members}"


def _warn_of_near_twins(kind: str, places: dict[str, tuple[Sheet, int]]) -> None:
    """Two spellings of one name would hide a clash."""
    seen: dict[str, str] = {}
    for name, (sheet, line) in places.items():
        plain = " ".join(normalize("NFKC", name).casefold().rstrip(".").split())
        if (twin := seen.setdefault(plain, name)) != name:
            sheet.warn(f"{brief(twin)} and {brief(name)} are read as two {kind}", line)
            return
