"""Grouping scopes into sunflowers, so that every scope is in one and their size stays linear."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from encode.flatten import Problem, Scope
from encode.overlap.value_limits import ValueLimits

_ALL_PAIRS_UP_TO = 5  # with this few scopes, every overlap is affordable
_CANDIDATES_A_VARIABLE = 64  # keeps the search for partners linear
_FINALISTS = 12  # more find better partners for a scope, in more time


class Sunflower(NamedTuple):
    """Scopes that pairwise share exactly `core`. A scope on its own is a core with no petals."""

    core: Scope
    petals: tuple[Scope, ...] = ()
    rooms: tuple[ValueLimits, ...] = ()
    """With capacities, the room of each petal's scope. A petal may then be empty."""

    @staticmethod
    def of(scopes: Sequence[Scope]) -> Sunflower:
        core = set(scopes[0]).intersection(*scopes[1:])
        petals = {tuple(v for v in scope if v not in core) for scope in scopes}
        return Sunflower(tuple(sorted(core)), tuple(sorted(petals - {()})))

    @property
    def regions(self) -> tuple[Scope, ...]:
        return (self.core, *self.petals)

    @property
    def variables(self) -> Scope:
        return tuple(variable for region in self.regions for variable in region)

    @property
    def scopes(self) -> list[Scope]:
        return [tuple(sorted(self.core + petal)) for petal in self.petals or [()]]


def maximal_scopes(scopes: Iterable[Scope]) -> list[Scope]:
    """The scopes that no other contains, largest first."""
    kept: list[Scope] = []
    holders: defaultdict[int, set[int]] = defaultdict(set)
    for scope in sorted(dict.fromkeys(scopes), key=len, reverse=True):
        if scope and not _containing(scope, holders):
            for variable in scope:
                holders[variable].add(len(kept))
            kept.append(scope)
    return kept


def sunflowers(problem: Problem) -> list[Sunflower]:
    """The groups that the user named, then groups found among the other scopes."""
    found = []
    for group in problem.groups:
        named = Sunflower.of(group)
        found += [named] if named.core else [Sunflower(petal) for petal in named.petals]
    grouped = {scope for group in problem.groups for scope in group}
    scopes = [scope for scope in maximal_scopes(problem.scopes) if scope not in grouped]
    return list(dict.fromkeys(found + _Grouping(scopes).run()))


def _containing(variables: Collection[int], holders: defaultdict[int, set[int]]) -> set[int]:
    """The numbers of the scopes that hold all these variables."""
    if len(variables) == 2:
        first, second = variables
        return holders[first] & holders[second]
    rarest, *rest = sorted((holders[variable] for variable in variables), key=len)
    return rarest.intersection(*rest)


class _Grouping:
    def __init__(self, scopes: list[Scope]) -> None:
        self.scopes = scopes
        self.holders: defaultdict[int, set[int]] = defaultdict(set)
        for number, scope in enumerate(scopes):
            for variable in scope:
                self.holders[variable].add(number)
        self.waiting = set(range(len(scopes)))

    def run(self) -> list[Sunflower]:
        found = []
        if len(self.scopes) <= _ALL_PAIRS_UP_TO:
            everyone = set(self.waiting)
            for first, second in combinations(range(len(self.scopes)), 2):
                if not set(self.scopes[first]).isdisjoint(self.scopes[second]):
                    found.append(self.around(first, second, everyone))
        for number, scope in enumerate(self.scopes):
            if number in self.waiting:
                partner = self.best_partner(number)
                if partner is None:
                    found.append(Sunflower(scope))
                else:
                    found.append(self.around(number, partner, self.waiting))
        return found

    def best_partner(self, number: int) -> int | None:
        """The scope that shares most with this one; one that is not yet grouped on a tie."""
        scope = set(self.scopes[number])
        seen: Counter[int] = Counter()
        for variable in self.scopes[number]:
            seen.update(islice(self.holders[variable], _CANDIDATES_A_VARIABLE))
        del seen[number]
        return max(
            sorted(seen, key=seen.__getitem__, reverse=True)[:_FINALISTS],
            key=lambda other: (len(scope.intersection(self.scopes[other])), other in self.waiting),
            default=None,
        )

    def around(self, first: int, second: int, eligible: set[int]) -> Sunflower:
        """Two scopes, and every eligible one that adds a petal to their core."""
        core = set(self.scopes[first]).intersection(self.scopes[second])
        chosen = [first, second]
        used = {*self.scopes[first], *self.scopes[second]} - core
        for other in sorted(_containing(core, self.holders) & eligible):
            if used.isdisjoint(self.scopes[other]):
                chosen.append(other)
                used |= set(self.scopes[other]) - core
        self.waiting.difference_update(chosen)
        return Sunflower.of([self.scopes[number] for number in chosen])
