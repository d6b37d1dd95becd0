"""Choosing a MIP encoding, checking its size, and building it."""

from __future__ import annotations

from typing import Protocol

from encode.errors import check_size
from encode.flatten import Problem
from encode.flatten.problem import by_encoding
from encode.memory import collector_paused
from encode.mip import compact, decomposition, direct, side
from encode.mip.program import Program
from encode.presolve import Plan
from encode.rounding import WIDEST_COLUMN
from encode.settings import MIP_ENCODINGS, Settings

_CLAUSES_A_COEFFICIENT = 5  # roughly what one costs in PuLP, so that one limit serves both


class Encoding(Protocol):
    """What the file of a named encoding provides."""

    def encode(self, program: Program, problem: Problem, settings: Settings) -> None:
        """Add rows that hold exactly when the scopes are all different and the orderings hold."""

    def estimate(self, problem: Problem, settings: Settings) -> int:
        """About how many coefficients that would be, without listing any domain."""


ENCODINGS: dict[str, Encoding] = {
    "decomposition": decomposition,
    "compact": compact,
    "direct": direct,
}
_NAMED = {name: name for name in MIP_ENCODINGS}


def estimate(plan: Plan, settings: Settings) -> int:
    size = _CLAUSES_A_COEFFICIENT * side.estimate(plan.problem)
    if size > settings.size_limit:
        return size  # the scopes may be too wide even to estimate
    for name, own in by_encoding(plan.problem, settings.encoding, _NAMED).items():
        nearest = ENCODINGS.get(name, compact if own.orderings else direct)
        size += _CLAUSES_A_COEFFICIENT * nearest.estimate(own, settings)
    return size


@collector_paused()
def build(
    plan: Plan, settings: Settings, widest: int = WIDEST_COLUMN, traced: bool = False
) -> Program:
    """The plan has its forms."""
    problem, name, size = plan.problem, settings.encoding, estimate(plan, settings)
    check_size(
        size, settings.size_limit, f"the {name} MIP", settings.cheaper(), side.largest(problem)
    )
    program = Program(problem, widest, traced)
    side.encode(program, problem)
    for name, own in by_encoding(problem, settings.encoding, _NAMED).items():
        if name == "auto":
            direct.all_different(program, [*plan.cliques, *own.scopes])
            # Without orderings, branching on counts only gets in the way of the assignment model.
            compact.count_overlaps(program, own, plan.counted if own.orderings else ())
            compact.orderings(program, own)
        else:
            ENCODINGS[name].encode(program, own, settings)
    return program
