"""A model as JSON. `formats.json_model` reads it back."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

from encode.model.constraints import (
    AllDifferent,
    Before,
    Constraint,
    Linear,
    Objective,
    Terms,
)
from encode.model.expressions import Expression, Operand, Variable, deep_parts, nodes
from encode.model.seating import Seating
from encode.model.statements import Condition, Goal, as_expression
from encode.model.store import Store


def dumps(model: Store) -> str:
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

    stated = [
        each if isinstance(each, Condition) else _as_condition(each, model.variables)
        for each in (*others, *model.soft)
    ]
    first = model.objective and model.spelt_out(model.objective)
    later = list(map(model.spelt_out, model.later))
    roots = [part for each in stated for part in (each.stated, each.when) if part is not None]
    writer = _Writer([*roots, *(g.expression for g in (first, *later) if isinstance(g, Goal))])
    lists["shared"] = writer.shared
    lists["constraints"] = list(map(writer.entry, stated))
    position = {id(each): k for k, each in enumerate(others)}
    lists["groups"] = [[position[id(member)] for member in group] for group in model.groups]

    def objective(goal: Objective | Goal) -> tuple[str, Any]:
        key = "minimize" if goal.sign > 0 else "maximize"
        if isinstance(goal, Goal):
            tree = writer.tree(goal.expression)
            return key, tree if isinstance(tree, list) else ["+", tree]
        if goal.kind == "sum":
            return key, named(goal.terms)
        return key, [goal.kind, *named(goal.terms)] if len(goal.terms) < len(names) else goal.kind

    ranked = dict([objective(first)] if first else [])
    ranked |= {"then": [dict([objective(goal)]) for goal in later]} if later else {}

    def block(key: str, brackets: str, lines: list[str]) -> str:
        return f'  "{key}": {brackets[0]}\n    ' + ",\n    ".join(lines) + f"\n  {brackets[1]}"

    domains = [f'{json.dumps(each.name)}: "{each.domain}"' for each in model.variables]
    parts = [block("variables", "{}", domains)]
    parts += [block(key, "[]", list(map(json.dumps, of))) for key, of in lists.items() if of]
    parts += [f'  "{key}": {json.dumps(value)}' for key, value in ranked.items()]
    return "{\n" + ",\n".join(parts) + "\n}\n"


def _as_condition(primitive: Constraint, variables: list[Variable]) -> Condition:
    return Condition(as_expression(primitive, variables), getattr(primitive, "label", ""))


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

    def entry(self, each: Condition) -> Any:
        when = None if each.when is None else self.tree(each.when)
        fields = {"label": each.label or None, "when": when, "weight": each.weight}
        fields |= {"encoding": each.encoding or None}
        fields = {key: value for key, value in fields.items() if value is not None}
        return fields | {"holds": self.tree(each.stated)} if fields else self.tree(each.stated)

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
