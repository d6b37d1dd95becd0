"""Everything that an exams office has said about one timetable."""

from __future__ import annotations

import math
import os
import warnings
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from encode.errors import InputError, ModelWarning, brief
from encode.model.domain import Domain, integer
from encode.model.style import Answer
from encode.timetable import published
from encode.timetable.calendar import Period
from encode.timetable.options import RULES, ReadOptions, weights, window
from encode.timetable.room_lists import Seats, saved_rooms
from encode.timetable.tables import Exam, Tables, Venue, suitable

_MOST_LISTED = 100_000  # periods
_CALENDAR = "the dates and lengths of the periods; give --calendar"


class Competition(NamedTuple):
    """What an ITC 2007 file gives in place of an office's tables."""

    calendar: list[Period]
    rooms: dict[str, Venue]
    exams: dict[str, Exam]
    places: dict[str, tuple[str, int]]
    weights: dict[str, int]
    spread: int
    """The periods within which a student's exams cost something."""
    front_load: tuple[int, int]
    """So many of the largest exams should not be in so many of the last periods."""


class Office:
    def __init__(
        self,
        exams: Sequence[str],
        sittings: Mapping[str, Collection[str]],
        options: ReadOptions,
        competition: Competition | None = None,
    ) -> None:
        """`sittings` maps each label, such as "student 17", to exams that must not clash."""
        self.exams, self.sittings, self.options = exams, sittings, options
        self.competition, self.window = competition, window(options)
        self.weights = (competition.weights if competition else {}) | weights(options)
        """Of the terms of the cost, by name."""
        self.has_rules = any(getattr(options, rule) not in (None, False, []) for rule in RULES)
        """Whether anything was asked for beyond clashes, availability and orderings."""
        _check(options, self.weights, has_students=len(self.students) == len(sittings))
        self.tables = tables = Tables(dict.fromkeys(exams), options)
        calendar, self.rooms, details, self.places, *_ = competition or ([], {}, {}, tables.places)
        calendar = calendar if options.calendar is None else tables.calendar(options.calendar)
        if options.periods is not None and calendar and options.periods > len(calendar):
            cause = f"there are {len(calendar)} periods here, not {options.periods}"
            raise InputError(cause, os.fspath(options.calendar or ""))
        self.calendar = calendar[: options.periods]
        self.last = options.periods or len(calendar) or None
        """The number of periods, if it is given."""
        details = details if options.exams is None else tables.details(options.exams)
        # In a table, 0 is no duration; in the competition it is a duration like any other.
        self.durations = {
            e: own.minutes for e, own in details.items() if own.minutes or competition
        }
        self.titles = {
            exam: own.title for exam, own in details.items() if own.title not in ("", exam)
        }
        self.alone = {exam for exam, own in details.items() if own.alone}
        self.groups = {} if options.together is None else tables.groups(options.together)
        self.staff = {} if options.staff is None else tables.groups(options.staff, "staff")
        if options.rooms is not None:
            self.rooms = tables.rooms(options.rooms, calendar, self.last)
        self.needs = self._needs(details)
        """The rooms that an exam may use, if it has said."""
        self.available = {}
        if options.available is not None:
            self.available = tables.availability(options.available, calendar, self.last)
        self.orderings = [] if options.before is None else tables.orderings(options.before)
        self.kept, self.kept_rooms = (
            self._kept(os.fspath(options.keep)) if options.keep else ({}, {})
        )
        self._check_tables()

    def published(self, path: str, keeping: bool = False) -> Answer:
        return published.read(self.tables, path, self.calendar, keeping)

    def saved_rooms(self, answer: Answer) -> dict[str, Seats]:
        seats = {name: room.seats for name, room in self.rooms.items()}
        return saved_rooms(answer, seats, self.sizes) if seats else {}

    def _kept(self, path: str) -> tuple[dict[str, int], dict[str, Seats]]:
        """The periods of a saved timetable, and its seats, some in rooms that may be gone."""
        values = (answer := self.published(path, keeping=True)).get("values")
        if not isinstance(values, dict) or any(type(k) is not int for k in values.values()):
            raise InputError("this is not a saved timetable", path)
        if not (kept := {exam: values[exam] for exam in self.exams if exam in values}):
            raise InputError("none of these exams is in the enrolments", path)
        if gone := [exam for exam in values if exam not in kept]:
            _warn(f"{path}: {len(gone)} exams are no longer in the enrolments, such as {gone[0]!r}")
        seated = {e: own for e, own in self.saved_rooms(answer).items() if own and e in kept}
        if closed := sorted(set[str]().union(*seated.values()) - self.rooms.keys()):
            _warn(f"{path}: {len(closed)} rooms are not available, such as {closed[0]!r}")
        return kept, seated

    def error(self, exam: str, cause: str) -> InputError:
        """A fault of an exam, at its row if it has one."""
        return InputError(f"{brief(exam)} {cause}", *self.places.get(exam, self.places.get("", ())))

    def _needs(self, details: Mapping[str, Exam]) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for exam, own in details.items():
            if (own.needs or own.alone) and not self.rooms:
                raise self.error(exam, "asks for a room, but no table lists any; give --rooms")
            try:
                if own.needs and own.needs not in found:
                    found[own.needs] = suitable(own.needs, self.rooms)
            except InputError as error:
                raise self.error(exam, f"has a need that cannot be met: {error.cause}") from None
        return {exam: found[own.needs] for exam, own in details.items() if own.needs}

    def _check_tables(self) -> None:
        options, total = self.options, sum(room.seats for room in self.rooms.values())
        only_lengths = not (self.titles or self.needs or self.alone or self.rooms)
        if self.durations and not self.calendar:
            if only_lengths:
                raise InputError(f"--exams needs {_CALENDAR}")
            _warn("with no --calendar, every exam fits every period")
        if "mixed-durations" in self.weights and not self.durations:
            raise InputError("--cost mixed-durations needs the exams' durations; give --exams")
        if self.rooms and (options.seats or 0) > total:
            _warn(f"the rooms have only {total} seats, so that is the limit")
        penalties = {
            "periods": [period.penalty for period in self.calendar],
            "rooms": [room.penalty for room in self.rooms.values()],
        }
        for name in (name for name, own in penalties.items() if any(own)):
            if options.fewest:
                _warn(f"--fewest takes no account of the penalties of {name}")
            else:
                self.weights[name] = 1

    @cached_property
    def seats_exams(self) -> bool:
        """Whether rooms have rules or costs. If not, the search needs only their total seats."""
        priced = self.weights.keys() & {"rooms", "split", "mixed-durations"}
        unshared = not all(room.shared for room in self.rooms.values())
        return bool(priced or unshared or self.needs or self.alone or self.competition)

    @cached_property
    def blocks(self) -> list[list[str]]:
        """The exams that must share a period, with groups that overlap joined. Most are alone."""
        block = {exam: [exam] for exam in self.exams}
        for members in self.groups.values():
            joined = list(dict.fromkeys(exam for member in members for exam in block[member]))
            block |= dict.fromkeys(joined, joined)
        return [own for exam, own in block.items() if own[0] == exam]

    @cached_property
    def students(self) -> dict[str, Collection[str]]:
        labelled = self.sittings.items()
        return {k.removeprefix("student "): v for k, v in labelled if k.startswith("student ")}

    @cached_property
    def sizes(self) -> Counter[str]:
        return Counter(exam for exams in self.students.values() for exam in exams)

    def seats(self, period: int | None = None) -> int | None:
        """The most students who may sit in a period, or in one that has no limit of its own."""
        own = self.calendar[period - 1].seats if self.calendar and period else None
        in_rooms = sum(self.open_rooms(period).values()) if self.rooms else None
        return min((n for n in (own, self.options.seats, in_rooms) if n is not None), default=None)

    def open_rooms(self, period: int | None) -> dict[str, int]:
        """With their seats. For no period, those that are always open."""
        return {
            name: seats
            for name, (seats, periods, *_) in self.rooms.items()
            if periods is None or (period and period in periods)
        }

    @cached_property
    def particular(self) -> range:
        """The periods that may have a limit of their own."""
        ends = (room.periods.highest for room in self.rooms.values() if room.periods)
        last = len(self.calendar) or min(max(ends, default=0), self.last or math.inf)
        if last > _MOST_LISTED:
            raise InputError(f"rooms can be given at most {_MOST_LISTED:,} periods")
        return range(1, int(last) + 1)

    def lasting(self, minutes: int) -> Domain:
        """The periods that are at least so long."""
        return Domain.of(k for k, own in enumerate(self.calendar, 1) if own.minutes >= minutes)

    def title(self, period: int) -> str:
        return f"period {period}" + (f" ({self.calendar[period - 1]})" if self.calendar else "")

    def by_period(self, values: Mapping[str, int]) -> dict[int, list[str]]:
        """The exams of every period, with the empty ones unless there are absurdly many."""
        last = max(values.values(), default=0)
        if self.last and not self.options.fewest and self.last <= 100 * last + 1000:
            last = self.last
        listed = range(1, last + 1) if last < _MOST_LISTED else ()
        periods: dict[int, list[str]] = {period: [] for period in listed}
        for exam, period in values.items():
            periods.setdefault(period, []).append(exam)
        return dict(sorted(periods.items()))


def _check(options: ReadOptions, priced: Collection[str], has_students: bool) -> None:
    for name in ("periods", "seats", "most_per_day"):
        role = "the number of periods" if name == "periods" else "--" + name.replace("_", "-")
        if getattr(options, name) is not None and integer(getattr(options, name), role) < 1:
            raise InputError(f"{role} must be at least 1")
    dated = {
        "--most-per-day": options.most_per_day is not None,
        "--most-within": options.most_within is not None,
        "--spread adjacent": options.spread == "adjacent",
    } | {f"--cost {name}": name in priced for name in ("back-to-back", "overnight", "same-day")}
    for flag, given in dated.items():
        if given and options.calendar is None and not options.penalties:
            raise InputError(f"{flag} needs {_CALENDAR}")
    for name in ("mixed-durations", "split"):
        if name in priced and options.rooms is None and not options.penalties:
            raise InputError(f"--cost {name} needs --rooms")
    if options.fewest and (priced or options.keep is not None):
        raise InputError(
            "find the --fewest periods first, then give them as --periods N "
            "to --spread, --cost or --keep"
        )
    for name in ("seats", "rooms", "most_per_day", "most_within", "spread", "cost"):
        if getattr(options, name) is not None and not has_students:
            raise InputError(
                f"--{name.replace('_', '-')} needs students, and this has only clashes"
            )


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=3)
