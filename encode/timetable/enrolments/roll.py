"""Adding up who sits what over all the tables, and saying what was read."""

from __future__ import annotations

from unicodedata import normalize

from encode.errors import brief
from encode.formats.cells import Sheet
from encode.formats.source import Source
from encode.formats.table import Account
from encode.timetable.enrolments import advice, doubts, signs
from encode.timetable.enrolments.readings import Enrolment, Reading, enrolments
from encode.timetable.enrolments.table import Table
from encode.words import counted


class Roll:
    """Who sits what, over all the tables."""

    def __init__(self) -> None:
        self.sittings: dict[str, set[str]] = {}
        self.exams: dict[str, tuple[Sheet, int]] = {}  # each name → where it is first used
        self.students: dict[str, tuple[Sheet, int]] = {}
        self.accounts: list[Account] = []

    def take(self, table: Table, reading: Reading) -> None:
        found = list(enrolments(table, reading))
        own = Roll()
        for roll in (own, self):
            roll._add(table.sheet, reading, found)
        if evidence := list(signs.against(table, reading, found))[:3]:
            choices = [] if reading.is_register else advice.from_the_data(table)[:1]
            evidence += [f"for {words}, give {options}" for words, options in choices]
            table.sheet.warn(f"read as {reading.layout}, {'; '.join(evidence)}")
        for column in doubts.columns_with_exams(table, reading, set(own.exams)):
            table.sheet.warn(f"{table.name((column,))} is left out, but seems to hold exams")
        doubts.warn_of_lapsed_rows(table, reading)
        uses = {f"{role}s": fields for role, fields in reading.roles.items()}
        uses["counts"] = [reading.shared]
        first = [{"student": each.student, "exam": each.exam} for each in found[:3]]
        self.accounts.append(table.account(reading.layout, uses, first, own.counts()))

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


def _warn_of_near_twins(kind: str, places: dict[str, tuple[Sheet, int]]) -> None:
    """Two spellings of one name would hide a clash."""
    seen: dict[str, str] = {}
    for name, (sheet, line) in places.items():
        plain = " ".join(normalize("NFKC", name).casefold().rstrip(".").split())
        if (twin := seen.setdefault(plain, name)) != name:
            sheet.warn(f"{brief(twin)} and {brief(name)} are read as two {kind}", line)
            return
