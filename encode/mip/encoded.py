"""`to_mip`, and the program that it hands to the user."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

from encode.errors import SIZE_LIMIT, InputError, check_choice
from encode.files import PathLike, replacing, split_extension
from encode.flatten import flatten
from encode.flatten.blame import blaming
from encode.flatten.origins import LITERALS, OBJECTIVE
from encode.mip.build import build, estimate
from encode.mip.opb import Opb
from encode.mip.program import Program, merged
from encode.mip.side import objective_terms
from encode.mip.writing import lp_lines, mps_lines
from encode.model import ByName, Domain, Literal, Model, Variable
from encode.model.domain import integer
from encode.presolve.integers import plan_for_file
from encode.records import Record
from encode.settings import Settings

if TYPE_CHECKING:
    from encode.mip.in_pulp import InPulp

_FORMATS = ("lp", "mps", "opb")
_MOST_SCALED = 2**53  # past which a float does not hold every whole number
_LONGEST_COMMENT = 70  # readers of LP and MPS have short line buffers


def to_mip(
    model: Model,
    encoding: str = "auto",
    *,
    level: int = 11,
    problem: Any = None,
    break_symmetry: bool = False,
    size_limit: int = SIZE_LIMIT,
    integers: str | None = None,
) -> Mip:
    """Encode the model, into `problem` if that `pulp.LpProblem` is given.

    The model's objective, if it has one, becomes the problem's. The program keeps every solution
    unless `break_symmetry` is set. Unless `integers` is given, the model's own variables have a
    column for each value, if they have at most 2,000 and that is within the size limit.
    """
    settings = Settings(encoding, level, size_limit=size_limit, integers=integers).checked(mip=True)
    with blaming(model, flat := flatten(model, traced=True)):
        plan = plan_for_file(flat, settings, break_symmetry, lambda p: estimate(p, settings), "mip")
        program, goal = build(plan, settings, traced=True), plan.problem.objective
    if goal is not None:
        terms = objective_terms(program, plan.problem, goal)
        program.ledger.charge(OBJECTIVE)
        columns = ((weight * c, x) for weight, v in terms for c, x in program.value(v))
        program.objective, program.sign = (summed := merged(columns)), goal.sign
        if model.goals()[1:] and (reach := max(map(abs, program.range_of(summed)))) > _MOST_SCALED:
            raise InputError(
                f"scaled to keep their ranks, the objectives can reach {reach:,}, where floating "
                "point would lose the last of them; write WCNF, or one file for each objective"
            )
    return Mip(model, program, problem)


class Mip:
    """A model as rows and columns, with the expressions that speak of its variables."""

    def __init__(self, model: Model, program: Program, into: Any = None) -> None:
        self._model, self._program, self._into = model.copy(), program, into
        self._defined = set[tuple[int, int]]()
        if into is not None:
            self._pulp.update()

    @cached_property
    def _pulp(self) -> InPulp:
        """A file needs no PuLP, which takes far longer to fill."""
        from encode.mip.in_pulp import InPulp

        own = InPulp(self._program, self._into)
        if self._model.has_objective or self._into is None:
            own.set_objective(with_sense=self._model.has_objective)
        return own

    @property
    def problem(self) -> Any:
        """The `pulp.LpProblem`."""
        return self._pulp.problem

    @property
    def stats(self) -> dict[str, int]:
        return {"variables": len(self._program.columns), "rows": len(self._program.rows)}

    @property
    def parts(self) -> list[Record]:
        """A row for each label, or each kind where there is no label. They add up to `stats`."""
        self._program.ledger.charge(LITERALS)
        return self._program.ledger.parts("rows", self._model.has_objective)

    def expression(self, variable: Variable | str) -> Any:
        """The PuLP expression for a variable's value."""
        return self._pulp.expression(merged(self._program.value(self._model[variable].index)))

    def equals(self, variable: Variable | str, value: int) -> Any:
        """The PuLP expression that is 1 if `variable == value`, and otherwise 0.

        If the variable is an integer column, this adds columns and rows to `problem`.
        """
        program, index = self._program, self._model[variable].index
        here = Domain.between(value := integer(value, "a value"), value)
        holds = program.holding([Literal(index, here)])
        if index in program.numbers and (index, value) not in self._defined:
            self._defined.add((index, value))
            elsewhere = program.holding([Literal(index, program.domains[index] - here)])
            program.row([*holds, *elsewhere], "==", 1)
        self._pulp.update()
        columns = self._pulp.variables
        if index in program.numbers and columns[program.one].varValue is not None:
            solved = self.expression(variable).value()
            for x, inside in program.indicators_of(index, round(solved)).items():
                columns[x].varValue = inside
        return self._pulp.expression(merged(holds))

    def decode(self) -> ByName[int]:
        """The checked solution, once `problem` has been solved."""
        columns = [variable.varValue for variable in self._pulp.variables]
        if columns[self._program.one] is None:
            raise InputError("the problem has not been solved")
        values = self._program.solution([value or 0 for value in columns])
        if values is None:
            raise InputError("the problem holds no solution (its columns give no whole values)")
        if broken := self._model.broken(values):
            raise InputError(f"the problem holds no solution ({broken[0]})")
        return self._model.by_name(values, details=True)

    def write(self, path: PathLike, format: str | None = None) -> None:
        """Write `lp`, `mps` or `opb`; by default what the path ends in, and else LP."""
        extension = split_extension(os.fspath(path))[1][1:]
        format = format or (extension if extension in _FORMATS else "lp")
        check_choice("format", format, _FORMATS)
        edited = "_pulp" in vars(self)
        matrix, prefix = (
            (self._pulp.as_edited(), self._pulp.prefix) if edited else (self._program, "")
        )
        place = {column.name: position for position, column in enumerate(matrix.columns)}
        opb = Opb(matrix, place[f"{prefix}one"]) if format == "opb" else None
        notes: list[str] = []
        for variable in self._model.visible(details=True):
            key, entry = self._map_entry(variable, prefix, as_a_sum=bool(opb))
            if opb:
                weights, constant = opb.in_bits((weight, place[name]) for weight, name in entry[2])
                entry[1:] = entry[1] + constant, [(w, f"x{bit}") for bit, w in weights.items()]
            notes += _comments(key, entry)
        if negated := format != "lp" and matrix.sign < 0:
            notes.insert(0, "A maximisation: the objective is negated and minimised.")
        if goal := self._model.goal():
            notes.append(f"objective [{-1 if negated else 1},{getattr(goal, 'unit', 1)}]")
        marker, writer = ("\\", lp_lines) if format == "lp" else ("*", mps_lines)
        lines = (
            opb.lines(notes, bool(goal))
            if opb
            else chain((f"{marker} {x}" for x in notes), writer(matrix))
        )
        with replacing(path, format.upper()) as stream:
            stream.writelines(f"{line}\n".encode() for line in lines)

    def _map_entry(self, variable: Variable, prefix: str, as_a_sum: bool) -> tuple[str, list[Any]]:
        """A variable's name, the stem of its columns, and their values in order.

        For a number: its name, a constant, and its columns with their weights.
        """
        program, index = self._program, variable.index
        first = next(iter(program.takes[index].values()), -1)
        if first >= 0 and not as_a_sum:
            stem = prefix + program.columns[first].name[:-1]
            return "variable", [variable.name, stem, program.values[index]]
        columns, offset = program.numbers.get(index) or (program.value(index), 0)
        named = [(weight, prefix + program.columns[x].name) for weight, x in columns]
        return "integer", [variable.name, offset, named]


def _comments(key: str, entry: list[Any]) -> Iterator[str]:
    text = json.dumps(entry, separators=(",", ":"))
    # Nothing in a name may look like the end of a comment, or be lost at a line's end.
    text = text.replace("*", "\\u002a").replace(" ", "\\u0020")
    for start in range(0, len(text), _LONGEST_COMMENT):
        yield f"{'more' if start else key} {text[start : start + _LONGEST_COMMENT]}"
