"""Adding to a formula that is already built.

A later part is flattened and encoded by itself, on copies of the variables that it mentions, and
each copy is then tied to its original. So every encoding serves here as it stands.
"""

from __future__ import annotations

from collections.abc import Iterable

from encode.cnf import sums
from encode.cnf.build import build
from encode.cnf.formula import Formula
from encode.cnf.integers import Integer
from encode.cnf.literals import Literals
from encode.flatten import flatten_constraints
from encode.model import Condition, Domain, Expression, Variable
from encode.model.expressions import as_condition
from encode.model.statements import as_linear_condition
from encode.presolve import Plan
from encode.presolve.integers import with_forms
from encode.settings import Settings

UNUSED = Domain.between(0, 0)


def tie(formula: Formula, pairs: Iterable[tuple[Integer, Integer]]) -> None:
    for copy, original in pairs:
        sums.require(formula, [(1, copy), (-1, original)], "==", 0)


def literal_for(literals: Literals, condition: Expression, settings: Settings) -> int:
    """A literal that is true exactly when the condition is."""
    stated = Condition(as_condition(condition))
    if (linear := as_linear_condition(stated)) and len(linear.terms) == 1:
        ((weight, variable),), op = linear.terms, linear.op.replace("!", "=")
        (holds,) = sums.cases.compared(weight, literals.integer(variable), op, linear.bound)
        return -holds if linear.op == "!=" else holds
    used = stated.variables
    domains = [
        literals.domains[v] if v in used else UNUSED for v in range(max(used, default=-1) + 1)
    ]
    flag = Variable("", Domain.between(0, 1), len(domains))
    problem = flatten_constraints([*domains, flag.domain], [Condition(flag == stated.expression)])
    plan = with_forms(Plan(problem._replace(shown=used)), settings, "cnf")
    copies = build(plan, settings, literals.formula)
    tie(literals.formula, ((copies.integer(v), literals.integer(v)) for v in used))
    return copies.integer(flag.index).equals(1)
