"""The solver class that CPMpy calls."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from typing import Any

from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.utils import flatlist, is_num
from cpmpy.expressions.variables import NegBoolView
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.get_variables import get_variables

from encode.frontends.cpmpy.translation import Translation
from encode.model import Model
from encode.settings import Settings
from encode.solve import Result, solve
from encode.solve.enumeration import visit_all
from encode.solve.incremental import UNFIT, IncrementalSolver

_STATUSES = {
    "satisfiable": ExitStatus.FEASIBLE,
    "optimal": ExitStatus.OPTIMAL,
    "unsatisfiable": ExitStatus.UNSATISFIABLE,
    "unknown": ExitStatus.UNKNOWN,
}
_ENCODING = ("solver", *Settings._fields)
_SEARCH = ("workers", "seed", "proof", "progress", "hint")


class Encode(SolverInterface):  # type: ignore[misc]
    """Keywords are those of `encode.solve`.

    A call with assumptions, or a further call with no objective, goes to an `IncrementalSolver`.
    Any other has every engine, as `encode.solve` does.
    """

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None) -> None:
        self._translation, self._subsolver = Translation(), subsolver
        self._incremental: tuple[dict[str, Any], IncrementalSolver] | None = None
        self._hint: dict[str, int] = {}
        self._core: list[Any] | None = None
        self._proof: str | None = None
        super().__init__("encode", cpm_model)

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return version("alldiff-encode")

    @property
    def native_model(self) -> Model:
        return self._translation.model

    def solver_var(self, cpm_var: Any) -> Any:
        return int(cpm_var) if is_num(cpm_var) else self._translation.operand(cpm_var)

    def add(self, cpm_expr: Any) -> Encode:
        get_variables(cpm_expr, collect=self.user_vars)
        self._translation.add(cpm_expr)
        return self

    def objective(self, expr: Any, minimize: bool = True) -> None:
        self._translation.optimise(expr, minimize)
        self.user_vars.update(self._translation.variables)

    def has_objective(self) -> bool:
        return self.native_model.objective is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        variables, values = flatlist([cpm_vars]), flatlist([vals])
        if len(variables) != len(values):
            raise ValueError("a hint needs a value for each variable")
        self._hint = {}
        for variable, value in zip(variables, values):
            if isinstance(variable, NegBoolView):
                variable, value = ~variable, not value
            self._hint[self._translation.operand(variable).name] = int(value)

    def get_proof_files(self) -> tuple[str, str]:
        """The formula and the proof, in the order of CPMpy's PySAT."""
        if self._proof is None:
            raise NotSupportedError("there is no proof; solve with proof=FILE to a verdict")
        return f"{self._proof}.cnf", self._proof

    def get_core(self) -> list[Any]:
        assert self._core is not None, "get_core() needs a solve that has found no solution"
        return self._core

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        display: Any = None,
        **options: Any,
    ) -> bool:
        options = self._checked(display, options)
        given, shown = list(() if assumptions is None else assumptions), list[int | None]()
        conditions = list(map(self._translation.operand, given))
        hint, report = options.pop("hint", self._hint) or None, options.pop("progress", None)

        def progress(result: Result) -> None:
            if result.values and [result.objective] != shown[-1:]:
                shown.append(result.objective)
                self._show(result.values, display)
            if report:
                report(result)

        call: dict[str, Any] = {"hint": hint, "time_limit": time_limit}
        call["progress"] = progress if display is not None or report else None
        again = self.cpm_status.exitstatus != ExitStatus.NOT_RUN and not self.has_objective()
        plain = options.keys() <= set(_ENCODING) and options["solver"] not in UNFIT
        if given or (again and plain):
            result = self._asked_again(options).solve(conditions, **call)
        else:
            result = solve(self.native_model, **call, **options)
        proved = options.get("proof") and result.status in ("optimal", "unsatisfiable")
        self._proof = os.fspath(options["proof"]) if proved else None
        core = set(map(id, result.core or ()))
        self._core = [own for own, each in zip(given, conditions) if id(each) in core]
        self._core = self._core if result.status == "unsatisfiable" else None
        self._translation.assign(result.values)
        self._record(result)
        return result.status in ("satisfiable", "optimal")

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        **options: Any,
    ) -> int:
        if self.has_objective():
            raise NotSupportedError("encode does not list all optimal solutions")
        assumed, found = list(options.pop("assumptions", None) or ()), 0
        options = self._checked(display, options)
        conditions, model = list(map(self._translation.operand, assumed)), self.native_model.copy()
        model.add(conditions)
        self._translation.assign({})

        def visit(values: Mapping[str, int]) -> bool:
            nonlocal found
            found += 1
            self._show(values, display)
            return bool(found == solution_limit)

        # One solver lists them all, so the keywords of the search have nothing to choose.
        own = {key: value for key, value in options.items() if key in _ENCODING}
        self._record(result := visit_all(model, visit, time_limit=time_limit, **own))
        if result.count:
            self.cpm_status.exitstatus = ExitStatus.OPTIMAL  # CPMpy's word for a complete list
        return found

    def _checked(self, display: Any, options: dict[str, Any]) -> dict[str, Any]:
        if unknown := options.keys() - {*_ENCODING, *_SEARCH}:
            raise NotSupportedError(f"encode does not support the keyword {min(unknown)}")
        for variable in () if display is None or callable(display) else get_variables(display):
            self._translation.operand(variable)
        return {"solver": self._subsolver} | options

    def _asked_again(self, options: dict[str, Any]) -> IncrementalSolver:
        if options.get("proof") is not None or options["solver"] in UNFIT:
            what = "a proof" if options.get("proof") is not None else options["solver"]
            raise NotSupportedError(f"encode does not support assumptions with {what}")
        own = {key: value for key, value in options.items() if key in _ENCODING}
        if self._incremental is None or self._incremental[0] != own:
            self._incremental = own, IncrementalSolver(self.native_model, **own)
            self._translation.model = self._incremental[1].model
        return self._incremental[1]

    def _show(self, values: Mapping[str, int], display: Any) -> None:
        self._translation.assign(values)
        self.print_display(display)

    def _record(self, result: Result) -> None:
        self.cpm_status = status = SolverStatus(self.name)
        status.exitstatus = _STATUSES[result.status]
        status.runtime = status.solve_time = result.stats.get("seconds", 0.0)
        whole, rest = divmod(result.objective or 0, self._translation.scale)
        self.objective_value_ = None if result.objective is None or rest else whole
