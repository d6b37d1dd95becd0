"""The model that users build: named variables, constraints and an objective."""

from __future__ import annotations

import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from numbers import Integral
from typing import Any, TypeVar

from encode.errors import InputError, ModelWarning, brief, check_choice, suggestion
from encode.files import PathLike, replacing
from encode.model import library, truth
from encode.model.arguments import (
    amount,
    as_mapping,
    conditions_in,
    flattened,
    label_of,
    members_of,
    rows_of,
    values_of,
)
from encode.model.by_name import ByName
from encode.model.constraints import (
    COMPARISONS,
    AllDifferent,
    Before,
    Constraint,
    Linear,
    Objective,
)
from encode.model.domain import Domain, integer
from encode.model.evaluation import value_of
from encode.model.expressions import (
    Expression,
    Operand,
    Variable,
    as_condition,
    call,
    check_not_a_constraint,
    total,
    two_valued,
    variables_in,
)
from encode.model.guidance import Guidance
from encode.model.originals import Original
from encode.model.statements import Condition, Goal, as_linear, as_primitive
from encode.model.style import Style
from encode.words import counted

T = TypeVar("T")
C = TypeVar("C", bound=Constraint)
Item = Expression | str | int
"""An expression, a variable or its name, or a constant."""


class Model:
    """Variables and the constraints on them. A name can stand wherever a variable can.

    >>> model = Model()
    >>> x, y = model.variable("x", range(1, 4)), model.variable("y", "2 5..6")
    >>> _ = model.all_different(x, y, 3)
    >>> model.violations({"x": 2, "y": 2})
    ['broken: x, y, 3 all differ']
    """

    def __init__(self) -> None:
        self.variables: list[Variable] = []
        self.constraints: list[Constraint] = []
        self.objective: Objective | Goal | None = None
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

    def variable(self, name: str, values: Iterable[int] | str) -> Variable:
        """Add a variable. `values` are integers, or a string such as `"2..3 7"`."""
        if not isinstance(name, str) or not name:
            raise InputError(f"a variable's name must be non-empty text, not {brief(name)}")
        if name in self._named:
            raise InputError(f"variable {brief(name)} is declared twice")
        try:
            domain = Domain.of(values)
        except InputError as error:
            raise InputError(f"variable {brief(name)}: {error.cause}") from None
        if not domain:
            raise InputError(f"variable {brief(name)} has no values")
        return self.adopt(Variable(name, domain, len(self.variables)))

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

    def copy(self) -> Model:
        """A model with the same variables, which can be changed apart from this one."""
        other = object.__new__(type(self))
        for name, part in vars(self).items():
            setattr(other, name, part.copy() if isinstance(part, (list, dict, set)) else part)
        return other

    __copy__ = copy

    def __repr__(self) -> str:
        sizes = (
            counted(len(self.variables), "variable"),
            counted(len(self.constraints), "constraint"),
        )
        return f"<Model of {sizes[0]} and {sizes[1]}{', with an objective' * bool(self.objective)}>"

    def _repr_html_(self) -> str:
        from encode.model.notebook import MOST_SHOWN, summary

        names, domains = self.names(), ((x.name, x.domain) for x in self.variables)
        notes = [each.describe(names) for each in self.constraints[:MOST_SHOWN]]
        notes += ["..."] * (len(self.constraints) > MOST_SHOWN)
        return summary(repr(self)[1:-1], {}, domains, len(names), notes)

    def add(self, *conditions: Expression | Iterable[Expression], label: str = "") -> None:
        """Require conditions such as `abs(x - y) >= 3`, given singly or in collections."""
        truth.check_no_slip(sys._getframe(1))
        label = label_of(label)
        for condition in list(map(self._operand, conditions_in(conditions))):
            self.require(condition, label)

    def all_different(
        self,
        *scope: Item | Iterable[Item],
        label: str = "",
        except_: int | Iterable[int] | None = None,
    ) -> Constraint:
        """Require different values of the members, but for any number that take `except_`."""
        members = [self._operand(item, "a constant in a scope") for item in flattened(scope)]
        uses = Counter(member.name for member in members if isinstance(member, Variable))
        if except_ is None and len(uses) < uses.total():
            name = brief(uses.most_common(1)[0][0])
            message = f"variable {name} is repeated in an AllDifferent: no solution exists"
            warnings.warn(message, ModelWarning, stacklevel=2)
        excepted = Domain() if except_ is None else values_of(except_)
        return self.require(call("all_different", *members, data=excepted), label)

    def capacity(
        self,
        members: Iterable[Item] | Mapping[Any, int],
        limit: int | Mapping[int, int],
        label: str = "",
    ) -> Constraint:
        """At most `limit` members take any one value.

        Members may map to their weights, and values to their limits; a value left out has none.
        """
        weighted, limits = as_mapping(members, of_variables=True), as_mapping(limit)
        items = list(flattened([members]) if weighted is None else weighted)
        weights = [1] * len(items) if weighted is None else weighted.values()
        data = (
            tuple(amount(weight, "a weight") for weight in weights),
            amount(limit, "a limit") if limits is None else None,
            tuple((Domain.of([v]), amount(most, "a limit")) for v, most in (limits or {}).items()),
        )
        return self.require(call("capacity", *map(self._operand, items), data=data), label)

    def sequence(
        self,
        members: Iterable[Item],
        values: int | Iterable[int],
        length: int,
        least: int,
        most: int,
    ) -> None:
        """In each run of `length` members, between `least` and `most` take one of `values`."""
        chosen = values_of(values)
        least, most = integer(least, "a count"), integer(most, "a count")
        allowed = Domain.between(least, most)
        if integer(length, "the length") < 1:
            raise InputError("the length of a run must be at least 1")
        tests = [call("in", member, data=chosen) for member in self._listed(members)]
        for start in range(len(tests) - length + 1):
            count = total(tests[start : start + length])
            self.require((count >= least) & (count <= most), f"sequence: {allowed} of {length}")

    def before(self, first: Item, second: Item) -> Constraint:
        """Require `first < second`."""
        x, y = self._operand(first), self._operand(second)
        if isinstance(x, Variable) and isinstance(y, Variable):
            return self._add(Before(x.index, y.index))
        return self.require(call("<", x, y))

    def linear(self, terms: Mapping[Any, int], op: str, bound: int) -> Constraint:
        """Compare a weighted sum, given as variable → coefficient, with `bound`."""
        check_choice("comparison", op, COMPARISONS)
        summed, bound = self._sum(terms), integer(bound, "a bound")
        if form := as_linear(summed):
            return self._add(Linear(form[0], op, bound - form[1]))
        return self.require(call(op, summed, bound))

    def table(
        self, scope: Sequence[Item], rows: Iterable[Sequence[int]], label: str = ""
    ) -> Constraint:
        """Require the members of `scope` to take the values of one of `rows`."""
        members = self._listed(scope)
        allowed = frozenset(tuple(integer(v, "a value") for v in row) for row in rows_of(rows))
        if any(len(row) != len(members) for row in allowed):
            raise InputError(f"each row of this table needs {len(members)} values")
        return self.require(call("table", *members, data=(allowed, (), True)), label)

    def no_overlap(self, starts: Iterable[Item], durations: Iterable[Item]) -> Constraint:
        """No two tasks run at once. A task of length 0 never runs."""
        return self.require(library.no_overlap(self._operands(starts), self._operands(durations)))

    def cumulative(
        self,
        starts: Iterable[Item],
        durations: Iterable[Item],
        demands: Iterable[Item],
        limit: Item,
    ) -> Constraint:
        """The demands of the running tasks never pass the limit."""
        lists = self._operands(starts), self._operands(durations), self._operands(demands)
        return self.require(library.cumulative(*lists, self._operand(limit)))

    def circuit(self, successors: Iterable[Item]) -> Constraint:
        """The successors, counted from 0, form one cycle through all."""
        return self.require(library.circuit(self._operands(successors)))

    def inverse(self, first: Iterable[Item], second: Iterable[Item]) -> Constraint:
        """`first[i] == j` exactly when `second[j] == i`, counted from 0."""
        return self.require(library.inverse(self._operands(first), self._operands(second)))

    def distinct(self, members: Iterable[Item]) -> Expression:
        """How many different values the members take."""
        return call("distinct", *self._listed(members, ordered=False))

    def maximum(self, *members: Item | Iterable[Item]) -> Expression:
        return call("max", *map(self._operand, flattened(members)))

    def minimum(self, *members: Item | Iterable[Item]) -> Expression:
        return call("min", *map(self._operand, flattened(members)))

    def element(self, items: Iterable[Item], index: Item) -> Expression:
        """`items[index]`, counted from 0. A condition on it is false if the index is outside."""
        return call("element", self._operand(index), *self._listed(items))

    def where(self, condition: Expression, then: Item, otherwise: Item) -> Expression:
        """`then` if the condition holds, and else `otherwise`."""
        test, *branches = map(self._operand, (condition, then, otherwise))
        return call("where", two_valued(test), *branches)

    def minimize(self, goal: Item | Mapping[Any, int], over: Iterable[Item] | None = None) -> None:
        """Minimise an expression, a weighted sum, or the `"max"` or `"min"` of `over` or of all."""
        self.objective = self._objective(goal, over, 1)

    def maximize(self, goal: Item | Mapping[Any, int], over: Iterable[Item] | None = None) -> None:
        """Maximise; the arguments are those of `minimize`."""
        self.objective = self._objective(goal, over, -1)

    def group(self, *constraints: Constraint) -> None:
        """Count these AllDifferents together, in place of the partners that would be found.

        Every two of them must share the same members, as in a sunflower.
        """
        if not constraints or None in map(self._scope_of, constraints):
            raise InputError("a group is made of constraints that `all_different` returned")
        members = tuple(dict.fromkeys(constraints))
        scopes = [self._scope_of(member) for member in members]
        for name, count in Counter(name for scope in scopes for name in scope or ()).items():
            if 1 < count < len(members):
                cause = f"{brief(name)} is in several scopes, but not in all"
                raise InputError(f"not a sunflower: {cause}")
        self.groups.append(tuple(self.constraints[self.constraints.index(m)] for m in members))

    def save(self, path: PathLike) -> None:
        """Write the model as JSON, which `read` reads back."""
        from encode.model.saving import dumps

        self.check_nothing_assumed()
        with replacing(path, "JSON") as stream:
            stream.write(dumps(self).encode())

    def violations(self, values: Mapping[str, int]) -> list[str]:
        """What is wrong with an assignment of name → value; empty for a solution."""
        if (given := as_mapping(values)) is None:
            raise InputError(f"expected a map of names to values, not {brief(values)}")
        values = {self[k].name if isinstance(k, Variable) else k: v for k, v in given.items()}
        faults = [f"no variable is named {brief(key)}" for key in values if key not in self._named]
        for variable in self.visible():
            value = values.get(variable.name)
            if value is None:
                faults.append(f"{variable.name} has no value")
            elif isinstance(value, bool) or not isinstance(value, Integral):
                faults.append(f"{variable.name} = {brief(value)} is not an integer")
            elif int(value) not in variable.domain:
                faults.append(f"{variable.name} = {value} is outside {variable.domain}")
        absent = {index for index in self.hidden if self.variables[index].name not in values}
        return faults or self.broken(self.listed(values), absent)

    # What follows serves the rest of the package, which works on values listed by position.

    def adopt(self, variable: Variable) -> Variable:
        self._named[variable.name] = variable
        self.variables.append(variable)
        return variable

    def require(self, condition: Operand, label: str = "") -> Constraint:
        """Add a condition that is known to be on this model's variables."""
        condition, label = as_condition(condition), label_of(label)
        return self._add(as_primitive(condition, label) or Condition(condition, label))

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
        goal = self.objective
        if not given or self.broken(values):
            return None
        return (
            None if isinstance(goal, Goal) and value_of(goal.expression, values) is None else values
        )

    def names(self) -> list[str]:
        return list(self._named)

    def visible(self, details: bool = False) -> list[Variable]:
        hidden = self.hidden - self.detailed if details else self.hidden
        return [variable for variable in self.variables if variable.index not in hidden]

    def by_name(self, items: Sequence[T], details: bool = False) -> ByName[T]:
        return ByName((variable.name, items[variable.index]) for variable in self.visible(details))

    def listed(self, values: Mapping[str, int]) -> list[int]:
        return [int(values.get(x.name, x.domain.lowest)) for x in self.variables]

    def goal(self) -> Objective | Goal | None:
        """The objective, with the variables that it ranges over listed."""
        goal = self.objective
        if not isinstance(goal, Objective) or goal.terms or goal.kind == "sum":
            return goal
        if not self.variables:
            raise InputError(f"the {goal.kind} of no variables is undefined")
        return goal._replace(terms=tuple((1, variable.index) for variable in self.visible()))

    def _add(self, constraint: C) -> C:
        self.constraints.append(constraint)
        return constraint

    def _operand(self, item: Any, role: str = "a constant") -> Operand:
        if isinstance(item, (str, Variable)):
            return self[item]
        if not isinstance(item, Expression):
            check_not_a_constraint(item)
            return integer(item, role)
        for variable in variables_in(item):
            self[variable]
        return item

    def _operands(self, items: Iterable[Item]) -> list[Operand]:
        return [self._operand(item) for item in flattened([items], ordered=True)]

    def _listed(self, items: Any, ordered: bool = True) -> list[Operand]:
        """Text is a list of names of one letter each."""
        members = items if isinstance(items, str) else members_of(items, ordered)
        return [self._operand(item) for item in members]

    def _sum(self, terms: Mapping[Any, int]) -> Expression:
        if (given := as_mapping(terms)) is None:
            raise InputError(f"terms must map variables to coefficients, not {brief(terms)}")
        keys = [self._operand(key) if isinstance(key, Expression) else self[key] for key in given]
        return total(keys, [integer(weight, "a coefficient") for weight in given.values()])

    def _scope_of(self, constraint: Any) -> set[str] | None:
        """The members of one of this model's AllDifferents, as text."""
        could_be = isinstance(constraint, (AllDifferent, Condition))
        if not could_be or constraint not in self.constraints:
            return None
        if isinstance(constraint, AllDifferent):
            return {self.variables[index].name for index in constraint.variables}
        node = constraint.expression
        if not isinstance(node, Expression) or node.op != "all_different" or node.data:
            return None
        return {arg.name if isinstance(arg, Variable) else str(arg) for arg in node.args}

    def _objective(self, goal: Any, over: Iterable[Item] | None, sign: int) -> Objective | Goal:
        if isinstance(goal, str):
            check_choice("objective", goal, ("max", "min"))
            if over is None:
                return Objective(goal, (), sign)  # of every variable, those added later included
            if not (members := self._listed(over, ordered=False)):
                raise InputError(f"the {goal} of no variables is undefined")
            goal = call(goal, *members)
        elif over is not None:
            raise InputError("`over` goes with 'max' or 'min', not with a weighted sum")
        summed = as_mapping(goal) is not None
        node = self._sum(goal) if summed else self._operand(goal, "an objective")
        if (form := as_linear(node)) and not form[1]:
            return Objective("sum", form[0], sign)
        if isinstance(node, Expression) and node.op in ("max", "min"):
            plain = [arg.index for arg in node.args if isinstance(arg, Variable)]
            if len(plain) == len(node.args):
                return Objective(node.op, tuple((1, index) for index in dict.fromkeys(plain)), sign)
        return Goal(node, sign)


def check_model(model: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"expected a Model, not {brief(model)}; `read` reads one from a file")
