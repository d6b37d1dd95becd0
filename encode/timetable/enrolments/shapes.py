"""The shapes that a table's cells can have, whatever its headers say."""

from __future__ import annotations

from encode.timetable.enrolments import fields, headers, lists
from encode.timetable.enrolments.readings import Reading
from encode.timetable.enrolments.table import MARKED, UNMARKED, Field, Table, is_mark, shape


def marked(table: Table, owner: Field) -> list[Field]:
    """The columns of a matrix, with any whose stray cells are to be refused by address."""
    open_ = [k for k in table.filled if k not in owner and not headers.is_detail(table.titles[k])]
    open_ = [k for k in open_ if (k,) not in fields.candidates(table, "exam")]
    open_ = [k for k in open_ if k not in table.filters]
    share = {}
    for k in open_:
        cells = [cell.casefold() for cell in table.cells((k,)) if cell]
        share[k] = sum(cell in MARKED or cell in UNMARKED for cell in cells) / max(len(cells), 1)
    clean = [k for k in open_ if share[k] == 1]
    forms = {shape(table.titles[k]) for k in clean} - {"Aa", "a", "Aa Aa", "Aa a"}
    doubtful = [k for k in open_ if share[k] >= 0.5 or shape(table.titles[k]) in forms]
    return [(k,) for k in doubtful] if 2 * len(clean) >= len(doubtful) and clean else []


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
