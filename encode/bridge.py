"""Solving a CPMpy model here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

from encode.errors import InputError, brief, import_extra
from encode.model import Domain, Model
from encode.model.constraints import COMPARISONS
from encode.model.forms import LinearForm, combined
from encode.solve import Result, solve, solve_all


def solve_cpmpy(cpmpy_model: Any, *, all_solutions: bool = False, **options: Any) -> Result:
    """Solve a CPMpy model, and leave the answer in its variables' `.value()`.

    It may hold AllDifferent, InDomain, and comparisons of linear sums, with a linear objective or
    the `max` or `min` of variables. Anything else is refused by name. `options` are those of
    `solve`, or with `all_solutions` those of `solve_all`. With no solution, values are None.
    """
    translation = _Translation(cpmpy_model)
    result = (solve_all if all_solutions else solve)(translation.model, **options)
    for variable in translation.variables:
        value = result.values.get(variable.name)
        # CPMpy's own solver interfaces set this attribute too; there is no public setter.
        variable._value = bool(value) if variable.is_bool() and value is not None else value
    return result


class _Translation:
    def __init__(self, source: Any) -> None:
        self.kinds = import_extra("cpmpy.expressions.variables", "cpmpy")
        finder = import_extra("cpmpy.transformations.get_variables", "cpmpy")
        self.variables = list(finder.get_variables_model(source))
        self.model = Model()

        # InDomain on a variable is its domain, so that far-apart values cost nothing.
        domains = {each.name: Domain.between(int(each.lb), int(each.ub)) for each in self.variables}
        rest = []
        for constraint in _flattened(source.constraints):
            if _name(constraint) == "indomain" and self.is_variable(constraint.args[0]):
                name, allowed = constraint.args[0].name, self.constants(constraint.args[1])
                domains[name] = domains[name] & allowed or domains[name]
                rest += [] if domains[name] & allowed else [False]
            else:
                rest.append(constraint)
        for name, domain in domains.items():
            self.model.variable(name, domain)
        for constraint in rest:
            self.post(constraint)
        if source.objective_ is not None:
            optimise = self.model.minimize if source.objective_is_min else self.model.maximize
            goal = source.objective_
            if _name(goal) in ("max", "min"):
                optimise(goal.name, [self.named(self.form(part)) for part in _flattened(goal.args)])
            else:
                terms, constant = self.form(goal)
                optimise({**terms, self.named((Counter(), constant)): 1})

    def post(self, constraint: Any) -> None:
        name = _name(constraint)
        if name == "alldifferent":
            forms = map(self.form, _flattened(constraint.args))
            self.model.all_different([self.named(form) if form[0] else form[1] for form in forms])
        elif name == "indomain":
            self.named(self.form(constraint.args[0]), self.constants(constraint.args[1]))
        elif name in COMPARISONS:
            terms, constant = self.weighted([1, -1], constraint.args)
            self.model.linear(terms, name, -constant)
        elif name == "and":
            for part in _flattened(constraint.args):
                self.post(part)
        elif name in ("", "boolval"):
            terms, constant = self.form(constraint)
            self.model.linear(terms, "!=", -constant)
        else:
            raise _unsupported(constraint)

    def form(self, expression: Any) -> LinearForm:
        name = _name(expression)
        if isinstance(expression, self.kinds.NegBoolView):
            return Counter({(~expression).name: -1}), 1
        if self.is_variable(expression):
            return Counter([expression.name]), 0
        if name in ("", "boolval"):
            value = expression.args[0] if name else expression
            if value != int(value):
                raise InputError(f"unsupported in a CPMpy model: the fraction {value}")
            return Counter(), int(value)
        if name == "wsum":
            return self.weighted([self.form(w)[1] for w in expression.args[0]], expression.args[1])
        if name in ("sum", "sub", "-"):
            signs = {"sum": [1] * len(expression.args), "sub": [1, -1], "-": [-1]}[name]
            return self.weighted(signs, expression.args)
        if name == "mul":
            for factor, other in (expression.args, expression.args[::-1]):
                if not (form := self.form(factor))[0]:
                    return self.weighted([form[1]], [other])
        raise _unsupported(expression)

    def weighted(self, weights: list[int], expressions: Any) -> LinearForm:
        return combined(zip(weights, map(self.form, expressions)))

    def named(self, form: LinearForm, within: Domain | None = None) -> str:
        """A variable that equals a linear form. A new one is derived, so answers leave it out."""
        terms, constant = form
        if within is None and not constant and list(terms.values()) == [1]:
            return next(iter(terms))
        ends = [
            sorted(w * end for end in self.model[name].domain.hull) for name, w in terms.items()
        ]
        low, high = (constant + sum(end[side] for end in ends) for side in (0, 1))
        reach = Domain.between(low, high)
        domain = reach if within is None else reach & within
        if not domain:
            self.model.linear({}, "!=", 0)
        name = f"expression {len(self.model.variables)} of the CPMpy model"
        variable = self.model.variable(name, domain or reach)
        self.model.derived[variable.index] = self.model.linear({**terms, name: -1}, "==", -constant)
        return name

    def constants(self, values: Any) -> Domain:
        forms = [self.form(value) for value in _flattened(values)]
        if any(terms for terms, _ in forms):
            raise InputError(
                "unsupported in a CPMpy model: InDomain with variables among its values"
            )
        return Domain.of([constant for _, constant in forms])

    def is_variable(self, expression: Any) -> bool:
        negated = isinstance(expression, self.kinds.NegBoolView)
        return isinstance(expression, self.kinds._NumVarImpl) and not negated


def _name(expression: Any) -> str:
    """The operator, in lower case; empty for a constant or a variable."""
    is_variable = hasattr(expression, "lb")
    return "" if is_variable else str(getattr(expression, "name", "")).lower()


def _flattened(items: Any) -> Iterator[Any]:
    """The members of nested lists and arrays."""
    if isinstance(items, (list, tuple, range)) or getattr(items, "ndim", 0) > 0:
        for item in items:
            yield from _flattened(item)
    else:
        yield items


def _unsupported(expression: Any) -> InputError:
    kind = type(expression).__name__
    name = expression.name if kind in ("Operator", "Comparison") else f"{kind} ({expression.name})"
    return InputError(f"unsupported in a CPMpy model: {name}, in {brief(str(expression))}")
