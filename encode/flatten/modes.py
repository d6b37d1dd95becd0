"""0-1 variables of which exactly one holds, and which choose a duration, stand for one variable.

A sum over them is then a function of that variable, whose least value is the shortest duration
and not 0. So a schedule propagates alike, however its user has written the choice of a mode.
"""

from __future__ import annotations

from collections.abc import Sequence

from encode.flatten.flattening import Flattener
from encode.model import Condition, Constraint, Domain, Expression
from encode.model.expressions import variables_in
from encode.model.statements import as_linear_condition

_FLAG = Domain.between(0, 1)


def declare_modes(flattener: Flattener, constraints: Sequence[Constraint]) -> None:
    nodes = (each.expression for each in constraints if isinstance(each, Condition))
    resources = [
        x for x in nodes if isinstance(x, Expression) and x.op in ("no_overlap", "cumulative")
    ]
    flags = {x.index for node in resources for x in variables_in(node) if x.domain == _FLAG}
    for linear in filter(None, map(as_linear_condition, constraints if flags else ())):
        members = [v for weight, v in linear.terms if weight == linear.bound in (1, -1)]
        if linear.op != "==" or len(members) < len(linear.terms) or flags.isdisjoint(members):
            continue
        if all(flattener.domains[v] == _FLAG and v not in flattener.modes for v in members):
            mode = flattener.fresh(Domain.between(0, len(members) - 1))
            for value, variable in enumerate(members):
                flag, chosen = flattener.member(variable, Domain.of([1])), mode == value
                flattener.clause([flattener.negation(flag), flattener.reify(chosen)])
                flattener.clause([flag, flattener.negation(flattener.reify(chosen))])
                flattener.modes[variable] = chosen
