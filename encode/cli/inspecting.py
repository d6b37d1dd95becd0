"""`encode inspect`: how each table was read, before anything is solved."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator

from encode.cli import report
from encode.files import split_extension
from encode.formats.table import Account
from encode.reading import read, takes_periods
from encode.timetable.options import ReadOptions
from encode.words import counted

_ANY_PERIODS = 1000  # nothing is solved, so the user need not have chosen yet


def main(arguments: Namespace) -> int:
    for path in arguments.files:
        options = {name: getattr(arguments, name) for name in ReadOptions._fields}
        is_itc = (arguments.format or split_extension(path)[1][1:]) == "exam"
        has_periods = arguments.periods or arguments.calendar or arguments.fewest or is_itc
        if takes_periods(path, arguments.format) and not has_periods:
            options["periods"] = _ANY_PERIODS
        model = read(path, arguments.format, **options)
        size = {"variable": len(model.names()), "constraint": len(model.constraints)}
        if arguments.json:
            tables = [each._asdict() | {"columns": _columns(each)} for each in model.accounts]
            report.show_json({"file": path, "tables": tables} | {f"{k}s": size[k] for k in size})
            continue
        said = {account.note for account in model.accounts}
        report.show(line for account in model.accounts for line in _lines(account))
        report.show(note for note in model.notes if note not in said)
        report.show([f"the model has {' and '.join(counted(size[k], k) for k in size)}"])
    return report.ANSWERED


def _columns(account: Account) -> list[dict[str, str | None]]:
    return [{"column": name, "read as": use or None} for name, use in account.columns]


def _lines(account: Account) -> Iterator[str]:
    yield f"{account.place}, read as {account.table}: {account.counts}"
    width = max((len(name) for name, _ in account.columns), default=0)
    yield from (f"  {name:{width}}  {use or 'left out'}" for name, use in account.columns)
    yield from (f"  left out {rows}" for rows in account.left_out)
    yield "  the first rows:"
    for row in account.first_rows:
        yield "    " + ", ".join(f"{key}: {cell}" for key, cell in row.items() if cell)
