"""The solution files of CBC, HiGHS and GLPK."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import dropwhile, takewhile
from math import inf
from typing import NamedTuple

from encode import rounding
from encode.errors import brief
from encode.formats.source import Row, Source
from encode.rounding import Precision

_NUMBER = r"[-+]?\d+\.?\d*(?:[eE][-+]?\d\d?)?"
_GLPK_LETTERS = {"o": "optimal", "f": "satisfiable", "n": "unsatisfiable"}
_GLPK_WORDS = {"OPTIMAL": "optimal", "NON-OPTIMAL": "satisfiable", "EMPTY": "unsatisfiable"}


class Listing(NamedTuple):
    precision: Precision
    status: str
    columns: defaultdict[str, int]
    objective: float
    """As the solver states it; infinite if it does not."""
    rounded: bool
    """Some value has more digits than were printed."""


class _Stated(NamedTuple):
    precision: Precision
    status: str
    objective: str
    """A pattern for the words before it."""
    values: Sequence[Row]
    """Each with a column's name and its value."""


def read_listing(answer: Source, names: Sequence[str]) -> Listing:
    """`names` are the program's columns, in the order in which it first mentions them."""
    lines = [(line, [word for word in words if word != "**"]) for line, words in answer.words()]
    stated = lines and (_cbc(lines) or _highs(lines) or _glpk(lines, names) or _glpk_report(lines))
    if not stated:
        raise answer.error("this is not a solution file of CBC, HiGHS or GLPK", 1)
    columns, known = defaultdict[str, int](int), set(names)
    for line, words in stated.values if stated.status in ("satisfiable", "optimal") else ():
        if len(words) != 2 or words[0] not in known:
            cause = f"{brief(' '.join(words))} is not a column of this program and its value"
            raise answer.error(cause, line)
        value = rounding.whole(float(words[1])) if re.fullmatch(_NUMBER, words[1]) else None
        if value is None:
            raise answer.error(f"the value {brief(words[1])} of {words[0]} is not an integer", line)
        columns[words[0]] = value
    objective = re.search(rf"{stated.objective} *({_NUMBER})", answer.text)
    rounded = not all(map(stated.precision.is_exact, columns.values()))
    return Listing(*stated[:2], columns, float(objective[1]) if objective else inf, rounded)


def _cbc(lines: Sequence[Row]) -> _Stated | None:
    """The verdict is the first line, and zeros are left out."""
    verdict = " ".join(lines[0][1]).lower()
    if not re.match(r"(optimal|(integer )?infeasible|stopped).*objective value", verdict):
        return None
    status = "optimal" if verdict.startswith("optimal - ") else "satisfiable"
    if "infeasible" in verdict or "no integer" in verdict:
        status = "unsatisfiable" if "infeasible" in verdict else "unknown"
    values = [(line, words[1:3]) for line, words in lines[1:]]
    return _Stated(rounding.CBC_SOLUTION, status, "objective value", values)


def _highs(lines: Sequence[Row]) -> _Stated | None:
    if not lines[1:] or lines[0][1] != ["Model", "status"]:
        return None
    rest = list(dropwhile(lambda row: row[1][:2] != ["#", "Columns"], lines))
    status = "unsatisfiable" if lines[1][1] == ["Infeasible"] else "unknown"
    if rest and ["Feasible"] in (words for _, words in lines[: -len(rest)]):
        status = "optimal" if lines[1][1] == ["Optimal"] else "satisfiable"
    values = list(takewhile(lambda row: row[1][:1] != ["#"], rest[1:]))
    return _Stated(rounding.HIGHS, status, "Objective", values)


def _glpk(lines: Sequence[Row], names: Sequence[str]) -> _Stated | None:
    """What `glpsol -w` writes. It numbers the columns."""
    head = next((words for _, words in lines if words[:2] == ["s", "mip"] and words[5:]), None)
    if head is None:
        return None
    named = {str(number): name for number, name in enumerate(names, 1)}
    listed = ((line, words) for line, words in lines if words[:1] == ["j"] and words[1:])
    values = [(line, [named.get(words[1], words[1]), *words[2:]]) for line, words in listed]
    status = _GLPK_LETTERS.get(head[4], "unknown")
    return _Stated(rounding.GLPK_SOLUTION, status, r"s mip \d+ \d+ \w", values)


def _glpk_report(lines: Sequence[Row]) -> _Stated | None:
    """What `glpsol -o` writes. A long name has a line of its own, and `*` marks an integer."""
    head = next((words for _, words in lines if words[:2] == ["Status:", "INTEGER"]), None)
    if head is None:
        return None
    table = list(dropwhile(lambda row: row[1][:3] != ["No.", "Column", "name"], lines))[2:]
    values: list[Row] = []
    for line, words in takewhile(lambda row: row[1][:1] != ["Integer"], table):
        words = [word for word in words if word != "*"]
        if values and len(values[-1][1]) == 1:
            values[-1][1].extend(words[:1])
        else:
            values.append((line, words[1:3]))
    status = _GLPK_WORDS.get(head[-1], "unknown")
    return _Stated(rounding.GLPK_REPORT, status, r"Objective: +\S+ =", values)
