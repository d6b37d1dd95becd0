"""`encode compare`."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from contextlib import suppress
from functools import partial
from typing import Any

from encode.cli import report
from encode.cli.inputs import check_outputs, read_model
from encode.cli.signals import held_back
from encode.cli.solving import check_extras
from encode.errors import InputError
from encode.formats.answers import is_table, write_table
from encode.records import Record
from encode.solve.comparison import CHOICES, compare

_BAR = 30  # characters
_OPTIONS = ("seeds", "time_limit", "jobs", "scheduler", "level", "counter", "size_limit")


def main(arguments: Namespace) -> int:
    options = {key: _listed(arguments, key) for key in CHOICES}
    options |= {key: value for key in _OPTIONS if (value := getattr(arguments, key)) is not None}
    if not arguments.files:
        raise InputError("name at least one file to compare encodings on")
    if arguments.output and not is_table(arguments.output):
        raise InputError("the rows are saved as .csv, .tsv or .xlsx", arguments.output)
    check_outputs(arguments, (arguments.output, "a table"), (arguments.plot, "a picture"))
    check_extras(arguments)
    models = {path: read_model(arguments, path) for path in arguments.files}
    rows: list[Record] = []
    try:
        for path, model in models.items():
            own = compare(model, progress=partial(_bar, path), **options)
            rows += [Record(file=path, **row) for row in own]
    finally:  # the inputs that are done are not lost
        if rows:
            _deliver(arguments, rows)
    return report.ANSWERED


def _listed(arguments: Namespace, key: str) -> Any:
    """Names come apart or between commas. A file that follows them is an input."""
    names: list[str] = []
    for position, word in enumerate(getattr(arguments, key) or ()):
        if position and (word == "-" or (os.path.splitext(word)[1] and "," not in word)):
            arguments.files.append(word)
        else:
            names += filter(None, word.split(","))
    return names


def _bar(path: str, ended: int, total: int) -> None:
    """On a terminal it is redrawn. A log gets a line for each tenth."""
    redrawn, full = sys.stderr.isatty(), _BAR * ended // total
    if redrawn or 10 * ended // total > 10 * (ended - 1) // total:
        bar = (
            f"[{'#' * full}{'.' * (_BAR - full)}] {ended}/{total} runs of {report.printable(path)}"
        )
        with suppress(OSError):
            print(bar, end="\r" if redrawn and ended < total else "\n", file=sys.stderr, flush=True)


def _deliver(arguments: Namespace, rows: list[Record]) -> None:
    columns = list(dict.fromkeys(key for row in rows for key in row))
    varied = [key for key in ("file", *CHOICES) if len({row[key] for row in rows}) > 1]
    with held_back():
        if arguments.output:
            cells = [[row.get(key) for key in columns] for row in rows]
            write_table(arguments.output, {"comparison": [columns, *cells]})
        if arguments.plot:
            from encode.formats.plot import draw_comparison

            draw_comparison(arguments.plot, rows, varied or ["encoding"])
    if arguments.json:
        for row in rows:
            report.show_json(row)
        return
    measures = [key for key in columns if key not in ("file", *CHOICES, "reason")]
    report.show(report.table(rows, [*(varied or ["encoding"]), *measures]))
    for reason in dict.fromkeys(row["reason"] for row in rows if "reason" in row):
        report.note(reason)
