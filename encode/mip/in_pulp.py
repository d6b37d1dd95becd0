"""A matrix as a PuLP problem, to which a user may add, and back. It works with PuLP 3 and 4."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import count
from math import inf
from typing import Any

import pulp

from encode.errors import InputError
from encode.mip.matrix import Column, Matrix, Row
from encode.model.constraints import COMPARISONS


class InPulp:
    def __init__(self, matrix: Matrix, into: Any = None) -> None:
        self.matrix, self.problem = matrix, pulp.LpProblem("encode") if into is None else into
        self.prefix = "" if into is None else _unused_prefix(into)
        self.variables: list[Any] = []
        self._rows = 0
        self.update()

    def update(self) -> None:
        """Add the columns and the rows that are new."""
        for name, lowest, highest, _ in self.matrix.columns[len(self.variables) :]:
            added = self.problem.add_variable(self.prefix + name, lowest, highest, "Integer")
            self.variables.append(added)
        for terms, op, bound, _ in self.matrix.rows[self._rows :]:
            self.problem.addConstraint(COMPARISONS[op](self.expression(terms), bound))  # type: ignore[arg-type]
        self._rows = len(self.matrix.rows)

    def set_objective(self, with_sense: bool) -> None:
        if with_sense:
            self.problem.sense = pulp.LpMinimize if self.matrix.sign > 0 else pulp.LpMaximize
        self.problem.setObjective(self.expression(self.matrix.objective))

    def expression(self, terms: Sequence[tuple[float, int]]) -> Any:
        pairs = [(self.variables[column], weight) for weight, column in terms or [(0, 0)]]
        # PuLP 4 builds with `from_list`, and PuLP 3 with the constructor.
        return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(pairs)

    def as_edited(self) -> Matrix:
        """The problem as it now stands, with whatever the user has added."""
        stated, matrix = self.problem.toDict(), Matrix()
        if stated["sos1"] or stated["sos2"]:
            raise InputError("the problem has SOS constraints; write it with `problem.writeLP`")
        place = {x["name"]: position for position, x in enumerate(stated["variables"])}
        for x in stated["variables"]:
            lowest, highest = x["lowBound"], x["upBound"]
            ends = -inf if lowest is None else lowest, inf if highest is None else highest
            matrix.columns.append(Column(x["name"], *ends, x["cat"] != "Continuous"))

        def terms(coefficients: Iterable[Any]) -> list[tuple[float, int]]:
            return [(each["value"], place[each["name"]]) for each in coefficients]

        for row in stated["constraints"]:
            op = ("==", ">=", "<=")[row["sense"]]
            matrix.rows.append(Row(terms(row["coefficients"]), op, -row["constant"], row["name"]))
        matrix.objective = terms(stated["objective"]["coefficients"])
        matrix.sign = stated["parameters"]["sense"]
        return matrix


def _unused_prefix(problem: Any) -> str:
    """A user's problem may already hold another of our models, or names like ours."""
    taken = {variable.name.partition("_")[0] for variable in problem.variables()}
    return next(f"m{number}_" for number in count(1) if f"m{number}" not in taken)
