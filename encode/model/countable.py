"""The part of a model that counting can use, in the user's own words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from encode.model.constraints import AllDifferent, Before, Capacity, Constraint
from encode.model.expressions import Expression, Operand
from encode.model.model import Model
from encode.model.statements import Condition, as_linear, as_primitive, simplest
from encode.model.text import as_text

_MOST_SCALED = 100_000  # values of a view such as 2x, which have to be listed
_NOTHING = AllDifferent(())


def countable(model: Model) -> Model:
    """A relaxation with the same positions: only AllDifferents, capacities and orderings are left.

    A view such as x + 1 becomes a variable of that name, no longer tied to x.
    """
    relaxed = Model()
    relaxed.style = model.style
    for variable in model.variables:
        relaxed.variable(variable.name, variable.domain)
    views: dict[object, Operand] = {}

    def member(node: Operand) -> Operand | None:
        form = as_linear(node)
        if form is None or form[0][1:]:
            return None
        if not form[0]:
            return form[1]
        ((factor, index),), offset = form
        if (factor, offset) == (1, 0):
            return relaxed.variables[index]
        if form not in views:
            domain, name = model.variables[index].domain, as_text(node)
            if name in relaxed or (abs(factor) > 1 and domain.size > _MOST_SCALED):
                return None
            views[form] = relaxed.variable(name, domain.image(factor, offset))
        return views[form]

    for constraint in map(simplest, model.constraints):
        node = constraint.expression if isinstance(constraint, Condition) else None
        kept: Constraint | None = constraint
        if isinstance(node, Expression) and node.op in ("all_different", "capacity"):
            members = {k: m for k, arg in enumerate(node.args) if (m := member(arg)) is not None}
            data = node.data
            if node.op == "capacity":
                data = tuple(data[0][k] for k in members), *data[1:]
            label = getattr(constraint, "label", "")
            kept = as_primitive(Expression(node.op, tuple(members.values()), data), label)
        counts = isinstance(kept, (AllDifferent, Before, Capacity))
        relaxed.constraints.append(kept if kept is not None and counts else _NOTHING)
    return relaxed


def spoken_of(model: Model, certificate: Mapping[str, Any]) -> Model:
    """The model whose names and constraints a certificate uses."""
    return model if certificate["kind"] == "core" else countable(model)
