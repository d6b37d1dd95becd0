"""A sheet, cut into its header and its columns, with an account of all that is left out."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from encode.errors import InputError, brief, suggestion
from encode.formats.cells import Sheet, header_key, trimmed, uncommented, without_comments
from encode.formats.source import UNREADABLE, Row
from encode.words import some

Field = tuple[int, ...]
"""Columns whose cells are joined with a space. Mostly there is one."""
MOST_NAMED = 6  # columns or sheets in one message

# What a spreadsheet leaves in a text file in place of a formula that failed.
_ERRORS = frozenset({"#REF!", "#N/A", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"})
_TOTAL = re.compile(r"(grand |sub ?-?)?totals?:?(\n\d*)*")


class Account(NamedTuple):
    """How a table was read. `encode inspect` shows it, and other commands say its `note`."""

    table: str
    """Its name, or for enrolments their layout."""
    place: str
    columns: list[tuple[str, str]]
    """Each column that holds anything, and its use; none if it is left out."""
    left_out: list[str]
    first_rows: list[dict[str, str]]
    counts: str
    note: str


class Table:
    def __init__(self, sheet: Sheet, start: int | None, verbatim: bool = False) -> None:
        """The header is row `start`. In a `verbatim` table, no cell is trimmed or a comment."""
        self.sheet, self.verbatim, self._faults = sheet, verbatim, dict[int, InputError]()
        self.line, written = (sheet.rows[0][0], []) if start is None else sheet.rows[start]
        self.header = self._readable(self.line, [*map(trimmed, written and uncommented(written))])
        """Empty if there is none."""
        body = sheet.rows if start is None else sheet.rows[start + 1 :]
        body, comments = (body, []) if verbatim else without_comments(written, body)
        self.left_out = {"title": [line for line, _ in sheet.rows[: start or 0]]}
        """The lines of each kind that hold no data."""
        self.left_out |= {"comment": comments, "repeated header": [], "total": []}
        self.rows = self._data(body)
        self.width = max([len(self.header), *(len(cells) for _, cells in self.rows)])
        self.titles = self.header + [""] * (self.width - len(self.header))
        self._cells: dict[Field, list[str]] = {}

    def cells(self, field: Field) -> list[str]:
        """The field in each row."""
        if field not in self._cells:
            parts = ([row[k] if k < len(row) else "" for _, row in self.rows] for k in field)
            joined = (" ".join(filter(None, each)) for each in zip(*parts))
            self._cells[field] = list(joined) if field else [""] * len(self.rows)
        return self._cells[field]

    def values(self, field: Field) -> set[str]:
        return set(self.cells(field)) - {""}

    def is_unique(self, field: Field) -> bool:
        """Whether no two different rows agree on the field."""
        first: dict[str, list[str]] = {}
        pairs = zip(self.cells(field), self.rows)
        return all(first.setdefault(key, cells) == cells for key, (_, cells) in pairs if key)

    def determines(self, field: Field, other: Field) -> bool:
        """Whether rows that agree on the field agree on the other."""
        keys = self.cells(field)
        return len(set(zip(keys, self.cells(other)))) == len(set(keys))

    def is_index(self, column: int) -> bool:
        """Whether the column numbers the rows, perhaps starting again now and then."""
        cells = self.cells((column,))
        numbers = [int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,7}", cell)]
        steps = all(b in (a + 1, numbers[0]) for a, b in pairwise(numbers))
        return len(numbers) == len(cells) > 1 and numbers[0] < 2 <= max(numbers) and steps

    @cached_property
    def filled(self) -> list[int]:
        """The columns that hold anything."""
        return [k for k in range(self.width) if k in self._faults or any(self.cells((k,)))]

    def leave_out(self, kind: str, unwanted: Sequence[bool]) -> None:
        self.left_out.setdefault(kind, []).extend(r[0] for r, x in zip(self.rows, unwanted) if x)
        self.rows, self._cells = [row for row, x in zip(self.rows, unwanted) if not x], {}

    def use(self, columns: Sequence[int]) -> None:
        """Refuse what cannot be read in these columns, and drop the rows that have none of them."""
        if faults := [self._faults[column] for column in columns if column in self._faults]:
            raise min(faults, key=lambda fault: fault.line or 0)
        beyond = [k for k in self.filled if self.header and k >= len(self.header)]
        for (line, row), cell in zip(self.rows, self.cells(tuple({*beyond} - {*columns}))):
            if cell.strip():
                cause = f"{len(row)} cells under a header of {len(self.header)}"
                raise self.sheet.error(f"{cause}; quote text with separators", line)
        if any(blank := [not cell.strip() for cell in self.cells(tuple(columns))]):
            self.leave_out("row with nothing to read", blank)

    def positions(self, name: str) -> list[int]:
        """The columns that a header, or a number from 1, stands for."""
        if re.fullmatch(r"[0-9]{1,5}", name):
            return [int(name) - 1] if 1 <= int(name) <= self.width else []
        return [k for k, title in enumerate(self.header) if header_key(title) == header_key(name)]

    def field(self, text: str) -> Field:
        """The columns that the user has named, as `A` or `A+B`."""
        whole, found = text.casefold() in map(str.casefold, self.header), []
        for name in [text] if whole else map(str.strip, text.split("+")):
            first, own = self.header or self.sheet.rows[0][1], self.positions(name)
            if own[1:]:
                cause = f"several columns are called {brief(name)}; give the number of one"
                raise self.sheet.error(f"{cause}, {own[0] + 1} or {own[1] + 1}", self.line)
            if not own:
                hint = suggestion(name, first) or f" (this row is {brief(first)})"
                raise self.sheet.error(f"no header names {brief(name)}{hint}", self.line)
            found += own
        return tuple(found)

    def word(self, field: Field) -> str:
        """What the user may write for a field."""
        plain = [re.fullmatch(r"[^+,;=\n]*[^\W\d][^+,;=\n]*", self.titles[k]) for k in field]
        own = [each and self.positions(each[0]) == [k] for each, k in zip(plain, field)]
        return "+".join(self.titles[k] if named else str(k + 1) for k, named in zip(field, own))

    def name(self, field: Field) -> str:
        return " + ".join(
            brief(self.titles[k]) if self.titles[k] else f"column {k + 1}" for k in field
        )

    def account(
        self,
        table: str,
        uses: Mapping[str, Sequence[Field]],
        first_rows: list[dict[str, str]],
        counts: str,
    ) -> Account:
        use = {k: role for role, fields in uses.items() for field in fields for k in field}
        columns = [(self.name((k,)), use.get(k, "")) for k in self.filled]
        rows = [
            f"the {kind} on line {some(list(map(str, lines)), 1)}"
            for kind, lines in self.left_out.items()
            if lines
        ]
        unused = [self.name((k,)) for k in self.filled if k not in use]
        named = [name if name.startswith("column") else f"the column {name}" for name in unused]
        places = {role: [self.name(f) for f in own if f] for role, own in uses.items()}
        how = [f"{role} in {some(own, MOST_NAMED)}" for role, own in places.items() if own]
        place = f"{self.sheet.source.name}: {self.sheet.located('')}"
        note = f"{place}read as {table}, with {(', ' if how[2:] else ' and ').join(how)}: {counts}"
        note += f"; left out {', '.join(rows + named)}" if rows + named else ""
        return Account(table, place[:-2], columns, rows, first_rows, counts, note)

    def _data(self, rows: list[Row]) -> list[Row]:
        """The rows, less repeated headers and totals. Unreadable cells are emptied."""
        keys, kept = [key for key in map(header_key, self.header) if key], []
        words = {t.casefold() for t in self.header if t[2:] and not any(map(str.isdigit, t))}
        for line, written in rows:
            cells = written if self.verbatim else [trimmed(cell) for cell in written]
            joined = "\n".join(cells).casefold()
            if "#" in joined or UNREADABLE in joined:
                cells = self._readable(line, cells)
            # Files that were joined end to end repeat their header.
            met = words.intersection(joined.split("\n"))
            again = cells == self.header or (
                met and [*filter(None, map(header_key, cells))] == keys
            )
            if again or len(met) > 1:
                titles = zip(uncommented(cells), self.header)
                if not met <= {a.casefold() for a, b in titles if header_key(a) == header_key(b)}:
                    raise self.sheet.error("a second header has the columns in another order", line)
                self.left_out["repeated header"].append(line)
            elif not self.verbatim and _TOTAL.fullmatch(joined):
                self.left_out["total"].append(line)
            elif any(cells):
                kept.append((line, cells))
        return kept

    def _readable(self, line: int, cells: list[str]) -> list[str]:
        errors = () if self.verbatim else _ERRORS
        faulty = [
            k for k, cell in enumerate(cells) if cell in errors or cell.startswith(UNREADABLE)
        ]
        for k in faulty:
            cause = f"holds the error {cells[k]}" if cells[k] in errors else cells[k]
            self._faults.setdefault(k, self.sheet.unreadable(cause, line, k))
        return ["" if k in faulty else cell for k, cell in enumerate(cells)]


def shape(cell: str) -> str:
    """
    >>> shape("MATH101"), shape("Art, modern"), shape("Łódź 1")
    ('A9', 'Aa, a', 'Aa 9')
    """
    kinds = (
        "9" if c.isdigit() else "A" if c.isupper() else "a" if c.isalpha() else c for c in cell
    )
    return re.sub(r"([9Aa])\1+", r"\1", "".join(kinds))


def starts_with_data(rows: list[Row]) -> bool:
    """A row is plainly data if it has digits, or a cell that comes again."""
    first, below = rows[0][1], {cell.strip() for _, row in rows[1:] for cell in row} - {""}
    return any(map(str.isdigit, "".join(first))) or any(cell.strip() in below for cell in first)


def unlike_the_rest(rows: list[Row]) -> int | None:
    """The row that the data shows to be a header, in any language: it has words above codes."""
    head, found, widest = [[*map(trimmed, cells)] for _, cells in rows[:200]], None, 0
    for position, row in enumerate(head[:10]):
        if (width := sum(map(bool, row))) <= widest:
            continue
        widest, rest = width, [other for other in head[position + 1 :] if other != row]
        unlike, below = False, {cell for other in rest for cell in other if cell[1:]}
        for k, cell in enumerate(row):
            column = [other[k] for other in rest if cell and other[k:] and other[k]]
            if cell.isdigit() and k and set(column) <= set("01xX"):
                continue  # an exam's number, above its marks
            shapes = [*map(shape, column)]
            if cell in below or (
                "9" in shape(cell) and 2 * shapes.count(shape(cell)) > len(shapes)
            ):
                return found
            coded = 5 * sum("9" in each for each in shapes) >= 4 * len(shapes) > 0
            regular = len(shapes) > (2 if coded else 4) and shape(cell) not in shapes
            regular = regular and (len(set(shapes)) < 3 or len(shape(cell)) < min(map(len, shapes)))
            unlike |= regular or (coded and "9" not in shape(cell))
        alone = width == 1 and 2 * sum(any(other[1:]) for other in rest) > len(rest)
        found = position if unlike and not alone else found
    return found
