"""Writing enrolments down, and comparing what is read."""

import io
import re
import shlex
from itertools import combinations

import openpyxl

from encode.formats.workbook import without_dates


def sittings(model):
    names = model.names()
    return {each.label: {names[v] for v in each.variables} for each in model.constraints}


def advised(message):
    """Each set of options that a refusal or a warning offers, as keywords of `read`."""
    for flags in re.findall(r"give (--[^;]*)", str(message)):
        words = shlex.split(flags)
        if len(words) % 2 == 0 and all(flag.startswith("--") for flag in words[::2]):
            yield {flag[2:].replace("-", "_"): text for flag, text in zip(words[::2], words[1::2])}


def workbook(*sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                cell = sheet.cell(r, c, value)
                if value == "007":
                    cell.value, cell.number_format = 7, "000"
                elif value == "7":
                    cell.value = 7.0
                elif value:
                    cell.data_type = "s"
    book.save(stream)
    return without_dates(stream)


def labelled(truth):
    return {f"student {student}": exams for student, exams in truth.items()}


def pairs(groups):
    return {pair for group in groups for pair in combinations(sorted(group), 2)}


def written(folder, name, header, rows):
    path = folder / f"{name}.csv"
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return path
