"""`to_cnf`, and the formula that it hands to the user."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from pysat.formula import CNF

from encode.cnf.build import build, estimate
from encode.cnf.dimacs import MapEntry, write_dimacs
from encode.cnf.formula import FALSE, TRUE, Formula
from encode.cnf.integers import Values
from encode.cnf.literals import Literals
from encode.errors import SIZE_LIMIT, InputError
from encode.files import PathLike, replacing
from encode.flatten import Problem, flatten
from encode.flatten.blame import blaming
from encode.model import ByName, Model, Variable
from encode.model.domain import integer
from encode.presolve import Plan
from encode.presolve.integers import plan_for_file
from encode.settings import Settings


def to_cnf(
    model: Model,
    encoding: str = "auto",
    *,
    level: int = 11,
    counter: str = "network",
    pool: Any = None,
    break_symmetry: bool = False,
    size_limit: int = SIZE_LIMIT,
    integers: str | None = None,
) -> Cnf:
    """Encode the model's constraints; a CNF has no objective.

    Variables come from `pool`, a `pysat.formula.IDPool`, if one is given. The formula keeps every
    solution unless `break_symmetry` is set. Unless `integers` is given, the model's own variables
    have a literal for each value, if that is within the size limit.
    """
    settings = Settings(encoding, level, counter, size_limit, integers).checked()
    problem = flatten(model, with_objective=False)
    with blaming(model, problem):
        plan = fitting(problem, settings, break_symmetry)
        return Cnf(model, build(plan, settings, Formula(pool, settings.size_limit)))


def fitting(problem: Problem, settings: Settings, break_symmetry: bool) -> Plan:
    return plan_for_file(
        problem, settings, break_symmetry, lambda p: estimate(p, settings).whole, "cnf"
    )


class Cnf:
    """A model as clauses, with the literals that speak of its variables."""

    def __init__(self, model: Model, literals: Literals) -> None:
        self._model, self._literals, self._formula = model.copy(), literals, literals.formula
        self.pool = literals.formula.pool
        """The `IDPool` from which further variables can be taken."""

    @property
    def stats(self) -> dict[str, int]:
        return {"variables": self.pool.top, "clauses": self._formula.size}

    @cached_property
    def formula(self) -> Any:
        """The clauses as a `pysat.formula.CNF`. `write` includes any that are appended to it."""
        cnf = CNF()
        cnf.clauses = [clause for batch in self._formula.clauses() for clause in batch]
        cnf.nv = self.pool.top
        return cnf

    def equals(self, variable: Variable | str, value: int) -> int:
        """The literal for `variable == value`. If there is none yet, its clauses join `formula`."""
        return self._defined(self._literals.integer(self._model[variable].index).equals, value)

    def at_most(self, variable: Variable | str, value: int) -> int:
        """The literal for `variable <= value`, likewise."""
        return self._defined(self._literals.integer(self._model[variable].index).at_most, value)

    def decode(self, assignment: Iterable[int]) -> ByName[int]:
        """The checked solution that a solver's literals, such as `get_model()`, stand for."""
        if assignment is None:
            raise InputError("there is no assignment to decode")
        true = {literal for literal in assignment if literal > 0}
        ordered = [v if v in true else -v for v in range(1, max(true, default=0) + 1)]
        values = self._literals.decode(ordered)
        if broken := self._model.broken(values):
            raise InputError(f"the assignment does not satisfy the formula ({broken[0]})")
        return self._model.by_name(values, details=True)

    def write(self, path: PathLike) -> None:
        """Write DIMACS, with the variable map in its comments."""
        with replacing(path, "DIMACS") as stream:
            write_dimacs(stream, self._written(), self._variable_map())

    def _written(self) -> Formula:
        edited = "formula" in self.__dict__
        return self._formula.with_clauses(self.formula.clauses) if edited else self._formula

    def _defined(self, literal_for: Callable[[int], int], value: int) -> int:
        blocks = len(self._formula.blocks)
        literal = literal_for(integer(value, "a value"))
        for batch in self._formula.clauses(blocks) if "formula" in self.__dict__ else ():
            self.formula.extend(batch)
        return self._real(literal)

    def _variable_map(self) -> list[MapEntry]:
        entries: list[MapEntry] = []
        for variable in self._model.visible(details=True):
            if isinstance(x := self._literals.integer(variable.index), Values):
                entries.append((variable.name, x.values, list(map(self._real, x.exactly.values()))))
            else:
                entries.append((variable.name, *x.number()))
        return entries

    def _real(self, literal: Any) -> int:
        true = self._formula.true
        return {TRUE: true, FALSE: -true}.get(int(literal), int(literal))
