"""Dates, times, durations and counts, as people and spreadsheets save them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, time

from encode.errors import InputError, brief
from encode.model.domain import parse_integer

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAYS = tuple(name[:3] for name in _WEEKDAY_NAMES)

_HALF_DAYS = {"a": 0, "p": 12}
_NUMERIC = r"(\d{1,2})[-/.] ?(\d{1,2})[-/.] ?(\d{4}|\d\d)"
_MIDNIGHT = r"(?:[ t]0?0:00(?::00(?:\.0+)?)?z?| 12:00(?::00)? am)?"
_SPREADSHEET_DAY = r"(?:1899-12-3[01]|1900-01-0[01]|1904-01-01)[ t]"  # before a bare time


class Dates:
    """Reads one column, whose dates settle among them whether the day or the month is first."""

    def __init__(self, cells: Iterable[str]) -> None:
        found = [m for cell in cells for m in re.findall(rf"(?<![\d/.-]){_NUMERIC}(?!\d)", cell)]
        self._day_first = any(int(first) > 12 for first, _, _ in found)
        self._month_first = any(int(second) > 12 for _, second, _ in found)

    def read(self, cell: str) -> date:
        text = re.sub(rf"^({'|'.join(WEEKDAYS)})[a-z]*\.?,? ", "", cell.casefold())
        text = re.sub(_MIDNIGHT + "$", "", text, count=1)
        serial = text.isdigit() and len(text) != 8  # a spreadsheet's count of days is no date
        if not serial and (match := re.fullmatch(r"(\d{4})[-/.]?(\d\d?)[-/.]?(\d\d?)", text)):
            year, month, day = map(int, match.groups())
        elif match := re.fullmatch(_NUMERIC, text):
            day, month, year = map(int, match.groups())
            if day != month and self._day_first == self._month_first and max(day, month) <= 12:
                raise InputError(
                    f"{brief(cell)} could be day-first or month-first; write it as 2024-06-30"
                )
            if month > 12 or (day <= 12 and self._month_first):
                day, month = month, day
        else:
            year, month, day = _spelt(text, cell)
        try:
            return date(year if year > 99 else year + (2000 if year < 70 else 1900), month, day)
        except ValueError:
            raise InputError(f"there is no such date as {brief(cell)}") from None


def _spelt(text: str, cell: str) -> tuple[int, int, int]:
    words = re.findall(r"\d+|[a-z]{3,}", text)
    months = [MONTHS.index(word[:3]) + 1 for word in words if word[:3] in MONTHS]
    numbers = [word for word in words if word.isdigit() and len(word) < 5]
    if len(words) != 3 or len(months) != 1 or len(numbers) != 2:
        raise InputError(f"{brief(cell)} is not a date; write it as 2024-06-30")
    day, year = map(int, numbers[::-1] if len(numbers[0]) == 4 else numbers)
    return year, months[0], day


def time_of_day(cell: str) -> time:
    """
    >>> [str(time_of_day(cell)) for cell in ("9:00", "1.30 pm", "13:30:00", "0900")]
    ['09:00:00', '13:30:00', '13:30:00', '09:00:00']
    """
    pattern = rf"(?:{_SPREADSHEET_DAY})?(\d\d?)(?:[:.h]?(\d\d)(?::00)?)? ?(?:([ap])\.?m\.?)?"
    match = re.fullmatch(pattern, cell.casefold())
    if match and (match[2] or match[3]):
        hour, minute = int(match[1]), int(match[2] or 0)
        if hour <= (12 if match[3] else 23) and minute < 60 and not cell.startswith("0."):
            return time(hour % 12 + _HALF_DAYS[match[3]] if match[3] else hour, minute)
    raise InputError(f"{brief(cell)} is not a time of day; write it as 13:30")


def minutes(cell: str) -> int:
    """
    >>> [minutes(cell) for cell in ("90", "1:30", "01:30:00", "1h30", "1.5 hours", "90 min")]
    [90, 90, 90, 90, 90, 90]
    """
    text, length = cell.casefold(), 0.0
    if match := re.fullmatch(r"(\d{1,4})(?:[.,]0+)? ?(?:m|mins?\.?|minutes)?", text):
        length = int(match[1])
    elif match := re.fullmatch(rf"(?:{_SPREADSHEET_DAY})?(\d\d?):([0-5]\d)(?::00)?( am)?", text):
        length = 60 * (int(match[1]) % 12 if match[3] else int(match[1])) + int(match[2])
    elif match := re.fullmatch(
        r"(\d\d?(?:[.,]\d\d?)?) ?h(?:rs?|ours?)? ?(?:(\d\d?) ?(?:m|mins?)?)?", text
    ):
        length = 60 * float(match[1].replace(",", ".")) + int(match[2] or 0)
    if not length or length != int(length):
        raise InputError(f"{brief(cell)} is not a length of time; write minutes, or hours as 1:30")
    return int(length)


def length(start: str, in_minutes: str, in_hours: str, end: str) -> int:
    """The minutes of a row that has one of a length, a number of hours and an end."""
    if not end:
        bare = re.fullmatch(r"[\d.,]+", in_hours)
        return minutes(in_minutes or (f"{in_hours} hours" if bare else in_hours))
    if (span := between(time_of_day(start), time_of_day(end))) <= 0:
        raise InputError(f"the end {brief(end)} is not after the start {brief(start)}")
    return span


def between(earlier: time, later: time) -> int:
    return 60 * (later.hour - earlier.hour) + later.minute - earlier.minute


def weekday(cell: str) -> int | None:
    """
    >>> weekday("Monday"), weekday("thurs."), weekday("Sa"), weekday("Mon 7 June")
    (0, 3, 5, None)
    """
    text = cell.casefold().removesuffix(".")
    fitting = (k for k, name in enumerate(_WEEKDAY_NAMES) if name.startswith(text))
    return next(fitting, None) if len(text) > 1 else None


def date_and_time(cell: str) -> tuple[str, str]:
    """
    >>> date_and_time("2027-06-07T09:30"), date_and_time("Mon 9:00 am"), date_and_time("9:30")
    (('2027-06-07', '09:30'), ('Mon', '9:00 am'), ('', '9:30'))
    """
    match = re.fullmatch(r"(.+?)(?:,? +|T)(\d\d?:\d\d(?::00)?(?: ?[AaPp]\.?[Mm]\.?)?)", cell)
    bare = not match or re.match(_SPREADSHEET_DAY, cell.casefold())
    return (match[1], match[2]) if match and not bare else ("", cell)


def start_and_end(cell: str) -> tuple[str, str]:
    """
    >>> start_and_end("9:00 - 12:00"), start_and_end("9:00")
    (('9:00', '12:00'), ('9:00', ''))
    """
    match = re.fullmatch(r"(\d[^-–]*?)\s*(?:[-–]|\bto\b)\s*(\d[^-–]*)", cell)
    return (match[1], match[2]) if match else (cell, "")


def count(text: str, role: str) -> int:
    if re.fullmatch(r"\d{1,3}\.000", text):
        raise InputError(f"{brief(text)} could be a thousand times more or less; use digits alone")
    grouped = re.fullmatch(r"\d{1,3}([, '\xa0\u202f]\d{3})+", text)
    digits = re.sub(r"\D", "", text) if grouped else re.sub(r"[.,]00?$", "", text)
    number = parse_integer(digits, role)
    if number < 0:
        raise InputError(f"{role} cannot be negative")
    return number
