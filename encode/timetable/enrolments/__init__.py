"""Enrolments in the layouts that offices keep. Each student is one AllDifferent.

`formats.cells` gets the cells out of a file, `layouts` decides what they mean, `readings` reads
them, and `signs` tests the result. Where the headers do not decide, `advice` tries what the cells
allow. This file chooses the sheets, and `roll` adds up what they hold.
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
from encode.formats.table import MOST_NAMED
from encode.model import Model
from encode.timetable.build import build
from encode.timetable.enrolments import advice, blocks, filters, layouts, shapes
from encode.timetable.enrolments.headers import Fit
from encode.timetable.enrolments.readings import Reading
from encode.timetable.enrolments.roll import Roll
from encode.timetable.enrolments.table import Table, find_header
from encode.timetable.options import LAYOUTS, TABLES, ReadOptions, told
from encode.words import some


def read(source: Source, options: ReadOptions) -> Model:
    if options.layout is not None:
        check_choice("layout", options.layout, LAYOUTS)
    added = [options.add] if isinstance(options.add, (str, os.PathLike)) else options.add or ()
    sources = [source, *(Source(os.fspath(path), options.charset) for path in added)]
    roll, notes = Roll(), list[str]()
    for role, header in told(options, "enrolments").headers.items():
        check_choice("column of enrolments", role, ("student", "exam"))
        options = options._replace(**{f"{role}_column": header})  # type: ignore[arg-type]
    chosen = [pair for each in sources for pair in _readings(each, options, notes, not added)]
    _check_filters([table for table, _ in chosen], options)
    for table, reading in chosen:
        roll.take(table, reading)
    if not roll.exams:
        raise source.error("there are no enrolments under the header", 1)
    roll.warn_if_suspect(source)
    sittings = {label: sorted(roll.sittings[label]) for label in sorted(roll.sittings)}
    model = build(sorted(roll.exams), sittings, options)
    # With a sheet for each of many exams, the first few show how they are all read.
    shown = (k < MOST_NAMED or not reading.is_register for k, (_, reading) in enumerate(chosen))
    notes += [own.note for own, said in zip(roll.accounts, shown) if said or own.left_out]
    notes += [f"in all {len(chosen)} tables: {roll.counts()}"] if chosen[1:] else []
    model.notes[:0], model.accounts[:0] = notes, roll.accounts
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

    sheets, named = cells.sheets(source, fit), told(options, "enrolments").sheet
    others = {told(options, table).sheet for table in TABLES} - {named}
    sheets = [sheet for sheet in sheets if sheet.title not in others]
    filled = [sheet for sheet in cells.named(sheets, named) if sheet.rows]
    if not filled:
        raise source.error("the file is empty", 1)
    stacks = [_as_blocks(sheet, options) for sheet in filled]
    stacked = dict(filter(None, stacks))
    tables = [pair[0] if pair else Table(sheet, options) for sheet, pair in zip(filled, stacks)]
    registers = [table for table in tables if table not in stacked and layouts.is_register(table)]
    unknown = tables[1:] and not any(table.fit for table in tables) and not options.exam_column
    if unknown and options.layout in (None, "by-exam") and _are_registers(tables):
        registers = registers or tables
    full = [table for table in tables if table not in registers]
    if len(tables) > 1 and named in (None, "*"):
        full = [table for table in full if table in stacked or _holds_enrolments(table)]
    if registers and (options.layout or (not full and (registers[1:] or not alone))):
        chosen = [(table, layouts.as_register(table)) for table in _with_names(registers)]
    else:
        taken = _one_or_all(full or tables, named)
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
    if (unstacked := blocks.unstacked(sheet, options.layout is not None)) is None:
        return None
    table = Table(unstacked, options)
    return table, layouts.as_register(table, (table.width - 1,))


def _are_registers(tables: list[Table]) -> bool:
    """Whether sheets with no known header name each row, and mostly hold no exams."""
    named = all(map(shapes.likeliest_id, tables))
    return named and 2 * sum(bool(advice.from_the_data(table)) for table in tables) < len(tables)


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


def _holds_enrolments(table: Table) -> bool:
    if table.fit > Fit.STUDENTS or not table.fit:
        return bool(table.fit)
    try:
        return bool(layouts.decide(table))
    except InputError:
        return False


def _one_or_all(tables: list[Table], named: str | None) -> list[Table]:
    """Sheets may be faculties of one timetable, or the timetables of two terms."""
    best = [table for table in tables if table.fit == max(each.fit for each in tables)]
    if named is not None or not best[1:]:
        return best if named is None else tables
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
