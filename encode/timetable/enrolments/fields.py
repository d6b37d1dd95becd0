"""Which columns name the student and the exam, where several might."""

from __future__ import annotations

import re

from encode.formats.cells import header_key
from encode.formats.table import Field
from encode.timetable.enrolments import headers, lists
from encode.timetable.enrolments.headers import RARE, Meaning
from encode.timetable.enrolments.table import Table

_FORENAMES = ("firstname", "forename", "givenname", "name")
_SURNAMES = ("lastname", "surname", "familyname")
_BARE_NUMBERS = ("no", "nr", "num", "number", "id", "code", "ref")
_NEARLY = 0.9  # the share of ids that must go with a single name


def candidates(table: Table, role: str) -> dict[Field, Meaning]:
    """The columns whose header suits a role, the best first. A numbered series is left out."""
    known = {(k,): headers.meaning(title) for k, title in enumerate(table.header)}
    own = {field: m for field, m in known.items() if m and m.role == role and not m.numbered}
    filled = {field: m for field, m in own.items() if field[0] in table.filled}
    return dict(sorted((filled or own).items(), key=lambda item: item[1].rank))


def series(table: Table, role: str) -> list[Field]:
    """Columns such as Exam, Exam 2 and Exam 3."""
    known = {k: m for k, title in enumerate(table.header) if (m := headers.meaning(title))}
    numbered = {k: m for k, m in known.items() if m.role == role and m.numbered}
    best = [k for k, m in numbered.items() if m.is_code] or list(numbered)
    titled = [k for k in best if re.search("name|title", table.header[k].casefold())]
    best = [k for k in best if k not in titled] or best
    stems = {headers.series(table.header[k]) for k in best}
    first = [k for k in known if header_key(table.header[k]) in stems]
    return [(k,) for k in sorted(first + best)] if len(first + best) > 1 else []


def student(table: Table) -> Field | None:
    """An id is preferred to a name wherever that changes who is who."""
    if chosen := table.chosen("student"):
        return chosen[0]
    found, full_name = candidates(table, "student"), _full_name(table)
    field = _by_header(table, found) if found else full_name
    if field is None or (field in found and (found[field].is_code or found[field].plural)):
        return field
    if (
        field in found
        and found[field].stem
        and not header_key(table.titles[field[0]]).endswith("name")
    ):
        return field
    if full_name and field[0] in full_name and not _alike(table, field, full_name):
        field = full_name
    ids = [other for other in finer_than(table, field) if headers.is_id(table.titles[other[0]])]
    ids = [
        other for other in ids if _has_several_exams_a_row(table) or not counts_rows(table, other)
    ]
    if not all(_alike(table, ids[0], other) for other in ids):
        raise either(table, "student", ids)
    return ids[0] if ids else field


def finer_than(table: Table, student: Field) -> list[Field]:
    """The columns that could be an id which tells more students apart. A few may have two names."""
    names, found = table.cells(student), list[Field]()
    for k in table.filled:
        cells, role = table.cells((k,)), headers.meaning(table.titles[k])
        if k in student or (role and role.role == "exam") or not all(cells):
            continue
        if len(table.values(student)) < len(set(cells)) >= _NEARLY * len(set(zip(cells, names))):
            found.append((k,))
    return found


def _full_name(table: Table) -> Field | None:
    """Beside a surname, a bare "Name" is the first name."""
    keys = [header_key(title) for title in table.header]
    first, last = (
        [keys.index(key) for key in names if key in keys][:1] for names in (_FORENAMES, _SURNAMES)
    )
    return (*first, *last) if first and last else None


def _has_several_exams_a_row(table: Table) -> bool:
    exams = candidates(table, "exam")
    if not exams or series(table, "exam"):
        return True
    return any(lists.listing(table.values(field), each.plural) for field, each in exams.items())


def _by_header(table: Table, found: dict[Field, Meaning]) -> Field:
    # Of the rarer headers, a name is looked at first, so that an id is weighed against it.
    best = min(
        found, key=lambda f: (min(found[f].rank, RARE), found[f].is_code and not found[f].stem)
    )
    ids = [field for field, each in found.items() if each.is_code and all(table.cells(field))]
    ids.sort(key=lambda field: not found[field].stem)
    if not ids or _alike(table, best, ids[0]):
        ids = ids[:1] if ids and found[best].rank >= RARE else [best]
    elif not found[ids[0]].stem and counts_rows(table, ids[0]):
        # A bare "ID" that never repeats may number the rows.
        if found[best].rank >= RARE:
            raise either(table, "student", list(found)[:2])
        table.sheet.warn(
            f"{table.name(ids[0])} is taken to number the rows; if it tells namesakes apart, "
            f"give {table.flag('student', ids[0])}"
        )
        ids = [best]
    kind = found[ids[0]].rank, found[ids[0]].is_code
    peers = [f for f, each in found.items() if each.stem and (each.rank, each.is_code) == kind]
    if not all(_alike(table, ids[0], peer) for peer in peers):
        raise either(table, "student", peers)
    return ids[0]


def exam(table: Table, student: Field | None) -> Field | None:
    if chosen := table.chosen("exam"):
        split = _split_code(table, student)
        if split and chosen[0] in [(k,) for k in split] and not _alike(table, chosen[0], split):
            table.sheet.warn(f"the code seems to be split; if so, give {table.flag('exam', split)}")
        return chosen[0]
    found = {f: m for f, m in candidates(table, "exam").items() if not _is_credit(table, f)}
    if split := _split_code(table, student):
        rivals = [f for f, each in found.items() if each.is_code or f == next(iter(found))]
        # Beside a department, or under the header "Exam", a number may be the whole code.
        subject = table.titles[split[0]]
        apart = headers.meaning(subject) or "prefix" in subject.lower()
        whole = [f for f in rivals if f != split[:1] and table.determines(f, split)]
        whole = [f for f in whole if f != split[1:] or not apart or found[f].rank < 2]
        found = {field: found[field] for field in whole}
        if not found:
            return split
    # A column that never changes within a student is a degree or a year, if another does change.
    varying = {f: each for f, each in found.items() if student and not table.determines(student, f)}
    found = varying or found
    best = next(iter(found), None)
    for other in list(found)[1:]:
        best = _better(table, found, best or other, other)
    return best


def _better(table: Table, found: dict[Field, Meaning], best: Field, other: Field) -> Field:
    """Which of two columns names the exam, when the first has the better header."""
    first, second = found[best], found[other]
    finer, coarser = table.determines(best, other), table.determines(other, best)
    if first.stem == second.stem and first.is_code != second.is_code:
        code = best if first.is_code else other
        if finer and coarser:
            return code if first.rank == second.rank else best
        if first.is_code or (coarser and not counts_rows(table, code)):
            return code
    elif first.rank < second.rank:
        # Several courses may share an exam, but a title that two codes share is two exams.
        named_so = first.stem == "exam" and first.rank < 2 and len(table.values(best)) > 1
        if finer or (coarser and named_so):
            return best
        if coarser and second.is_code and first.rank > 2:
            return other
    both = (min(best, other), max(best, other))
    raise either(table, "exam", [*both, *([] if finer or coarser else [both[0] + both[1]])])


def _split_code(table: Table, student: Field | None) -> Field | None:
    """A column of subjects and one of numbers, which make a code such as MATH 101 together."""
    titles = list(enumerate(table.header))
    subjects = [k for k, title in titles if headers.is_subject(title) and k in table.filled]
    numbers = [k for k, title in titles if headers.is_number(title) and k in table.filled]
    numbers = [k for k in numbers if not _is_credit(table, (k,))]
    for first, second in ((s, n) for s in subjects for n in numbers if s != n):
        words = all(not value.isdigit() for value in table.values((first,)))
        counted = all(re.fullmatch(r"\w?\d[\w.]{0,5}", value) for value in table.values((second,)))
        counted &= any(value[0].isdigit() for value in table.values((second,)))
        # A bare "No" may number anything, unless the subject is all else that names an exam.
        bare = header_key(table.header[second]) in _BARE_NUMBERS
        only = list(candidates(table, "exam")) == [(first,)]
        serial = bare and (not only or (counts_rows(table, (second,)) and len(table.rows) > 3))
        # A department that never changes within a student may be the student's own.
        department = not headers.meaning(table.header[first])
        own = department and student and table.determines(student, (first,))
        if words and counted and not serial and (second,) != student:
            if not own:
                return first, second
            if not table.determines((second,), (first,)):
                advice = f"if it is a part of the code, give {table.flag('exam', (first, second))}"
                table.sheet.warn(f"{table.name((first,))} is taken to be the student's; {advice}")
    return None


def _is_credit(table: Table, field: Field) -> bool:
    """A column of "Units" with small numbers counts credits."""
    units = header_key(table.titles[field[0]]) in ("unit", "units")
    return units and all(re.fullmatch(r"\d\d?([.,]\d+)?", cell) for cell in table.values(field))


def _alike(table: Table, first: Field, second: Field) -> bool:
    """Whether two fields group the rows in the same way."""
    return first == second or (table.determines(first, second) and table.determines(second, first))


def counts_rows(table: Table, field: Field) -> bool:
    return len(set(table.cells(field))) == len(table.rows)


def either(table: Table, role: str, fields: list[Field]) -> Exception:
    def place(field: Field) -> str:
        return table.name(field) + ("" if field[1:] else f" (column {field[0] + 1})")

    cause = f"{' and '.join(place(f) for f in fields if not f[1:])} could each be the {role}"
    return table.doubt(cause, *((place(field), table.flag(role, field)) for field in fields))
