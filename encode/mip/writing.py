"""A matrix as LP or free MPS, with every digit of every number."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf

from encode.errors import InputError
from encode.mip.matrix import Matrix

_LARGEST = 2**53  # solvers read floats, which hold no more exactly
_TERMS_A_LINE = 4  # readers have short line buffers


def lp_lines(matrix: Matrix) -> Iterator[str]:
    names = [column.name for column in matrix.columns]

    def summed(terms: Sequence[tuple[float, int]]) -> str:
        words = [
            f"{'-' if c < 0 else '+'} {'' if abs(c) == 1 else _number(abs(c)) + ' '}{names[x]}"
            for c, x in terms or [(0, 0)]
        ]
        starts = range(0, len(words), _TERMS_A_LINE)
        return "\n ".join(" ".join(words[k : k + _TERMS_A_LINE]) for k in starts).removeprefix("+ ")

    yield "\\* encode *\\"
    yield "Minimize" if matrix.sign > 0 else "Maximize"
    yield f"OBJ: {summed(matrix.objective)}"
    yield "Subject To"
    for title, (terms, op, bound, _) in zip(_titles(matrix), matrix.rows):
        yield f"{title}: {summed(terms)} {'=' if op == '==' else op} {_number(bound)}"
    yield "Bounds"
    for name, lowest, highest, integer in matrix.columns:
        if highest == inf:
            yield f" {name} free" if lowest == -inf else f" {name} >= {_number(lowest)}"
        elif not (integer and (lowest, highest) == (0, 1)):
            least = "-inf" if lowest == -inf else _number(lowest)
            yield f" {least} <= {name} <= {_number(highest)}"
    for title, binary in (("Generals", False), ("Binaries", True)):
        if own := [x.name for x in matrix.columns if x.integer and (x[1:3] == (0, 1)) == binary]:
            yield from (title, *own)
    yield "End"


def mps_lines(matrix: Matrix) -> Iterator[str]:
    """Solvers do not agree on how MPS says "maximise", so the objective is always minimised.

    Fields stand where the fixed format has them, since some readers guess which it is.
    """
    titles, entries = _titles(matrix), [list[tuple[str, float]]() for _ in matrix.columns]
    for cost, column in matrix.objective:
        entries[column].append(("OBJ", matrix.sign * cost))
    yield from ("NAME          encode", "ROWS", " N  OBJ")
    for title, row in zip(titles, matrix.rows):
        yield f" {({'<=': 'L', '>=': 'G', '==': 'E'})[row.op]}  {title}"
        for coefficient, column in row.terms:
            entries[column].append((title, coefficient))
    yield "COLUMNS"
    marked = False
    for (name, _, _, integer), own in zip(matrix.columns, entries):
        if integer != marked:
            marked = integer
            yield _marker(marked)
        yield from (f"    {name:8}  {row:8}  {_number(c)}" for row, c in own or [("OBJ", 0)])
    yield from [_marker(False)] * marked
    yield "RHS"
    for title, row in zip(titles, matrix.rows):
        yield f"    RHS       {title:8}  {_number(row.bound)}"
    yield "BOUNDS"
    for name, lowest, highest, _ in matrix.columns:
        for finite, infinite, end in (("LO", "MI", lowest), ("UP", "PL", highest)):
            kind, number = (infinite, "") if abs(end) == inf else (finite, _number(end))
            yield f" {kind} BND       {name:8}  {number}"
    yield "ENDATA"


def _marker(starts: bool) -> str:
    return f"    MARK      'MARKER'                 '{'INTORG' if starts else 'INTEND'}'"


def _titles(matrix: Matrix) -> list[str]:
    return [row.name or f"_R{number}" for number, row in enumerate(matrix.rows, 1)]


def _number(number: float) -> str:
    if abs(number) > _LARGEST:
        raise InputError(
            f"the number {number} is past 2^53, so no solver could read it exactly from LP or "
            "MPS; scale the objective down, or write WCNF"
        )
    return str(int(number)) if number == int(number) else repr(float(number))
