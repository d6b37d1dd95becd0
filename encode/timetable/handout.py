"""What the office hands out: a summary, and the sheets of a workbook."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import compress, pairwise
from typing import Any

from encode.timetable import rooms
from encode.timetable.office import Office

Rows = list[list[Any]]

_WHEN = ("period", "date", "start")


class Handout:
    def __init__(self, office: Office, values: Mapping[str, int]) -> None:
        self.office, self.values = office, values
        self.periods = office.by_period(values)
        self.loads = {k: sum(office.sizes[exam] for exam in own) for k, own in self.periods.items()}
        self.seating = rooms.seating(office, values) if office.rooms else {}
        kept = office.kept.items()
        self.moves = {exam: [old, values[exam]] for exam, old in kept if values[exam] != old}

    def summary(self) -> Iterator[str]:
        office, busiest = self.office, max(self.loads, key=self.loads.__getitem__)
        limit = "" if office.seats(busiest) is None else f" of {office.seats(busiest)}"
        empty = sum(not exams for exams in self.periods.values())
        yield f"seats: at most {self.loads[busiest]}{limit}, in {office.title(busiest)}"
        yield f"empty periods: {empty} of {len(self.periods)}"
        crowded = Counter(
            kind for exams in office.students.values() for kind in self._crowding(exams)
        )
        kinds = ["two exams back to back"]
        if office.calendar:
            kinds += ["two exams on one day", "three or more exams on one day"]
        for kind in kinds if office.students else ():
            yield f"students with {kind}: {crowded[kind]} of {len(office.students)}"
        if office.rooms:
            split = sum(len(own) > 1 for own in self.seating.values())
            yield f"exams split between rooms: {split} of {len(self.values)}"
        if office.kept:
            yield f"exams moved: {len(self.moves)}"
            for exam, (old, new) in self.moves.items():
                yield f"  {exam}: from period {old} to {office.title(new)}"

    def sheets(self) -> dict[str, Rows]:
        """Each sheet has the columns that the office's tables give a meaning to."""
        office = self.office
        sheets = {"timetable": self._exam_rows(), "periods": self._period_rows()}
        if office.rooms:
            sheets["rooms"] = self._room_rows()
        sheets["students"] = self._student_rows()
        if office.kept:
            sheets["moves"] = self._move_rows()
        unknown = set() if office.calendar else {"date", "start"}
        unknown |= set() if office.rooms else {"room", "rooms"}
        unknown |= set() if office.durations else {"minutes"}
        return {title: _without(unknown, rows) for title, rows in sheets.items()}

    def own_timetables(self) -> dict[str, list[tuple[str, str]]]:
        """Each student's exams in order, with the room. A split exam fills its rooms in turn."""
        seats = {exam: Counter(own).elements() for exam, own in self.seating.items()}

        def seated(exam: str) -> tuple[str, str]:
            return exam, next(seats[exam], "") if seats else ""

        return {
            student: [seated(exam) for exam in sorted(exams, key=self.values.__getitem__)]
            for student, exams in self.office.students.items()
        }

    def rooms_of(self, exam: str) -> str:
        own = self.seating.get(exam, {})
        return ", ".join([f"{room} ({n})" for room, n in own.items()] if len(own) > 1 else own)

    def _exam_rows(self) -> Iterator[list[Any]]:
        yield ["exam", *_WHEN, "rooms", "students", "minutes"]
        for exam in sorted(self.values, key=self.values.__getitem__):
            size, minutes = self.office.sizes[exam], self.office.durations.get(exam, "")
            yield [exam, *self._when(self.values[exam]), self.rooms_of(exam), size, minutes]

    def _period_rows(self) -> Iterator[list[Any]]:
        yield [*_WHEN, "number of exams", "students", "seats"]
        for k, exams in self.periods.items():
            seats = self.office.seats(k)
            yield [*self._when(k), len(exams), self.loads[k], "" if seats is None else seats]

    def _room_rows(self) -> Iterator[list[Any]]:
        yield [*_WHEN, "room", "exam", "seats"]
        for k, exams in self.periods.items():
            used = ((room, exam, n) for exam in exams for room, n in self.seating[exam].items())
            yield from ([*self._when(k), *entry] for entry in sorted(used))

    def _student_rows(self) -> Iterator[list[Any]]:
        yield ["student", "exam", *_WHEN, "room"]
        for student, own in self.own_timetables().items():
            yield from ([student, exam, *self._when(self.values[exam]), room] for exam, room in own)

    def _move_rows(self) -> Iterator[list[Any]]:
        yield ["exam", "from", "to"]
        yield from ([exam, *ends] for exam, ends in self.moves.items())

    def _when(self, period: int) -> list[Any]:
        if not self.office.calendar:
            return [period, None, None]
        day, start, *_ = self.office.calendar[period - 1]
        return [period, day.date or day.name, start]

    def _crowding(self, exams: Any) -> Iterator[str]:
        """With a calendar, back to back means on one day."""
        periods, calendar = sorted(self.values[exam] for exam in exams), self.office.calendar
        dates = [calendar[period - 1].day if calendar else None for period in periods]
        if any(q == p + 1 and a == b for (p, a), (q, b) in pairwise(zip(periods, dates))):
            yield "two exams back to back"
        if calendar and (most := max(Counter(dates).values(), default=0)) > 1:
            yield "two exams on one day" if most == 2 else "three or more exams on one day"


def _without(columns: set[str], rows: Iterator[list[Any]]) -> Rows:
    header = next(rows)
    kept = [title not in columns for title in header]
    return [list(compress(row, kept)) for row in (header, *rows)]
