"""A whole model as text, for `print`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from encode.model.constraints import (
    COMPARISONS,
    AllDifferent,
    Capacity,
    Constraint,
    Table,
    kind_name,
)
from encode.model.operators import LOGICAL
from encode.model.statements import Condition, as_goal
from encode.model.store import Store
from encode.model.text import as_call, as_text
from encode.words import counted, remarked

_MOST_NAMED = 8  # variables of one array, past which only the first and the last are


def lines(model: Store) -> Iterator[str]:
    runs = groupby(model.variables, lambda x: (x.name.partition("[")[0], x.domain))
    for (_, domain), run in runs:
        own = [variable.name for variable in run]
        listed = f"{own[0]} to {own[-1]}" if own[_MOST_NAMED:] else ", ".join(own)
        yield remarked(
            f"{listed} in {domain}", counted(len(own), "variable") * (len(own) > _MOST_NAMED)
        )
    names = model.names()
    for constraint in (*model.constraints, *model.soft):
        yield as_written(constraint, names)
    if model.soft and not model.objective:
        yield "minimize the weights of the broken constraints"
    for goal in filter(None, (model.objective, *model.later)):
        text = as_text(as_goal(model.spelt_out(goal), model.variables).expression)
        line = f"minimize {text}" if goal.sign > 0 else f"maximize {text}"
        if goal is not model.objective:
            yield f"then {line}"
        else:
            weights = (
                f", {'plus' if goal.sign > 0 else 'less'} the weights of the broken constraints"
            )
            yield line + weights * bool(model.soft)


def as_written(constraint: Constraint, names: Sequence[str]) -> str:
    """Fuller than `describe`, whose words are part of saved explanations and cannot change."""
    if isinstance(constraint, Condition):
        weight = "" if constraint.weight is None else f", or it costs {constraint.weight}"
        encoding = f", as {constraint.encoding}" * bool(constraint.encoding)
        text = constraint.text(as_written=True) + weight + encoding
    elif isinstance(constraint, Table):
        text = as_call("table", [names[v] for v in constraint.variables], sorted(constraint.rows))
    elif isinstance(constraint, Capacity):
        text = constraint._replace(label="").describe(names)
    else:
        return constraint.describe(names)
    return remarked(text, constraint.label)


def kind_of(constraint: Constraint) -> str:
    """The name of the method that adds such a constraint; `linear` for any comparison of sums."""
    if not isinstance(constraint, Condition):
        return (
            "all_different" if isinstance(constraint, AllDifferent) else kind_name(type(constraint))
        )
    if constraint.written or isinstance(node := constraint.stated, int):
        return constraint.written.partition("(")[0] or "condition"
    if node.op in COMPARISONS and any(getattr(side, "op", "") == "+" for side in node.args):
        return "linear"
    return "condition" if node.op in (*COMPARISONS, *LOGICAL, "in") else node.op
