"""Columns, rows and an objective, as a solver or a file takes them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

Sum = list[tuple[int, int]]
"""(coefficient, column) pairs."""


class Column(NamedTuple):
    name: str
    lowest: float
    highest: float
    integer: bool = True


class Row(NamedTuple):
    terms: Sequence[tuple[float, int]]
    op: str
    bound: float
    name: str = ""


class Matrix:
    def __init__(self) -> None:
        self.columns: list[Column] = []
        self.rows: list[Row] = []
        self.objective: Sequence[tuple[float, int]] = []
        self.sign = 1
        """1 to minimise, and −1 to maximise, which only a file does."""


class Run(NamedTuple):
    """What a solver reports."""

    finished: bool
    """It proved its solution optimal, or proved that there is none."""
    values: Sequence[float] | None
    bound: int | None
    """It holds if the objective is a whole number."""
    nodes: int
