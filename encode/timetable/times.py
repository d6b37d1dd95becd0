"""Dates, times, durations and counts, as people and spreadsheets save them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, time

from encode.errors import InputError, brief, check_choice
from encode.formats.cells import plain_number
from encode.model.domain import parse_integer
from encode.timetable.options import DATE_ORDERS

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAYS = tuple(name[:3] for name in _WEEKDAY_NAMES)

_HALF_DAYS = {"a": 0, "p": 12}
_NUMERIC = r"(\d{1,2})[-/.] ?(\d{1,2})[-/.] ?(\d{4}|\d\d?)"
_TIME = r"\d\d?(?:[:.h]?\d\d(?::00)?)? ?(?:[ap]\.?m\.?)?"
_SEASON = 300  # days, within which the exams of one timetable lie
_EARLIEST_HOUR = 7
_MIDNIGHT = r"(?:[ t]0?0:00(?::00(?:\.0+)?)?z?| 12:00(?::00)? am)?"
_SPREADSHEET_DAY = r"(?:1899-12-3[01]|1900-01-0[01]|1904-01-01)[ t]"  # before a bare time


class Dates:
    """Reads one column. Unless `--dates` gives their order, its dates must settle it among them."""

    def __init__(
        self, cells: Iterable[str], order: str | None = None, known: Iterable[date | None] = ()
    ) -> None:
        """`known` are those of the calendar."""
        check_choice("order of dates", order or "dmy", DATE_ORDERS)
        pattern = rf"(?<![\d/.-])(?:{_NUMERIC}|\d\d?-[a-z]{{3}}-\d\d)(?!\d)"
        texts = {match[0] for cell in cells for match in re.finditer(pattern, cell.casefold())}
        read = {own: [_dated(text, own) for text in texts] for own in DATE_ORDERS}
        days = {k: [*filter(None, own)] for k, own in read.items() if own and None not in own}
        usual = {*known}
        met = [k for k, own in days.items() if 2 * len(usual.intersection(own)) > len(own)]
        near = [k for k, own in days.items() if (max(own) - min(own)).days < _SEASON]
        self._orders = [order] if order else met or near or list(days) or DATE_ORDERS

    def read(self, cell: str) -> date:
        text = re.sub(rf"^({'|'.join(WEEKDAYS)})[a-z]*\.?,? ", "", cell.casefold())
        text = re.sub(_MIDNIGHT + "$", "", text, count=1)
        spelt = re.search("[a-z]", text)  # such a date starts with its year only if it must
        found = {own: day for own in self._orders if (day := _dated(text, own))}
        if not found:
            raise InputError(f"there is no such date as {brief(cell)}; write it as 2024-06-30")
        if len(set(found.values())) > 1 and not spelt:
            ways = "; ".join(f"for {day}, give --dates {own}" for own, day in found.items())
            raise InputError(f"{brief(cell)} can be read in {len(found)} ways: {ways}")
        return next(iter(found.values()))


def _dated(text: str, order: str) -> date | None:
    words = re.findall(r"\d+|[a-z]{3,}", text)
    months = [MONTHS.index(word[:3]) + 1 for word in words if word[:3] in MONTHS]
    numbers = [word for word in words if word.isdigit() and len(word) < 5]
    serial = text.isdigit() and len(text) != 8  # a spreadsheet's count of days is no date
    if not serial and (match := re.fullmatch(r"(\d{4})[-/.]?(\d\d?)[-/.]?(\d\d?)", text)):
        parts = dict(zip("ymd", match.groups()))
    elif match := re.fullmatch(_NUMERIC, text):
        parts = dict(zip(order, match.groups()))
    elif len(words) == 3 and len(months) == 1 and len(numbers) == 2:
        year_first = len(numbers[0]) == 4 or (order == "ymd" and len(numbers[1]) < 4)
        parts = dict(zip("ydm" if year_first else "dym", [*numbers, str(months[0])]))
    else:
        return None
    year, month, day = (int(parts[key]) for key in "ymd")
    with suppress(ValueError):
        year += 0 if year > 99 else 2000 if year < 70 else 1900
        return date(year, month, day) if parts["y"][1:] else None
    return None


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


def by_day(cell: str, after: time | None = None) -> time:
    """On a clock of twelve hours with no am or pm, a time at night or before `after` is pm.

    >>> [str(by_day(*each)) for each in (["2:00"], ["9:00"], ["9:00", time(19)], ["2 am"])]
    ['14:00:00', '09:00:00', '21:00:00', '02:00:00']
    """
    written = time_of_day(cell)
    early = written < max(time(_EARLIEST_HOUR), after or time()) and 0 < written.hour < 12
    return written.replace(written.hour + 12) if early and not _has_half(cell) else written


def _has_half(cell: str) -> bool:
    return bool(re.search(r"(?i)[ap]\.?m", cell))


def minutes(cell: str) -> int:
    """
    >>> [minutes(cell) for cell in ("90", "1:30", "01:30:00", "1h30", "1.5 hours", "90 min")]
    [90, 90, 90, 90, 90, 90]
    """
    text, length = plain_number(cell).casefold(), 0.0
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
        bare = re.fullmatch(r"[\d.,]+", in_hours := plain_number(in_hours))
        return minutes(in_minutes or (f"{in_hours} hours" if bare else in_hours))
    first = time_of_day(start)
    span = between(first, by_day(end, first) if first.hour <= 12 else time_of_day(end))
    if span > 12 * 60 and not _has_half(start):  # as in 7:00-9:00 pm
        span -= 12 * 60
    if span <= 0:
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


def moment(cell: str) -> tuple[str, str, str]:
    """The day, the start and the end in one cell. Only the start is always there.

    >>> moment("2027-06-07T09:30"), moment("Mon 9:00 am to 11:00 am"), moment("7-9 pm")
    (('2027-06-07', '09:30', ''), ('Mon', '9:00 am', '11:00 am'), ('', '7', '9 pm'))
    """
    pattern = rf"(?i)(?:(.+?)(?:,? +|T))??({_TIME})(?:\s*(?:[-–—~]|to|until|till)\s*({_TIME}))?"
    match = None if re.match(_SPREADSHEET_DAY, cell.casefold()) else re.fullmatch(pattern, cell)
    return (match[1] or "", match[2].strip(), match[3] or "") if match else ("", cell, "")


def count(text: str, role: str) -> int:
    text = plain_number(text)
    if re.fullmatch(r"\d{1,3}\.000", text):
        raise InputError(f"{brief(text)} could be a thousand times more or less; use digits alone")
    grouped = re.fullmatch(r"\d{1,3}([, '\xa0\u202f]\d{3})+", text)
    digits = re.sub(r"\D", "", text) if grouped else re.sub(r"[.,]00?$", "", text)
    number = parse_integer(digits, role)
    if number < 0:
        raise InputError(f"{role} cannot be negative")
    return number
