"""One self-contained HTML page: the calendar, each period's load, and a search."""

from __future__ import annotations

import json
from html import escape
from importlib.resources import files
from itertools import groupby
from string import Template

from encode.files import replacing
from encode.timetable.handout import Handout
from encode.words import counted

_UNDATED_ROW = 4  # periods side by side where there are no days


def write_page(path: str, handout: Handout) -> None:
    office = handout.office
    number = {exam: k for k, exam in enumerate(handout.values)}
    data = {
        "periods": {period: office.title(period) for period in handout.periods},
        "exams": [
            [e, period, handout.rooms_of(e), office.sizes[e]]
            for e, period in handout.values.items()
        ],
        "students": [
            [name, [[number[e], room] for e, room in own]]
            for name, own in handout.own_timetables().items()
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
    page = Template(files(__package__).joinpath("page.html").read_text("utf-8")).substitute(
        summary="".join(f"<li>{escape(line)}</li>" for line in handout.summary()),
        calendar="\n".join(days),
        # Inside a script, no name may be able to close it.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
    )
    with replacing(path) as stream:
        stream.write(page.encode("utf-8", "replace"))


def _period(handout: Handout, period: int) -> str:
    office, exams, load = handout.office, handout.periods[period], handout.loads[period]
    seats = office.seats(period)
    start = f"{office.calendar[period - 1].start:%H:%M} · " if office.calendar else ""
    full = seats or max(1, *handout.loads.values())
    listed = "".join(
        f"<li>{escape(exam)} <small>{office.sizes[exam]} "
        f"{escape(handout.rooms_of(exam))}</small></li>"
        for exam in exams
    )
    return (
        f'<article class="period"><h4>{start}period {period}</h4>'
        f'<div class="bar"><span style="width:{100 * load // full}%"></span></div>'
        f"<p>{load}{'' if seats is None else f' of {seats}'} seats</p>"
        f"<details><summary>{counted(len(exams), 'exam')}</summary>"
        f"<ul>{listed}</ul></details></article>"
    )
