"""The tables beside the enrolments: the calendar, durations, groups, rooms and the rest."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from encode.errors import InputError, brief, suggestion
from encode.files import PathLike
from encode.formats.source import Row, Source
from encode.formats.table import Column, read_columns
from encode.model import Domain
from encode.timetable import calendar, columns, lapsed, times
from encode.timetable.calendar import Period
from encode.words import some

_HOLDS_A_DATE = r"\d[-/]\d\d?[-/]\d|\d\.\d\d?\.\d|[A-Za-z]{3}.*\d{4}|\d-[A-Za-z]{3}-\d"


class Room(NamedTuple):
    seats: int
    periods: Domain | None = None
    """Those in which it is open; None for all."""


class Tables:
    """Reads them, and knows which exams there are."""

    def __init__(self, exams: Collection[str], charset: str | None) -> None:
        self.exams, self.charset = exams, charset

    def calendar(self, path: PathLike) -> list[Period]:
        wanted = columns.DAY, columns.START, columns.PERIOD_LENGTH, columns.SEATS, columns.WEEK
        source, rows = self._read(path, *wanted)
        for _, row in rows:
            day, _, start, in_minutes, in_hours, end, _, seats, week = row
            # A start may have its date in it, or the end; and an end may have a date too.
            on, start = times.date_and_time(start)
            start, until = times.start_and_end(start)
            end = times.date_and_time(end)[1] or ("" if in_minutes or in_hours else until)
            row[:] = day or on, week, start, in_minutes, in_hours, end, seats
        return list(calendar.periods(source, rows))

    def durations(self, path: PathLike) -> dict[str, int]:
        start = columns.START._replace(optional=True)
        source, rows = self._read(path, columns.exam(self.exams), columns.DURATION, start)
        lengths: dict[str, int] = {}
        for line, (exam, in_minutes, in_hours, *ends) in rows:
            with source.at(line):
                end, begins = (times.date_and_time(cell)[1] for cell in ends)
                length = times.length(begins, in_minutes, in_hours, end)
                if lengths.setdefault(exam, length) != length:
                    raise InputError(f"{brief(exam)} has two durations")
        if missing := [exam for exam in self.exams if exam not in lengths]:
            hint = suggestion(missing[0], lengths.keys() - set(self.exams))
            source.warn(
                f"{len(missing)} exams have no duration and fit any period, "
                f"such as {brief(missing[0])}{hint}"
            )
        if short := [exam for exam, length in lengths.items() if length < 10]:
            source.warn(
                f"{brief(short[0])} is read as {lengths[short[0]]} minutes; write hours as 2:00"
            )
        return {exam: length for exam, length in lengths.items() if exam in self.exams}

    def groups(self, path: PathLike) -> dict[str, list[str]]:
        source, rows = self._read(path, columns.GROUP, columns.exam(self.exams))
        groups: dict[str, dict[str, None]] = {}
        for line, (group, exam) in rows:
            groups.setdefault(group, {})[self._known(source, line, exam)] = None
        return {group: list(exams) for group, exams in groups.items()}

    def rooms(self, path: PathLike, periods: list[Period], last: int | None) -> dict[str, Room]:
        """A room that is never available is left out."""
        source, rows = self._read(path, columns.ROOM, columns.CAPACITY, columns.AVAILABLE)
        rooms: dict[str, Room] = {}
        openings = _openings(source, [(line, row[2:]) for line, row in rows], periods, last)
        for (line, (room, capacity, _)), opening in zip(rows, openings):
            with source.at(line):
                if room in rooms:
                    raise InputError(f"the room {brief(room)} is listed twice")
                seats = times.count(capacity, "a capacity")
            if re.fullmatch(r"(?i)(grand |sub ?-?)?totals?( seats| capacity)?:?|sum:?", room):
                source.warn(f"{brief(room)} is left out, as a total and not a room", line)
                continue
            others = sum(each.seats for each in rooms.values())
            if line == rows[-1][0] and len(rooms) > 2 and seats == others:
                source.warn(f"{brief(room)} is read as a room, but is the sum of the others", line)
            rooms[room] = Room(seats, opening)
        if not (usable := {name: room for name, room in rooms.items() if room.periods != Domain()}):
            raise source.error("no room is available", rows[0][0])
        return usable

    def availability(
        self, path: PathLike, periods: list[Period], last: int | None
    ) -> dict[str, Domain]:
        """An exam on several rows may use the periods of any of them."""
        source, rows = self._read(
            path, columns.exam(self.exams), columns.PERIODS, at_least_one=False
        )
        dates, allowed = times.Dates(row[1] for _, row in rows), dict[str, Domain]()
        for line, (exam, text) in rows:
            self._known(source, line, exam)
            domain = _listed(source, line, text, dates, periods, None if exam in allowed else last)
            allowed[exam] = Domain.union([domain, allowed.get(exam, domain)])
        return allowed

    def orderings(self, path: PathLike) -> list[tuple[str, str]]:
        source, rows = self._read(path, columns.FIRST, columns.SECOND, at_least_one=False)
        pairs = ((self._known(source, n, a), self._known(source, n, b)) for n, (a, b) in rows)
        return list(dict.fromkeys(pairs))

    def _read(
        self, path: PathLike, *wanted: Column, at_least_one: bool = True
    ) -> tuple[Source, list[Row]]:
        source = Source(os.fspath(path), self.charset)
        rows, others = read_columns(source, wanted)
        if at_least_one and not rows:
            raise source.error("there is nothing under the header", 1)
        for header, cells in others.items():
            if values := [brief(value) for value in lapsed.lapsed_values(header, set(cells))]:
                cause = f"the column {brief(header)} is not read, but holds {some(values, 3)}"
                source.warn(f"{cause}; delete any rows that do not count")
        return source, rows

    def _known(self, source: Source, line: int, exam: str) -> str:
        if exam not in self.exams:
            raise source.error(
                f"{brief(exam)} is not in the enrolments{suggestion(exam, self.exams)}", line
            )
        return exam


def _openings(
    source: Source, rows: list[Row], periods: list[Period], last: int | None
) -> Iterator[Domain | None]:
    """The periods in which each room is available; None for all."""
    written = {text.casefold() for _, (text,) in rows}
    dates, flags = times.Dates(written), written <= {*lapsed.YES, *lapsed.NO, ""}
    if flags and "" in written and written & lapsed.YES and not written & lapsed.NO:
        source.warn("rooms with an empty cell for 'available' are taken to be so; else write no")
    for line, (text,) in rows:
        # Beside other periods, 1 is a period.
        yes = text.casefold() in lapsed.YES and (flags or not text[0].isdigit())
        if yes or text.casefold() in ("", "all", "always", "any") or lapsed.is_standing(text):
            yield None
        elif text.casefold() in (*lapsed.NO, "none", "never") or lapsed.is_lapsed(text):
            yield Domain()
        elif not any(map(str.isdigit, text)) and times.weekday(text.split()[0].strip(",;")) is None:
            raise source.error(f"{brief(text)} is none of yes, no, periods and dates", line)
        else:
            yield _listed(source, line, text, dates, periods, last)


def _listed(
    source: Source,
    line: int,
    text: str,
    dates: times.Dates,
    periods: list[Period],
    last: int | None,
) -> Domain:
    """The periods that a cell gives by their numbers, their dates or their weekdays."""
    with source.at(line):
        weekdays = [times.weekday(word) for word in re.findall(r"[^\s,;]+", text)]
        if weekdays and None not in weekdays:
            names = tuple(times.WEEKDAYS[k or 0].title() for k in weekdays)
            if not periods:
                raise InputError(f"{brief(text)} is a weekday, which needs --calendar")
            domain = Domain.of(k for k, p in enumerate(periods, 1) if p.day.name.startswith(names))
        elif re.search(_HOLDS_A_DATE, text):
            domain = Domain.of(_on_dates(text, dates, periods))
        else:
            domain = _periods(text)
    if domain and last and domain.lowest > last:
        source.warn(f"{brief(text)} lies past period {last}", line)
    if not domain:
        source.warn(f"the calendar has no period on {brief(text)}", line)
    return domain


def _periods(text: str) -> Domain:
    if re.fullmatch(r"\d+,\d{3}", text):
        raise InputError(f"{brief(text)} could be one number or two; use spaces")
    spelt = re.sub(r"^(\d+) *[-–] *(\d+)$", r"\1..\2", text.replace("…", "..").removesuffix(".0"))
    domain = Domain.of(re.sub("[,;]", " ", spelt))
    if not domain or domain.lowest < 1:
        raise InputError("periods count from 1")
    return domain


def _on_dates(text: str, dates: times.Dates, periods: list[Period]) -> Iterator[int]:
    """The periods on some dates and ranges of dates."""
    numbers = {k: period.day.date for k, period in enumerate(periods, 1) if period.day.date}
    if not numbers:
        raise InputError(f"{brief(text)} is a date, which needs --calendar with dates")
    spelt = re.search("[A-Za-z]{3}", text)
    between = r"\s*;\s*" if spelt else r"\s*[;,]\s*|(?<=\d) +(?=\d+[-/.])"
    for part in re.split(between, text.strip(";, ")):
        written = re.split(r"\s*(?:\.\.|…|–| to | - )\s*", part, maxsplit=1)
        ends = [dates.read(end) for end in written]
        if ends[0] > ends[-1]:
            raise InputError(f"the range {brief(part)} runs backwards")
        yield from (k for k, own in numbers.items() if ends[0] <= own <= ends[-1])
