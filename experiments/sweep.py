"""Running a function over many settings, into a CSV from which an interrupted run resumes."""

from __future__ import annotations

import csv
import io
import platform
import sys
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from encode import InputError
from encode.errors import import_extra
from encode.files import replacing
from encode.formats.answers import as_text_cell, from_text_cell
from encode.solve.batch import run_all

Row = dict[str, Any]


class Sweep:
    def __init__(self, stem: Path, quick: bool, jobs: int | None, scheduler: str | None) -> None:
        self.stem, self.quick, self.jobs, self.scheduler = stem, quick, jobs, scheduler
        self.failures = 0

    def run(
        self, measure: Callable[..., Row], settings: Sequence[Row], measured: Sequence[str]
    ) -> list[Row]:
        """One row for each setting: it, `measure(**setting)`, and the versions that measured it.

        A run that fails is recorded with its error, is left out of the result, and is tried again
        on resuming.
        """
        keys = list(dict.fromkeys(key for setting in settings for key in setting))
        columns = [*keys, *measured, "error", "versions"]
        path = self.stem.with_suffix(".csv")

        def identity(row: Row) -> tuple[str, ...]:
            return tuple(str(_cell(row.get(key))) for key in keys)

        done = {identity(row): row for row in _saved_rows(path, columns) if not row["error"]}
        with replacing(path, "a table") as stream:
            stream.write(_lines(columns, [dict(zip(columns, columns)), *done.values()]))
        waiting = [setting for setting in settings if identity(setting) not in done]
        if self.scheduler:
            import_extra("cloudpickle", "dask").register_pickle_by_value(sys.modules["experiments"])
        calls = [partial(_with_versions, measure, setting) for setting in waiting]
        with path.open("ab") as log, closing(run_all(calls, self.jobs, self.scheduler)) as outcomes:
            for number, (position, outcome) in enumerate(
                outcomes, len(settings) - len(waiting) + 1
            ):
                row = waiting[position]
                if isinstance(outcome, Exception):
                    self.failures += 1
                    outcome = {"error": " ".join(repr(outcome).split())}
                else:
                    done[identity(row)] = row | outcome
                log.write(_lines(columns, [row | outcome]))
                log.flush()
                news = outcome.get("error") or outcome.get("status", "done")
                print(f"[{number}/{len(settings)}]", *row.values(), news, file=sys.stderr)
        found = ((setting, done.get(identity(setting))) for setting in settings)
        return [
            setting | {k: _parsed(row.get(k)) for k in measured} for setting, row in found if row
        ]


def _with_versions(measure: Callable[..., Row], setting: Row) -> Row:
    packages = (f"{name} {version(name)}" for name in ("alldiff-encode", "python-sat", "pulp"))
    return measure(**setting) | {"versions": "; ".join([platform.python_version(), *packages])}


def _saved_rows(path: Path, columns: list[str]) -> list[Row]:
    if not path.exists():
        return []
    # A run that was killed may have left half a line.
    whole_lines = path.read_bytes().rpartition(b"\n")[0].decode()
    reader = csv.DictReader(io.StringIO(whole_lines))
    if reader.fieldnames != columns:
        raise InputError("this holds the runs of something else; choose another --out", str(path))
    return [{key: from_text_cell(text or "") for key, text in row.items()} for row in reader]


def _lines(columns: list[str], rows: list[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue().encode()


def _cell(value: Any) -> Any:
    return "" if value is None else as_text_cell(value) if isinstance(value, str) else value


def _parsed(value: Any) -> Any:
    """A measurement as a number if it is one, whether it is new or was read back."""
    try:
        return float(value)
    except (TypeError, ValueError):
        return value or None
