"""From the arguments of a user's call to the variables, constraints and objectives of a model."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from encode.errors import InputError, brief, check_choice, suggestion
from encode.memory import collector_paused
from encode.model import truth
from encode.model.arguments import (
    Keywords,
    amount,
    as_mapping,
    flattened,
    label_of,
    members_of,
)
from encode.model.choices import check_encoding
from encode.model.constraints import (
    AllDifferent,
    Constraint,
    Objective,
)
from encode.model.domain import Domain, integer, is_collection
from encode.model.expressions import (
    Expression,
    Operand,
    Variable,
    call,
    check_not_a_constraint,
    is_truth_value,
    total,
    two_valued,
)
from encode.model.statements import Condition, Goal, as_constraint, as_linear
from encode.model.store import Store

Item = Expression | str | int
"""An expression, a variable or its name, or a constant."""


class Posting(Store):
    @collector_paused()
    def _post(
        self, conditions: Sequence[Operand], keywords: Mapping[str, Any], written: str = ""
    ) -> list[Constraint]:
        """Every kind of constraint is added here, so that each takes the same keywords."""
        truth.check_no_slip(sys._getframe(3))  # that of the user's call
        for key in keywords.keys() - (known := Keywords.__optional_keys__):
            hint = suggestion(key, known) or f"; every constraint takes {', '.join(sorted(known))}"
            raise InputError(f"unknown keyword {key}{hint}")
        label, when, weight = (
            label_of(keywords.get("label")),
            *map(keywords.get, ("when", "weight")),
        )
        check_not_a_constraint(when)
        if is_collection(when) or is_collection(weight):
            raise InputError("when= and weight= take one value; add the conditions one by one")
        when = None if when is None else self._test(when)
        weight = None if weight is None else amount(weight, "a weight")
        encoding = "" if keywords.get("encoding") is None else keywords["encoding"]
        encoding = encoding if isinstance(encoding, str) else brief(encoding)
        made = [as_constraint(each, label, when, weight, encoding) for each in conditions]
        for each in made if written or encoding else ():
            if isinstance(each, Condition):
                each.written = written
                check_encoding(each)
        return list(map(self.hold, made))

    @collector_paused()
    def _declared(self, name: str, names: list[str], values: Any) -> list[Variable]:
        if not isinstance(name, str) or not name:
            raise InputError(f"a variable's name must be non-empty text, not {brief(name)}")
        for each in filter(self.__contains__, names):
            raise InputError(f"variable {brief(each)} is declared twice")
        try:
            domain = Domain.of(values)
        except InputError as error:
            raise InputError(f"variable {brief(name)}: {error.cause}") from None
        if not domain:
            raise InputError(f"variable {brief(name)} has no values")
        return [self.adopt(Variable(each, domain, len(self.variables))) for each in names]

    def _rank_first(self, goal: Objective | Goal) -> None:
        """An objective that is replaced takes those that broke its ties along."""
        self.objective, self.later = goal, [] if self.objective else self.later

    def _test(self, item: Any) -> Operand:
        return int(item) if is_truth_value(item) else two_valued(self._operand(item, "a condition"))

    def _tests(self, items: Any) -> list[Operand] | None:
        return (
            None if items is None else list(map(self._test, flattened([members_of(items)], True)))
        )

    def _operand(self, item: Any, role: str = "a constant") -> Operand:
        if isinstance(item, (str, Variable)):
            return self[item]
        if not isinstance(item, Expression):
            check_not_a_constraint(item)
            return integer(item, role)
        self.check_own([item])
        return item

    def _operands(self, items: Iterable[Item]) -> list[Operand]:
        return [self._operand(item) for item in flattened([items], ordered=True)]

    def _listed(self, items: Any, ordered: bool = True) -> list[Operand]:
        """Text is a list of names of one letter each."""
        members = items if isinstance(items, str) else members_of(items, ordered)
        members = flattened([members]) if not ordered and hasattr(members, "flat") else members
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
        if getattr(goal, "ndim", 0) and hasattr(goal, "flat"):
            raise InputError("an objective is one expression; write the array's .sum() or .max()")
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
