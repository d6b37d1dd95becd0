"""The examination track of ITC 2007. Its rooms and costs are read only with `--penalties`."""

from __future__ import annotations

import re
from datetime import datetime

from encode.errors import InputError, brief, check_choice
from encode.formats.source import Source
from encode.model import Domain, Model
from encode.model.domain import parse_integer
from encode.timetable import times
from encode.timetable.build import build
from encode.timetable.calendar import Day, Period
from encode.timetable.office import Competition
from encode.timetable.options import ReadOptions
from encode.timetable.tables import Exam, Venue
from encode.words import counted

_Section = list[tuple[int, list[str]]]

_SECTIONS = {
    "Exams",
    "Periods",
    "Rooms",
    "PeriodHardConstraints",
    "RoomHardConstraints",
    "InstitutionalWeightings",
}
_WEIGHTINGS = {
    "TWOINAROW": 1,
    "TWOINADAY": 1,
    "PERIODSPREAD": 1,
    "NONMIXEDDURATIONS": 1,
    "FRONTLOAD": 3,
}


def read(source: Source, options: ReadOptions) -> Model:
    sections = _sections(source)
    lengths = []
    for line, cells in sections["Periods"]:
        with source.at(line):
            lengths.append(parse_integer(cells[2] if len(cells) > 2 else "", "a period's length"))
    windows: dict[str, Domain] = {}
    sittings: dict[str, dict[str, None]] = {}
    for number, (line, cells) in enumerate(sections["Exams"]):
        with source.at(line):
            duration, *students = (parse_integer(cell, "each entry") for cell in cells)
        fitting = [period for period, length in enumerate(lengths, 1) if length >= duration]
        if not fitting:
            raise source.error("this exam is longer than every period", line)
        windows[str(number)] = Domain.of(fitting)
        for student in students:
            sittings.setdefault(f"student {student}", {})[str(number)] = None
    competition = _competition(source, sections, options) if options.penalties else None
    model = build(list(windows), sittings, options, None, windows, competition)
    for line, cells in sections.get("PeriodHardConstraints", []):
        with source.at(line):
            if cells[1:2] == ["EXAM_COINCIDENCE"] and _share_a_student(cells[::2], sittings):
                cause = "share a student, so ITC 2007 ignores their coincidence"
                source.warn(f"exams {cells[0]} and {cells[2]} {cause}", line)
            else:
                _add_rule(model, cells)
    if not competition:
        source.warn("rooms and penalties are not modelled; --penalties reads them")
    return model


def _competition(
    source: Source, sections: dict[str, _Section], options: ReadOptions
) -> Competition:
    for name in ("periods", "fewest", "calendar", "exams", "rooms"):
        if getattr(options, name):
            raise source.error(f"--{name} does not go with --penalties, which reads the whole file")
    if unknown := sections.keys() - _SECTIONS:
        raise source.error(f"unsupported section [{min(unknown)}]")
    if not sections.get("Rooms"):
        raise source.error("the section [Rooms] is missing or empty", 1)
    rooms, exams, places = {}, {}, {}
    for number, (line, cells) in enumerate(sections["Rooms"]):
        with source.at(line):
            seats, penalty = _counts(cells, 2, "a room's seats and its penalty")
        rooms[str(number)] = Venue(seats, penalty=penalty)
    for number, (line, cells) in enumerate(sections["Exams"]):
        exams[str(number)], places[str(number)] = Exam(int(cells[0])), (source.name, line)
    for line, cells in sections.get("RoomHardConstraints", []):
        if cells[1:] != ["ROOM_EXCLUSIVE"] or cells[0] not in exams:
            raise source.error(
                f"expected an exam and ROOM_EXCLUSIVE, not {brief(', '.join(cells))}", line
            )
        exams[cells[0]] = exams[cells[0]]._replace(alone=True)
    given = _weightings(source, sections.get("InstitutionalWeightings", []))
    (row,), (day,), (spread,), (mixed,), (count, periods, front) = given.values()
    weights = {"two-in-a-row": row, "two-in-a-day": day, "spread": 1, "mixed-durations": mixed}
    weights |= {"front-load": front, "rooms": 1, "periods": 1}
    calendar = _calendar(source, sections["Periods"])
    return Competition(calendar, rooms, exams, places, weights, spread, (count, periods))


def _weightings(source: Source, section: _Section) -> dict[str, list[int]]:
    """One that is not given costs nothing."""
    given: dict[str, list[int]] = {}
    for line, (name, *cells) in section:
        with source.at(line):
            check_choice("weighting", name, _WEIGHTINGS)
            if name in given:
                raise InputError(f"{name} is given twice")
            given[name] = _counts(
                cells, _WEIGHTINGS[name], f"{counted(_WEIGHTINGS[name], 'number')} after {name}"
            )
    return {name: given.get(name, [0] * width) for name, width in _WEIGHTINGS.items()}


def _calendar(source: Source, section: _Section) -> list[Period]:
    periods: list[Period] = []
    for line, cells in section:
        with source.at(line):
            minutes, penalty = _counts(cells[2:], 2, "a date, a time, a length and a penalty")
            try:
                when = datetime.strptime(" ".join(cells[:2]), "%d:%m:%Y %H:%M:%S")
            except ValueError:
                raise InputError("expected a date and a time, as in 15:04:2005, 09:30:00") from None
            period = Period(Day.on(when.date()), when.time(), minutes, None, penalty)
            if periods and period.day.number < periods[-1].day.number:
                raise InputError(f"{period} is before {periods[-1]}; list the periods in order")
        periods.append(period)
    return periods


def _counts(cells: list[str], width: int, what: str) -> list[int]:
    if len(cells) != width:
        raise InputError(f"expected {what}")
    return [times.count(cell, "each number") for cell in cells]


def _share_a_student(exams: list[str], sittings: dict[str, dict[str, None]]) -> bool:
    pair = set(exams)
    return len(pair) == len(exams) == 2 and any(pair <= own.keys() for own in sittings.values())


def _add_rule(model: Model, cells: list[str]) -> None:
    if len(cells) != 3 or cells[1] not in ("AFTER", "EXCLUSION", "EXAM_COINCIDENCE"):
        raise InputError(f"unsupported period constraint {brief(', '.join(cells))}")
    first, rule, second = model[cells[0]], cells[1], model[cells[2]]
    if rule == "AFTER":
        model.before(second, first)
    elif rule == "EXCLUSION":
        model.all_different(first, second)
    elif first is not second:
        model.linear({first: 1, second: -1}, "==", 0)


def _sections(source: Source) -> dict[str, _Section]:
    sections: dict[str, _Section] = {}
    declared = []
    rows = None
    for line, words in source.words():
        text = "".join(words)
        if title := re.fullmatch(r"\[(\w+)(?::([0-9]{1,9}))?\]", text):
            if title[1] in sections:
                raise source.error(f"the section [{title[1]}] is repeated", line)
            rows = sections[title[1]] = []
            declared += [(line, rows, int(title[2]))] if title[2] else []
        elif rows is None:
            raise source.error("expected a section such as [Exams:10]", line)
        else:
            rows.append((line, text.rstrip(",").split(",")))
    for line, section, count in declared:
        if len(section) != count:
            raise source.error(f"this section declares {count} lines, but has {len(section)}", line)
    for name in ("Exams", "Periods"):
        if not sections.get(name):
            raise source.error(f"the section [{name}] is missing or empty", 1)
    return sections
