"""The passes that turn constraints into a `Problem`. Each changes one draft."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from encode.errors import InputError
from encode.flatten import decomposition, root_level
from encode.flatten.flattening import Flattener
from encode.flatten.polarity import needed
from encode.flatten.problem import Problem, Scope, sorted_prefix
from encode.model import AllDifferent, Before, Condition, Constraint, Domain, Goal, Linear, Model
from encode.model.constraints import Objective
from encode.model.statements import simplest


class Draft(Flattener):
    of_integer, of_condition = decomposition.of_integer, decomposition.of_condition

    def __init__(self, domains: Sequence[Domain], stated: Iterable[Constraint], goal: Any) -> None:
        super().__init__(domains)
        self.stated, self.goal = list(stated), goal
        self.flat: dict[Constraint, Constraint] = {}
        """For a stated AllDifferent on expressions, the one on the variables for those."""
        self.scope_of: dict[Constraint, Scope] = {}
        self.side: dict[type, dict[Any, None]] = {}
        self.impossible = False
        self.made_until: list[int] = []


def _flatten_constraints(draft: Draft) -> None:
    """Replace each condition by primitives, with new variables for its parts."""
    if any(isinstance(each, Condition) for each in draft.stated):
        draft.scopes = [set(c.variables) for c in draft.stated if isinstance(c, AllDifferent)]
    for constraint in draft.stated:
        if isinstance(plain := simplest(constraint), Condition):
            root_level.require(draft, plain.expression)
            draft.flat[constraint] = draft.primitives[-1] if draft.primitives else constraint
        else:
            draft.primitives.append(plain)
        draft.made_until.append(len(draft.domains))


def _flatten_objective(draft: Draft) -> None:
    """Make the objective a sum, a maximum or a minimum of variables."""
    goal = root_level.objective(draft, draft.goal) if isinstance(draft.goal, Goal) else draft.goal
    draft.goal = goal and goal.simplest()


def _half_reify(draft: Draft) -> None:
    """Keep only those directions of a reification that something relies on."""
    draft.primitives = needed(draft, draft.goal.variables if draft.goal else ())


def _sort_by_kind(draft: Draft) -> None:
    """Drop repeated primitives, and give each constant in a scope a fixed variable."""
    for constraint in map(simplest, draft.primitives):
        if isinstance(constraint, AllDifferent):
            distinct = sorted(set(constraint.variables))
            draft.impossible |= len(distinct) < len(constraint.variables)
            fixed = [draft.fresh(Domain.between(v, v)).index for v in constraint.constants]
            draft.scope_of[constraint] = (*distinct, *fixed)
        else:
            draft.side.setdefault(type(constraint), {})[constraint] = None


def _linearise_loose_cycles(draft: Draft) -> None:
    """x ≤ y ≤ x can hold, but presolve takes any cycle of orderings to be a contradiction."""
    orderings: list[Before] = list(draft.side.get(Before, ()))
    loose = [each for each in orderings if not each.gap]
    placed = set(sorted_prefix(len(draft.domains), orderings) if loose else ())
    for each in (each for each in loose if each.first not in placed):
        del draft.side[Before][each]
        terms = ((1, each.first), (-1, each.second))
        draft.side.setdefault(Linear, {})[Linear(terms, "<=", 0)] = None


PASSES = (
    _flatten_constraints,
    _flatten_objective,
    _half_reify,
    _sort_by_kind,
    _linearise_loose_cycles,
)


def flatten(model: Model, with_objective: bool = True) -> Problem:
    if not with_objective:
        model.check_nothing_assumed()
    domains = [variable.domain for variable in model.variables]
    goal = model.goal() if with_objective else None
    problem = flatten_constraints(domains, model.constraints, model.groups, goal)
    return problem._replace(shown=tuple(variable.index for variable in model.visible()))


def flatten_constraints(
    domains: Sequence[Domain],
    constraints: Iterable[Constraint],
    groups: Iterable[Iterable[Constraint]] = (),
    goal: Objective | Goal | None = None,
) -> Problem:
    draft = Draft(domains, constraints, goal)
    try:
        for each_pass in PASSES:
            each_pass(draft)
    except RecursionError:
        raise InputError("an expression is nested too deeply to be flattened") from None
    return Problem(
        draft.domains,
        [scope for scope in dict.fromkeys(draft.scope_of.values()) if len(scope) > 1],
        {kind: list(own) for kind, own in draft.side.items() if own},
        draft.goal,
        [[draft.scope_of[draft.flat.get(member, member)] for member in group] for group in groups],
        draft.impossible,
        made_until=draft.made_until,
    )
