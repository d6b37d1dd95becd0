"""Choosing an encoding, checking its size, and building it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple, Protocol

from encode.cnf import auto, compact, decomposition, direct, hall, side
from encode.cnf.formula import Formula
from encode.cnf.literals import Literals
from encode.errors import check_size
from encode.flatten import Problem
from encode.flatten.blame import culprit
from encode.flatten.problem import by_encoding
from encode.memory import collector_paused
from encode.overlap.shares import shares
from encode.presolve import Plan
from encode.settings import AT_MOST_ONE, CNF_ENCODINGS, Settings


class Encoding(Protocol):
    """What the file of a named encoding provides."""

    def encode(self, literals: Literals, problem: Problem, settings: Settings) -> None:
        """Add clauses that hold exactly when every scope is all different."""

    def estimate(self, problem: Problem, settings: Settings) -> float:
        """About how many clauses that would be, without listing any domain."""


ENCODINGS: dict[str, Encoding] = {
    "decomposition": decomposition,
    "compact": compact,
    "hall": hall,
    "direct": direct,
}
_NAMED = dict.fromkeys(AT_MOST_ONE, "direct") | {name: name for name in CNF_ENCODINGS}


class Size(NamedTuple):
    """About how many clauses a plan takes, before any counting that `auto` adds."""

    shared: int
    """For the domains and the side constraints, which are the same in every encoding."""
    whole: int


def estimate(plan: Plan, settings: Settings) -> Size:
    shared = side.estimate(plan.problem)
    if shared > settings.size_limit:
        return Size(shared, shared)  # the scopes may be too wide even to estimate
    split = by_encoding(plan.problem, settings.encoding, _NAMED).items()
    sizes = (ENCODINGS.get(name, direct).estimate(own, settings) for name, own in split)
    return Size(shared, shared + int(sum(sizes)))


def check(plan: Plan, settings: Settings, size: Size) -> None:
    # If the domains alone are too large, it does not matter which encoding is chosen.
    name = f"{settings.encoding} " if size.shared <= settings.size_limit else ""
    largest = culprit(plan.problem, side.PRIMITIVES)
    check_size(size.whole, settings.size_limit, f"the {name}CNF", settings.cheaper(), largest)


@collector_paused()
def build(
    plan: Plan,
    settings: Settings,
    formula: Formula | None = None,
    size: Size | None = None,
    given: Mapping[int, int] = {},
) -> Literals:
    """The plan has its forms. Give a `formula` to add to, and the `size` if it is known."""
    problem, size = plan.problem, size or estimate(plan, settings)
    check(plan, settings, size)
    literals = Literals(formula or Formula(None, settings), problem, given)
    side.encode(literals, problem)
    for name, own in by_encoding(problem, settings.encoding, _NAMED).items():
        if name == "auto":
            auto.encode(literals, plan._replace(problem=own), settings.size_limit - size.whole)
        elif name == "direct":
            direct.encode(literals, own, settings)
        else:
            literals.formula.ledger.used(name)
            ENCODINGS[name].encode(literals, own, settings)
            literals.formula.ledger.share(partial(shares, own), in_order=False)
    return literals
