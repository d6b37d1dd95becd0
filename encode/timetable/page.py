"""One self-contained HTML page: the calendar, each room's and each person's exams, and a search."""

from __future__ import annotations

import json
from html import escape
from importlib.resources import files
from itertools import compress, groupby
from string import Template

from encode.files import replacing
from encode.timetable.handout import Handout
from encode.words import counted

Listing = dict[tuple[str, str], list[tuple[str, ...]]]
"""The rows under each name and its remark."""

_UNDATED_ROW = 4  # periods side by side where there are no days


def write_page(path: str, handout: Handout, anonymous: bool = False) -> None:
    office = handout.office
    number = {exam: k for k, exam in enumerate(handout.values)}
    # Someone who is both a student and staff is a student to the public.
    hidden = {name.casefold() for name in office.students} if anonymous else set()
    staff = {name: own for name, own in office.staff.items() if name.casefold() not in hidden}
    data = {
        "exams": [
            [e, _when(handout, e), handout.rooms_of(e), office.sizes[e], handout.title(e)]
            for e in handout.values
        ],
        "students": [
            [name, [[number[e], room] for e, room in own]]
            for name, own in ({} if anonymous else handout.own_timetables()).items()
        ],
    }

    def row_of(period: int) -> object:
        return office.calendar[period - 1].day if office.calendar else (period - 1) // _UNDATED_ROW

    days = []
    for _, own in groupby(handout.periods, key=row_of):
        periods = list(own)
        date = office.calendar[periods[0] - 1].day.name if office.calendar else ""
        cells = "".join(_period(handout, period) for period in periods)
        days.append(f'<section class="day"><h3>{date}</h3><div>{cells}</div></section>')
    summary = "".join(f"<li>{escape(line)}</li>" for line in handout.summary())
    page = Template(files(__package__).joinpath("page.html").read_text("utf-8")).substitute(
        summary="" if anonymous else f"<h2>Summary</h2><ul>{summary}</ul>",
        sought=("" if anonymous else "a student, ") + "an exam, a room or a member of staff",
        rooms=_section("Rooms", "seats", _room_days(handout)),
        staff=_section("Staff", "rooms", _staff_days(handout, staff)),
        calendar="\n".join(days),
        # Inside a script, no name may be able to close it.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
    )
    with replacing(path, "a page") as stream:
        stream.write(page.encode("utf-8", "replace"))


def _when(handout: Handout, exam: str) -> str:
    """An exam with no duration of its own ends with its period."""
    office, number = handout.office, handout.values[exam]
    if not office.calendar:
        return office.title(number)
    period = office.calendar[number - 1]
    hours, minutes = divmod(period.begins + (office.durations.get(exam) or period.minutes), 60)
    return f"{period}–{hours % 24:02}:{minutes:02}"


def _room_days(handout: Handout) -> Listing:
    rooms: Listing = {(name, f"{r.seats} seats, "): [] for name, r in handout.office.rooms.items()}
    for (room, _), exams in handout.sittings.items():
        rows = [(_when(handout, e), e, handout.title(e), str(n)) for e, n in exams.items()]
        rooms[room, f"{handout.office.rooms[room].seats} seats, "] += rows
    return rooms


def _staff_days(handout: Handout, staff: dict[str, list[str]]) -> Listing:
    def row(exam: str) -> tuple[str, ...]:
        return _when(handout, exam), exam, handout.title(exam), handout.rooms_of(exam)

    return {(name, ""): [*map(row, handout.in_order(own))] for name, own in staff.items()}


def _section(heading: str, last_column: str, listing: Listing) -> str:
    """A table that unfolds, for each room or each person."""
    parts = [f"<h2>{heading}</h2>"] if listing else []
    for (name, remark), rows in listing.items():
        used = [any(column) for column in zip(*rows)]
        header = compress(("when", "exam", "title", last_column), used)
        lines = ["".join(f"<th>{cell}" for cell in header)]
        lines += ["".join(f"<td>{escape(cell)}" for cell in compress(row, used)) for row in rows]
        parts.append(
            f'<details class="{heading.lower()}"><summary><span>{escape(name)}</span> '
            f"<small>{remark}{counted(len(rows), 'exam')}</small></summary>"
            f"<table><tr>{'<tr>'.join(lines)}</table></details>"
        )
    return "\n".join(parts)


def _period(handout: Handout, period: int) -> str:
    office, exams, load = handout.office, handout.periods[period], handout.loads[period]
    seats = office.seats(period)
    start = f"{office.calendar[period - 1].start:%H:%M} · " if office.calendar else ""
    full = seats or max(1, *handout.loads.values())
    listed = "".join(
        f"<li>{escape(exam)} {escape(handout.title(exam))} "
        f"<small>{_when(handout, exam)[-11:] + ', ' if office.calendar else ''}"
        f"{counted(office.sizes[exam], 'student')} "
        f"{escape(handout.rooms_of(exam))}</small></li>"
        for exam in exams
    )
    return (
        f'<article class="period"><h4>{start}period {period}</h4>'
        f'<div class="bar"><span style="width:{100 * load // full}%"></span></div>'
        f"<p>{load}{'' if seats is None else f' of {seats}'} seats</p>"
        f"<details><summary>{counted(len(exams), 'exam')}, {counted(load, 'student')}</summary>"
        f"<ul>{listed}</ul></details></article>"
    )
