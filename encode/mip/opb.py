"""A matrix in the pseudo-Boolean competition's format. An integer column becomes its bits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from math import isfinite

from encode.errors import InputError
from encode.mip.matrix import Matrix


class Opb:
    """`one` is the position of the column that equals 1."""

    def __init__(self, matrix: Matrix, one: int) -> None:
        self.matrix, self.size = matrix, 0
        self._bits: list[range] = []
        for name, lowest, highest, integer in matrix.columns:
            if not (integer and isfinite(highest - lowest)):
                raise InputError(f"OPB holds only integers with bounds, which {name} is not")
            width = (_whole(highest) - _whole(lowest)).bit_length()
            self._bits.append(range(self.size + 1, self.size + width + 1))
            self.size += width
        self._one = self._bits[one][0]

    def in_bits(self, terms: Iterable[tuple[float, int]]) -> tuple[Counter[int], int]:
        """A sum of columns, as weights on the file's variables and a constant."""
        weights, constant = Counter[int](), 0
        for coefficient, column in terms:
            constant += _whole(coefficient) * int(self.matrix.columns[column].lowest)
            for place, bit in enumerate(self._bits[column]):
                weights[bit] += int(coefficient) << place
        return weights, constant

    def lines(self, comments: Iterable[str], has_objective: bool) -> Iterator[str]:
        """The objective is always minimised."""
        rows = [row[:3] for row in self.matrix.rows]
        for column, (_, lowest, highest, _) in enumerate(self.matrix.columns):
            if highest - lowest + 1 < 1 << len(self._bits[column]):
                rows.append(([(1, column)], "<=", highest))
        yield f"* #variable= {self.size} #constraint= {len(rows)}"
        yield from (f"* {comment}" for comment in comments)
        if has_objective or any(weight for weight, _ in self.matrix.objective):
            weights, constant = self.in_bits(self.matrix.objective)
            weights[self._one] += constant
            yield f"min: {self._summed(weights, self.matrix.sign)} ;"
        for terms, op, bound in rows:
            (weights, constant), sign = self.in_bits(terms), -1 if op == "<=" else 1
            least = sign * (_whole(bound) - constant)
            yield f"{self._summed(weights, sign)} {'=' if op == '==' else '>='} {least} ;"

    def _summed(self, weights: Counter[int], sign: int) -> str:
        terms = [f"{sign * weight:+} x{bit}" for bit, weight in weights.items() if weight]
        return " ".join(terms or [f"+0 x{self._one}"])


def _whole(number: float) -> int:
    if number != int(number):
        raise InputError(f"OPB holds only whole numbers, which {number} is not")
    return int(number)
