"""Dates, times and durations, as people and spreadsheets save them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, time

from encode.errors import InputError, brief

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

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
