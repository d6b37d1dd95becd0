"""The shapes that a table's cells can have, whatever its headers say."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Sequence
from itertools import combinations, groupby, pairwise

from encode.formats.table import Field, shape
from encode.timetable.enrolments import fields, headers, lists
from encode.timetable.enrolments.readings import Reading
from encode.timetable.enrolments.table import Table, is_mark


def marked(table: Table, owner: Field) -> list[Field]:
    """The columns of a matrix, with any whose stray cells are to be refused by address."""
    open_ = [k for k in table.filled if k not in owner and not headers.is_detail(table.titles[k])]
    open_ = [k for k in open_ if (k,) not in fields.candidates(table, "exam")]
    open_ = [k for k in open_ if k not in table.filters]
    share = {}
    for k in open_:
        cells = [cell for cell in table.cells((k,)) if cell]
        share[k] = sum(map(is_mark, cells)) / max(len(cells), 1)
    clean = [k for k in open_ if share[k] == 1]
    forms = {shape(table.titles[k]) for k in clean} - {"Aa", "a", "Aa Aa", "Aa a"}
    doubtful = [k for k in open_ if share[k] >= 0.5 or shape(table.titles[k]) in forms]
    return [(k,) for k in doubtful] if 2 * len(clean) >= len(doubtful) and clean else []


def kin(table: Table, columns: Sequence[int]) -> list[list[int]]:
    """The columns in groups that hold one kind of thing, as a student's exams do."""
    values = {k: table.values((k,)) for k in columns}
    indices, group = {k for k in columns if table.is_index(k)}, {k: [k] for k in columns}
    for a, b in combinations(columns, 2):
        runs_on = b == a + 1 and not table.titles[b]
        if runs_on and all(table.cells((b,))):  # a full column may also be an id, or a year
            runs_on = bool(a and (table.header or not all(map(is_short, values[b]))))
        in_series = (stem := headers.series(table.titles[b])) and stem == headers.series(
            table.titles[a]
        )
        if group[a] is group[b] or ({a, b} & indices and not (runs_on or in_series)):
            continue
        both, sizes = values[a] & values[b], (len(values[a]), len(values[b]))
        shared = 3 * len(both) >= (1.5 * max(sizes) if all(map(is_short, both)) else min(sizes)) > 0
        alike = shared or (runs_on and bool(_forms(values[b]) & _forms(values[a])))
        twice = alike and sum(x == y != "" for x, y in zip(table.cells((a,)), table.cells((b,))))
        if in_series or (alike and 50 * twice < len(table.rows)):
            group |= dict.fromkeys(joined := sorted(group[a] + group[b]), joined)
    return [own for k, own in group.items() if own[0] == k]


def strangers(table: Table, reading: Reading) -> list[Field]:
    """The members' columns that are unlike most of them: by their cells, or above marks by name."""
    columns = [field[0] for field in reading.members if field[0] in table.filled and not field[1:]]
    known = [headers.meaning(table.titles[k]) for k in columns]
    if not columns[1:] or (all(known) and not reading.marks):
        return []
    if reading.marks:
        coded = [k for k in columns if "9" in shape(table.titles[k])]
        words = [k for k in columns if k not in coded and "a" in shape(table.titles[k])]
        outside = [k for k in words if coded[2:] and not coded[0] < k < coded[-1]]
        between = [k for k in table.filled if k not in columns]
        runs = [[*own] for _, own in groupby(columns, key=lambda k: bisect(between, k))]
        apart = [k for k in columns if k not in max(runs, key=len) and k not in coded]
        odd = [k for k in outside if 2 * len(words) < len(columns)] or apart
        return [(k,) for k in odd if 2 * len(odd) < len(columns)]
    most = max(kin(table, columns), key=lambda own: (len(own), len(table.values((own[0],)))))
    usual = set[str]().union(*(_forms(table.values((k,))) for k in most))
    forms = {k: _forms(table.values((k,))) & usual for k in columns if k not in most}
    # A word is like any other word, so among columns that share their names it must share one.
    shared = most[1:] and table.rows[4:]
    odd = [k for k, own in forms.items() if not own or (shared and table.titles[k])]
    return [(k,) for k in odd if not headers.meaning(table.titles[k])]


def likeliest_id(table: Table, groups: Sequence[list[int]] = (), within: Field = ()) -> Field:
    """Of the columns that name each row and are of no group, the one most like an id; or none."""
    free = [(k,) for k in table.filled if not any(k in own and own[1:] for own in groups)]
    own = [f for f in free if all(table.cells(f)) and table.is_unique(f + within) and f != within]
    own = [f for f in own if not ((found := lists.listing(table.values(f), False)) and found.plain)]
    return max(own, key=lambda field: id_likeness(table, field), default=())


def id_likeness(table: Table, field: Field) -> int:
    """Codes are likelier than words, and those than dates, times and the numbers of the rows."""
    values = table.values(field)
    if table.is_index(field[0]) or all(re.search(r"\d[:/-]\d\d?\b", cell) for cell in values):
        return 0
    coded = all(re.search(r"\d", cell) and "@" not in cell for cell in values)
    return 2 if coded and not all(map(is_short, values)) else 1


def split_codes(table: Table) -> list[Field]:
    """Neighbouring columns such as MATH and 101, whatever their headers."""

    def holds(k: int, pattern: str) -> bool:
        return all(re.fullmatch(pattern, cell) for cell in set(table.cells((k,))))

    pairs = pairwise(table.filled)
    return [(a, b) for a, b in pairs if holds(a, "[A-Z]{2,5}") and holds(b, r"\d{3,4}[A-Z]?")]


def is_short(name: str) -> bool:
    """Short numbers turn up in any column."""
    return name.isdigit() and len(name) < 4


def _forms(values: set[str]) -> set[str]:
    """Numbers differ by their length and codes by their shape. Words are all alike."""
    forms = {"9" * max(len(cell), 3) if cell.isdigit() else shape(cell) for cell in values}
    return {"words" if "a" in form and (" " in form or "9" not in form) else form for form in forms}


def has_only_marks(table: Table) -> bool:
    """Whether the table is a matrix with no names at all."""
    return not table.header and all(map(is_mark, set[str]().union(*(r for _, r in table.rows))))


def unnamed_after(table: Table, field: Field) -> list[Field]:
    """The columns with data and no header that follow a field."""
    following = range(max(field) + 1, table.width if table.header else 0)
    end = next((k for k in following if table.titles[k]), table.width)
    return [(k,) for k in following if k < end and k in table.filled]


def as_clashes(table: Table, pair: list[Field]) -> Reading:
    counts = [
        k for k, title in enumerate(table.header) if (k,) not in pair and headers.is_count(title)
    ]
    values = table.values(pair[1])
    found = lists.listing(values, True) if table.is_unique(pair[0]) else None
    listed = found and found.plain and found.example not in table.values(pair[0])
    separator = found.separator if found and listed else ""
    return Reading("clashes", pair[0], pair[1:2], separator, shared=tuple(counts[:1]))


def as_clash_matrix(table: Table) -> Reading | None:
    """The same exams along the top and down the side."""
    if len(table.header) > 2 and set(table.header[1:]) - {""} == table.values((0,)):
        return Reading("clashes", (0,), [(k,) for k in table.filled if k], marks=True)
    return None
