"""`--where`: the rows that count."""

from __future__ import annotations

import re
from collections.abc import Sequence
from shlex import quote
from typing import NamedTuple

from encode.errors import InputError, brief
from encode.formats.cells import trimmed
from encode.timetable.options import ReadOptions


class Filter(NamedTuple):
    column: str
    """A header, or a number from 1."""
    keeps: bool
    value: str

    def __str__(self) -> str:
        return "--where " + quote(f"{self.column}{'=' if self.keeps else '!='}{self.value}")

    def names(self, cell: str) -> bool:
        return cell.casefold() == self.value.casefold()


def filters(options: ReadOptions) -> list[Filter]:
    """
    >>> print(*filters(ReadOptions(where=["Status != Dropped", "Term="])))
    --where 'Status!=Dropped' --where Term=
    """
    found = []
    for text in [options.where] if isinstance(options.where, str) else options.where or ():
        match = isinstance(text, str) and re.fullmatch(r"(?s)(.*?\w.*?)(!=|==?)(.*)", text)
        if not match:
            raise InputError(f"--where takes COLUMN=VALUE or COLUMN!=VALUE, not {brief(text)}")
        found.append(Filter(match[1].strip(), match[2] != "!=", trimmed(match[3])))
    return found


def passes(cell: str, own: Sequence[Filter]) -> bool:
    """Of several values that one column's filters keep, any will do."""
    kept = [each.names(cell) for each in own if each.keeps]
    return (any(kept) or not kept) and not any(each.names(cell) for each in own if not each.keeps)
