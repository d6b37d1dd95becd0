"""Which scopes and overlaps are tight: they have at most twice as many values as variables."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from encode.flatten import Problem, Scope
from encode.model import Domain
from encode.overlap import Sunflower, sunflowers

_SMALLEST_COUNTED = 6  # a solver refutes smaller pigeonholes by itself
_FEW_SCOPES = 40  # up to which grouping them all costs less than it may save


def tight_parts(problem: Problem, scopes: Iterable[Scope]) -> list[Scope]:
    return [part for scope in scopes if (part := _tight_part(problem, scope))]


def tight_sunflowers(problem: Problem) -> list[Sunflower]:
    """With few scopes, each sunflower is judged whole, since many petals can crowd a small core.

    With many, grouping them all would cost more than most solving, so only the tight are grouped.
    """
    if len(problem.scopes) > _FEW_SCOPES:
        return sunflowers(problem._replace(scopes=tight_parts(problem, problem.scopes)))
    tight = []
    for group in sunflowers(problem):
        kept = set(_tight_part(problem, group.variables))
        scopes = [tuple(v for v in scope if v in kept) for scope in group.scopes]
        if not kept.isdisjoint(group.core):
            tight.append(Sunflower.of(scopes))
        else:
            tight += map(Sunflower, tight_parts(problem, group.scopes))
    return list(dict.fromkeys(tight))


def worth_counting(problem: Problem, cliques: Sequence[Scope]) -> list[Sunflower]:
    """Tight sunflowers, and tight cliques outside them; the tightest first."""
    groups = [group for group in tight_sunflowers(problem) if _mostly_intervals(problem, group)]
    covered = {variable for group in groups for variable in group.variables}
    for clique in tight_parts(problem, cliques):
        if not covered.issuperset(clique) and _mostly_intervals(problem, Sunflower(clique)):
            groups.append(Sunflower(clique))
            covered.update(clique)
    return sorted(groups, key=lambda g: problem.values(g.variables).size / len(g.variables))


def has_little_room(problem: Problem, group: Sunflower) -> bool:
    """Whether some scope of a sunflower with capacities is tight."""
    values = problem.values(group.variables)
    for petal, room in zip(group.petals, group.rooms):
        places = sum(room.below(high + 1) - room.below(low) for low, high in values.runs)
        if places <= 2 * len(group.core + petal):
            return _mostly_intervals(problem, group)
    return False


def _tight_part(problem: Problem, variables: Scope) -> Scope:
    """The variables that are short of values, if they are tight together; else none."""
    part = tuple(v for v in variables if problem.domains[v].size <= 2 * len(variables))
    tight = len(part) >= _SMALLEST_COUNTED and problem.values(part).size <= 2 * len(part)
    return part if tight else ()


def _mostly_intervals(problem: Problem, group: Sunflower) -> bool:
    """Counts follow the order of the values, so they say little where domains are full of holes."""
    own = [problem.domains[v] for v in group.variables if problem.domains[v].size > 1]
    values = Domain.union(own)
    spanned = sum(values.clip(*domain.hull).size for domain in own)
    return len(own) >= _SMALLEST_COUNTED and 4 * sum(d.size for d in own) >= 3 * spanned
