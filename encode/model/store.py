"""What a model holds, and how the rest of the package reads it: on values listed by position."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any, Self, TypeVar

from encode.errors import InputError, brief, suggestion
from encode.model import ranking
from encode.model.by_name import ByName
from encode.model.constraints import Constraint, Objective
from encode.model.evaluation import value_of
from encode.model.expressions import Expression, Operand, Variable
from encode.model.guidance import Guidance
from encode.model.originals import Original
from encode.model.statements import Condition, Goal, as_constraint, as_goal
from encode.model.style import Style

T = TypeVar("T")


class Store:
    def __init__(self) -> None:
        self.variables: list[Variable] = []
        self.constraints: list[Constraint] = []
        self.soft: list[Condition] = []
        """The constraints that have a weight. They are part of the objective."""
        self.objective: Objective | Goal | None = None
        self.later: list[Objective | Goal] = []
        """The objectives that break ties, in order."""
        self._named: dict[str, Variable] = {}
        self.groups: list[tuple[Constraint, ...]] = []
        # Readers set the rest.
        self.hidden: set[int] = set()  # variables that a front end has added, and answers leave out
        self.detailed: set[int] = set()  # those of them that answers give in other words
        self.rewritten = False  # release 0.1 made other constraints of the same file
        self.originals: list[Original] = []  # what the constraints were translated from
        self.late_originals: Callable[[], list[Original]] | None = None  # made at the first check
        self.assumed = ""  # a bound on the objective that the input does not imply
        self.style, self.guidance = Style(), Guidance()
        self.notes: list[str] = []  # what was read, for the command to say
        self.accounts: list[Any] = []  # the same for each table, in full

    def __getitem__(self, key: Variable | str) -> Variable:
        if isinstance(key, str):
            if key not in self._named:
                raise InputError(f"no variable is named {brief(key)}{suggestion(key, self._named)}")
            return self._named[key]
        if not isinstance(key, Variable):
            raise InputError(f"expected a variable or its name, not {brief(key)}")
        if self._named.get(key.name) is not key:
            raise InputError(f"variable {brief(key.name)} belongs to another model")
        return key

    def __contains__(self, name: str) -> bool:
        return isinstance(name, str) and name in self._named

    def copy(self) -> Self:
        """A model with the same variables, which can be changed apart from this one."""
        other = object.__new__(type(self))
        for name, part in vars(self).items():
            setattr(other, name, part.copy() if isinstance(part, (list, dict, set)) else part)
        return other

    __copy__ = copy

    def check_own(self, expressions: Iterable[Expression]) -> None:
        """Refuse any that has a variable of another model."""
        seen, stack, named = set[int](), list[Operand](expressions), self._named
        for node in stack:
            if isinstance(node, Variable):
                if named.get(node.name) is not node:
                    self[node]
            elif not isinstance(node, int) and id(node) not in seen:
                seen.add(id(node))
                stack += node.args

    def adopt(self, variable: Variable) -> Variable:
        self._named[variable.name] = variable
        self.variables.append(variable)
        return variable

    def require(self, condition: Operand, label: str = "") -> Constraint:
        """Add a condition that is known to be on this model's variables."""
        return self.hold(as_constraint(condition, label))

    def hold(self, constraint: Constraint) -> Constraint:
        if isinstance(constraint, Condition) and constraint.weight is not None:
            self.soft.append(constraint)
        else:
            self.constraints.append(constraint)
        return constraint

    def require_from(self, condition: Operand, place: str) -> None:
        """Likewise, labelled with its place in a file. An AllDifferent speaks for itself."""
        plain = isinstance(condition, Expression) and condition.op == "all_different"
        self.require(condition, "" if plain else place)

    def check_nothing_assumed(self) -> None:
        """An assumed bound on the objective is safe only for finding the best solution."""
        if self.assumed:
            raise InputError(f"this would hold only if {self.assumed} is assumed; give it a domain")

    def broken(self, values: Sequence[int], absent: Set[int] = frozenset()) -> list[str]:
        """What is wrong with values that are listed by position, their domains included."""
        if outside := [x for x in self.variables if values[x.index] not in x.domain]:
            return [f"{x.name} = {values[x.index]} is outside its domain" for x in outside]
        known: dict[int, int | None] = {}
        broken = [
            c
            for c in self.constraints
            if not (c.holds(values, known) if isinstance(c, Condition) else c.holds(values))
            and absent.isdisjoint(c.variables)
        ]
        if self.late_originals and not broken:
            self.originals, self.late_originals = [*self.originals, *self.late_originals()], None
        if not broken:
            return [f"broken: {c.place}" for c in self.originals if not c.holds(values, known)]
        names = self.names()
        return [f"broken: {constraint.describe(names)}" for constraint in broken]

    def as_solution(self, given: Mapping[int, int]) -> list[int] | None:
        """Values by position, if they are a solution with a defined objective as they stand."""
        values = [given.get(x.index, x.domain.lowest) for x in self.variables]
        if not given or self.broken(values):
            return None
        goals = (goal for goal in (self.objective, *self.later) if isinstance(goal, Goal))
        return None if any(value_of(goal.expression, values) is None for goal in goals) else values

    def given_up(self, values: Sequence[int]) -> list[str]:
        """The label of each soft constraint that is broken, or its text if it has none."""
        known: dict[int, int | None] = {}
        return [each.label or each.text() for each in self.soft if not each.holds(values, known)]

    def names(self) -> list[str]:
        return list(self._named)

    def visible(self, details: bool = False) -> list[Variable]:
        hidden = self.hidden - self.detailed if details else self.hidden
        return [variable for variable in self.variables if variable.index not in hidden]

    def by_name(self, items: Sequence[T], details: bool = False) -> ByName[T]:
        return ByName((variable.name, items[variable.index]) for variable in self.visible(details))

    def listed(self, values: Mapping[str, int]) -> list[int]:
        return [int(values.get(x.name, x.domain.lowest)) for x in self.variables]

    @property
    def has_objective(self) -> bool:
        return bool(self.objective or self.soft or self.later)

    def goal(self) -> Objective | Goal | None:
        """All the objectives as one, whose value is that of the first."""
        if not (goals := self.goals())[1:]:
            return goals[0] if goals else None
        first, *later = (as_goal(each, self.variables) for each in goals)
        return ranking.scaled(first, later)

    def goals(self) -> list[Objective | Goal]:
        """The objectives in order of rank. The first includes the soft constraints."""
        first = self.objective and self.spelt_out(self.objective)
        if self.soft:
            first = ranking.penalised(as_goal(first or Goal(0, 1), self.variables), self.soft)
        return [*([first] if first else []), *map(self.spelt_out, self.later)]

    def spelt_out(self, goal: Objective | Goal) -> Objective | Goal:
        """An objective with the variables that it ranges over listed."""
        if not isinstance(goal, Objective) or goal.terms or goal.kind == "sum":
            return goal
        if not self.variables:
            raise InputError(f"the {goal.kind} of no variables is undefined")
        return goal._replace(terms=tuple((1, variable.index) for variable in self.visible()))
