"""Everything that an exams office has said about one timetable."""

from __future__ import annotations

import math
import os
import warnings
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

from encode.errors import InputError, ModelWarning, check_choice
from encode.formats.answers import read_answer
from encode.model.domain import Domain, integer
from encode.timetable.options import RULES, SPREADS, ReadOptions
from encode.timetable.tables import Tables

_MOST_LISTED = 100_000  # periods


class Office:
    def __init__(
        self, exams: Sequence[str], sittings: Mapping[str, Collection[str]], options: ReadOptions
    ) -> None:
        """`sittings` maps each label, such as "student 17", to exams that must not clash."""
        self.exams, self.sittings, self.options = exams, sittings, options
        self.has_rules = any(getattr(options, rule) is not None for rule in RULES)
        """Whether anything was asked for beyond clashes, availability and orderings."""
        _check(options, has_students=len(self.students) == len(sittings))
        tables = Tables(dict.fromkeys(exams), options.charset)
        calendar = [] if options.calendar is None else tables.calendar(options.calendar)
        if options.periods is not None and calendar and options.periods > len(calendar):
            cause = f"there are {len(calendar)} periods here, not {options.periods}"
            raise InputError(cause, os.fspath(options.calendar or ""))
        self.calendar = calendar[: options.periods]
        self.last = options.periods or len(calendar) or None
        """The number of periods, if it is given."""
        self.durations = {} if options.exams is None else tables.durations(options.exams)
        self.groups = {} if options.together is None else tables.groups(options.together)
        self.rooms = (
            {} if options.rooms is None else tables.rooms(options.rooms, calendar, self.last)
        )
        self.available = {}
        if options.available is not None:
            self.available = tables.availability(options.available, calendar, self.last)
        self.orderings = [] if options.before is None else tables.orderings(options.before)
        self.kept = {} if options.keep is None else _kept(os.fspath(options.keep), exams)
        total = sum(room.seats for room in self.rooms.values())
        if self.rooms and (options.seats or 0) > total:
            message = f"the rooms have only {total} seats, so that is the limit"
            warnings.warn(message, ModelWarning, stacklevel=2)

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
            for name, (seats, periods) in self.rooms.items()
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


def _check(options: ReadOptions, has_students: bool) -> None:
    for name in ("periods", "seats", "most_per_day"):
        role = "the number of periods" if name == "periods" else "--" + name.replace("_", "-")
        if getattr(options, name) is not None and integer(getattr(options, name), role) < 1:
            raise InputError(f"{role} must be at least 1")
    if options.spread is not None:
        check_choice("spread", options.spread, SPREADS)
    dated = {
        "--exams": options.exams is not None,
        "--most-per-day": options.most_per_day is not None,
        "--spread adjacent": options.spread == "adjacent",
    }
    for flag, given in dated.items():
        if given and options.calendar is None:
            raise InputError(f"{flag} needs the dates and lengths of the periods; give --calendar")
    if options.fewest and (options.spread or options.keep is not None):
        raise InputError(
            "find the --fewest periods first, then give them as --periods N to --spread or --keep"
        )
    for name in ("seats", "rooms", "most_per_day", "spread"):
        if getattr(options, name) is not None and not has_students:
            raise InputError(
                f"--{name.replace('_', '-')} needs students, and this has only clashes"
            )


def _kept(path: str, exams: Collection[str]) -> dict[str, int]:
    names = set(exams)
    values = read_answer(path, names).get("values")
    if not isinstance(values, dict) or any(type(period) is not int for period in values.values()):
        raise InputError("this is not a saved timetable", path)
    if names.isdisjoint(values):
        raise InputError("none of these exams is in the enrolments", path)
    if gone := [exam for exam in values if exam not in names]:
        message = f"{path}: {len(gone)} exams are no longer in the enrolments, such as {gone[0]!r}"
        warnings.warn(message, ModelWarning, stacklevel=2)
    return {exam: values[exam] for exam in exams if exam in values}
