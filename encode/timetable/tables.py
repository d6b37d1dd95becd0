"""The tables beside the enrolments: the calendar, durations, groups, rooms and the rest."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator
from datetime import date, time
from typing import NamedTuple

from encode.errors import InputError, brief, suggestion
from encode.files import PathLike
from encode.formats.source import Source
from encode.formats.table import Column, read_columns
from encode.model import Domain
from encode.model.domain import parse_integer
from encode.timetable import times

EXAM = Column(("exam", "examination", "course", "module", "paper", "subject", "vertex"))
_PERIODS = Column(
    ("period", "available", "availability", "allowed", "allowedperiod", "slot", "day", "date")
)
_FIRST, _SECOND = Column(("first", "earlier", "before")), Column(("second", "later", "after"))
_DURATIONS = ("duration", "durationminutes", "durationmins", "durationmin")
_LENGTHS = (*_DURATIONS, "minutes", "length", "mins")
_DATE, _START = Column(("date", "day")), Column(("start", "starttime", "time", "begin", "from"))
_SEATS = Column(("seats", "capacity", "places"), optional=True)
_GROUP, _ROOM = Column(("group", "set", "together")), Column(("room", "venue", "hall", "location"))
_CAPACITY = Column(("capacity", "seats", "size", "places"))
_HOLDS_A_DATE = r"\d[-/]\d\d?[-/]\d|\d\.\d\d?\.\d|[A-Za-z]{3}.*\d{4}|\d-[A-Za-z]{3}-\d"


class Period(NamedTuple):
    date: date
    start: time
    minutes: int
    seats: int | None

    def __str__(self) -> str:
        return f"{times.WEEKDAYS[self.date.weekday()].title()} {self.date} {self.start:%H:%M}"


class Tables:
    """Reads them, and knows which exams there are."""

    def __init__(self, exams: Collection[str], charset: str | None) -> None:
        self.exams, self.charset = exams, charset

    def calendar(self, path: PathLike) -> list[Period]:
        source, rows = self._read(path, _DATE, _START, Column(("minutes", *_LENGTHS)), _SEATS)
        dates, periods = times.Dates(row[0] for _, row in rows), list[Period]()
        for line, (day, start, length, seats) in rows:
            with source.at(line):
                limit = _count(seats, "the seats") if seats else None
                period = Period(
                    dates.read(day), times.time_of_day(start), times.minutes(length), limit
                )
                if periods and period[:2] <= periods[-1][:2]:
                    raise InputError(
                        f"{period} is not after {periods[-1]}; list the periods in order"
                    )
                if periods and _ends_after_the_start(periods[-1], period):
                    raise InputError(f"{period} starts before the period above it has ended")
                periods.append(period)
        return periods

    def durations(self, path: PathLike) -> dict[str, int]:
        source, rows = self._read(path, EXAM, Column(_LENGTHS))
        lengths: dict[str, int] = {}
        for line, (exam, text) in rows:
            with source.at(line):
                if lengths.setdefault(exam, times.minutes(text)) != times.minutes(text):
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
        source, rows = self._read(path, _GROUP, EXAM)
        groups: dict[str, dict[str, None]] = {}
        for line, (group, exam) in rows:
            groups.setdefault(group, {})[self._known(source, line, exam)] = None
        return {group: list(exams) for group, exams in groups.items()}

    def rooms(self, path: PathLike) -> dict[str, int]:
        source, rows = self._read(path, _ROOM, _CAPACITY)
        rooms: dict[str, int] = {}
        for line, (room, capacity) in rows:
            with source.at(line):
                if room in rooms:
                    raise InputError(f"the room {brief(room)} is listed twice")
                seats = _count(capacity, "a capacity")
            if re.fullmatch(r"(?i)(grand |sub ?-?)?totals?( seats| capacity)?:?|sum:?", room):
                source.warn(f"{brief(room)} is left out, as a total and not a room", line)
                continue
            if line == rows[-1][0] and len(rooms) > 2 and seats == sum(rooms.values()):
                source.warn(f"{brief(room)} is read as a room, but is the sum of the others", line)
            rooms[room] = seats
        return rooms

    def availability(
        self, path: PathLike, calendar: list[Period], last: int | None
    ) -> dict[str, Domain]:
        """An exam on several rows may use the periods of any of them."""
        source, rows = self._read(path, EXAM, _PERIODS, at_least_one=False)
        dates, allowed = times.Dates(row[1] for _, row in rows), dict[str, Domain]()
        for line, (exam, text) in rows:
            with source.at(line):
                self._known(source, line, exam)
                dated = re.search(_HOLDS_A_DATE, text)
                domain = Domain.of(_on_dates(text, dates, calendar)) if dated else _periods(text)
                if domain and last and domain.lowest > last and exam not in allowed:
                    source.warn(f"{brief(text)} lies past period {last}", line)
                if not domain:
                    source.warn(f"the calendar has no period on {brief(text)}", line)
            allowed[exam] = Domain.union([domain, allowed.get(exam, domain)])
        return allowed

    def orderings(self, path: PathLike) -> list[tuple[str, str]]:
        source, rows = self._read(path, _FIRST, _SECOND, at_least_one=False)
        pairs = ((self._known(source, n, a), self._known(source, n, b)) for n, (a, b) in rows)
        return list(dict.fromkeys(pairs))

    def _read(
        self, path: PathLike, *columns: Column, at_least_one: bool = True
    ) -> tuple[Source, list[tuple[int, list[str]]]]:
        source = Source(os.fspath(path), self.charset)
        rows = read_columns(source, columns)
        if at_least_one and not rows:
            raise source.error("there is nothing under the header", 1)
        return source, rows

    def _known(self, source: Source, line: int, exam: str) -> str:
        if exam not in self.exams:
            raise source.error(
                f"{brief(exam)} is not in the enrolments{suggestion(exam, self.exams)}", line
            )
        return exam


def _ends_after_the_start(earlier: Period, later: Period) -> bool:
    apart = 60 * (later.start.hour - earlier.start.hour) + later.start.minute - earlier.start.minute
    return earlier.date == later.date and earlier.minutes > apart


def _count(text: str, role: str) -> int:
    if re.fullmatch(r"\d{1,3}\.000", text):
        raise InputError(f"{brief(text)} could be a thousand times more or less; use digits alone")
    grouped = re.fullmatch(r"\d{1,3}([, '\xa0\u202f]\d{3})+", text)
    digits = re.sub(r"\D", "", text) if grouped else re.sub(r"[.,]00?$", "", text)
    number = parse_integer(digits, role)
    if number < 0:
        raise InputError(f"{role} cannot be negative")
    return number


def _periods(text: str) -> Domain:
    if re.fullmatch(r"\d+,\d{3}", text):
        raise InputError(f"{brief(text)} could be one number or two; use spaces")
    spelt = re.sub(r"^(\d+) *[-–] *(\d+)$", r"\1..\2", text.replace("…", "..").removesuffix(".0"))
    domain = Domain.of(re.sub("[,;]", " ", spelt))
    if not domain or domain.lowest < 1:
        raise InputError("periods count from 1")
    return domain


def _on_dates(text: str, dates: times.Dates, calendar: list[Period]) -> Iterator[int]:
    """The periods on some dates and ranges of dates."""
    if not calendar:
        raise InputError(f"{brief(text)} is a date, which needs --calendar")
    spelt = re.search("[A-Za-z]{3}", text)
    between = r"\s*;\s*" if spelt else r"\s*[;,]\s*|(?<=\d) +(?=\d+[-/.])"
    for part in re.split(between, text.strip(";, ")):
        written = re.split(r"\s*(?:\.\.|…|–| to | - )\s*", part, maxsplit=1)
        ends = [dates.read(end) for end in written]
        if ends[0] > ends[-1]:
            raise InputError(f"the range {brief(part)} runs backwards")
        yield from (k for k, period in enumerate(calendar, 1) if ends[0] <= period.date <= ends[-1])
