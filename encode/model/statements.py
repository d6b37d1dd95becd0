"""Constraints and objectives that are expressions. They are checked as written."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from encode.errors import InputError
from encode.model.constraints import (
    COMPARISONS,
    OPPOSITES,
    AllDifferent,
    Before,
    Capacity,
    Constraint,
    Linear,
    Objective,
    Table,
    Terms,
)
from encode.model.domain import Domain
from encode.model.evaluation import value_of
from encode.model.expressions import (
    Expression,
    Operand,
    Variable,
    as_condition,
    call,
    total,
    variables_in,
)
from encode.model.text import as_text
from encode.words import remarked


class Condition:
    """An expression that must be true, or that costs its `weight` where it is not.

    One that need hold only `when` another does is a disjunction, which nothing takes for its parts.
    """

    written = ""
    """The call that added it, where that says more than the expression does."""

    def __init__(
        self,
        stated: Operand,
        label: str = "",
        when: Operand | None = None,
        weight: int | None = None,
        encoding: str = "",
    ) -> None:
        self.encoding = encoding
        self.stated, self.label, self.when, self.weight = stated, label, when, weight
        self.expression = stated if when is None else call("or", call("not", when), stated)

    @cached_property
    def variables(self) -> tuple[int, ...]:
        return tuple(variable.index for variable in variables_in(self.expression))

    def holds(self, values: Sequence[int], known: dict[int, int | None] | None = None) -> bool:
        return bool(value_of(self.expression, values, known))

    def describe(self, names: Sequence[str]) -> str:
        return remarked(self.text(), self.label)

    def text(self, as_written: bool = False) -> str:
        own = (as_written and self.written) or as_text(self.stated)
        return own if self.when is None else f"{own}, when {as_text(self.when)}"


class Goal(NamedTuple):
    """An expression to minimise, for a `sign` of 1, or to maximise, for −1."""

    expression: Operand
    sign: int
    unit: int = 1
    """The user is told the value in whole units. The remainder only breaks ties."""

    def value(self, values: Sequence[int]) -> int:
        return self.sign * self.cost(values) // self.unit

    def cost(self, values: Sequence[int]) -> int:
        value = value_of(self.expression, values)
        if value is None:
            raise InputError("the objective is undefined for these values")
        return self.sign * value


def as_expression(constraint: Constraint, variables: Sequence[Variable]) -> Operand:
    if isinstance(constraint, Condition):
        return constraint.expression
    scope = [variables[index] for index in constraint.variables]
    if isinstance(constraint, AllDifferent):
        return call("all_different", *scope, *constraint.constants, data=Domain())
    if isinstance(constraint, Before):
        return scope[0] + constraint.gap <= scope[1]
    if isinstance(constraint, Linear):
        return call(constraint.op, total(scope, [w for w, _ in constraint.terms]), constraint.bound)
    if isinstance(constraint, Table):
        return call("table", *scope, data=(constraint.rows, (), True))
    if isinstance(constraint, Capacity):
        return call("capacity", *scope, data=constraint[1:4])
    raise InputError(f"there is no expression for a {type(constraint).__name__}")


def as_goal(goal: Objective | Goal, variables: Sequence[Variable]) -> Goal:
    if isinstance(goal, Goal):
        return goal
    members = [variables[index] for index in goal.variables]
    summed = total(members, [weight for weight, _ in goal.terms])
    return Goal(summed if goal.kind == "sum" else call(goal.kind, *members), goal.sign)


def as_linear(operand: Operand) -> tuple[Terms, int] | None:
    """The terms and the constant of a weighted sum of variables; None for anything else."""
    node, weights = total([operand]), dict[int, int]()
    for weight, term in zip(node.data[0], node.args):
        if not isinstance(term, Variable):
            return None
        weights[term.index] = weights.get(term.index, 0) + weight
    return tuple((weight, index) for index, weight in weights.items() if weight), node.data[1]


def as_constraint(
    stated: Operand,
    label: str = "",
    when: Operand | None = None,
    weight: int | None = None,
    encoding: str = "",
) -> Constraint:
    stated, is_plain = as_condition(stated), when is None and weight is None and not encoding
    primitive = is_plain and as_primitive(stated, label)
    return primitive or Condition(stated, label, when, weight, encoding)


def as_primitive(node: Operand, label: str = "") -> Constraint | None:
    """An AllDifferent, a table or a capacity on plain variables, as the primitive that it is."""
    if not isinstance(node, Expression) or node.op not in ("all_different", "table", "capacity"):
        return None
    variables = tuple(arg.index for arg in node.args if isinstance(arg, Variable))
    constants = tuple(arg for arg in node.args if isinstance(arg, int))
    if (
        node.op == "all_different"
        and not node.data
        and len(variables + constants) == len(node.args)
    ):
        return AllDifferent(variables, constants, label)
    if len(set(variables)) < len(node.args):
        return None
    if node.op == "all_different":
        return except_on(variables, (1,) * len(variables), node.data)._replace(label=label)
    if node.op == "table" and node.data[1:] == ((), True):
        return Table(variables, node.data[0], label)
    return Capacity(variables, *node.data)._replace(label=label) if node.op == "capacity" else None


def except_on(variables: tuple[int, ...], uses: tuple[int, ...], excepted: Domain) -> Capacity:
    """An AllDifferent with excepted values: those have room for everyone."""
    few = excepted.size <= 100  # a bin for each value keeps the constraint countable
    bins = [Domain.between(value, value) for value in excepted] if few else [excepted]
    return Capacity(variables, uses, 1, tuple((values, sum(uses)) for values in bins))


def simplest(constraint: Constraint) -> Constraint:
    """Recognise x ≠ y and x + gap ≤ y in linear form, since more can be inferred from those."""
    node = constraint.expression if isinstance(constraint, Condition) else None
    if isinstance(node, Expression) and node.op in COMPARISONS:
        form = as_linear(total(node.args, (1, -1)))
        constraint = Linear(form[0], node.op, -form[1]) if form else constraint
    if not isinstance(constraint, Linear):
        return constraint
    linear = constraint.normalised()
    if len(linear.terms) == 2 and not linear.unless:
        (minus, second), (plus, first) = sorted(linear.terms)
        if plus == -minus and linear.op == "!=" and linear.bound == 0:
            return AllDifferent((first, second))
        if plus == -minus and linear.op == "<=" and linear.bound < plus:
            return Before(first, second, -(linear.bound // plus))
    return linear


def as_linear_condition(constraint: Constraint) -> Linear | None:
    """A comparison of sums as one normalised row; None for any other constraint."""
    if isinstance(constraint, Before):
        return constraint.as_linear()
    node = constraint.expression if isinstance(constraint, Condition) else None
    if isinstance(node, Expression) and node.op == "not" and isinstance(node.args[0], Expression):
        inner = node.args[0]
        node = call(OPPOSITES[inner.op], *inner.args) if inner.op in COMPARISONS else None
    if isinstance(node, Expression) and node.op in COMPARISONS:
        form = as_linear(total(node.args, (1, -1)))
        return Linear(form[0], node.op, -form[1]).normalised() if form else None
    return constraint.normalised() if isinstance(constraint, Linear) else None
