"""The tables beside the enrolments: the calendar, durations, groups, rooms and the rest."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from functools import wraps
from itertools import islice, permutations, product
from shlex import quote
from typing import Any, NamedTuple, TypeVar, cast

from encode.errors import InputError, brief, suggestion
from encode.files import PathLike
from encode.formats.columns import Column, Lacking, read_columns
from encode.formats.source import Row, Source
from encode.formats.table import Account
from encode.model import Domain
from encode.timetable import calendar, columns, lapsed, times
from encode.timetable.calendar import Period
from encode.timetable.options import ReadOptions, texts, told
from encode.words import counted, some

Reader = TypeVar("Reader", bound=Callable[..., Any])
_MOST_TRIED = 1000  # ways to name the columns that a table lacks

_HOLDS_A_DATE = r"\d[-/]\d\d?[-/]\d|\d\.\d\d?\.\d|[A-Za-z]{3}.*\d{4}|\d-[A-Za-z]{3}-\d"


class Venue(NamedTuple):
    """A room as the office lists it."""

    seats: int
    periods: Domain | None = None
    """Those in which it is open; None for all."""
    features: frozenset[str] = frozenset()
    shared: bool = True
    penalty: int = 0


class Exam(NamedTuple):
    minutes: int = 0
    title: str = ""
    needs: str = ""
    alone: bool = False


def advising(reader: Reader) -> Reader:
    """Where headers are lacking, offer the `--column` under which the reader warns least."""

    @wraps(reader)
    def read(tables: Tables, *arguments: Any) -> Any:
        try:
            return reader(tables, *arguments)
        except Lacking as error:
            lacking, passed = error, dict[tuple[str, ...], int]()
        spare = permutations([*lacking.spare, *[""] * (len(lacking.names) - 1)], len(lacking.names))
        for headers, names in islice(
            product(dict.fromkeys(spare), product(*lacking.names)), _MOST_TRIED
        ):
            named = tuple(f"{lacking.table}.{k}={own}" for k, own in zip(names, headers) if own)
            options = tables.options._replace(column=[*texts(tables.options.column), *named])
            with (
                warnings.catch_warnings(record=True, action="always") as said,
                suppress(InputError),
            ):
                reader(Tables(tables.exams, options), *arguments)
                passed[named] = len(said or ())
        best = [named for named in passed if passed[named] == min(passed.values())]
        offers = ["give " + " ".join(f"--column {quote(each)}" for each in own) for own in best[:3]]
        offers = offers or [f"--column {lacking.table}.{lacking.names[0][0]}=HEADER names a column"]
        raise Lacking(f"{lacking.cause}; {'; or '.join(offers)}", lacking.path, lacking.line)

    return cast(Reader, read)


class Tables:
    """Reads them, and knows which exams there are."""

    def __init__(self, exams: Collection[str], options: ReadOptions | None) -> None:
        self.exams, self.options = exams, options or ReadOptions()
        self.places: dict[str, tuple[str, int]] = {}
        """The file and the line that describe an exam; under "", those of the first room."""
        self.accounts: dict[str, Account] = {}

    @advising
    def calendar(self, path: PathLike) -> list[Period]:
        # A start may have its date in it, or the end; and an end may have a date too.
        named = "start" in told(self.options, "calendar").headers
        day, length = (own._replace(optional=named) for own in (columns.DAY, columns.PERIOD_LENGTH))
        wanted = day, columns.START, length, columns.SEATS, columns.WEEK, columns.PENALTY
        source, rows = self.read("calendar", path, *wanted)
        for _, row in rows:
            date, _, start, in_minutes, in_hours, end, _, seats, week, penalty = row
            on, start, until = times.moment(start)
            end = times.moment(end)[1] or ("" if in_minutes or in_hours else until)
            row[:] = date or on, week, start, in_minutes, in_hours, end, seats, penalty
        periods = list(calendar.periods(source, rows, self.options.dates))
        first = [{"period": str(own), "minutes": str(own.minutes)} for own in periods[:3]]
        self.accounts["calendar"] = self.accounts["calendar"]._replace(first_rows=first)
        return periods

    @advising
    def details(self, path: PathLike) -> dict[str, Exam]:
        source, rows = self._exam_rows(path)
        found: dict[str, Exam] = {}
        for line, (exam, in_minutes, in_hours, *ends, title, needs, alone) in rows:
            with source.at(line):
                end, begins = (times.moment(cell)[1] for cell in ends)
                timed = in_minutes or in_hours or end
                length = times.length(begins, in_minutes, in_hours, end) if timed else 0
                own = Exam(length, title, needs, _yes_or_no(alone, "alone", False))
                if (first := found.setdefault(exam, own))._replace(title=title) != own:
                    what = "durations" if first.minutes != length else "rows that disagree"
                    raise InputError(f"{brief(exam)} has two {what}")
            self.places.setdefault(exam, (source.name, line))
        lengths = {exam: own.minutes for exam, own in found.items() if own.minutes}
        if missing := [exam for exam in self.exams if exam not in (lengths or found)]:
            hint = suggestion(missing[0], found.keys() - set(self.exams))
            what = "have no duration and fit any period" if lengths else "are not in this table"
            source.warn(f"{len(missing)} exams {what}, such as {brief(missing[0])}{hint}")
        if short := [exam for exam, length in lengths.items() if length < 10]:
            source.warn(
                f"{brief(short[0])} is read as {lengths[short[0]]} minutes; write hours as 2:00"
            )
        for exam, own in found.items():
            if exam not in self.exams and (own.needs or own.alone):
                cause = f"{brief(exam)} asks for a room, but is not in the enrolments"
                source.warn(cause + suggestion(exam, self.exams), self.places[exam][1])
        return {exam: own for exam, own in found.items() if exam in self.exams}

    def _exam_rows(self, path: PathLike) -> tuple[Source, list[Row]]:
        """Durations may be left out of a table that is there to say something else."""
        exam, start = columns.exam(self.exams), columns.START._replace(optional=True)
        rest = start, columns.TITLE, columns.NEEDS, columns.ALONE
        try:
            return self.read("exams", path, exam, columns.DURATION, *rest)
        except InputError:
            with suppress(InputError):
                untimed = columns.DURATION._replace(optional=True)
                source, rows = self.read("exams", path, exam, untimed, *rest)
                timed = any(any(row[1:4]) for _, row in rows)
                if not timed and any(
                    any(row[-2:]) or row[-3] not in ("", row[0]) for _, row in rows
                ):
                    return source, rows
            raise

    @advising
    def groups(self, path: PathLike, table: str = "together") -> dict[str, list[str]]:
        """The exams of each group, or of each member of staff."""
        owner = columns.PERSON if table == "staff" else columns.GROUP
        source, rows = self.read(table, path, owner, columns.exam(self.exams))
        unsat = [row for row in rows if row[1][1] not in self.exams]
        if table == "staff" and 0 < len(unsat) < len(rows):
            (line, (_, exam)), rows = unsat[0], [row for row in rows if row[1][1] in self.exams]
            cause = f"{counted(len(unsat), 'row')} left out, as nobody takes {brief(exam)}"
            source.warn(cause + suggestion(exam, self.exams), line)
        groups: dict[str, dict[str, None]] = {}
        for line, (group, exam) in rows:
            groups.setdefault(group, {})[self._known(source, line, exam)] = None
        return {group: list(exams) for group, exams in groups.items()}

    @advising
    def rooms(self, path: PathLike, periods: list[Period], last: int | None) -> dict[str, Venue]:
        """A room that is never available is left out."""
        wanted = columns.ROOM, columns.CAPACITY, columns.AVAILABLE, columns.FEATURES
        source, rows = self.read("rooms", path, *wanted, columns.SHARED, columns.PENALTY)
        self.places[""] = source.name, rows[0][0]
        rooms: dict[str, Venue] = {}
        dates = self._dates((row[2] for _, row in rows), periods)
        openings = _openings(source, [(line, row[2:3]) for line, row in rows], dates, periods, last)
        for (line, (room, capacity, _, has, shared, penalty)), opening in zip(rows, openings):
            with source.at(line):
                if room in rooms:
                    advice = "--column rooms.room=A+B makes a name of two columns"
                    raise InputError(f"the room {brief(room)} is listed twice; {advice}")
                seats = times.count(capacity, "a capacity")
                rules = _yes_or_no(shared, "shared", True), times.count(penalty or "0", "a penalty")
            if re.fullmatch(r"(?i)(grand |sub ?-?)?totals?( seats| capacity)?:?|sum:?", room):
                source.warn(f"{brief(room)} is left out, as a total and not a room", line)
                continue
            others = sum(each.seats for each in rooms.values())
            if line == rows[-1][0] and len(rooms) > 2 and seats == others:
                source.warn(f"{brief(room)} is read as a room, but is the sum of the others", line)
            rooms[room] = Venue(seats, opening, frozenset(_entries(has.casefold())), *rules)
        if not (usable := {name: room for name, room in rooms.items() if room.periods != Domain()}):
            raise source.error("no room is available", rows[0][0])
        return usable

    @advising
    def availability(
        self, path: PathLike, periods: list[Period], last: int | None
    ) -> dict[str, Domain]:
        """An exam on several rows may use the periods of any of them."""
        source, rows = self.read("available", path, columns.exam(self.exams), columns.PERIODS)
        dates, allowed = self._dates((row[1] for _, row in rows), periods), dict[str, Domain]()
        for line, (exam, text) in rows:
            self._known(source, line, exam)
            domain = _listed(source, line, text, dates, periods, None if exam in allowed else last)
            allowed[exam] = Domain.union([domain, allowed.get(exam, domain)])
        return allowed

    @advising
    def orderings(self, path: PathLike) -> list[tuple[str, str]]:
        source, rows = self.read("before", path, columns.FIRST, columns.SECOND)
        pairs = ((self._known(source, n, a), self._known(source, n, b)) for n, (a, b) in rows)
        return list(dict.fromkeys(pairs))

    def read(
        self, name: str, path: PathLike, *wanted: Column, verbatim: bool = False
    ) -> tuple[Source, list[Row]]:
        source, said = Source(os.fspath(path), self.options.charset), told(self.options, name)
        rows, table, unused, self.accounts[name] = read_columns(source, wanted, said, verbatim)
        if not rows and name not in ("available", "before"):
            raise source.error("there is nothing under the header", 1)
        for k in unused:
            held = set(table.cells((k,)))
            values = lapsed.lapsed_values(table.titles[k], held)
            advice = "delete any rows that do not count"
            if name == "rooms" and {cell.casefold() for cell in held} <= {*lapsed.YES, *lapsed.NO}:
                values = [
                    cell for cell in held if cell.casefold() in lapsed.NO and not cell.isdigit()
                ] or values
                option = quote(f"rooms.available={table.word((k,))}")
                advice = f"if it says which rooms are open, give --column {option}"
            if values:
                cause = f"is left out, but holds {some([*map(brief, values)], 3)}"
                source.warn(f"the column {table.name((k,))} {cause}; {advice}")
        return source, rows

    def _dates(self, cells: Iterable[str], periods: list[Period]) -> times.Dates:
        return times.Dates(cells, self.options.dates, [period.day.date for period in periods])

    def _known(self, source: Source, line: int, exam: str) -> str:
        if exam not in self.exams:
            raise source.error(
                f"{brief(exam)} is not in the enrolments{suggestion(exam, self.exams)}", line
            )
        return exam


def suitable(needs: str, rooms: dict[str, Venue]) -> list[str]:
    """The rooms that have every feature in a cell, and are among any rooms that it names."""
    named, features = set[str](), {f for room in rooms.values() for f in room.features}
    chosen = list(rooms)
    for need in [needs] if needs in rooms else _entries(needs):
        alike = [name for name in rooms if name.casefold() == need.casefold()]
        if need in rooms or (alike and need.casefold() not in features):
            named.update([need] if need in rooms else alike)
        elif need.casefold() in features:
            chosen = [name for name in chosen if need.casefold() in rooms[name].features]
        elif need.casefold() not in (*lapsed.NO, "none", "any"):
            cause = "is neither a room that is available, nor a feature that one has"
            raise InputError(f"{brief(need)} {cause}{suggestion(need, [*rooms, *features])}")
    if not (chosen := [name for name in chosen if name in named or not named]):
        raise InputError(f"no one room is all of {brief(needs)}")
    return chosen


def _entries(cell: str) -> list[str]:
    return [entry for part in re.split(r"[;,|\n]", cell) if (entry := part.strip())]


def _yes_or_no(cell: str, column: str, usual: bool) -> bool:
    if cell and cell.casefold() not in lapsed.YES | lapsed.NO:
        raise InputError(f"{brief(cell)} under {brief(column)} is neither yes nor no")
    return cell.casefold() in lapsed.YES if cell else usual


def _openings(
    source: Source, rows: list[Row], dates: times.Dates, periods: list[Period], last: int | None
) -> Iterator[Domain | None]:
    """The periods in which each room is available; None for all."""
    written = {text.casefold() for _, (text,) in rows}
    flags = written <= {*lapsed.YES, *lapsed.NO, ""}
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
