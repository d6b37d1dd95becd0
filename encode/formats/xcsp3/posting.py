"""Putting expressions into a model: as linear constraints where possible, and else as tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise, product
from math import prod

from encode.errors import InputError, brief
from encode.formats.xcsp3.expressions import (
    Call,
    Expression,
    compiled,
    linear_form,
    variables_of,
)
from encode.model import Domain, Model
from encode.model.forms import LinearForm, combined

COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}

_LARGEST_TABLE = 1_000_000  # combinations of values to try
_ALL_TABLES = 10_000_000


class Poster:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._derived: set[str] = set()
        self._tried = 0

    def require(self, condition: Expression) -> None:
        if isinstance(condition, Call):
            function, arguments = condition
            if function == "and":
                for argument in arguments:
                    self.require(argument)
                return
            forms = [form for form in map(linear_form, arguments) if form is not None]
            chained = function in COMPARISONS and (function == "eq" or len(arguments) == 2)
            if chained and len(forms) == len(arguments):
                for left, right in pairwise(forms):
                    self.compare(combined([(1, left), (-1, right)]), function)
                return
        names = list(dict.fromkeys(variables_of(condition)))
        rows = (row for row, value in self._evaluated(condition, names) if value)
        self.model.table(names, rows, str(condition))

    def compare(self, form: LinearForm, function: str) -> None:
        """Compare a linear form with 0."""
        self.model.linear(form[0], COMPARISONS[function], -form[1])

    def linear(self, expression: Expression) -> LinearForm:
        """Any expression as a linear form, with a derived variable for each other part."""
        if form := linear_form(expression):
            return form
        if isinstance(expression, Call) and expression.function == "add":
            return combined([(1, self.linear(term)) for term in expression.arguments])
        return Counter([self.variable(expression)]), 0

    def variable(self, expression: Expression) -> str:
        """The name of a variable that equals the expression."""
        name = str(expression)
        if not isinstance(expression, str) and name not in self._derived:
            inputs = list(dict.fromkeys(variables_of(expression)))
            rows = [(*row, value) for row, value in self._evaluated(expression, inputs)]
            variable = self.model.variable(name, Domain.of({row[-1] for row in rows} or [0]))
            table = self.model.table([*inputs, name], rows, f"the value of {name}")
            self.model.derived[variable.index] = table
            self._derived.add(name)
        return name

    def _evaluated(
        self, expression: Expression, names: list[str]
    ) -> Iterator[tuple[tuple[int, ...], int]]:
        domains = [self.model[name].domain for name in names]
        size = prod(domain.size for domain in domains)
        self._tried += size
        if size > _LARGEST_TABLE or self._tried > _ALL_TABLES:
            raise InputError(
                f"unsupported: the intension {brief(str(expression))} is not linear, and its table "
                f"would pass {_LARGEST_TABLE:,} rows, or {_ALL_TABLES:,} with the others"
            )
        evaluate = compiled(expression, names)
        for row in product(*domains):
            with suppress(ZeroDivisionError):
                yield row, int(evaluate(row))
