"""A view has the columns of its source; one whose domain does not match is an equation."""

from __future__ import annotations

from collections.abc import Sequence

from encode.flatten import Problem
from encode.mip.primitives import linear
from encode.mip.program import Program
from encode.model import View


def encode(program: Program, views: Sequence[View]) -> None:
    linear.encode(program, [v.as_linear() for v in views if program.views.get(v.result) != v])


def estimate(problem: Problem, views: Sequence[View]) -> int:
    return 0
