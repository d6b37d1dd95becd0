"""Where counting finds nothing: a minimal set of the user's constraints that has no solution."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from encode.cnf import direct, side
from encode.cnf.formula import Formula
from encode.cnf.literals import Literals
from encode.cnf.solvers import SatSolver
from encode.errors import TooLargeError
from encode.flatten import Problem, flatten_constraints, tours
from encode.model import AllDifferent, Constraint, Model
from encode.model.seating import Seating
from encode.overlap import maximal_scopes
from encode.settings import DEFAULT_SAT_SOLVER

T = TypeVar("T")

_CONFLICTS_FOR_A_CORE = 20_000  # more find a core at once more often, and waste more if not
_LARGEST_GUARDED_FORMULA = 5_000_000  # clauses; a larger one loads too slowly to be a shortcut


def shrinking_cores(
    model: Model, solvable: Callable[[Problem], bool], core: dict[int, Constraint] | None = None
) -> Iterator[dict[str, Any]]:
    """Ever smaller certificates for a model with no solution. The last one is minimal.

    `core` is where to start, if some constraints are already known to have no solution.
    """
    domains = [variable.domain for variable in model.variables]

    def refuted(chosen: dict[int, Constraint]) -> bool:
        # Variables that take no part are fixed, so that they cost nothing.
        used = {variable for constraint in chosen.values() for variable in constraint.variables}
        own = [d if k in used else d.clip(d.lowest, d.lowest) for k, d in enumerate(domains)]
        return not solvable(flatten_constraints(own, chosen.values(), whole=True))

    if core is None:
        core = _without_contained(model)
        core = _sat_core(model, core) or core
    yield _certificate(model, core, minimal=False)
    everything = core
    for kept in _deletions(list(core), lambda kept: refuted({k: everything[k] for k in kept})):
        core = {index: everything[index] for index in kept}
        yield _certificate(model, core, minimal=False)

    # A scope may be needed without all of its variables.
    whole = core
    places = [(k, v) for k, c in whole.items() if isinstance(c, AllDifferent) for v in c.variables]

    def trimmed(kept_places: Sequence[tuple[int, int]]) -> dict[int, Constraint]:
        kept = set(kept_places)
        return {
            k: c._replace(variables=tuple(v for v in c.variables if (k, v) in kept))
            if isinstance(c, AllDifferent)
            else c
            for k, c in whole.items()
        }

    for kept_places in _deletions(places, lambda kept: refuted(trimmed(kept))):
        core = trimmed(kept_places)
    yield _certificate(model, core, minimal=True)


def _deletions(items: list[T], enough: Callable[[list[T]], bool]) -> Iterator[list[T]]:
    """Drop blocks of items, halving them down to one. Yields each shorter list that is enough."""
    block = (len(items) + 1) // 2
    while items:
        start = 0
        while start < len(items):
            rest = items[:start] + items[start + block :]
            if enough(rest):
                items = rest
                yield items
            else:
                start += block
        if block == 1:
            return
        block = (block + 1) // 2


def _without_contained(model: Model) -> dict[int, Constraint]:
    """The constraints by position, less each AllDifferent that another implies."""
    plain = {
        index: tuple(sorted(constraint.variables))
        for index, constraint in enumerate(model.constraints)
        if isinstance(constraint, AllDifferent) and not constraint.constants
    }
    first_with = {scope: index for index, scope in reversed(plain.items())}
    needed = {first_with[scope] for scope in maximal_scopes(first_with)}
    return {k: c for k, c in enumerate(model.constraints) if k in needed or k not in plain}


def _sat_core(model: Model, constraints: dict[int, Constraint]) -> dict[int, Constraint] | None:
    """The constraints that one refutation uses; None if that is too large or takes too long."""
    domains, parts = [variable.domain for variable in model.variables], []
    # Each is rewritten alone, since a variable that two shared would tie them together.
    for constraint in constraints.values():
        if isinstance(constraint, Seating):
            return None  # it is far larger than the rest, and the deletions soon drop it or keep it
        part = tours.decomposed(flatten_constraints(domains, [constraint]))
        domains = list(part.domains)
        parts.append(part._replace(domains=()))
    if side.estimate(Problem(domains)) > _LARGEST_GUARDED_FORMULA:
        return None
    formula = Formula(size_limit=_LARGEST_GUARDED_FORMULA)
    switches = formula.fresh(len(constraints)).tolist()
    try:
        literals = Literals(formula, Problem(domains))
        for switch, part in zip(switches, parts):
            with formula.only_if(switch):
                side.encode(literals, part)
                direct.all_different(literals, part.scopes)
    except TooLargeError:
        return None
    solver = SatSolver(DEFAULT_SAT_SOLVER, formula)
    if solver.solve(switches, _CONFLICTS_FOR_A_CORE) is not False:
        return None
    used = set(solver.core())
    return {k: constraints[k] for switch, k in zip(switches, constraints) if switch in used}


def _certificate(model: Model, core: dict[int, Constraint], minimal: bool) -> dict[str, Any]:
    names = model.names()
    involved = sorted({variable for each in core.values() for variable in each.variables})
    return {
        "kind": "core",
        "variables": [names[variable] for variable in involved],
        "constraints": [
            {"index": k, "variables": [names[v] for v in c.variables], "text": c.describe(names)}
            for k, c in core.items()
        ],
        "minimal": minimal,
    }
