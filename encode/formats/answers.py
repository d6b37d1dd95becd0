"""Saved answers: JSON as `--json` prints it, or a table of names and values."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Container
from typing import Any

from encode.errors import InputError, brief
from encode.files import replacing, split_extension
from encode.formats import json_text
from encode.formats.cells import plain_number
from encode.formats.columns import Column, read_columns
from encode.formats.source import Source
from encode.formats.told import Told
from encode.model import Model
from encode.model.domain import parse_integer

_NAME = Column(("variable", "exam", "vertex", "name"))
VALUE = Column(("value", "period", "colour", "color"))
ROOMS = Column(("rooms", "room", "venue", "hall"), optional=True, prefer=lambda _, best: best[0])
# A spreadsheet would run such text as a formula, unless an apostrophe comes first.
_FORMULA = r"'*[\s=+\-@]"


def as_text_cell(text: str) -> str:
    """Text as a CSV cell that no spreadsheet takes for a formula."""
    return "'" + text if re.match(_FORMULA, text) else text


def from_text_cell(cell: str) -> str:
    return cell[1:] if re.match("'" + _FORMULA, cell) else cell


def as_value(cell: str) -> int:
    return parse_integer(re.sub(r"\.0+$", "", plain_number(cell.strip())), "a value")


def is_table(path: str) -> bool:
    return split_extension(path)[1] in (".csv", ".tsv", ".xlsx")


def write_answer(path: str, model: Model, answer: dict[str, Any]) -> None:
    """Save JSON, or for a table's extension the values; a column each if there are `solutions`."""
    extension = split_extension(path)[1]
    if is_table(path):
        write_table(path, model.style.sheets(answer))
        return
    own = model.style.own_format(extension, answer) if "values" in answer else None
    with replacing(path, "JSON") as stream:
        stream.write((own or json.dumps(answer) + "\n").encode())


def write_table(path: str, sheets: dict[str, list[list[Any]]]) -> None:
    """A workbook gets every sheet, and a text file the first."""
    extension = split_extension(path)[1]
    with replacing(path, "a table") as stream:
        if extension == ".xlsx":
            from encode.formats import workbook

            workbook.write(stream, sheets)
        else:
            first, *_ = sheets.values()
            stream.write(_delimited(first, "\t" if extension == ".tsv" else ","))


def _delimited(rows: list[list[Any]], separator: str) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    writer.writerows([as_text_cell(c) if isinstance(c, str) else c for c in row] for row in rows)
    # Excel reads UTF-8 as such only after a byte-order mark.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig", "replace")


def read_answer(path: str, names: Container[str] = ()) -> dict[str, Any]:
    """In a table, a name keeps its surrounding spaces only if it is among `names` with them."""
    source = Source(path)
    if split_extension(path)[1] == ".sln" and not source.text.lstrip().startswith("{"):
        return _competition_entry(source)
    if not is_table(path):
        answer = json_text.parse(source)
        if not isinstance(answer, dict):
            raise source.error("expected an object, as --json prints it", 1)
        return answer
    values, cells = dict[str, int](), {}
    rows = read_columns(source, (_NAME, VALUE, ROOMS), Told(), verbatim=True).rows
    for line, (name, value, rooms) in rows:
        if not source.data.startswith(b"PK"):
            name, rooms = from_text_cell(name), from_text_cell(rooms)
        name = name if name in names else name.strip()
        with source.at(line):
            number = as_value(value)
        if values.setdefault(name, number) != number:
            raise source.error(f"{brief(name)} has two values", line)
        cells[name] = rooms.strip()
    return {"values": values} | ({"room_cells": cells} if any(cells.values()) else {})


def _competition_entry(source: Source) -> dict[str, Any]:
    """ITC 2007: a line `period, room` for each exam, all counted from 0."""
    values, cells = dict[str, int](), {}
    for line, words in source.words():
        if not (match := re.fullmatch(r"([0-9]{1,9}) ?[, ] ?([0-9]{1,9})", " ".join(words))):
            raise source.error("expected a period and a room, as in: 9, 0", line)
        cells[exam := str(len(values))] = str(int(match[2]))
        values[exam] = int(match[1]) + 1
    return {"values": values, "room_cells": cells}


def read_values(path: str, names: Container[str]) -> dict[str, int]:
    """The values in an answer, or in an object that holds nothing else, for some of `names`."""
    answer = read_answer(path, names)
    saved = isinstance(answer.get("values"), dict) or isinstance(answer.get("status"), str)
    if not (values := answer.get("values") if saved else answer) or not isinstance(values, dict):
        raise InputError("there are no values in it", path)
    for name, value in values.items():
        if name not in names:
            raise InputError(f"the model has no variable {brief(name)}", path)
        if type(value) is not int:
            raise InputError(f"the value of {brief(name)} is not an integer: {brief(value)}", path)
    return values
