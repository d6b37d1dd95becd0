"""Testing a reading against the data, whoever chose it. Each sign of a misreading is evidence."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from encode.errors import brief
from encode.formats.cells import header_key
from encode.formats.table import Field, shape, starts_with_data
from encode.timetable.enrolments import headers, shapes
from encode.timetable.enrolments.readings import Enrolment, Reading
from encode.timetable.enrolments.table import Table, is_mark

SWAPPED = "the students and the exams may be swapped"

_CODE = re.compile(r"([A-Z]{2,})[ _-]?\d\w*")


def against(table: Table, reading: Reading, found: Sequence[Enrolment]) -> Iterator[str]:
    if reading.layout == "clashes":
        return
    students = Counter(each.student for each in found if each.student)
    exams = Counter(each.exam for each in found)
    yield from _strange_names(table, reading, [*students, *exams])
    yield from _strange_rows(table, reading, found, students, exams)
    yield from _strange_columns(table, reading, exams)
    if is_named(table, reading) or reading.is_register or (reading.marks and not table.header):
        return
    repeated = reading.layout == "wide" and not table.is_unique(reading.owner)
    if both := sorted(s for s in students if s in exams and (repeated or not shapes.is_short(s))):
        yield f"{brief(both[0])} would be a student and an exam"
    first = reading.layout != "by-exam" and reading.owner <= reading.members[0]
    if len(found) > 5 and len(students) > 2 and (lean(students, exams), first) <= (1, False):
        yield f"there would be {len(exams)} exams for {len(students)} students, so {SWAPPED}"


def is_named(table: Table, reading: Reading) -> bool:
    """Whether a known header bears out which are the students and which the exams."""
    return any(_is_called(table, own, role) for role, own in reading.roles.items())


def lean(students: Collection[str], exams: Collection[str]) -> float:
    """Over 1 if they are the right way round: students are more, and exams have subjects' codes."""

    def weight(names: Collection[str]) -> float:
        subjects = {match and match[1] for match in map(_CODE.fullmatch, names)}
        serial = len({name.rstrip("0123456789") or name for name in names}) == 1 < len(names)
        return len(names) * (
            1 / 3 if len(subjects - {None}) == len(subjects) > 1 else 1 + serial / 2
        )

    return weight(students) / weight(exams) if exams else 0


def _is_called(table: Table, fields: Sequence[Field], role: str) -> bool:
    known = (headers.meaning(table.titles[k]) for field in fields for k in field)
    return any(each and each.role == role for each in known)


def _strange_names(table: Table, reading: Reading, names: list[str]) -> Iterator[str]:
    titles = set() if reading.marks else set(map(header_key, table.header)) - {""}
    for name in (name for name in names if name[2:] and not any(map(str.isdigit, name))):
        known = headers.meaning(name)
        if header_key(name) in titles or (known and known.stem and known.is_code):
            yield f"{brief(name)} would be a name, but looks like a header"
    if rounded := [name for name in names if re.fullmatch(r"\d[.,]\d+E\+\d\d", name)]:
        yield f"{brief(rounded[0])} is an id that a spreadsheet has rounded, so ids may have merged"


def _strange_rows(
    table: Table,
    reading: Reading,
    found: Sequence[Enrolment],
    students: Counter[str],
    exams: Counter[str],
) -> Iterator[str]:
    rows = table.rows[:1] + [row for row in table.rows if row[1] != table.rows[0][1]]
    if not table.header and not reading.marks and rows[1:] and not starts_with_data(rows):
        yield f"{brief(table.rows[0][1])} is read as data; if it is a header, name its columns"
    if not table.header and found[1:] and not found[0].student:
        yield f"{brief(found[0].exam)} would be an exam with no students, but may be a title"
    if not reading.owner and table.left_out["repeated header"] and reading.is_register:
        yield f"the header comes again on line {table.left_out['repeated header'][0]}"
    # A title or a footer is words among codes, and shares nothing with any other row.
    usual = Counter(map(shape, students)), Counter(map(shape, exams))
    for line, *pair in found:
        if students[pair[0]] > 1 or (exams[pair[1]] > 1 and not reading.is_register):
            continue
        for name, own in zip(pair[: 1 if pair[0] else 2], usual):
            ((form, count),) = own.most_common(1) or [("", 0)]
            rare = name and "9" in form and count >= max(4, 0.7 * own.total())
            if rare and ("9" not in shape(name) or name.count(" ") > form.count(" ")):
                yield f"{brief(name)} on line {line} is unlike the other names"
                return


def _strange_columns(table: Table, reading: Reading, exams: Counter[str]) -> Iterator[str]:
    members, named = reading.members, _is_called(table, reading.roles["exam"], "exam")
    if odd := shapes.strangers(table, reading):
        rest = [field for field in members if field not in odd]
        yield f"{table.name(odd[0])} holds another kind of thing than {table.name(rest[0])}"
    if reading.marks or reading.is_register:
        return
    used = set(reading.columns) - set(reading.owner)
    for own in shapes.kin(table, table.filled) if members[1:] and not table.fit else ():
        if used & set(own) and (more := sorted(set(own) - set(reading.columns))):
            yield f"{table.name((more[0],))} is left out, but is like {table.name(members[0])}"
    for field in () if is_named(table, reading) else members:
        marks = [cell for cell in table.cells(field) if cell]
        if all(map(is_mark, exams)) or (
            marks[2:] and len({*marks}) > 1 and all(map(is_mark, marks))
        ):
            yield f"{table.name(field)} holds marks such as {brief(''.join(marks[:1]))}, not names"
            break
    if reading.layout == "long" and not (named and _is_called(table, [reading.owner], "student")):
        student, exam, rows = reading.owner, members[0], {tuple(row) for _, row in table.rows}
        if len(exams) < len(rows) and table.determines(exam, student):
            yield f"{table.name(student)} is the same throughout each exam, as no student is"
        elif (pairs := len(table.values(student + exam))) < 0.8 * len(rows):
            yield f"the {len(rows)} different rows would be only {pairs} enrolments"
        for code in (code for code in shapes.split_codes(table) if {*exam} < {*code}):
            if not (named or table.determines(exam, code) or table.determines(student, code[:1])):
                yield f"the code seems to be split over {table.name(code)}"
