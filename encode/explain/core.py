"""Where counting finds nothing: a minimal set of the user's constraints that has no solution."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, TypeVar

from encode.errors import TooLargeError
from encode.explain.switches import Switched
from encode.flatten import Problem, flatten_constraints
from encode.model import AllDifferent, Constraint, Model
from encode.model.seating import Seating
from encode.overlap import maximal_scopes

T = TypeVar("T")


def shrinking_cores(
    model: Model, solvable: Callable[[Problem], bool], core: dict[int, Constraint] | None = None
) -> Iterator[dict[str, Any]]:
    """Ever smaller certificates for a model with no solution. The last one is minimal.

    It needs each of its labels, even with all the constraints that have the others. `core` is where
    to start, if some constraints are already known to have no solution.
    """
    domains = [variable.domain for variable in model.variables]
    stated = _without_contained(model) | (core or {})
    groups = defaultdict(list)
    for index, constraint in sorted(stated.items()):
        groups[getattr(constraint, "label", "") or index].append(index)
    chosen = [own for own in groups.values() if core is None or not core.keys().isdisjoint(own)]
    switched = None
    # A seating is far larger than the rest, and the deletions soon drop it or keep it.
    if not any(isinstance(stated[k], Seating) for k in _joined(chosen)):
        with suppress(TooLargeError):
            switched = Switched(model.variables, {k: stated[k] for k in _joined(chosen)})

    def refuted(chosen: dict[int, Constraint]) -> bool:
        # Variables that take no part are fixed, so that they cost nothing.
        used = {variable for constraint in chosen.values() for variable in constraint.variables}
        own = [d if k in used else d.clip(d.lowest, d.lowest) for k, d in enumerate(domains)]
        return not solvable(flatten_constraints(own, chosen.values(), whole=True))

    def needed(kept: list[list[int]]) -> list[list[int]] | None:
        """Those of some groups that a refutation uses; None if they have a solution."""
        if switched and (verdict := switched.solve(_joined(kept))) is not None:
            used = set() if verdict else switched.core()
            return None if verdict else [own for own in kept if not used.isdisjoint(own)]
        return kept if refuted({k: stated[k] for k in _joined(kept)}) else None

    for by_label in (True, False):
        if switched and switched.solve(_joined(chosen)) is False:
            used = switched.core()
            chosen = [own for own in chosen if not used.isdisjoint(own)]
        for chosen in chain([chosen], _deletions(chosen, needed)):  # noqa: B020
            core = {index: stated[index] for index in sorted(_joined(chosen))}
            yield _certificate(model, core, minimal=False)
        if by_label and not any(own[1:] for own in chosen):
            break
        chosen = [[index] for index in _joined(chosen)]
    assert core is not None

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

    for kept_places in _deletions(places, lambda kept: kept if refuted(trimmed(kept)) else None):
        core = trimmed(kept_places)
    yield _certificate(model, core, minimal=True)


def _joined(groups: list[list[int]]) -> list[int]:
    return list(chain.from_iterable(groups))


def _deletions(items: list[T], needed: Callable[[list[T]], list[T] | None]) -> Iterator[list[T]]:
    """Drop blocks of items, halving them down to one. Yields each shorter list that is enough."""
    block = (len(items) + 1) // 2
    while items:
        start = 0
        while start < len(items):
            if (rest := needed(items[:start] + items[start + block :])) is not None:
                left = set(map(id, rest))
                start, items = sum(id(item) in left for item in items[:start]), rest
                yield items
            else:
                start += block
        if block == 1:
            return
        block = (block + 1) // 2


def _without_contained(model: Model) -> dict[int, Constraint]:
    """The constraints by position, less each AllDifferent that another implies.

    One that shares its label stays, since that label may be needed and the other's not.
    """
    uses = Counter(getattr(constraint, "label", "") for constraint in model.constraints)
    plain = {
        index: tuple(sorted(constraint.variables))
        for index, constraint in enumerate(model.constraints)
        if isinstance(constraint, AllDifferent) and not constraint.constants
        if not constraint.label or uses[constraint.label] == 1
    }
    first_with = {scope: index for index, scope in reversed(plain.items())}
    needed = {first_with[scope] for scope in maximal_scopes(first_with)}
    return {k: c for k, c in enumerate(model.constraints) if k in needed or k not in plain}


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
