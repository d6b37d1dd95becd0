"""From flags to the library's arguments, and the guards that all commands share."""

from __future__ import annotations

import os
from argparse import Namespace
from typing import Any

from encode.cli import report
from encode.errors import InputError
from encode.files import check_name, same_file, split_extension
from encode.model import Model
from encode.reading import read
from encode.timetable.options import ReadOptions

_CHOICES = ("integers", "sums", "at_most_one")
_TABLES = ("available", "before", "calendar", "exams", "together", "rooms", "staff", "keep")


def read_model(arguments: Namespace, path: str) -> Model:
    if getattr(arguments, "anonymous", False) and not arguments.report:
        raise InputError("--anonymous is for the page of --report")
    options = {name: getattr(arguments, name) for name in ReadOptions._fields}
    model = read(path, arguments.format, **options)
    if getattr(arguments, "report", None) and not office_of(model):
        raise InputError("--report is for timetables", path)
    for note in model.notes:
        report.note(note)
    return model


def office_of(model: Model) -> Any:
    """A timetable's records, or None. Asking so spares other models the import of their classes."""
    return getattr(model.style, "office", None)


def encoding_options(arguments: Namespace) -> dict[str, Any]:
    options = {"encoding": arguments.encoding, "size_limit": arguments.size_limit}
    options |= {key: vars(arguments)[key] for key in _CHOICES if key in arguments}
    for flag, users in (("level", ["decomposition"]), ("counter", ["decomposition", "hall"])):
        if (value := getattr(arguments, flag, None)) is not None:
            options[flag] = value
            if arguments.encoding not in users:
                report.note(f"warning: --{flag} has no effect on --encoding {arguments.encoding}")
    return options


def check_outputs(arguments: Namespace, *outputs: tuple[str | None, *tuple[str, ...]]) -> None:
    """Refuse, before any work, an output that would replace an input or cannot be made.

    Each comes with the contents that it may have.
    """
    taken = [
        *arguments.files,
        *(arguments.add or ()),
        *(arguments.options or ()),
        *(getattr(arguments, name) for name in _TABLES),
    ]
    for path in arguments.files:
        if arguments.format == "stu" or split_extension(path)[1] == ".stu":
            from encode.timetable.toronto import course_file

            taken.append(course_file(path))
    for output, *contents in outputs:
        if output is None or output == "-":
            continue
        if any(path not in (None, "-") and same_file(output, path) for path in taken):
            raise InputError("this is an input or another output, so it is not overwritten", output)
        if os.path.isdir(output) or not os.path.isdir(os.path.dirname(output) or "."):
            raise InputError("cannot write: it is a folder, or its folder does not exist", output)
        check_name(output, *contents)
        taken.append(output)
