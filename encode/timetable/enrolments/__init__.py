"""Enrolments in the layouts that offices keep. Each student is one AllDifferent.

`formats.cells` gets the cells out of a file, `layouts` decides what they mean, and `readings`
reads them. This file chooses the sheets, and `roll` adds up what they hold.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from shlex import quote

from encode.errors import InputError, brief, check_choice, suggestion
from encode.formats import cells
from encode.formats.cells import Sheet
from encode.formats.source import Row, Source
from encode.model import Model
from encode.timetable.build import build
from encode.timetable.enrolments import advice, blocks, fields, filters, layouts
from encode.timetable.enrolments.headers import Fit
from encode.timetable.enrolments.readings import Reading
from encode.timetable.enrolments.roll import MOST_NAMED, Roll
from encode.timetable.enrolments.table import Table, find_header
from encode.timetable.options import LAYOUTS, ReadOptions
from encode.words import some


def read(source: Source, options: ReadOptions) -> Model:
    if options.layout is not None:
        check_choice("layout", options.layout, LAYOUTS)
    added = [options.add] if isinstance(options.add, (str, os.PathLike)) else options.add or ()
    sources = [source, *(Source(os.fspath(path), options.charset) for path in added)]
    roll = Roll()
    chosen = [pair for each in sources for pair in _readings(each, options, roll.notes, not added)]
    _check_filters([table for table, _ in chosen], options)
    for table, reading in chosen:
        roll.take(table, reading)
    if not roll.exams:
        raise source.error("there are no enrolments under the header", 1)
    roll.warn_if_suspect(source)
    sittings = {label: sorted(roll.sittings[label]) for label in sorted(roll.sittings)}
    model = build(sorted(roll.exams), sittings, options)
    model.notes += roll.notes
    if roll.tables > 1:
        model.notes.append(f"in all {roll.tables} tables: {roll.counts()}")
    return model


def _readings(
    source: Source, options: ReadOptions, notes: list[str], alone: bool
) -> list[tuple[Table, Reading]]:
    """The sheets of a file that are to be read. Each that is not is named."""

    def fit(rows: list[Row]) -> int:
        header = find_header(rows, options)
        if header is None:
            return 0
        return 2 if header.fit == Fit.BOTH_USUAL else 1

    sheets = cells.sheets(source, fit)
    wanted = _named(source, sheets, options.sheet)
    filled = [sheet for sheet in wanted if sheet.rows]
    if not filled:
        raise source.error("the file is empty", 1)
    stacks = [_as_blocks(sheet, options) for sheet in filled]
    stacked = dict(filter(None, stacks))
    tables = [pair[0] if pair else Table(sheet, options) for sheet, pair in zip(filled, stacks)]
    registers = [table for table in tables if table not in stacked and layouts.is_register(table)]
    full = [table for table in tables if table not in registers]
    if len(tables) > 1 and options.sheet in (None, "*"):
        full = [table for table in full if table in stacked or _holds_enrolments(table)]
    if registers and (options.layout or (not full and (registers[1:] or not alone))):
        chosen = [(table, layouts.as_register(table)) for table in _with_names(registers)]
    else:
        taken = _one_or_all(full or tables, options)
        chosen = [(table, stacked.get(table) or advice.decided(table)) for table in taken]

    read = [table.sheet.title for table, _ in chosen]
    for table in tables:
        if table.sheet.title not in read and (table.fit or len(table.rows) > 1):
            option = f"--sheet {quote('+'.join([*read, table.sheet.title]))}"
            hint = f"to read it too, give {option}" if table in full else "it names no exams"
            if table in full or not full:
                source.warn(f"the sheet {brief(table.sheet.title)} is left out; {hint}")
    if skipped := [brief(each.title) for each in sheets if each.rows and each.title not in read]:
        notes.append(f"{source.name}: left out the sheets {', '.join(skipped)}")
    return chosen


def _as_blocks(sheet: Sheet, options: ReadOptions) -> tuple[Table, Reading] | None:
    if options.layout not in (None, "by-exam") or options.exam_column is not None:
        return None
    if (unstacked := blocks.unstacked(sheet)) is None:
        return None
    table = Table(unstacked, options)
    student = fields.student(table)
    return (table, Reading("by-exam", (table.width - 1,), [student])) if student else None


def _check_filters(tables: list[Table], options: ReadOptions) -> None:
    """A test that names no column or no value is more likely misspelt than meant."""
    for each in filters.filters(options):
        places = [(t, k) for t in tables for k, own in t.filters.items() if each in own]
        if not places:
            titles = [title for table in tables for title in table.header if title]
            hint = suggestion(each.column, titles) or f"; the headers are {_quoted(titles)}"
            raise tables[0].sheet.error(f"{each} names no column{hint}", tables[0].line)
        values = {"".join(row[k : k + 1]) for table, k in places for _, row in table.unfiltered}
        if not any(map(each.names, values)):
            hint = suggestion(each.value, values) or f"; the column holds {_quoted(sorted(values))}"
            if not any(table.rows for table, _ in places):
                raise places[0][0].sheet.error(f"{each} leaves no rows{hint}", places[0][0].line)
            places[0][0].sheet.warn(f"{each} matches no row{hint}")


def _named(source: Source, sheets: list[Sheet], chosen: str | None) -> list[Sheet]:
    by_title = {sheet.title: sheet for sheet in sheets}
    if chosen in (None, "*") or "" in by_title:
        return sheets
    names = [chosen] if chosen in by_title else str(chosen).split("+")
    for name in names:
        if name not in by_title:
            hint = suggestion(name, by_title) or f"; the sheets are {_quoted(by_title)}"
            raise source.error(f"no sheet is named {brief(name)}{hint}")
    return [by_title[name] for name in dict.fromkeys(names)]


def _holds_enrolments(table: Table) -> bool:
    if table.fit > Fit.STUDENTS or not table.fit:
        return bool(table.fit)
    try:
        return bool(layouts.decide(table))
    except InputError:
        return False


def _one_or_all(tables: list[Table], options: ReadOptions) -> list[Table]:
    """Sheets may be faculties of one timetable, or the timetables of two terms."""
    best = [table for table in tables if table.fit == max(each.fit for each in tables)]
    if options.sheet is not None or not best[1:]:
        return best if options.sheet is None else tables
    titles = [table.sheet.title for table in tables]
    raise tables[0].sheet.source.error(
        f"the sheets {_quoted(titles)} could each be meant: for one, "
        f"give its name, as in --sheet {quote(titles[0])}; for them all, give --sheet '*'"
    )


def _with_names(registers: list[Table]) -> list[Table]:
    for table in registers:
        if not table.options.layout and re.fullmatch(r"Sheet ?\d*", table.sheet.title):
            raise table.doubt(
                "this sheet lists students, but its name is not an exam's",
                ("a sheet for each exam", "--layout by-exam"),
                ("exams in a column", "--exam-column"),
            )
    return registers


def _quoted(titles: Iterable[str]) -> str:
    return some([brief(title) for title in titles], MOST_NAMED)
