"""A model as JSON. `formats.json_model` reads it back."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any, Protocol

from encode.errors import InputError
from encode.model.constraints import (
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
from encode.model.expressions import Expression, Operand, Variable, call, deep_parts, nodes
from encode.model.seating import Seating
from encode.model.statements import Condition, Goal


class Saved(Protocol):
    variables: list[Variable]
    constraints: list[Constraint]
    groups: list[tuple[Constraint, ...]]

    def goal(self) -> Objective | Goal | None: ...


def dumps(model: Saved) -> str:
    """The model as JSON, with a line for each variable and each constraint."""
    names = [variable.name for variable in model.variables]

    def named(terms: Terms) -> dict[str, int]:
        return {names[variable]: weight for weight, variable in terms}

    lists: dict[str, list[Any]] = {"all_different": [], "before": [], "linear": []}
    grouped = {id(member) for group in model.groups for member in group}
    others: list[Constraint] = []
    for each in model.constraints:
        if isinstance(each, AllDifferent) and not each.label and id(each) not in grouped:
            lists["all_different"].append([*(names[v] for v in each.variables), *each.constants])
        elif isinstance(each, Before) and each.gap == 1:
            lists["before"].append([names[each.first], names[each.second]])
        elif isinstance(each, Linear):
            lists["linear"].append({"terms": named(each.terms), "op": each.op, "bound": each.bound})
        elif isinstance(each, Seating):
            others += map(Condition, each.conditions(model.variables))
        else:
            others.append(each)

    goal, roots = model.goal(), [_as_expression(each, model.variables) for each in others]
    writer = _Writer([*roots, *([goal.expression] if isinstance(goal, Goal) else [])])
    lists["shared"] = writer.shared
    lists["constraints"] = [
        {"label": label, "holds": tree} if (label := getattr(each, "label", "")) else tree
        for each, tree in zip(others, map(writer.tree, roots))
    ]
    position = {id(each): k for k, each in enumerate(others)}
    lists["groups"] = [[position[id(member)] for member in group] for group in model.groups]
    objective: Any = None
    if isinstance(goal, Goal):
        objective = writer.tree(goal.expression)
        objective = objective if isinstance(objective, list) else ["+", objective]
    elif goal is not None and goal.kind == "sum":
        objective = named(goal.terms)
    elif goal is not None:
        objective = [goal.kind, *named(goal.terms)] if len(goal.terms) < len(names) else goal.kind

    def block(key: str, brackets: str, lines: list[str]) -> str:
        return f'  "{key}": {brackets[0]}\n    ' + ",\n    ".join(lines) + f"\n  {brackets[1]}"

    domains = [f'{json.dumps(each.name)}: "{each.domain}"' for each in model.variables]
    parts = [block("variables", "{}", domains)]
    parts += [block(key, "[]", list(map(json.dumps, of))) for key, of in lists.items() if of]
    if goal is not None:
        parts.append(f'  "{"minimize" if goal.sign > 0 else "maximize"}": {json.dumps(objective)}')
    return "{\n" + ",\n".join(parts) + "\n}\n"


def _as_expression(constraint: Constraint, variables: list[Variable]) -> Operand:
    if isinstance(constraint, Condition):
        return constraint.expression
    scope = [variables[index] for index in constraint.variables]
    if isinstance(constraint, AllDifferent):
        return call("all_different", *scope, *constraint.constants, data=Domain())
    if isinstance(constraint, Before):
        return scope[0] + constraint.gap <= scope[1]
    if isinstance(constraint, Table):
        return call("table", *scope, data=(constraint.rows, (), True))
    if isinstance(constraint, Capacity):
        return call("capacity", *scope, data=constraint[1:4])
    raise InputError(f"the JSON model has no {type(constraint).__name__}")


class _Writer:
    """A deep part that is used several times is written once, since copies could multiply."""

    def __init__(self, roots: Sequence[Operand]) -> None:
        everything = {id(node): node for root in roots for node in nodes(root)}.values()
        uses = Counter(id(arg) for node in everything for arg in node.args)
        self._repeated = {key for key, count in uses.items() if count > 1}
        self._numbers: dict[int, int] = {}
        self.shared: list[Any] = []
        # Readers of JSON recurse, so a deep expression is written in shallow parts.
        for part in deep_parts(roots):
            self._repeated.add(id(part))
            self.tree(part)

    def tree(self, node: Operand) -> Any:
        if isinstance(node, (int, Variable)):
            return node if isinstance(node, int) else node.name
        if node.depth < 3 or id(node) not in self._repeated:
            return self._written(node)
        if id(node) not in self._numbers:
            self.shared.append(self._written(node))
            self._numbers[id(node)] = len(self.shared) - 1
        return ["shared", self._numbers[id(node)]]

    def _written(self, node: Expression) -> list[Any]:
        args, data = [self.tree(arg) for arg in node.args], node.data
        if node.op == "+":
            terms = [
                arg if weight == 1 else ["*", weight, arg] for weight, arg in zip(data[0], args)
            ]
            return ["+", *terms, data[1]] if data[1] else ["+", *terms]
        fields: dict[str, Any] = {}
        if node.op == "in":
            fields = {"values": str(data)}
        elif node.op == "all_different" and data:
            fields = {"except": str(data)}
        elif node.op == "table":
            fields = {"rows" if data[2] else "forbidden": [*sorted(data[0]), *data[1]]}
        elif node.op == "capacity":
            limits = [[str(values), limit] for values, limit in data[2]]
            fields = {"weights": data[0], "each": data[1], "limits": limits}
        elif node.op == "regular":
            fields = dict(zip(("start", "final", "transitions"), data))
        elif node.op == "moved":
            fields = {"from": data}
        elif node.op == "pair_costs":
            fields = dict(zip(("pairs", "costs"), data))
        return [node.op, *args, fields] if fields else [node.op, *args]
