"""One reader for each format, and `read`, which chooses among them."""

from __future__ import annotations

import os
from importlib import import_module
from typing import Any

from encode.errors import InputError, check_choice
from encode.files import PathLike, split_extension
from encode.formats.source import Source
from encode.model import Model
from encode.timetable.options import RULES, ReadOptions, told

FORMATS = {  # name → (the module that reads it, its extensions)
    "json": ("formats.json_model", (".json",)),
    "csv": ("timetable.enrolments", (".csv",)),
    "tsv": ("timetable.enrolments", (".tsv", ".tab")),
    "txt": ("timetable.enrolments", (".txt",)),
    "xlsx": ("timetable.enrolments", (".xlsx",)),
    "stu": ("timetable.toronto", (".stu",)),
    "exam": ("timetable.itc", (".exam",)),
    "col": ("timetable.graph", (".col",)),
    "pls": ("formats.square", (".pls",)),
    "xcsp3": ("frontends.xcsp3", (".xml", ".xcsp3", ".xcsp")),
    "fzn": ("frontends.flatzinc", (".fzn",)),
}
_FOR_ENROLMENTS = ("layout", "student_column", "exam_column", "add", "where")
_FOR_PERIODS = ("periods", "fewest", "available", "before", "sheet", "column", "dates")
_GIVE_THEIR_VALUES = ("json", "pls", "xcsp3", "fzn")


def read(path: PathLike, format: str | None = None, **options: Any) -> Model:
    """Read a model. The format comes from the extension; standard input, `-`, is JSON.

    The options are the command's flags for reading and for timetables, with `_` for `-`.
    """
    settings, name = ReadOptions(**options), os.fspath(path)
    source = Source(name, settings.charset)
    format = format or _format_of(name)
    check_choice("format", format, FORMATS)
    module = FORMATS[format][0]
    unused = [] if module == "timetable.enrolments" else list(_FOR_ENROLMENTS)
    unused += _FOR_PERIODS if format in _GIVE_THEIR_VALUES else ()
    unused += RULES if format in (*_GIVE_THEIR_VALUES, "col") else ()
    unused += [] if format == "exam" else ["penalties"]
    for option in unused:
        if options.get(option) not in (None, (), []) and options[option] is not False:
            raise source.error(f"--{option.replace('_', '-')} does not apply to {format} input")
    if "layout" in unused and told(settings, "enrolments") != ("enrolments", {}, None):
        raise source.error(f"--sheet and --column need the name of a table with {format} input")
    reader = import_module(f"encode.{module}")
    with source.at(None):
        model: Model = reader.read(source, *([] if format in _GIVE_THEIR_VALUES else [settings]))
    return model


def takes_periods(path: str, format: str | None) -> bool:
    """Whether the values come from the options, and not from the file."""
    return (format or _format_of(path)) not in _GIVE_THEIR_VALUES


def _format_of(path: str) -> str:
    extension = ".json" if path == "-" else split_extension(path)[1]
    for name, (_, extensions) in FORMATS.items():
        if extension in extensions:
            return name
    if extension == ".mzn":
        raise InputError(
            "MiniZinc reads this: `encode minizinc install`, then `minizinc --solver encode`", path
        )
    raise InputError(f"unknown extension; give --format, one of {', '.join(FORMATS)}", path)
