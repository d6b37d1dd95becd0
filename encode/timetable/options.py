"""What a reader may need to be told."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from encode.errors import InputError, brief, check_choice
from encode.files import PathLike
from encode.formats.told import Told

LAYOUTS = ("long", "wide", "list", "matrix", "by-exam", "clashes")
_SPREAD_WEIGHTS = {"adjacent": {"back-to-back": 3, "overnight": 1}, "proximity": {"proximity": 1}}
SPREADS = tuple(_SPREAD_WEIGHTS)
COSTS = ("back-to-back", "overnight", "same-day", "mixed-durations", "split", "clash")
TABLES = ("calendar", "exams", "together", "rooms", "staff", "available", "before", "timetable")
"""Those beside the enrolments. The last is that of `--keep`, or the one that `check` judges."""
DATE_ORDERS = ("dmy", "mdy", "ymd")
RULES = (
    *("calendar", "exams", "together", "seats", "rooms", "staff", "most_per_day", "most_within"),
    *("spread", "cost", "keep", "penalties"),
)


class ReadOptions(NamedTuple):
    periods: int | None = None
    fewest: bool = False
    available: str | None = None
    before: str | None = None
    student_column: str | int | None = None
    exam_column: str | int | None = None
    sheet: Sequence[str] | str | None = None
    charset: str | None = None
    layout: str | None = None
    add: Sequence[PathLike] | PathLike | None = None
    calendar: PathLike | None = None
    exams: PathLike | None = None
    together: PathLike | None = None
    seats: int | None = None
    rooms: PathLike | None = None
    most_per_day: int | None = None
    spread: str | None = None
    keep: PathLike | None = None
    where: Sequence[str] | str | None = None
    staff: PathLike | None = None
    most_within: str | None = None
    cost: Mapping[str, int] | Sequence[str] | str | None = None
    penalties: bool | None = None
    column: Mapping[str, str] | Sequence[str] | str | None = None
    dates: str | None = None


def told(options: ReadOptions, table: str) -> Told:
    """
    >>> told(ReadOptions(rooms="a", column="rooms.capacity=Seats", sheet="rooms=Halls"), "rooms")
    Told(table='rooms', headers={'capacity': 'Seats'}, sheet='Halls')
    """
    names = {name: name for name in ("enrolments", *TABLES)} | {"keep": "timetable"}
    headers, sheet = dict[str, str](), None
    for text in texts(options.column):
        if not (match := re.fullmatch(r"(?s)\s*(\w+)\.(\w+)\s*=(.*)", text)):
            raise InputError(f"--column takes TABLE.FIELD=HEADER, not {brief(text)}")
        check_choice("table", match[1], names)
        own = names[match[1]]
        if own not in ("enrolments", "timetable") and getattr(options, own) is None:
            raise InputError(f"--column {match[1]}.{match[2]} needs --{own}")
        headers |= {match[2].casefold(): match[3].strip()} if own == table else {}
    for text in texts(options.sheet):
        own, _, name = text.partition("=")
        own, name = (names[own], name) if name and own in names else ("enrolments", text)
        sheet = name if own == table else sheet
    return Told(table, headers, sheet)


def texts(given: Mapping[str, object] | Sequence[str] | str | None) -> list[str]:
    if isinstance(given, Mapping):
        return [f"{name}={value}" for name, value in given.items()]
    return [*map(str, given)] if isinstance(given, (list, tuple)) else [str(given)] * bool(given)


def weights(options: ReadOptions) -> dict[str, int]:
    """Those of `--cost`, over those that `--spread` stands for.

    >>> weights(ReadOptions(spread="adjacent", cost=["overnight=2", "split=5"]))
    {'back-to-back': 3, 'overnight': 2, 'split': 5}
    """
    given: dict[str, int] = {}
    for text in texts(options.cost):
        if not (match := re.fullmatch(r"\s*([^=\s]+)\s*=\s*([0-9]{1,9})\s*", text)):
            raise InputError(f"--cost takes NAME=W with a whole weight from 0, not {brief(text)}")
        check_choice("cost", match[1], COSTS)
        if given.setdefault(match[1], int(match[2])) != int(match[2]):
            raise InputError(f"--cost gives {match[1]} two weights")
    if options.spread is not None:
        check_choice("spread", options.spread, SPREADS)
    return _SPREAD_WEIGHTS.get(options.spread or "", {}) | given


def window(options: ReadOptions) -> tuple[int, int] | None:
    """The exams and the minutes of `--most-within`.

    >>> window(ReadOptions(most_within="2/4.5"))
    (2, 270)
    """
    if (text := options.most_within) is None:
        return None
    match = re.fullmatch(r"([0-9]{1,6}) ?/ ?([0-9]{1,6}(?:\.[0-9]{1,2})?)h?", str(text))
    if not match or int(match[1]) < 1 or not float(match[2]):
        raise InputError(f"--most-within takes exams/hours, such as 2/24, not {brief(text)}")
    return int(match[1]), round(60 * float(match[2]))
