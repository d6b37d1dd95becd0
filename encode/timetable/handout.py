"""What the office hands out: a summary, and the sheets of a workbook."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import compress, groupby, pairwise
from typing import Any

from encode.timetable.office import Office
from encode.timetable.parties import LEAST_PART
from encode.timetable.room_lists import Seats, as_cell
from encode.timetable.rooms import Seated

Rows = list[list[Any]]

_WHEN = ("period", "date", "start")


class Handout:
    def __init__(
        self, office: Office, values: Mapping[str, int], seated: Seated, costs: dict[str, int]
    ) -> None:
        self.office, self.values, self.seated, self.costs = office, values, seated, costs
        self.periods = office.by_period(values)
        self.loads = {k: sum(office.sizes[exam] for exam in own) for k, own in self.periods.items()}
        kept = office.kept.items()
        self.moves = {exam: [old, values[exam]] for exam, old in kept if values[exam] != old}

    @cached_property
    def room_moves(self) -> dict[str, list[Seats]]:
        """Each exam whose rooms, or whose shares of them, are not as they were."""
        both = {exam: [old, self.seated[exam]] for exam, old in self.office.kept_rooms.items()}
        return {
            e: own for e, own in both.items() if own[0] != own[1] and len({*map(as_cell, own)}) > 1
        }

    @cached_property
    def clashes(self) -> list[dict[str, Any]]:
        """Each student who has several exams in one period."""
        found = []
        for student, exams in self.office.students.items() if "clash" in self.costs else ():
            for period, group in groupby(self.in_order(exams), self.values.__getitem__):
                if len(own := list(group)) > 1:
                    found.append({"student": student, "period": period, "exams": own})
        return found

    @cached_property
    def sittings(self) -> dict[tuple[str, int], dict[str, int]]:
        """For a room and a period, the seats of each exam there."""
        found = defaultdict[tuple[str, int], dict[str, int]](dict)
        for exam in self.in_order(self.seated):
            for room, seats in self.seated[exam].items():
                found[room, self.values[exam]][exam] = seats
        return found

    def in_order(self, exams: Iterable[str]) -> list[str]:
        return sorted(exams, key=self.values.__getitem__)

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
            split = sum(len(own) > 1 for own in self.seated.values())
            yield f"exams split between rooms: {split} of {len(self.values)}"
            parts = (own.values() for own in self.seated.values() if len(own) > 1)
            tiny = sum(min(own) < LEAST_PART <= sum(own) // 2 for own in parts)
            if tiny and not office.seats_exams:
                yield f"of those, {tiny} with a tiny part; --cost split=1 searches the rooms too"
        if office.rooms and office.durations:
            lengths = (
                set(map(office.durations.get, own)) - {None} for own in self.sittings.values()
            )
            mixed = sum(len(own) > 1 for own in lengths)
            yield f"room sittings that mix durations: {mixed} of {len(self.sittings)}"
        yield from (f"cost of {name}: {cost}" for name, cost in self.costs.items())
        if "clash" in self.costs:
            yield f"clashes: {len(self.clashes)}"
        for student, period, exams in map(dict.values, self.clashes):
            yield f"  student {student}: {', '.join(exams)}, in {office.title(period)}"
        if office.kept:
            yield f"exams moved: {len(self.moves)}"
            for exam, (old, new) in self.moves.items():
                yield f"  {exam}: from period {old} to {office.title(new)}"
        if office.kept_rooms:
            yield f"exams with other rooms: {len(self.room_moves)}"
            for exam, (before, after) in self.room_moves.items():
                yield f"  {exam}: from {as_cell(before)} to {as_cell(after)}"

    def sheets(self) -> dict[str, Rows]:
        """Each sheet has the columns that the office's tables give a meaning to."""
        office = self.office
        sheets = {"timetable": self._exam_rows(), "periods": self._period_rows()}
        if office.rooms:
            sheets["rooms"] = self._room_rows()
        sheets["students"] = self._student_rows()
        if office.staff:
            sheets["staff"] = self._staff_rows()
        if self.costs:
            sheets["costs"] = iter([["term", "cost"], *map(list, self.costs.items())])
        if "clash" in self.costs:
            sheets["clashes"] = self._clash_rows()
        if office.kept:
            moves = ([exam, *ends] for exam, ends in self.moves.items())
            sheets["moves"] = iter([["exam", "from", "to"], *moves])
        if office.kept_rooms:
            moves = ([exam, *map(as_cell, ends)] for exam, ends in self.room_moves.items())
            sheets["room moves"] = iter([["exam", "from", "to"], *moves])
        unknown = set() if office.calendar else {"date", "start"}
        unknown |= set() if office.rooms else {"room", "rooms"}
        unknown |= set() if office.durations else {"minutes"}
        unknown |= set() if office.titles else {"title"}
        return {title: _without(unknown, rows) for title, rows in sheets.items()}

    def own_timetables(self) -> dict[str, list[tuple[str, str]]]:
        """Each student's exams in order, with the room. A split exam fills its rooms in turn."""
        seats = {exam: Counter(own).elements() for exam, own in self.seated.items()}

        def seated(exam: str) -> tuple[str, str]:
            return exam, next(seats[exam], "") if seats else ""

        return {
            student: [seated(exam) for exam in self.in_order(exams)]
            for student, exams in self.office.students.items()
        }

    def rooms_of(self, exam: str) -> str:
        return as_cell(self.seated.get(exam, {}))

    def title(self, exam: str) -> str:
        return self.office.titles.get(exam, "")

    def _exam_rows(self) -> Iterator[list[Any]]:
        yield ["exam", *_WHEN, "rooms", "students", "minutes", "title"]
        for exam in self.in_order(self.values):
            size, minutes = self.office.sizes[exam], self.office.durations.get(exam, "")
            yield [
                exam,
                *self._when(self.values[exam]),
                self.rooms_of(exam),
                size,
                minutes,
                self.title(exam),
            ]

    def _period_rows(self) -> Iterator[list[Any]]:
        yield [*_WHEN, "number of exams", "students", "seats"]
        for k, exams in self.periods.items():
            seats = self.office.seats(k)
            yield [*self._when(k), len(exams), self.loads[k], "" if seats is None else seats]

    def _room_rows(self) -> Iterator[list[Any]]:
        """Day by day, and within a day room by room."""
        calendar = self.office.calendar

        def place(sitting: tuple[str, int]) -> tuple[int, str, int]:
            return calendar[sitting[1] - 1].day.number if calendar else sitting[1], *sitting

        yield [*_WHEN, "room", "exam", "seats", "title"]
        for room, period in sorted(self.sittings, key=place):
            for exam, seats in sorted(self.sittings[room, period].items()):
                yield [*self._when(period), room, exam, seats, self.title(exam)]

    def _student_rows(self) -> Iterator[list[Any]]:
        yield ["student", "exam", *_WHEN, "room", "title"]
        for student, own in self.own_timetables().items():
            for exam, room in own:
                yield [student, exam, *self._when(self.values[exam]), room, self.title(exam)]

    def _staff_rows(self) -> Iterator[list[Any]]:
        yield ["person", "exam", *_WHEN, "rooms", "title"]
        for person, exams in self.office.staff.items():
            for exam in self.in_order(exams):
                when = self._when(self.values[exam])
                yield [person, exam, *when, self.rooms_of(exam), self.title(exam)]

    def _clash_rows(self) -> Iterator[list[Any]]:
        yield ["student", *_WHEN, "exams"]
        for student, period, exams in map(dict.values, self.clashes):
            yield [student, *self._when(period), "; ".join(exams)]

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
