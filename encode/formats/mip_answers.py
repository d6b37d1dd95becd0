"""Reading back an LP or MPS file of ours with a MIP solver's answer to it.

The solution is checked against every row and bound, in integers. A verdict cannot be checked, so it
is passed on only where the solver's rounding and its gap leave no room for a mistake.
"""

from __future__ import annotations

import json
import operator
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import gcd
from typing import Any, NamedTuple

from encode.formats.mip_solutions import Listing, read_listing
from encode.formats.solver_output import Decoded
from encode.formats.source import Source
from encode.model.constraints import COMPARISONS
from encode.rounding import LARGEST_COST, LARGEST_TERM

_SENSES = {"L": "<=", "G": ">=", "E": "==", "<=": "<=", ">=": ">=", "=": "=="}
_BOUNDS = {"LO": ">=", "UP": "<=", "FX": "==", "LI": ">=", "UI": "<="}
_LARGEST = 10**308  # of a float, and so of any coefficient that a release has written


class _Row(NamedTuple):
    line: int
    terms: dict[str, Decimal]
    op: str
    """Empty for the objective."""
    bound: Decimal


def decode(program: Source, answer: Source) -> Decoded:
    notes = map_notes(program)
    try:
        rows = list((_lp_rows if program.text.lstrip()[0] == "\\" else _mps_rows)(program))
        if any(not abs(weight) < _LARGEST for row in rows for weight in row.terms.values()):
            raise ValueError
    except (ArithmeticError, LookupError, ValueError):
        raise program.error("this is not an LP or MPS file as `encode mip` writes them") from None
    listing = read_listing(answer, list(dict.fromkeys(x for row in rows for x in row.terms)))
    status, columns, solver = listing.status, listing.columns, listing.precision.solver
    if status not in ("satisfiable", "optimal"):
        doubt = _doubt(rows, listing, None) if status == "unsatisfiable" else ""
        return Decoded("unknown" if doubt else status, {}, None, solver, status, doubt)
    objective = 0
    for line, terms, op, bound in rows:
        total: Any = sum(Fraction(weight) * columns[x] for x, weight in terms.items() if columns[x])
        if op and not COMPARISONS[op](total, bound):  # type: ignore[arg-type]
            cause = f"; {solver} prints only {listing.precision.digits} digits" * listing.rounded
            raise answer.error(
                f"this answer breaks the row or bound at {program.name}:{line}{cause}"
            )
        objective = objective if op else int(total)
    doubt = _doubt(rows, listing, objective) if status == "optimal" else ""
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
    if not any(key == "objective" for _, key, _ in notes):  # as in the files of release fc5ea10
        if not any(any(row.terms.values()) for row in rows if not row.op):
            return Decoded("satisfiable", values)
        objective = -objective if "A maximisation" in program.text[:20] else objective
    return Decoded("satisfiable" if doubt else status, values, objective, solver, status, doubt)


def _doubt(rows: Sequence[_Row], listing: Listing, objective: int | None) -> str:
    """Why the solver's `optimal`, or with no objective its `infeasible`, may be untrue."""
    ends = defaultdict(list)
    for row in rows:
        if row.op and [*row.terms.values()] == [1]:
            ends[next(iter(row.terms))].append(row)
    fixed = {x for x, own in ends.items() if any(row.op == "==" for row in own)}
    reach = {x: max(abs(row.bound) for row in own) for x, own in ends.items()}
    terms = (abs(w) * reach.get(x, 1) for row in rows if row.op for x, w in row.terms.items())
    if max(terms, default=0) > LARGEST_TERM:
        return "its rows have numbers too large for floating point"
    if objective is None:
        return ""
    stated: Mapping[str, Decimal] = next((row.terms for row in rows if not row.op), {})
    costs = [abs(int(weight)) for x, weight in stated.items() if x not in fixed]
    if not (step := gcd(*costs)):
        return ""
    if max(costs) > LARGEST_COST * step:
        return "its objective has coefficients too far apart for floating point"
    if listing.rounded or abs(listing.objective - objective) > 0.1 * step:
        return "the values that it printed are rounded"
    if not listing.precision.rules_out(step, objective):
        return f"by default it stops within {listing.precision.gap:.4%} of the optimum"
    return ""


def map_notes(program: Source) -> list[tuple[int, str, Any]]:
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
            name, op, bound = (more[0], ">=", "-inf") if more[1:] == ["free"] else more[-3:]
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
    section, rows, order = "", dict[str, _Row](), dict[str, Decimal]()
    for line, words in program.words():
        if words[0] in ("NAME", "ROWS", "COLUMNS", "BOUNDS", "ENDATA") or words == ["RHS"]:
            section = words[0]
            if section == "RHS":  # a row that always holds, and lists the columns in their order
                yield _Row(line, order, "==", Decimal(0))
        elif section == "ROWS":
            rows[words[1]] = _Row(line, {}, _SENSES.get(words[0], ""), Decimal(0))
        elif section in ("COLUMNS", "RHS") and "'MARKER'" not in words:
            for name, number in zip(words[1::2], map(Decimal, words[2::2]), strict=True):
                if section == "RHS":
                    rows[name] = rows[name]._replace(bound=number)
                else:
                    rows[name].terms[words[0]], order[words[0]] = number, Decimal(0)
        elif section == "BOUNDS" and words[0] == "BV":
            yield from _binary(line, words[2])
        elif section == "BOUNDS" and words[0] not in ("MI", "PL", "FR"):
            yield _Row(line, {words[2]: Decimal(1)}, _BOUNDS[words[0]], Decimal(words[3]))
    if section != "ENDATA":
        raise ValueError
    yield from rows.values()


def _binary(line: int, name: str) -> list[_Row]:
    return [_Row(line, {name: Decimal(1)}, op, Decimal(end)) for op, end in ((">=", 0), ("<=", 1))]
