"""Why there is no timetable, in the office's words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from encode.model import Domain, Model
from encode.timetable.office import Office
from encode.words import counted, some

GROUP, SEATS, PER_DAY = "group ", "the limit on seats", "'s limit for a day"
STAFF, WITHIN = "staff member ", "'s limit within some hours"
ROOMS, SEATS_OF, ONE_AT_A_TIME = "every exam has its rooms", "the seats of ", "one at a time in "
"""What the labels of the rules hold."""

_MOST_NAMED = 12


def in_office_words(
    office: Office, model: Model, certificate: Mapping[str, Any]
) -> list[str] | None:
    """None where the usual words will do."""
    exams = certificate["variables"]
    if certificate["kind"] == "crowded" and len(certificate["allows"]) == 1:
        (allowance,) = certificate["allows"]
        label = getattr(model.constraints[allowance["constraint"]], "label", "")
        return _too_little_room(office, label, exams, allowance)
    if certificate["kind"] == "core":
        entries = certificate["constraints"]
        return _faulty_group(office, model, entries) or _unseated(office, entries)
    if certificate["kind"] == "overfull":
        return _too_few_long_periods(office, exams, Domain.of(certificate["values"]))
    return None


def _too_few_long_periods(
    office: Office, exams: Sequence[str], periods: Domain
) -> list[str] | None:
    if not (length := _why_confined(office, exams, periods)):
        return None
    return [
        f"There are too few long periods. These {len(exams)} exams each need their own,",
        f"and take {length} minutes or more, which only periods {periods} give:",
        f"  {', '.join(exams)}",
    ]


def _too_little_room(
    office: Office, label: str, exams: Sequence[str], allowance: Any
) -> list[str] | None:
    periods = Domain.of(allowance["values"])
    if label.endswith(PER_DAY):
        days = len({office.calendar[period - 1].day for period in periods})
        return [
            f"S{label.removesuffix(PER_DAY)[1:]} has {len(exams)} exams in "
            f"{counted(days, 'day')}, which at "
            f"{office.options.most_per_day} a day hold only {allowance['count']}:",
            f"  {some(exams, _MOST_NAMED)}",
        ]
    students, named = sum(office.sizes[exam] for exam in exams), f"  {some(exams, _MOST_NAMED)}"
    if label.endswith(WITHIN) and office.window:
        return [
            f"S{label.removesuffix(WITHIN)[1:]} has {len(exams)} exams in periods {periods}.",
            f"At most {office.window[0]} within {office.window[1] / 60:g} hours "
            f"leaves those periods only {allowance['count']}:",
            named,
        ]
    if label.startswith(SEATS_OF):
        return [
            f"There are too few seats in {label.removeprefix(SEATS_OF)}. The exams that can sit "
            f"nowhere else need {students},",
            f"but the periods open to them ({periods}) have only {allowance['count']} there:",
            named,
        ]
    if label.startswith(ONE_AT_A_TIME):
        return [
            f"There are too few rooms. These {counted(len(exams), 'exam')} can share no room with "
            f"one another, and must sit in {label.removeprefix(ONE_AT_A_TIME)}.",
            f"The periods open to them ({periods}) give only {allowance['count']} such sittings:",
            named,
        ]
    if label != SEATS:
        return None
    if len(exams) == 1:
        return [
            f"There are too few seats. {exams[0]} has {students} students,",
            "and no period that is open to it seats so many.",
        ]
    length = _why_confined(office, exams, periods)
    which = (
        f"long periods. The {len(exams)} exams of {length} minutes or more"
        if length
        else f"seats. These {len(exams)} exams"
    )
    return [
        f"There are too few {which} need {students} seats,",
        f"but the periods open to them ({periods}) have only {allowance['count']} in all:",
        f"  {some(exams, _MOST_NAMED)}",
    ]


def _faulty_group(office: Office, model: Model, entries: Sequence[Any]) -> list[str] | None:
    labels = [getattr(model.constraints[entry["index"]], "label", "") for entry in entries]
    groups = [label.removeprefix(GROUP) for label in labels if label.startswith(GROUP)]
    others = [
        (label, entry) for label, entry in zip(labels, entries) if not label.startswith(GROUP)
    ]
    if not groups or others[1:]:
        return None
    exams = list(dict.fromkeys(exam for group in groups for exam in office.groups[group]))
    noun = "groups" if groups[1:] else "group"
    start = f"The exams of {noun} {' and '.join(groups)} must share a period"
    label, entry = others[0] if others else ("", {})
    is_clash = label.startswith(("student ", STAFF)) and not label.endswith((PER_DAY, WITHIN))
    if is_clash and set(entry["variables"]) <= set(exams):
        return [f"{start}, but {label} {verb(label)} both {' and '.join(entry['variables'])}."]
    students = sum(office.sizes[exam] for exam in exams)
    limits = [*map(office.seats, office.particular), *([] if office.calendar else [office.seats()])]
    if label == SEATS and all(limit is not None and limit < students for limit in limits):
        return [
            f"{start}, but no period seats their {students} students:",
            f"  {some(exams, _MOST_NAMED)}",
        ]
    if not others:
        own = (f"  {exam} can be in {model[exam].domain}" for exam in exams)
        return [f"{start}, but none is open to them all:", *own]
    return None


def _unseated(office: Office, entries: Sequence[Any]) -> list[str] | None:
    if all(entry["text"] != ROOMS for entry in entries):
        return None
    rooms = [f"{name} ({room.seats})" for name, room in office.rooms.items()]
    others = [f"  {entry['text']}" for entry in entries if entry["text"] != ROOMS]
    asking = [exam for exam in office.exams if exam in office.needs or exam in office.alone]
    return [
        f"No count shows it, but the exams cannot all be seated in {some(rooms, _MOST_NAMED)}.",
        *(
            [f"These ask for certain rooms, or to be alone: {some(asking, _MOST_NAMED)}."]
            * bool(asking)
        ),
        *(["Only these other rules play a part:", *others] if others else []),
    ]


def verb(label: str) -> str:
    return "has" if label.startswith(STAFF) else "sits"


def _why_confined(office: Office, exams: Sequence[Any], periods: Domain) -> int:
    """The length of the shortest exam, if that is what keeps them all to these periods; else 0."""
    length = min(office.durations.get(exam, 0) for exam in exams)
    long_enough = office.lasting(length)
    return length if long_enough == periods and periods.size < len(office.calendar) else 0
