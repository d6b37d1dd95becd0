"""`to_mip`, and the program that it hands to the user."""

from __future__ import annotations

import json
import os
import shutil
import warnings
from collections.abc import Callable, Iterator
from tempfile import TemporaryDirectory
from typing import Any

import pulp

from encode.errors import SIZE_LIMIT, InputError, ModelWarning, check_choice
from encode.files import PathLike, replacing
from encode.flatten import flatten
from encode.flatten.blame import blaming
from encode.formats.source import split_extension
from encode.mip.build import build, estimate
from encode.mip.program import Program, merged
from encode.mip.side import objective_terms
from encode.model import ByName, Domain, Literal, Model, Variable
from encode.presolve.integers import plan_for_file
from encode.settings import Settings

_LONGEST_COMMENT = 70  # readers of LP and MPS have short line buffers
_EXACT_BELOW = 10**12  # PuLP writes twelve digits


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
    column for each value, if that is within the size limit.
    """
    settings = Settings(encoding, level, size_limit=size_limit, integers=integers).checked(mip=True)
    with blaming(model, flat := flatten(model)):
        plan = plan_for_file(flat, settings, break_symmetry, lambda p: estimate(p, settings), "mip")
        program, goal = build(plan, settings, problem), plan.problem.objective
    terms = []
    if goal is not None:
        for weight, variable in objective_terms(program, plan.problem, goal):
            terms += [(weight * value, x) for value, x in program.value(variable)]
        if any(abs(coefficient) >= _EXACT_BELOW for coefficient, _ in merged(terms)):
            message = "the objective has coefficients too large to be exact in LP or MPS"
            warnings.warn(message, ModelWarning, stacklevel=2)
        program.problem.sense = pulp.LpMinimize if goal.sign > 0 else pulp.LpMaximize
    if goal is not None or problem is None:
        program.problem.setObjective(program.expression(terms))
    return Mip(model, program)


class Mip:
    """A model as rows and columns, with the expressions that speak of its variables."""

    def __init__(self, model: Model, program: Program) -> None:
        self._model, self._program = model, program
        self._defined = set[tuple[int, int]]()
        self.problem = program.problem
        """The `pulp.LpProblem`."""

    @property
    def stats(self) -> dict[str, int]:
        return {"variables": len(self._program.columns), "rows": self._program.rows}

    def expression(self, variable: Variable | str) -> Any:
        """The PuLP expression for a variable's value."""
        return self._program.expression(self._program.value(self._model[variable].index))

    def equals(self, variable: Variable | str, value: int) -> Any:
        """The PuLP expression that is 1 if `variable == value`, and otherwise 0.

        If the variable is an integer column, this adds columns and rows to `problem`.
        """
        program, index = self._program, self._model[variable].index
        here = Domain.between(value, value)
        holds = program.holding([Literal(index, here)])
        if index in program.numbers and (index, value) not in self._defined:
            self._defined.add((index, value))
            elsewhere = program.holding([Literal(index, program.domains[index] - here)])
            program.row([*holds, *elsewhere], "==", 1)
        return program.expression(holds)

    def decode(self) -> ByName[int]:
        """The checked solution, once `problem` has been solved."""
        if self._program.columns[self._program.one].varValue is None:
            raise InputError("the problem has not been solved")
        values = self._program.solution()
        if broken := self._model.broken(values):
            raise InputError(f"the problem holds no solution ({broken[0]})")
        return self._model.by_name(values, details=True)

    def write(self, path: PathLike, format: str | None = None) -> None:
        """Write `lp` or `mps`; by default MPS if the path ends in `.mps`.

        Solvers do not agree on how MPS says "maximise", so there the objective is negated.
        """
        format = format or ("mps" if split_extension(os.fspath(path))[1] == ".mps" else "lp")
        check_choice("format", format, ("lp", "mps"))
        notes = list(self._column_map())
        with replacing(path) as stream, TemporaryDirectory(prefix="encode-") as folder:
            draft = os.path.join(folder, "draft")
            negate = format == "mps" and self.problem.sense == pulp.LpMaximize
            if negate:
                notes.insert(0, "A maximisation: the objective is negated and minimised.")
            if goal := self._model.objective:
                notes.append(f"objective [{-1 if negate else 1},{getattr(goal, 'unit', 1)}]")
            plain = self.problem.writeLP if format == "lp" else self.problem.writeMPS
            _write_whole(self._write_negated if negate else plain, draft)
            marker = "\\" if format == "lp" else "*"
            stream.writelines(f"{marker} {note}\n".encode() for note in notes)
            with open(draft, "rb") as body:
                shutil.copyfileobj(body, stream)

    def _write_negated(self, path: str) -> None:
        objective = self.problem.objective.copy()
        try:
            self.problem.sense = pulp.LpMinimize
            self.problem.setObjective(-objective)
            self.problem.writeMPS(path)
        finally:
            self.problem.sense = pulp.LpMaximize
            self.problem.setObjective(objective)

    def _column_map(self) -> Iterator[str]:
        """JSON for each variable: its name, the stem of its columns, and their values in order.

        For a number: its name, a constant, and its columns with their weights.
        """
        program = self._program
        for variable in self._model.visible(details=True):
            if variable.index in program.numbers:
                columns, offset = program.numbers[variable.index]
                named = [(weight, program.columns[x].name) for weight, x in columns]
                key, entry = "integer ", [variable.name, offset, named]
            else:
                first = program.columns[next(iter(program.takes[variable.index].values()))]
                key = "variable "
                entry = [variable.name, first.name[:-1], program.values[variable.index]]
            text = json.dumps(entry, separators=(",", ":"))
            # Nothing in a name may look like the end of a comment, or be lost at a line's end.
            text = text.replace("*", "\\u002a").replace(" ", "\\u0020")
            for start in range(0, len(text), _LONGEST_COMMENT):
                yield ("more " if start else key) + text[start : start + _LONGEST_COMMENT]


def _write_whole(write: Callable[[str], object], path: str) -> None:
    """Raise OSError unless PuLP wrote the whole file. PuLP 4 has an error of its own for that."""
    try:
        write(path)
    except pulp.PulpError as error:
        raise OSError(str(error)) from None
    with open(path, "rb") as stream:
        stream.seek(max(0, os.path.getsize(path) - 20))
        if not stream.read().rstrip().endswith((b"End", b"ENDATA")):
            raise OSError("PuLP's temporary copy was cut short")
