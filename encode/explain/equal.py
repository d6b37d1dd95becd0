"""Cores that need no search: variables that must be equal, and something that forbids it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce

from encode.graphs import spanning_forest
from encode.model import (
    AllDifferent,
    Capacity,
    Condition,
    Constraint,
    Domain,
    Expression,
    Linear,
    Model,
)
from encode.model.statements import simplest
from encode.overlap.equalities import is_equality


def core_of_equals(model: Model) -> dict[int, Constraint] | None:
    """Constraints by position that have no solution, though perhaps not the fewest."""
    equals = _Equals(model)
    return (equals.in_one_scope() or equals.with_no_room()) if equals.classes else None


class _Equals:
    """The classes of variables that must be equal, each a tree of the constraints that say so."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.root: dict[int, int] = {}
        self.path: dict[int, set[int]] = {}  # the constraints between a variable and its root
        classes: dict[int, list[int]] = {}
        stated = enumerate(model.constraints)
        links = ((x, y, index) for index, each in stated for x, y in _equalities(each))
        for variable, parent, index, _ in spanning_forest(links):
            root = self.root[variable] = self.root.setdefault(parent, parent)
            self.path[variable] = self.path.setdefault(parent, set()) | {index}
            classes.setdefault(root, [root]).append(variable)
        self.classes = list(classes.values())

    def in_one_scope(self) -> dict[int, Constraint] | None:
        """Two of a class must also differ."""
        for index, constraint in enumerate(self.model.constraints):
            if isinstance(constraint, AllDifferent):
                seen: dict[int, int] = {}
                for variable in (v for v in constraint.variables if v in self.root):
                    if (twin := seen.setdefault(self.root[variable], variable)) != variable:
                        pair = constraint._replace(variables=(twin, variable))
                        return self._joining([twin, variable]) | {index: pair}
        return None

    def with_no_room(self) -> dict[int, Constraint] | None:
        """A class has no common value, or none on which a capacity can hold it."""
        weighted = {
            index: constraint
            for index, constraint in enumerate(self.model.constraints)
            if isinstance(constraint, Capacity) and max(constraint.weights, default=0) > 1
        }
        for members in self.classes:
            common = reduce(Domain.__and__, (self.model.variables[v].domain for v in members))
            if not common:
                return self._joining(members)
            for index, capacity in weighted.items():
                own = capacity.on(members)
                if capacity.room_in(common, [sum(own.weights)]) < sum(own.weights):
                    return self._joining(members) | {index: own}
        return None

    def _joining(self, variables: list[int]) -> dict[int, Constraint]:
        used = {index for variable in variables for index in self.path[variable]}
        return {index: self.model.constraints[index] for index in sorted(used)}


def _equalities(constraint: Constraint) -> Iterator[tuple[int, ...]]:
    node = constraint.expression if isinstance(constraint, Condition) else None
    parts = [constraint]
    if isinstance(node, Expression) and node.op == "and":
        parts = [Condition(arg) for arg in node.args]
    for part in map(simplest, parts):
        if isinstance(part, Linear) and is_equality(part):
            yield part.variables
