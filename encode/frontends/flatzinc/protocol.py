"""What MiniZinc expects of a solver: its configuration, and the text of its answers."""

from __future__ import annotations

import json
import os
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from encode.errors import InputError
from encode.files import replacing
from encode.frontends.flatzinc.translation import Output
from encode.model import Model
from encode.model.evaluation import value_of
from encode.model.expressions import variables_in

SEPARATOR, COMPLETE = "-" * 10, "=" * 10
UNSATISFIABLE, UNKNOWN = "=====UNSATISFIABLE=====", "=====UNKNOWN====="
FLAGS = ("-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t")


def own_folder() -> str:
    """Where MiniZinc looks for the user's solvers unasked."""
    if sys.platform == "win32":
        return os.path.join(os.environ.get("APPDATA", ""), "MiniZinc", "solvers")
    return os.path.join(os.path.expanduser("~"), ".minizinc", "solvers")


def install(folder: str, version: str) -> str:
    """Write the configuration, which names this interpreter and this copy of the library."""
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", folder) from None
    # FlatZinc is the default input. Old and new MiniZinc share no key that says so.
    configuration = {
        "id": "alldiff.encode",
        "name": "encode",
        "description": "SAT and MIP encodings that count the overlap of AllDifferent constraints",
        "version": version,
        "mznlib": os.path.join(os.path.dirname(os.path.abspath(__file__)), "library"),
        "executable": _launcher(folder),
        "tags": ["int"],
        "stdFlags": FLAGS,
        "needsSolns2Out": True,
    }
    path = os.path.join(folder, "encode.msc")
    with replacing(path, "a configuration") as stream:
        stream.write(json.dumps(configuration, indent=2, ensure_ascii=False).encode() + b"\n")
    return path


def _launcher(folder: str) -> str | list[str]:
    """MiniZinc follows links, which would lead it from a virtual environment to its base."""
    words = [sys.executable, "-P", "-m", "encode", "minizinc", "run"]
    if sys.platform == "win32":
        return words
    path = os.path.join(os.path.abspath(folder), "fzn-encode")
    with replacing(path, "a configuration") as stream:
        stream.write(os.fsencode(f'#!/bin/sh\nexec {shlex.join(words)} "$@"\n'))
    os.chmod(path, 0o755)
    return path


def hide_the_rest(model: Model, outputs: Iterable[Output]) -> None:
    """Solutions are then told apart by what is printed of them."""
    shown = {x.index for each in outputs for member in each.members for x in variables_in(member)}
    model.hidden = set(range(len(model.variables))) - shown


def solution_lines(
    model: Model, outputs: Sequence[Output], values: Mapping[str, int]
) -> Iterator[str]:
    listed = [values.get(variable.name, 0) for variable in model.variables]
    for name, is_bool, indices, members in outputs:
        numbers = (value_of(member, listed) for member in members)
        words = ", ".join(("false", "true")[bool(n)] if is_bool else str(n) for n in numbers)
        if indices is not None:
            ranges = "".join(
                "{}..{}, ".format(*(each.hull if each else (1, 0))) for each in indices
            )
            words = f"array{len(indices)}d({ranges}[{words}])"
        yield f"{name} = {words};"
    yield SEPARATOR


def statistics_lines(stats: Mapping[str, Any]) -> Iterator[str]:
    """With MiniZinc's names, where it has them."""
    names = {"seconds": "solveTime", "conflicts": "failures", "variables": "boolVariables"}
    for key, value in stats.items():
        yield f"%%%mzn-stat: {names.get(key, key)}={json.dumps(value)}"
    yield "%%%mzn-stat-end"
