"""A refusal offers only the options under which the table can then be read."""

from __future__ import annotations

import shlex
import warnings
from collections.abc import Iterator

from encode.errors import InputError
from encode.timetable.enrolments import layouts
from encode.timetable.enrolments.readings import Reading, enrolments
from encode.timetable.enrolments.table import MARKED, UNMARKED, Doubt, Table


def decided(table: Table) -> Reading:
    try:
        return layouts.decide(table)
    except Doubt as doubt:
        faults: list[str] = []
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            working = list(_working(table, doubt, faults, further=True))
        if working:
            raise table.doubt(doubt.question, *working) from None
        cause = f"{doubt.question}, and no option reads it ({faults[0]})"
        raise table.sheet.error(cause, table.line) from None


def _working(
    table: Table, doubt: Doubt, faults: list[str], further: bool
) -> Iterator[tuple[str, str]]:
    """An option that leads to a `further` doubt is offered with each option that settles that."""
    for description, flags in doubt.choices:
        words = shlex.split(flags)
        if len(words) % 2 or not all(flag.startswith("--") for flag in words[::2]):
            yield description, flags  # the user has to fill it in
            continue
        given = {flag[2:].replace("-", "_"): text for flag, text in zip(words[::2], words[1::2])}
        try:
            other = Table(table.sheet, table.options._replace(**given))  # type: ignore[arg-type]
            found = [each for each in enrolments(other, layouts.decide(other)) if each.student]
        except Doubt as again:
            faults.append(again.question)
            for more, rest in _working(other, again, faults, False) if further else ():
                yield f"{description} and {more}", f"{flags} {rest}"
        except InputError as error:
            faults.append(f"on line {error.line}, {error.cause}")
        else:
            exams = {each.exam.casefold() for each in found}
            if exams and (exams - MARKED - UNMARKED or len(exams) < 2):
                yield description, flags
            else:
                faults.append("it would have no exams but marks")
