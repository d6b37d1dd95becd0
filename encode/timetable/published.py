"""A timetable that was saved or published: by us, or by the office with dates and starts."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import time
from typing import Any

from encode.errors import InputError, brief
from encode.formats import answers, cells
from encode.formats.columns import Lacking
from encode.formats.source import Row, Source
from encode.formats.table import Table
from encode.timetable import calendar, columns, times
from encode.timetable.calendar import Period
from encode.timetable.options import told
from encode.timetable.room_lists import from_cell
from encode.timetable.tables import Tables, advising

_SAID_AGAIN = ("exam", "period", "date", "start")


class Contradiction(InputError):
    """A timetable that disagrees with itself, or with the calendar."""


def read(tables: Tables, path: str, periods: Sequence[Period], keeping: bool) -> dict[str, Any]:
    """As `read_answer` gives it. When `keeping`, an exam whose period is gone is left out."""
    if not answers.is_table(path):
        return answers.read_answer(path)
    try:
        return _read(tables, path, periods, keeping)
    except Lacking as error:
        form = "a timetable has a row for each exam, with its period or with its date and start"
        raise InputError(f"{form}, but {error.cause}", path, error.line) from None


@advising
def _read(tables: Tables, path: str, periods: Sequence[Period], keeping: bool) -> dict[str, Any]:
    name = columns.exam(tables.exams)
    wanted = [name._replace(words=(*name.words, "variable", "name")), *columns.PUBLISHED]
    rows: list[Row] = []
    with suppress(Lacking):
        source, rows = tables.read("timetable", path, *wanted, verbatim=True)
    if not any(any(row[1:5]) for _, row in rows):  # so that the refusal names all that is lacking
        either = wanted[1]._replace(optional=False, instead=(columns.DAY,))
        source, rows = tables.read("timetable", path, wanted[0], either, *wanted[3:], verbatim=True)
        rows = [(line, [*row[:3], "", *row[3:]]) for line, row in rows]
    named = "exam" in told(tables.options, "timetable").headers
    if named and 2 * sum(row[0].strip() in tables.exams for _, row in rows) <= len(rows):
        raise source.error("most rows name no exam of the enrolments", rows[0][0])
    if not source.data.startswith(b"PK"):
        rows = [(line, [*map(answers.from_text_cell, row)]) for line, row in rows]
    days = [period.day.date for period in periods]
    lengths = {k: period.minutes for k, period in enumerate(periods, 1)}
    dates = times.Dates((" ".join(row[2:5]) for _, row in rows), tables.options.dates, days)
    values, rooms = dict[str, int](), defaultdict[str, dict[str, None]](dict)
    for line, (exam, *rest) in rows:
        exam = exam if exam in tables.exams else cells.trimmed(exam)
        number, day, _, start, room, size, minutes = map(cells.trimmed, rest)
        on, start, _ = times.moment(start)
        with source.at(line):
            period = answers.as_value(number) if number else 0
            when = " ".join(filter(None, [day or on, start]))
            fitting = _at(periods, dates, day or on, start) if periods and when else [period]
            if not number and (fitting[1:] or not (periods and when)):
                need = "its period, or with --calendar its date and start"
                raise InputError(f"{brief(exam)} needs {need}")
            seats = sum(from_cell(room, (), 0).values())
        fault = ""
        if not (number or fitting):
            fault = f"is on {when}, when the calendar has no period"
            if keeping:
                source.warn(f"{brief(exam)} {fault}, so it is placed afresh", line)
                continue
        elif 0 < period <= len(periods) and period not in fitting:
            fault = f"is in period {period}, which is {periods[period - 1]}, but is dated {when}"
            fault += "; mend one, or read the dates alone with --column timetable.period="
        elif values.setdefault(exam, period := period if number else fitting[0]) != period:
            fault = f"has two values, periods {values[exam]} and {period}"
        elif seats and size.isdecimal() and seats != int(size[:9]) and room.count("(") > 1:
            fault = f"has {size} students, but {seats} in its rooms"
        elif (
            not keeping and minutes.isdecimal() and int(minutes[:9]) > lengths.get(period, math.inf)
        ):
            fault = f"takes {minutes} minutes, but period {period} is shorter"
        if fault:
            raise Contradiction(f"{brief(exam)} {fault}", path, line)
        rooms[exam][room] = None
    if not periods and any(row[2] for _, row in rows):
        source.warn("the dates are not checked; give --calendar")
    _compare_sheets(source, values)
    listed = {exam: ", ".join(filter(None, own)) for exam, own in rooms.items()}
    return {"values": values} | ({"room_cells": listed} if any(listed.values()) else {})


def _at(periods: Sequence[Period], dates: times.Dates, day: str, start: str) -> list[int]:
    """The periods that a day and a start allow. Either may be empty."""
    found = [
        k for k, period in enumerate(periods, 1) if not day or calendar.is_on(period, day, dates)
    ]
    if not start:
        return found
    written = times.time_of_day(start)
    later = [time(written.hour % 12 + 12, written.minute)] * (not re.search("[AaPp]", start))
    timed = ([k for k in found if periods[k - 1].start == each] for each in (written, *later))
    return next(filter(None, timed), [])


def _compare_sheets(source: Source, values: dict[str, int]) -> None:
    """Our workbooks give an exam's period again for each of its students, rooms and staff."""
    sheets = cells.sheets(source, len) if source.data.startswith(b"PK") else []
    if not any(sheet.title == "timetable" for sheet in sheets):
        return
    said: dict[str, list[str]] = {}
    for sheet in (
        own for own in sheets if own.rows and own.title in ("students", "rooms", "staff")
    ):
        table = Table(sheet, 0, verbatim=True)
        if table.positions("exam") and table.positions("period"):
            fields = (table.cells(tuple(table.positions(header))) for header in _SAID_AGAIN)
            for (line, _), exam, *when in zip(table.rows, *fields):
                if said.setdefault(exam, when) != when:
                    cause = f"{brief(exam)} is at {brief(when)} here, but at {brief(said[exam])}"
                    raise Contradiction(*sheet.error(f"{cause} elsewhere", line).args)
    if stale := [exam for exam, when in said.items() if str(values.get(exam, when[0])) != when[0]]:
        source.warn(
            f"the other sheets are out of date, as for {brief(stale[0])}; --keep renews them"
        )
