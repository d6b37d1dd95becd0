"""Reading back an LP or MPS file of ours with a solution file of CBC or HiGHS.

The solution is checked against every row and bound, in integers.
"""

from __future__ import annotations

import json
import operator
import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from encode.errors import InputError, brief
from encode.formats.source import Source
from encode.model.constraints import COMPARISONS

_SENSES = {"L": "<=", "G": ">=", "E": "==", "<=": "<=", ">=": ">=", "=": "=="}
_BOUNDS = {"LO": ">=", "UP": "<=", "FX": "==", "LI": ">=", "UI": "<="}
_TOLERANCE = Decimal("1e-4")  # of a value from an integer


class _Row(NamedTuple):
    line: int
    terms: dict[str, Decimal]
    op: str
    """Empty for the objective."""
    bound: Decimal


def decode(program: Source, answer: Source) -> tuple[str, dict[str, int], int | None]:
    """The solver's verdict; and if it found a solution, the named values and their objective."""
    notes = _notes(program)
    try:
        rows = list((_lp_rows if program.text.lstrip()[0] == "\\" else _mps_rows)(program))
    except (ArithmeticError, LookupError, ValueError):
        raise program.error("this is not an LP or MPS file as `encode mip` writes them") from None
    status, columns = _read_solution(answer, {name for row in rows for name in row.terms})
    if status not in ("satisfiable", "optimal"):
        return status, {}, None
    objective = 0
    for line, terms, op, bound in rows:
        total: Any = sum(weight * columns[name] for name, weight in terms.items())
        if op and not COMPARISONS[op](total, bound):  # type: ignore[arg-type]
            raise answer.error(f"this answer breaks the row or bound at {program.name}:{line}")
        objective = objective if op else int(total)
    values = {}
    for line, key, entry in notes:
        try:
            if key == "integer":
                values[entry[0]] = entry[1] + sum(weight * columns[x] for weight, x in entry[2])
            elif key == "variable":
                (values[entry[0]],) = (
                    v for k, v in enumerate(entry[2]) if columns[f"{entry[1]}{k}"]
                )
            else:
                sign, unit = entry
                objective = operator.index(sign * objective // unit)
        except (TypeError, ValueError, LookupError, ArithmeticError):
            raise program.error("this line of the variable map is damaged", line) from None
    if any(key == "objective" for _, key, _ in notes):
        return status, values, objective
    # The files of release fc5ea10 have no such comment.
    if not any(any(row.terms.values()) for row in rows if not row.op):
        return "satisfiable", values, None
    return status, values, -objective if "A maximisation" in program.text[:20] else objective


def _notes(program: Source) -> list[tuple[int, str, Any]]:
    """The comments that hold JSON, each with its line and its key."""
    found: list[list[Any]] = []
    for line, words in program.words():
        if words[0] not in ("\\", "*"):
            break
        if words[1:2] == ["more"] and found:
            found[-1][2] += "".join(words[2:])
        elif words[2:] and words[1] in ("variable", "integer", "objective"):
            found.append([line, words[1], words[2]])
    if not found:
        raise program.error("there is no variable map; `encode mip` writes one")
    try:
        return [(line, key, json.loads(text)) for line, key, text in found]
    except (ValueError, RecursionError):
        raise program.error("the variable map is damaged") from None


def _lp_rows(program: Source) -> Iterator[_Row]:
    section, start, words = "", 0, list[str]()
    for line, more in program.words():
        title = " ".join(more).lower()
        heading = re.fullmatch("m..imize|subject to|bounds|generals?|binar(y|ies)|end", title)
        if words and (heading or more[0].endswith(":")):
            yield _lp_row(start, words)
            words = []
        if heading or more[0].startswith("\\"):
            section = title if heading else section
        elif section == "bounds":
            name, op, bound = more[-3:]
            yield _Row(line, {name: Decimal(1)}, _SENSES[op], Decimal(bound))
            if more[3:]:
                yield _Row(line, {name: Decimal(1)}, ">=", Decimal(more[0]))
        elif section.startswith("binar"):
            yield from (row for name in more for row in _binary(line, name))
        elif not section.startswith("general"):
            start, words = start if words else line, words + more
    if section != "end":
        raise ValueError


def _lp_row(line: int, words: list[str]) -> _Row:
    op, bound = (
        (_SENSES[words[-2]], words[-1]) if words[-2:-1] and words[-2] in _SENSES else ("", "0")
    )
    terms, weight = dict[str, Decimal](), Decimal(1)
    for word in words[1 : -2 if op else None]:
        if word[0].isalpha():
            terms[word], weight = weight, Decimal(1)
        else:
            weight *= Decimal(word + "1" if word in "+-" else word)
    return _Row(line, terms, op, Decimal(bound))


def _mps_rows(program: Source) -> Iterator[_Row]:
    section, rows = "", dict[str, _Row]()
    for line, words in program.words():
        if words[0] in ("NAME", "ROWS", "COLUMNS", "BOUNDS", "ENDATA") or words == ["RHS"]:
            section = words[0]
        elif section == "ROWS":
            rows[words[1]] = _Row(line, {}, _SENSES.get(words[0], ""), Decimal(0))
        elif section in ("COLUMNS", "RHS") and "'MARKER'" not in words:
            for name, number in zip(words[1::2], map(Decimal, words[2::2]), strict=True):
                if section == "RHS":
                    rows[name] = rows[name]._replace(bound=number)
                else:
                    rows[name].terms[words[0]] = number
        elif section == "BOUNDS" and words[0] == "BV":
            yield from _binary(line, words[2])
        elif section == "BOUNDS":
            yield _Row(line, {words[2]: Decimal(1)}, _BOUNDS[words[0]], Decimal(words[3]))
    if section != "ENDATA":
        raise ValueError
    yield from rows.values()


def _binary(line: int, name: str) -> list[_Row]:
    return [_Row(line, {name: Decimal(1)}, op, Decimal(end)) for op, end in ((">=", 0), ("<=", 1))]


def _read_solution(answer: Source, known: set[str]) -> tuple[str, defaultdict[str, int]]:
    """CBC's verdict is its first line, and HiGHS's its second. CBC leaves out the zeros."""
    lines = [(line, [word for word in words if word != "**"]) for line, words in answer.words()]
    is_highs = bool(lines[1:]) and lines[0][1] == ["Model", "status"]
    verdict = " ".join(lines[is_highs][1]).lower() if lines else ""
    if is_highs:
        first = next(
            (k for k, (_, words) in enumerate(lines) if words[:2] == ["#", "Columns"]), None
        )
        feasible = first is not None and ["Feasible"] in (words for _, words in lines[:first])
        listed = [] if first is None else lines[first + 1 :]
        ends = [k for k, (_, words) in enumerate(listed) if words[:1] == ["#"]]
        listed = listed[: ends[0]] if ends else listed
    elif re.match(r"(optimal|(integer )?infeasible|stopped).*objective value", verdict):
        feasible = "no integer" not in verdict
        listed = [(line, words[1:3]) for line, words in lines[1:]]
    else:
        raise answer.error("this is a solution file of neither CBC nor HiGHS", 1)
    columns = defaultdict[str, int](int)
    if "infeasible" in verdict or not feasible:
        return "unsatisfiable" if "infeasible" in verdict else "unknown", columns
    for line, words in listed:
        with answer.at(line):
            columns[words[0] if words else ""] = _integer(words, known)
    return "optimal" if verdict.startswith("optimal") else "satisfiable", columns


def _integer(words: list[str], known: set[str]) -> int:
    if len(words) != 2 or words[0] not in known:
        raise InputError(f"{brief(' '.join(words))} is not a column of this program and its value")
    if re.fullmatch(r"[-+]?\d+\.?\d*([eE][-+]?\d\d?\d?)?", words[1]):
        value = Decimal(words[1])
        if abs(value - round(value)) <= _TOLERANCE:
            return round(value)
    raise InputError(f"the value {brief(words[1])} of {words[0]} is not an integer")
