"""The passes that turn constraints into a `Problem`. Each changes one draft."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence, Set
from functools import cached_property
from typing import TYPE_CHECKING, Any

from encode.flatten.origins import INTEGERS, OBJECTIVE, Origins
from encode.flatten.polarity import needed
from encode.flatten.problem import Problem, Scope, sorted_prefix
from encode.flatten.resources import Resource, expand
from encode.memory import collector_paused
from encode.model import AllDifferent, Before, Condition, Constraint, Domain, Goal, Linear, Model
from encode.model.constraints import Capacity, Clause, Literal, Objective, Table, negated
from encode.model.expressions import Operand, Variable
from encode.model.model import check_model
from encode.model.seating import Seating
from encode.model.statements import simplest

if TYPE_CHECKING:
    from encode.flatten.root_level import Root


class _Draft:
    def __init__(self, domains: Sequence[Domain], stated: Iterable[Constraint], goal: Any) -> None:
        self.domains, self.stated, self.goal = list(domains), list(stated), goal
        self.primitives: list[Constraint] = []
        self.flat: dict[Constraint, Constraint] = {}
        """For a stated AllDifferent on expressions, the one on the variables for those."""
        self.scope_of: dict[Constraint, Scope] = {}
        self.side: dict[type, dict[Any, None]] = {}
        self.impossible = False
        self.made_until: list[int] = []
        self.whole = self.searched = False
        self.modes: Set[int] = frozenset()
        self.soft: Sequence[Condition] = ()
        self.origins: Origins | None = None
        self._noted = 0, len(self.domains)

    def note(self, source: Any) -> None:
        """All that has been added since the last note comes from this source."""
        if self.origins:
            made, start = self._noted
            added = map(simplest, self.primitives[made:])
            self.origins.note(source, added, range(start, len(self.domains)))
            self._noted = len(self.primitives), len(self.domains)

    def replace(self, old: Constraint, new: Constraint) -> None:
        if self.origins:
            self.origins.note(old, [new])

    @cached_property
    def flattener(self) -> Root:
        """It adds to our own lists. A model with no expressions never loads it."""
        from encode.flatten.root_level import Root

        root = Root(self.domains, self.primitives)
        root.keeps_resources = self.searched
        listing = (c for c in self.stated if isinstance(c, (AllDifferent, Capacity, Table)))
        root.listed.update(*(each.variables for each in listing))
        return root

    @cached_property
    def shallow(self) -> Callable[[Operand], Operand]:
        from encode.flatten.deep import Cutter

        return Cutter(self.flattener).shallow


def _declare_modes(draft: _Draft) -> None:
    if draft.searched and any(isinstance(each, Condition) for each in draft.stated):
        from encode.flatten.modes import declare_modes

        declare_modes(draft.flattener, draft.stated)
        draft.modes = draft.flattener.modes.keys()


def _flatten_constraints(draft: _Draft) -> None:
    """Replace each condition by primitives, with new variables for its parts."""
    draft.note(INTEGERS)
    for position, constraint in enumerate(draft.stated):
        has_modes = draft.modes and not draft.modes.isdisjoint(constraint.variables)
        plain = (
            constraint if has_modes and isinstance(constraint, Condition) else simplest(constraint)
        )
        if isinstance(plain, Condition):
            draft.flattener.require(draft.shallow(plain.expression))
            draft.flat[constraint] = draft.primitives[-1] if draft.primitives else constraint
        elif isinstance(plain, Seating) and not draft.whole:
            named = [Variable(f"x{k}", domain, k) for k, domain in enumerate(draft.domains)]
            for condition in plain.conditions(named):
                draft.flattener.require(condition)
        else:
            draft.primitives.append(plain)
        draft.made_until.append(len(draft.domains))
        draft.note(position)


def _flatten_objective(draft: _Draft) -> None:
    """Make the objective a sum, a maximum or a minimum of variables."""
    if isinstance(goal := draft.goal, Goal):
        from encode.flatten.ramps import with_ramps

        owners = {id(each.expression): k for k, each in enumerate(draft.soft, len(draft.stated))}
        terms = (x for x in getattr(goal.expression, "args", ()) if getattr(x, "op", "") == "not")
        soft = {id(term): owners[id(term.args[0])] for term in terms if id(term.args[0]) in owners}
        named = {
            key for key, owner in soft.items() if draft.origins and draft.origins.encoding(owner)
        }
        node = with_ramps(draft.flattener, draft.shallow(goal.expression), named)
        for term in getattr(node, "args", ()) if draft.origins else ():
            if id(term) in soft:  # so that its primitives are its own, and not the objective's
                draft.note(OBJECTIVE)
                draft.flattener.reify(term)
                draft.note(soft[id(term)])
        goal = draft.flattener.objective(goal._replace(expression=node))
    draft.goal = goal and goal.simplest()
    draft.note(OBJECTIVE)


def _half_reify(draft: _Draft) -> None:
    """Keep only those directions of a reification that something relies on."""
    if "flattener" in vars(draft):
        directions, goal = draft.flattener.directions, draft.goal
        costs = [(goal.sign * weight, v) for weight, v in goal.terms] if goal else []
        costs += () if draft.searched else negated(tuple(costs))
        draft.primitives = needed(draft.primitives, draft.domains, directions, costs)


def _sort_by_kind(draft: _Draft) -> None:
    """Drop repeated primitives, and give each constant in a scope a fixed variable."""
    for constraint in map(simplest, draft.primitives):
        if isinstance(constraint, AllDifferent):
            distinct = sorted(set(constraint.variables))
            draft.impossible |= len(distinct) < len(constraint.variables)
            fixed = range(len(draft.domains), len(draft.domains) + len(constraint.constants))
            draft.domains += [Domain.between(value, value) for value in constraint.constants]
            draft.scope_of[constraint] = (*distinct, *fixed)
            draft.replace(constraint, AllDifferent((*distinct, *fixed)))
        else:
            draft.side.setdefault(type(constraint), {})[constraint] = None


def _join_unit_clauses(draft: _Draft) -> None:
    """Taking thousands of values from a domain one by one would take quadratic time."""
    clauses, barred, last = draft.side.get(Clause, {}), defaultdict(list), {}
    for clause in [clause for clause in clauses if len(clause.literals) == 1]:
        ((variable, values),) = clause.literals
        barred[variable].append(draft.domains[variable] - values)
        last[variable] = clause
        del clauses[clause]
    for variable, sets in barred.items():
        joined = Clause((Literal(variable, draft.domains[variable] - Domain.union(sets)),))
        clauses[joined] = None
        draft.replace(last[variable], joined)


def _linearise_loose_cycles(draft: _Draft) -> None:
    """x ≤ y ≤ x can hold, but presolve takes any cycle of orderings to be a contradiction."""
    orderings: list[Before] = list(draft.side.get(Before, ()))
    loose = [each for each in orderings if not each.gap]
    placed = set(sorted_prefix(len(draft.domains), orderings) if loose else ())
    for each in (each for each in loose if each.first not in placed):
        del draft.side[Before][each]
        draft.side.setdefault(Linear, {})[linear := each.as_linear()] = None
        draft.replace(each, linear)


PASSES = (
    _declare_modes,
    _flatten_constraints,
    _flatten_objective,
    _half_reify,
    _sort_by_kind,
    _join_unit_clauses,
    _linearise_loose_cycles,
)


def flatten(
    model: Model,
    with_objective: bool = True,
    whole: bool = False,
    searched: bool = False,
    traced: bool = False,
) -> Problem:
    """With `whole`, a `Seating` stays as it is. Only the default engines can take that.

    If they alone will have `searched` it, so does a `Resource`, and a solution may overstate its
    own cost. A file cannot allow that, since `decode` has only the file to tell the cost by.
    A `traced` problem has its `origins`.
    """
    check_model(model)
    if not with_objective:
        model.check_nothing_assumed()
    domains = [variable.domain for variable in model.variables]
    goal, soft = (model.goal(), model.soft) if with_objective else (None, [])
    stated = model.constraints, model.groups, goal
    problem = flatten_constraints(domains, *stated, whole, searched, soft, traced)
    return problem._replace(shown=tuple(variable.index for variable in model.visible()))


def with_seating_expanded(problem: Problem) -> Problem:
    """The problem in primitives alone, as a solver needs it."""
    if not problem.every(Seating):
        return problem
    part = flatten_constraints(problem.domains, problem.every(Seating))
    rest = problem.without(Seating).plus(each for own in part.side.values() for each in own)
    return rest._replace(domains=part.domains, scopes=[*problem.scopes, *part.scopes])


def with_resources_expanded(problem: Problem) -> Problem:
    """The narrower the domains are by now, the less this adds."""
    if not problem.every(Resource):
        return problem
    draft = _Draft(problem.domains, (), None)
    draft.flattener.largest_table, draft.origins = 0, problem.origins
    for resource in problem.every(Resource):
        expand(draft.flattener, resource)
        draft.primitives += resource.energy_rows(problem.domains)
        draft.note(resource)
    _half_reify(draft)
    return problem.without(Resource).plus(draft.primitives)._replace(domains=draft.domains)


@collector_paused()
def flatten_constraints(
    domains: Sequence[Domain],
    constraints: Collection[Constraint],
    groups: Iterable[Iterable[Constraint]] = (),
    goal: Objective | Goal | None = None,
    whole: bool = False,
    searched: bool = False,
    soft: Sequence[Condition] = (),
    traced: bool = False,
) -> Problem:
    draft, origins = _Draft(domains, constraints, goal), Origins([*constraints, *soft])
    draft.whole, draft.searched, draft.soft = whole, searched, soft
    draft.origins = origins if traced or origins.has_choices else None
    for each_pass in PASSES:
        each_pass(draft)
    return Problem(
        draft.domains,
        [scope for scope in dict.fromkeys(draft.scope_of.values()) if len(scope) > 1],
        {kind: list(own) for kind, own in draft.side.items() if own},
        draft.goal,
        [[draft.scope_of[draft.flat.get(member, member)] for member in group] for group in groups],
        draft.impossible,
        made_until=draft.made_until,
        origins=draft.origins,
        indicators=draft.flattener.indicators if "flattener" in vars(draft) else {},
    )
