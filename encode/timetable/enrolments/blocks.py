"""A report with a block of rows for each exam: a heading that names it, and then its students."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

from encode.formats.cells import Sheet, header_key, trimmed
from encode.formats.source import Row
from encode.formats.table import shape
from encode.timetable.enrolments import headers

EXAM_COLUMN = "Exam of the block"


def unstacked(sheet: Sheet, told: bool) -> Sheet | None:
    """The blocks as one table, whose last column is the exam; None if there are no blocks."""
    found = headers.find(sheet.rows, {})
    if found and found.fit > headers.Fit.STUDENTS:
        return None
    rows = [(line, [trimmed(cell) for cell in cells]) for line, cells in sheet.rows]
    uses = Counter(tuple(cells) for _, cells in rows)
    repeated = (c for _, c in rows[1:9] if uses[tuple(c)] > 1 and "9" not in shape("".join(c)))
    header = next((cells for _, cells in rows if _heads_students(cells)), next(repeated, None))
    keys = [header_key(cell) for cell in header or () if cell]
    is_header = [bool(keys) and [header_key(c) for c in cells if c] == keys for _, cells in rows]
    names = {k: name for k, (_, cells) in enumerate(rows) if (name := _labelled(cells))}
    if len(set(names.values())) < 2 and header:
        names = _unlabelled(rows, header, is_header, told)
    if len(set(names.values())) < 2 or any(b == a + 1 for a, b in pairwise(names)):
        return None

    body: list[Row] = []
    width = max(len(cells) for _, cells in rows)
    for start, end in pairwise([*names, len(rows)]):
        # What stands between a heading and its header describes the exam.
        first = next((k for k in range(start, end) if is_header[k]), start) + 1
        own = [rows[k] for k in range(first, end) if not is_header[k] and not _is_sum(rows[k][1])]
        for line, cells in own or [(rows[start][0], [])]:
            body.append((line, [*cells, *[""] * (width - len(cells)), names[start]]))
    if header is None:
        filled = Counter(k for _, cells in body for k, cell in enumerate(cells[:-1]) if cell)
        if len(filled) != 1:
            return None
        header = [""] * min(filled) + ["Student"]
    titles = [*header, *[""] * (width - len(header)), EXAM_COLUMN]
    return sheet._replace(rows=[(rows[min(names)][0], titles), *body])


def _heads_students(cells: list[str]) -> bool:
    known = [each for cell in cells if (each := headers.meaning(cell)) and not each.numbered]
    return bool(known) and all(each.role == "student" for each in known)


def _labelled(cells: list[str]) -> str:
    """The exam of a heading such as "Course, ALG 101, Algebra" or "Course: ALG 101"."""
    first, *rest = [cell for cell in cells if cell] or [""]
    label, _, tail = first.partition(":")
    known, rest = headers.meaning(label), [tail.strip(), *rest] if tail.strip() else rest
    if not known or known.role != "exam" or known.numbered or not rest:
        return ""
    if rest[1:] and rest[0].isalpha() and rest[0].isupper() and rest[1][2:] and rest[1].isdigit():
        return f"{rest[0]} {rest[1]}"
    return "" if (word := headers.meaning(rest[0])) and not word.numbered else rest[0]


def _unlabelled(
    rows: list[Row], header: list[str], is_header: list[bool], told: bool
) -> dict[int, str]:
    """The first cell of the row above each header, if none of those rows looks like a student's."""
    above = [k - 1 for k, heads in enumerate(is_header) if heads]
    blocks = [rows[a + 2 : b] for a, b in pairwise([*above, len(rows)])]
    known = [k for k, cell in enumerate(header) if _heads_students([cell])]
    plain = known and (told or all(headers.is_detail(cell) for cell in header if cell))

    def is_titled(column: int) -> bool:
        """Nobody is twice in a block, and unless the headers leave no doubt, somebody is in two."""
        own = [["".join(cells[column : column + 1]) for _, cells in block] for block in blocks]
        names = Counter(name for each in own for name in each if name)
        titles = {shape("".join(rows[k][1][column : column + 1])) for k in above}
        narrow = sum(map(bool, header)) > 1 and not any(any(rows[k][1][1:]) for k in above)
        if not (narrow or titles.isdisjoint(map(shape, names))):
            return False
        once = all(len({*each} - {""}) == len([*filter(None, each)]) for each in own)
        counting = all(each[0] == "1" for each in own if each) and not known
        return bool(plain) or (once and not counting and len(names) < names.total())

    if above[0] < 0 or any(is_header[k] for k in above) or not above[1:]:
        return {}
    if not any(map(is_titled, known[:1] or range(len(header)))):
        return {}
    return {k: next(filter(None, rows[k][1])) for k in above}


def _is_sum(cells: list[str]) -> bool:
    return next(filter(None, cells), "").casefold().startswith(("total", "count:", "subtotal"))
