"""`to_cnf`, and the formula that it hands to the user."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property, partial
from itertools import chain
from typing import Any

from pysat.formula import CNF, IDPool

from encode.cnf.build import build, estimate
from encode.cnf.conditions import literal_for
from encode.cnf.dimacs import MapEntry, write_dimacs
from encode.cnf.formula import FALSE, TRUE, Formula
from encode.cnf.integers import Values
from encode.cnf.literals import Literals
from encode.errors import SIZE_LIMIT, InputError, brief
from encode.files import PathLike, replacing
from encode.flatten import Problem, flatten
from encode.flatten.blame import blaming
from encode.flatten.ledger import Ledger
from encode.flatten.origins import CALLER, LITERALS
from encode.model import ByName, Clause, Domain, Expression, Literal, Model, Variable
from encode.model.arguments import as_mapping, conditions_in
from encode.model.domain import integer
from encode.model.expressions import structure
from encode.model.text import as_text
from encode.presolve import Plan
from encode.presolve.integers import plan_for_file
from encode.records import Record
from encode.settings import Settings
from encode.words import some

_FLAG = Domain.between(0, 1)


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
    sums: str = "auto",
    at_most_one: str = "auto",
    literals: Mapping[Any, int] | None = None,
) -> Cnf:
    """Encode the model's constraints; a CNF has no objective.

    Variables come from `pool`, a `pysat.formula.IDPool`, if one is given. The formula keeps every
    solution unless `break_symmetry` is set. Unless `integers` is given, the model's own variables
    have a literal for each value, if that is within the size limit. `literals` maps 0-1 variables
    to literals of the caller's, which then say that they are 1.
    """
    settings = Settings(encoding, level, counter, size_limit, integers, sums, at_most_one).checked()
    problem = flatten(model, with_objective=False, traced=True)
    return Cnf(
        model, encoded(model, problem, settings, pool, break_symmetry, literals)[0], settings
    )


def encoded(
    model: Model,
    problem: Problem,
    settings: Settings,
    pool: Any = None,
    break_symmetry: bool = False,
    literals: Mapping[Any, int] | None = None,
) -> tuple[Literals, Plan]:
    given = _given(model, {} if literals is None else literals)
    with blaming(model, problem):
        plan = plan_for_file(
            problem, settings, break_symmetry, lambda p: estimate(p, settings).whole, "cnf"
        )
        # A variable that is known to have one value still needs the caller's literal to say so.
        domains = plan.problem.domains
        units = [Clause((Literal(v, domains[v]),)) for v in given if domains[v] != _FLAG]
        widened = [_FLAG if v in given else domain for v, domain in enumerate(domains)]
        plan = plan._replace(problem=plan.problem.plus(units)._replace(domains=widened))
        pool = IDPool() if pool is None else pool
        pool.top = max([pool.top, *map(abs, given.values())])
        formula = Formula(pool, settings, problem.origins)
        return build(plan, settings, formula, given=given), plan


def _given(model: Model, literals: Mapping[Any, int]) -> dict[int, int]:
    if (stated := as_mapping(literals)) is None:
        raise InputError(
            f"literals maps 0-1 variables to literals, and cannot be {brief(literals)}"
        )
    given = {}
    for key, literal in stated.items():
        if (variable := model[key]).domain - _FLAG:
            raise InputError(f"only a 0-1 variable can be a literal, and {variable.name} is none")
        if not 0 < abs(integer(literal, "a literal")) < TRUE:
            raise InputError(f"a literal is not 0, and is less than {TRUE:,} in size")
        given[variable.index] = int(literal)
    return given


class Cnf:
    """A model as clauses, with the literals that speak of its variables."""

    def __init__(self, model: Model, literals: Literals, settings: Settings) -> None:
        self._settings = settings
        self._conditions: dict[Hashable, tuple[int, Expression]] = {}
        self._meanings: tuple[object, dict[int, str]] = None, {}
        self._model, self._literals, self._formula = model.copy(), literals, literals.formula
        self.pool = literals.formula.pool
        """The `IDPool` from which further variables can be taken."""

    @property
    def stats(self) -> dict[str, int]:
        return {"variables": self.pool.top, "clauses": self._formula.size}

    @property
    def parts(self) -> list[Record]:
        """A row for each label, or each kind where there is no label. They add up to `stats`."""
        self._formula.ledger.charge(CALLER)
        return self._formula.ledger.parts("clauses")

    @cached_property
    def formula(self) -> Any:
        """The clauses as a `pysat.formula.CNF`. `write` includes any that are appended to it."""
        cnf = CNF()
        cnf.clauses = [clause for batch in self._formula.clauses() for clause in batch]
        cnf.nv = self.pool.top
        return cnf

    def equals(self, variable: Variable | str, value: int) -> int:
        """The literal for `variable == value`. If there is none yet, its clauses join `formula`."""
        own = self._literals.integer(self._model[variable].index)
        return self._defined(partial(own.equals, integer(value, "a value")))

    def at_most(self, variable: Variable | str, value: int) -> int:
        """The literal for `variable <= value`, likewise."""
        own = self._literals.integer(self._model[variable].index)
        return self._defined(partial(own.at_most, integer(value, "a value")))

    def literal(self, condition: Expression) -> int:
        """A literal that is true exactly when the condition is, likewise."""
        if not isinstance(condition, Expression):
            raise InputError(f"expected one condition on variables, not {brief(condition)}")
        self._model.check_own(conditions_in([condition]))
        if (key := structure(condition)) not in self._conditions:
            made = self._defined(partial(literal_for, self._literals, condition, self._settings))
            self._conditions[key] = made, condition
        return self._conditions[key][0]

    def describe(self, literal: int) -> str:
        """What a literal means, such as `x <= 3`, or else which part has added it."""
        if not 0 < abs(literal := integer(literal, "a literal")) <= self.pool.top:
            raise InputError(f"{literal} is no literal of a formula on {self.pool.top:,} variables")
        if self._meanings[0] != (state := (self._formula.extent, len(self._conditions))):
            self._meanings = state, self._known_meanings()
        if literal in self._meanings[1]:
            return self._meanings[1][literal]
        makers = self._formula.ledger.makers(abs(literal))
        text = CALLER if makers in ([], [CALLER]) else f"added for {some(makers, 3)}"
        return text if literal > 0 else f"the negation of {-literal}, which is {text}"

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

    def _known_meanings(self) -> dict[int, str]:
        """Of several that a literal has, the first."""
        meanings = {self._formula.true: "true", -self._formula.true: "false"}
        named = (self._literals.integer(x.index).meanings(x.name) for x in self._model.variables)
        asked = ((made, as_text(p), as_text(~p)) for made, p in self._conditions.values())
        for literal, holds, fails in chain(*named, asked):
            meanings.setdefault(literal, holds)
            meanings.setdefault(-literal, fails)
        return meanings

    def _defined(self, define: Callable[[], int]) -> int:
        formula, ledger = self._formula, self._formula.ledger
        blocks, before = len(formula.blocks), formula.extent
        if before != ledger.extent:
            ledger.charge(CALLER)
        formula.ledger = Ledger(formula)  # all of it is charged at once
        try:
            literal = define()
        finally:
            formula.ledger = ledger
        if formula.extent != before:
            ledger.charge(LITERALS)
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
