"""Every reading is tested, and a refusal offers only options that were tried and passed."""

from __future__ import annotations

import shlex
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, permutations

from encode.errors import InputError, brief
from encode.formats.table import Field
from encode.timetable.enrolments import fields, layouts, lists, shapes, signs
from encode.timetable.enrolments.readings import Enrolment, Reading, enrolments
from encode.timetable.enrolments.table import Doubt, Table, chosen_columns, is_mark
from encode.words import counted

Choice = tuple[str, str]
"""A reading in words, and the options that choose it."""

_MOST_TRIED = 12
_BY_HAND = "one enrolment in each row", "--student-column and --exam-column, as headers or numbers"


def decided(table: Table) -> Reading:
    """A reading that the data speaks against is refused, if nobody chose it and another passes."""
    try:
        reading = layouts.decide(table)
    except Doubt as doubt:
        choices = [*_passing(table, doubt.choices)] or from_the_data(table)
        if doubt.choices and not choices:  # each is suspect, and will be warned of
            choices = [*_passing(table, doubt.choices, strictly=False)]
        raise table.doubt(doubt.question, *choices or [_BY_HAND, ("others", "--layout")]) from None
    by_position = table.options.layout and not chosen_columns(table.options)
    if by_position and table.fit <= table.fit.STUDENTS:
        found = list(enrolments(table, reading))
        sign = next(signs.against(table, reading, found), signs.SWAPPED)
        if signs.SWAPPED not in sign and (choices := from_the_data(table)):
            raise table.doubt(f"read as {reading.layout}, {sign}", *choices)
    return reading


def from_the_data(table: Table) -> list[Choice]:
    """The reading that accounts for most, whatever the headers say; and its mirror, if that may."""
    table = Table(table.sheet, table.options._replace(layout=None))
    for readings in islice(_candidates(table), _MOST_TRIED):
        passed = []
        for reading in readings:
            flags = " ".join(table.flag(role, *own) for role, own in reading.roles.items())
            layout = "" if reading.layout == "long" else f"--layout {reading.layout}"
            options, found, evidence = _tried(table, f"{layout} {flags}".strip())
            if layout and _tried(table, layout)[1:] == (found, evidence):
                options = layout
            students, exams = {each.student for each in found} - {""}, {e.exam for e in found}
            if _passes(found, evidence):
                both = (("student", students), ("exam", exams))[reading.layout == "clashes" :]
                words = [
                    f"{counted(len(own), noun)} such as {brief(min(own))}" for noun, own in both
                ]
                passed.append((-signs.lean(students, exams), " and ".join(words), options))
        if passed:
            return [each[1:] for each in sorted(passed, key=lambda each: each[0])]
    return []


def _passing(table: Table, choices: Iterable[Choice], strictly: bool = True) -> Iterator[Choice]:
    for description, flags in choices:
        if not flags.startswith("--"):
            yield description, flags  # the user has to edit the file
        elif _passes((tried := _tried(table, flags))[1], tried[2] * strictly):
            yield description, tried[0]


def _passes(found: list[Enrolment], evidence: list[str]) -> bool:
    """With about as many exams as students, only the user can tell which is which."""
    students, exams = {each.student for each in found} - {""}, {each.exam for each in found}
    close = 3 * len(students) > 2 * len(exams) and all(signs.SWAPPED in own for own in evidence)
    return bool(students) and (close or not evidence)


def _tried(table: Table, flags: str) -> tuple[str, list[Enrolment], list[str]]:
    """The options, the enrolments that they give, if any, and the evidence against those."""
    words = shlex.split(flags)
    given = {flag[2:].replace("-", "_"): text for flag, text in zip(words[::2], words[1::2])}
    with warnings.catch_warnings(action="ignore"):
        try:
            other = Table(table.sheet, table.options._replace(**given))  # type: ignore[arg-type]
            found = list(enrolments(other, reading := layouts.decide(other)))
            return flags, found, list(signs.against(other, reading, found))
        except Doubt as again:  # a further option may settle that
            more = [own for _, own in again.choices if own.startswith("--") and not words[5:]]
            trials = (_tried(table, f"{flags} {own}") for own in more if own not in flags)
            return next((each for each in trials if each[1] and not each[2]), (flags, [], []))
        except InputError:
            return flags, [], []


def _candidates(table: Table) -> Iterator[list[Reading]]:
    """Readings that differ only in which side is the students, those with most enrolments first."""
    groups, ranked = shapes.kin(table, table.filled), list[tuple[float, list[Reading]]]()
    owner = fields.student(table) if table.fit else None
    owner = owner if owner and table.is_unique(owner) else shapes.likeliest_id(table, groups)

    def add(size: float, layout: str, members: Sequence[Field], own: Field = owner) -> None:
        mirror = [Reading("by-exam", own, members)] if own else []
        ranked.append((size, [Reading(layout, own, members), *mirror]))

    for group in (group for group in groups if group[1:]):
        across = [(k,) for k in group if (k,) != owner]
        if not across[1:] or all(is_mark(cell) for field in across for cell in table.values(field)):
            continue
        sizes = (len({*row} - {""}) for row in zip(*map(table.cells, across)))
        if owner or across[2:] or not all(table.cells(across[1])):
            add(sum(sizes), "wide", across)
        else:
            ranked.append((sum(sizes), [Reading("clashes", across[0], across[1:])]))
    for k in (k for k in table.filled if owner and k not in owner):
        if listing := lists.listing(table.values((k,)), False):
            size = sum(len(lists.split(cell, listing.separator)) for cell in table.cells((k,)))
            add(size if listing.plain else size / 2, "list", [(k,)])
    if owner and table.header and (marked := shapes.marked(table, owner))[1:]:
        odd = shapes.strangers(table, Reading("matrix", owner, marked, marks=True))
        marked = [field for field in marked if field not in odd]
        add(len(marked) * len(table.rows) / 2, "matrix", marked)
    alone = [(group[0],) for group in groups if not group[1:] and not table.is_index(group[0])]
    alone = [field for field in alone if not all(map(is_mark, table.values(field)))]
    for merit, a, b in _keys(table, [*shapes.split_codes(table), *alone]):
        pair = [Reading("long", a, [b]), Reading("long", b, [a])]
        ranked.append(
            (1.5 * (len(table.rows) - 2) + merit / 1000, pair)
        )  # few rows differ by chance
    return (readings for _, readings in sorted(ranked, key=lambda each: -each[0]))


def _keys(table: Table, own: list[Field]) -> Iterator[tuple[float, Field, Field]]:
    """Pairs that tell the rows apart, each with how much of the other columns follows from it."""
    rows = len({tuple(row) for _, row in table.rows})
    sizes = {f: n for f in own if all(table.cells(f)) and (n := len(table.values(f))) < rows}
    follows = {f: {k for k in table.filled if table.determines(f, (k,))} for f in sizes}
    known = fields.candidates(table, "student") | fields.candidates(table, "exam")
    for a, b in permutations(sizes, 2):
        may = a < b and sizes[a] * sizes[b] >= rows and not {*a} & {*b}
        if may and (share := len(table.values(a + b)) / rows) >= 0.9:
            merit = sum(20 * (f in known) + shapes.id_likeness(table, f) for f in (a, b))
            yield 100 * share + 4 * len(follows[a] | follows[b]) + merit, a, b
