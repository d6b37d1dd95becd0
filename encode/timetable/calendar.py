"""The periods of a timetable, on dates, on weekdays or on numbered days."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date, time
from typing import Any, NamedTuple

from encode.errors import InputError, brief
from encode.formats.source import Row, Source
from encode.timetable import times


class Day(NamedTuple):
    number: int
    """Days that follow one another have numbers that do."""
    name: str
    date: date | None = None

    @staticmethod
    def on(day: Any) -> Day:
        return Day(day.toordinal(), f"{times.WEEKDAYS[day.weekday()].title()} {day}", day)


class Period(NamedTuple):
    day: Day
    start: time
    minutes: int
    seats: int | None
    penalty: int = 0

    @property
    def begins(self) -> int:
        """In minutes from some midnight."""
        return 24 * 60 * self.day.number + times.between(time(), self.start)

    def __str__(self) -> str:
        return f"{self.day.name} {self.start:%H:%M}"


def periods(source: Source, rows: list[Row], order: str | None) -> Iterator[Period]:
    """Each row has a day, a week, a start, minutes, hours, an end, seats and a penalty."""
    days = _Days(source, [row[0] for _, row in rows], order)
    last: Period | None = None
    clock = (cell for _, row in rows for cell in (row[2], row[5]))
    twelve_hours = not any(re.search(r"(?<![\d:.-])(1[3-9]|2[0-3])[:.h]?\d\d", c) for c in clock)
    for line, (day, week, start, *length, seats, penalty) in rows:
        with source.at(line):
            on, begins = days.read(day, week, line), times.time_of_day(start)
            minutes, written = times.length(start, *length), begins
            if length[2] and re.search("[Pp]", length[2]):  # the end says which half of the day
                begins = time(*divmod(times.between(time(), times.by_day(length[2])) - minutes, 60))
            elif twelve_hours:
                after = last.start if last and last.day == on and last.start.hour > 11 else None
                if (begins := times.by_day(start, after)) != written:
                    source.warn(f"{brief(start)} is read as {begins:%H:%M}; else add am", line)
            if not (10 <= minutes < 9 * 60 and (begins.hour > 5 or "m" in start.casefold())):
                source.warn(f"this period is read as {minutes} minutes from {begins:%H:%M}", line)
            period = Period(
                on,
                begins,
                minutes,
                times.count(seats, "the seats") if seats else None,
                times.count(penalty or "0", "a penalty"),
            )
            if last and (period.day.number, period.start) <= (last.day.number, last.start):
                raise InputError(f"{period} is not after {last}; list the periods in order")
            same_day = last and last.day.number == period.day.number
            if last and same_day and last.minutes > times.between(last.start, period.start):
                raise InputError(f"{period} starts before the period above it has ended")
        yield (last := period)


def is_on(period: Period, cell: str, dates: times.Dates) -> bool:
    """Whether a cell of a timetable gives the period's day."""
    name, weekday = period.day.name.casefold(), times.weekday(cell)
    if weekday is not None:
        return name.startswith(times.WEEKDAYS[weekday])
    if period.day.date:
        yearless = len(re.findall(r"\d+", cell)) == 1 and not cell.isdigit()
        return dates.read(cell + f" {period.day.date.year}" * yearless) == period.day.date
    return name in (cell.casefold(), f"day {_number(cell, 'day')}")


class _Days:
    """The first cell settles whether the column holds dates, weekdays or numbers."""

    def __init__(self, source: Source, cells: list[str], order: str | None) -> None:
        self.source, self.first, self.dates = source, cells[0], times.Dates(cells, order)
        self.week, self.weekday = 1, 0

    def read(self, cell: str, week: str, line: int) -> Day:
        if times.weekday(self.first) is not None:
            return self._weekday(cell, week, line)
        if _number(self.first, "day") is not None:
            if (number := _number(cell, "day")) is None:
                raise InputError(f"{brief(cell)} is not the number of a day, as those above it are")
            self._turn_to(week)
            name = f"day {number} of week {self.week}" if week else f"day {number}"
            return Day(number + 7 * self.week * (number <= 7 and bool(week)), name)
        return Day.on(self.dates.read(cell))

    def _weekday(self, cell: str, week: str, line: int) -> Day:
        if (weekday := times.weekday(cell)) is None:
            raise InputError(f"{brief(cell)} is not a weekday, as those above it are")
        # Weeks start on the first day that is listed, which is Sunday or Saturday in many places.
        place = (weekday - (times.weekday(self.first) or 0)) % 7
        if week:
            place = weekday if (times.weekday(self.first) or 0) < 5 else place
            self._turn_to(week)
        elif place < self.weekday:
            self.week += 1
            cause = f"{brief(cell)} is read as a day of week {self.week}"
            self.source.warn(f"{cause}; add a column 'week', or list the periods in order", line)
        self.weekday, name = place, times.WEEKDAYS[weekday].title()
        return Day(7 * self.week + place, f"{name} of week {self.week}" if self.week > 1 else name)

    def _turn_to(self, week: str) -> None:
        if (number := _number(week, "week") if week else self.week) is None:
            raise InputError(f"{brief(week)} is not the number of a week")
        self.week = number


def _number(cell: str, unit: str) -> int | None:
    """A spreadsheet's count of days since 1900 is too long to be one.

    >>> _number("Day 3", "day"), _number("w2", "week"), _number("46545", "day")
    (3, 2, None)
    """
    match = re.fullmatch(rf"(?:{unit}|{unit[0]})?[ _-]?([0-9]{{1,3}})(?:\.0)?", cell.casefold())
    return int(match[1]) if match else None
